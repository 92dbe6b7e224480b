//! Whether there is an X server to show a window.

/// Refuses at once where the window library would block or panic. Keep the result until the window is
/// open: a bare X server starts afresh when its last client leaves, and turns others away meanwhile.
pub(crate) fn check_display() -> Result<impl Sized, String> {
    let name = std::env::var_os("DISPLAY").filter(|name| !name.is_empty());
    let name = name.ok_or("there is no display (DISPLAY is not set)")?;
    x11rb::connect(None)
        .map_err(|error| format!("there is no display at {} ({error})", name.display()))
}
