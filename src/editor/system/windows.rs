//! The scale of a display under Windows, where the window library assumes 100% until it has a
//! parent, and in some hosts for good.

use raw_window_handle::{HasWindowHandle, RawWindowHandle};
use windows_sys::Win32::Foundation::HWND;
use windows_sys::Win32::UI::HiDpi::{GetDpiForSystem, GetDpiForWindow};
use windows_sys::Win32::UI::Input::KeyboardAndMouse::GetActiveWindow;
use windows_sys::Win32::UI::WindowsAndMessaging::USER_DEFAULT_SCREEN_DPI;

/// Of the display that `parent` is on. With none, of the one where a new window is likely to open.
#[allow(unsafe_code, reason = "only the system's C interface gives the scale")]
pub(crate) fn scale(parent: Option<&dyn HasWindowHandle>) -> Option<f64> {
    let parent = parent.and_then(|parent| match parent.window_handle().ok()?.as_raw() {
        RawWindowHandle::Win32(handle) => Some(handle.hwnd.get() as HWND),
        _ => None,
    });
    // SAFETY: these read no memory of ours, and give 0 for a handle that is not a window's.
    let answers = unsafe {
        [GetDpiForWindow(parent.unwrap_or_else(|| GetActiveWindow())), GetDpiForSystem()]
    };
    let dpi = answers.into_iter().find(|&dpi| dpi > 0)?;
    Some(f64::from(dpi) / f64::from(USER_DEFAULT_SCREEN_DPI))
}
