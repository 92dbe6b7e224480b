//! The editor in a window of its own.

use super::deck::Deck;
use super::player::Player;
use super::recording::Recording;
use crate::editor::{DEFAULT_SIZE, Editor, MIN_SIZE, View, install_theme, obstacle};
use crate::engine::Error;
use nice_plug_egui::baseview::HandlerError;
use nice_plug_egui::baseview::dpi::LogicalSize;
use nice_plug_egui::{App, EguiWindow, EguiWindowSettings, Frame, RepaintNotifier};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

const PLAYER_INTERVAL: Duration = Duration::from_millis(5);

struct Window {
    editor: Editor,
    deck: Arc<Deck>,
    view: View,
}

impl App for Window {
    fn build(&mut self, context: egui::Context, _: &mut Frame) -> Result<(), HandlerError> {
        install_theme(&context);
        Ok(())
    }

    fn ui(&mut self, ui: &mut egui::Ui, _: &mut Frame) {
        self.editor.ui(ui, &*self.deck, &mut self.view);
    }
}

/// Refuses at once where the windowing library would block or panic.
pub(crate) fn check_display() -> Result<(), Error> {
    let needs_x11 = cfg!(all(unix, not(target_os = "macos")));
    if needs_x11 && std::env::var_os("DISPLAY").is_none_or(|display| display.is_empty()) {
        return Err(Error("there is no display (DISPLAY is not set)".to_owned()));
    }
    obstacle().map_or(Ok(()), |obstacle| Err(Error(obstacle.to_owned())))
}

/// Shows a recording in the editor until its window is closed. No sound is played.
///
/// # Errors
/// When no window can be opened, or the sample rate is outside 8 to 384 kHz.
pub fn view(recording: impl Recording) -> Result<(), Error> {
    check_display()?;
    let (mut player, monitor) = Player::new(recording)?;
    let repaint = RepaintNotifier::new();
    let settings = EguiWindowSettings::new()
        .with_title("Stillscope")
        .with_size(LogicalSize::new(DEFAULT_SIZE[0], DEFAULT_SIZE[1]))
        .with_min_size(Some(LogicalSize::new(MIN_SIZE[0], MIN_SIZE[1])))
        .with_repaint_notifier(repaint.clone());
    let app =
        Window { editor: Editor::new(monitor), deck: player.deck.clone(), view: View::default() };
    let failure = |error| Error(format!("the display cannot open a window ({error})"));
    let window = EguiWindow::create(settings, app).map_err(failure)?;

    let is_open = AtomicBool::new(true);
    std::thread::scope(|scope| {
        scope.spawn(|| {
            let mut last = Instant::now();
            while is_open.load(Relaxed) {
                std::thread::sleep(PLAYER_INTERVAL);
                let elapsed = std::mem::replace(&mut last, Instant::now()).elapsed();
                // After a suspend, play on rather than catch up.
                repaint.request_repaint_with(player.advance(elapsed.as_secs_f64().min(0.25)));
            }
        });
        let outcome = window.run_until_closed();
        is_open.store(false, Relaxed);
        outcome.map_err(failure)
    })
}
