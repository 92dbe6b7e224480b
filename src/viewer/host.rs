//! The editor's [`Host`] outside a DAW: the state that the window and the player share.
//!
//! No audio device waits on it, so a lock will do.

use super::instance::{Instance, InstanceState};
use super::mix::Mix;
use crate::editor::{Host, Names, Playback, PlayerCommand, Purpose};
use crate::engine::{Id, Settings};
use crate::sharing::{Label, Member, Owner, lock};
use std::sync::{Arc, Mutex, MutexGuard};

pub(super) struct PlayerState {
    pub(super) playback: Playback,
    pub(super) hears_companion: bool,
    /// Whether the speaker is to be opened, or tried again.
    pub(super) wants_speaker: bool,
    pub(super) sound_trouble: Option<String>,
    /// What the user has asked to do with files, until the window has seen it.
    pub(super) request: Option<Purpose>,
    names: Names,
}

pub(super) struct PlayerHost {
    state: Mutex<PlayerState>,
    own: Arc<InstanceState>,
    tracks: Vec<Arc<InstanceState>>,
    member: Arc<Member>,
}

impl PlayerHost {
    pub(super) fn new(own: &Instance, mix: &Mix, playback: Playback) -> Self {
        let state = PlayerState {
            playback,
            hears_companion: false,
            wants_speaker: false,
            sound_trouble: None,
            request: None,
            names: Names::default(),
        };
        let tracks = mix.instances().map(|track| track.state().clone()).collect();
        Self { state: state.into(), own: own.state().clone(), tracks, member: own.member() }
    }

    pub(super) fn state(&self) -> MutexGuard<'_, PlayerState> {
        lock(&self.state)
    }

    pub(super) fn set_caption(&self, caption: String) {
        self.own.rename(caption);
    }

    /// The window's, then each track's.
    pub(super) fn all_settings(&self) -> Vec<Settings> {
        [&self.own].into_iter().chain(&self.tracks).map(|state| state.settings()).collect()
    }
}

impl Host for PlayerHost {
    fn settings(&self) -> Settings {
        self.own.settings()
    }

    fn edit(&self, id: Id, value: f32) {
        self.own.put(id, value);
        // A paused picture is drawn again with the new setting.
        let playback = &mut self.state().playback;
        if playback.is_paused {
            playback.seek_s = playback.seek_s.or(Some(playback.position_s));
        }
    }

    fn track(&self) -> Label {
        self.own.label()
    }

    fn names(&self) -> Names {
        self.state().names.clone()
    }

    fn set_names(&self, names: Names) {
        self.state().names = names;
    }

    fn member(&self) -> Arc<Member> {
        self.member.clone()
    }

    fn playback(&self) -> Option<Playback> {
        Some(self.state().playback)
    }

    fn sound_trouble(&self) -> Option<String> {
        self.state().sound_trouble.clone()
    }

    fn command(&self, command: PlayerCommand) {
        let PlayerState { playback, wants_speaker, request, .. } = &mut *self.state();
        match command {
            PlayerCommand::Pause(is_paused) => playback.is_paused = is_paused,
            PlayerCommand::Loop(is_looping) => {
                (playback.is_looping, playback.passage_s) = (is_looping, None);
            }
            PlayerCommand::Seek(time_s) => {
                (playback.seek_s, playback.passage_s) = (Some(time_s), None);
            }
            PlayerCommand::Repeat(passage_s) => {
                (playback.seek_s, playback.passage_s) = (Some(passage_s[0]), Some(passage_s));
                playback.is_paused = false;
            }
            PlayerCommand::Volume(volume) => playback.volume = volume.clamp(0.0, 1.0),
            PlayerCommand::Mute(is_muted) => {
                (playback.is_muted, *wants_speaker) = (is_muted, !is_muted);
            }
            PlayerCommand::Ask(purpose) => *request = Some(purpose),
        }
    }
}
