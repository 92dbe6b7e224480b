//! The editor in a window of its own.

use super::app::App;
use super::desktop::Desktop;
use super::files::Files;
use super::player::Player;
use super::recording::Recording;
use crate::editor::{DEFAULT_SIZE, MIN_SIZE, graphics, install_theme, system};
use crate::engine::Error;
use nice_plug_egui::baseview::HandlerError;
use nice_plug_egui::baseview::dpi::LogicalSize;
use nice_plug_egui::{EguiWindow, EguiWindowSettings, Frame, RepaintNotifier};
use std::path::PathBuf;
use std::sync::Arc;

struct Window {
    app: App,
    first_frame: Option<system::FirstFrameNotifier>,
}

impl nice_plug_egui::App for Window {
    fn build(&mut self, context: egui::Context, frame: &mut Frame) -> Result<(), HandlerError> {
        install_theme(&context);
        self.first_frame = system::FirstFrameNotifier::new(frame.baseview_window());
        Ok(())
    }

    fn ui(&mut self, ui: &mut egui::Ui, frame: &mut Frame) {
        self.first_frame = None;
        self.app.ui(ui);
        graphics::close_if_lost(ui, frame);
    }
}

/// Refuses at once where the windowing library would block or panic. The result holds the display.
pub(crate) fn check_display() -> Result<impl Sized, Error> {
    let display = system::check_display().map_err(Error)?;
    system::unsupported_reason().map_or(Ok(display), |reason| Err(Error(reason.to_owned())))
}

/// Otherwise Windows would draw the window at 100% and stretch it.
#[allow(unsafe_code, reason = "the system's scaling is set for a whole process")]
fn take_the_displays_scale() {
    // SAFETY: no plugin calls this, and `view` tells its callers that it wants the process.
    unsafe { nice_plug_egui::baseview::assume_standalone_in_process() };
}

/// Shows a recording in the editor until its window is closed. No sound is played.
///
/// It is for a program with no other windows: on Windows, it makes the process aware of scaling.
///
/// # Errors
/// When no window can be opened, or the sample rate is outside 8 to 384 kHz.
pub fn view(recording: impl Recording) -> Result<(), Error> {
    show(None, Some(Box::new(recording)), Vec::new())
}

/// Like [`view`], with sound and with buttons that open and save files. It opens `paths` and plays
/// them aloud; with none, it plays `demo`, muted at first.
///
/// # Errors
/// As for [`view`]. What goes wrong with a file or the sound is said in the window.
pub fn view_on(
    desktop: impl Desktop,
    demo: impl Recording,
    paths: Vec<PathBuf>,
) -> Result<(), Error> {
    show(Some(Arc::new(desktop)), paths.is_empty().then(|| Box::new(demo) as _), paths)
}

fn show(
    desktop: Option<Arc<dyn Desktop>>,
    recording: Option<Box<dyn Recording>>,
    paths: Vec<PathBuf>,
) -> Result<(), Error> {
    let _display = check_display()?;
    let repaint = RepaintNotifier::new();
    let mut app = App::new(desktop.clone().map(|it| Files::new(it, paths)), repaint.clone());
    if let Some(recording) = recording {
        let (player, reader) = Player::new(recording, desktop, &mut |_| true)?;
        app.play(player, reader);
    }
    take_the_displays_scale();
    let settings = EguiWindowSettings::new()
        .with_title("Stillscope")
        .with_size(LogicalSize::new(DEFAULT_SIZE[0], DEFAULT_SIZE[1]))
        .with_min_size(Some(LogicalSize::new(MIN_SIZE[0], MIN_SIZE[1])))
        .with_fallback_scale_factor(system::scale(None))
        .with_repaint_notifier(repaint);
    let window = EguiWindow::create(settings, Window { app, first_frame: None });
    let window = window.map_err(|error| {
        Error(format!("the window needs a graphics driver with OpenGL 3.2 or later ({error})"))
    })?;
    graphics::catch_panic(|| window.run_until_closed())
        .ok_or_else(|| Error("the window could not be drawn any longer".to_owned()))?
        .map_err(|error| Error(format!("the window failed ({error})")))
}
