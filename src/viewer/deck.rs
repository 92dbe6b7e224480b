//! What the window and the player share. No audio device waits on it, so a lock will do.

use crate::editor::{Cue, Host, Playback, Track};
use crate::engine::{Id, Settings};
use std::sync::{Mutex, MutexGuard, PoisonError};

pub(super) struct DeckState {
    pub(super) settings: Settings,
    pub(super) caption: String,
    pub(super) playback: Playback,
}

pub(super) struct Deck(Mutex<DeckState>);

impl Deck {
    pub(super) fn new(caption: String, playback: Playback) -> Self {
        Self(Mutex::new(DeckState { settings: Settings::default(), caption, playback }))
    }

    pub(super) fn state(&self) -> MutexGuard<'_, DeckState> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Host for Deck {
    fn settings(&self) -> Settings {
        self.state().settings
    }

    fn edit(&self, id: Id, value: f32) {
        let DeckState { settings, playback, .. } = &mut *self.state();
        settings.put(id, value);
        // A paused picture is drawn again with the new setting.
        if playback.is_paused {
            playback.seek_s = playback.seek_s.or(Some(playback.position_s));
        }
    }

    fn track(&self) -> Track {
        Track { name: self.state().caption.clone(), colour: None }
    }

    fn playback(&self) -> Option<Playback> {
        Some(self.state().playback)
    }

    fn cue(&self, cue: Cue) {
        let playback = &mut self.state().playback;
        match cue {
            Cue::Pause(is_paused) => playback.is_paused = is_paused,
            Cue::Loop(is_looping) => playback.is_looping = is_looping,
            Cue::Seek(time_s) => playback.seek_s = Some(time_s),
        }
    }
}
