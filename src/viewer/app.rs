//! What is in the window: the editor on a playing recording, and the sheet for files over it.

use super::files::Files;
use super::host::PlayerHost;
use super::player::Player;
use crate::editor::{Editor, Host, PlayerCommand, View};
use crate::engine::FeedReader;
use crate::sharing::PeriodicThread;
use nice_plug_egui::RepaintNotifier;
use std::sync::Arc;
use std::time::{Duration, Instant};

/// Well under a frame of the display, so that the scope moves evenly.
const PLAYER_INTERVAL: Duration = Duration::from_millis(5);
/// After a longer pause, such as a suspend, the player goes on rather than catch up.
const MAX_STEP_S: f64 = 0.25;

struct Playing {
    editor: Editor,
    host: Arc<PlayerHost>,
    _thread: PeriodicThread,
}

pub(super) struct App {
    playing: Option<Playing>,
    files: Option<Files>,
    view: View,
    repaint: RepaintNotifier,
}

impl App {
    pub(super) fn new(files: Option<Files>, repaint: RepaintNotifier) -> Self {
        Self { playing: None, files, view: View::default(), repaint }
    }

    pub(super) fn play(&mut self, mut player: Player, reader: FeedReader) {
        let (host, repaint, mut last) = (player.host().clone(), self.repaint.clone(), None);
        let step = move || {
            let elapsed = last.replace(Instant::now()).map_or(Duration::ZERO, |at| at.elapsed());
            repaint.request_repaint_with(player.advance(elapsed.as_secs_f64().min(MAX_STEP_S)));
        };
        let _thread = PeriodicThread::new("stillscope-play", PLAYER_INTERVAL, step);
        self.playing = Some(Playing { editor: Editor::new(reader), host, _thread });
    }

    /// A file plays aloud, and as loud as the last one.
    fn play_file(&mut self, player: Player, reader: FeedReader) {
        if let Some(last) = self.playing.take().and_then(|last| last.host.playback()) {
            player.host().command(PlayerCommand::Volume(last.volume));
        }
        player.host().command(PlayerCommand::Mute(false));
        player.host().state().playback.can_save = true;
        self.view.shows_tracks = player.has_tracks();
        self.play(player, reader);
    }

    pub(super) fn ui(&mut self, ui: &mut egui::Ui) {
        // The sheet comes first, and takes the keys.
        let is_playing = self.playing.is_some();
        if let Some((player, reader)) = self.files.as_mut().and_then(|it| it.ui(ui, is_playing)) {
            self.play_file(player, reader);
        }
        let Some(Playing { editor, host, .. }) = &mut self.playing else { return };
        editor.ui(ui, &**host, &mut self.view);
        host.state().hears_companion = self.view.shows_tracks;
        let request = host.state().request.take();
        if let Some((files, purpose)) = self.files.as_mut().zip(request) {
            files.ask(purpose, host.all_settings());
            ui.request_repaint();
        }
    }
}
