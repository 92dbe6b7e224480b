//! Everything that a panel draws from and acts on during one frame.

use super::host::{Edits, Host, PlayerCommand};
use super::view::View;
use crate::engine::{Controls, Id, Settings, SharedSong, Snapshot};
use crate::findings::{Episode, Song};
use crate::fix::FixSettings;
use crate::sharing::{Action, Overview};
use crate::stereo::Signal;
use std::sync::Arc;

/// Numbers change this often at most, so that they can be read.
const NUMBER_S: f32 = 0.2;
/// A pitch that has moved by this share, half a semitone, is printed at once.
const NEW_NOTE: f32 = 0.03;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Status {
    Sounding,
    Silent,
    /// The host has stopped sending audio, so the last snapshot is stale.
    Stopped,
    Bypassed,
}

/// The readings as they are printed.
#[derive(Default)]
pub(super) struct Numbers {
    pub(super) correlation: Option<f32>,
    pub(super) mono_gain_db: Option<f32>,
    pub(super) balance_db: Option<f32>,
    pub(super) freq_hz: Option<f32>,
    pub(super) clarity: f32,
    pub(super) note_phase_deg: Option<f32>,
    age_s: f32,
}

impl Numbers {
    pub(super) fn update(&mut self, snapshot: &Snapshot, status: Status, elapsed_s: f32) {
        if status != Status::Sounding {
            *self = Self::default();
            return;
        }
        let new = Self {
            correlation: snapshot.meter.correlation(),
            mono_gain_db: snapshot.meter.mono_gain_db(),
            balance_db: snapshot.meter.balance_db(),
            freq_hz: snapshot.tuner.freq_hz,
            clarity: snapshot.tuner.clarity,
            note_phase_deg: snapshot.note_phase_deg,
            age_s: 0.0,
        };
        // A new note, or a reading that comes or goes, does not wait its turn.
        let is_news = new.correlation.is_some() != self.correlation.is_some()
            || new
                .freq_hz
                .zip(self.freq_hz)
                .map_or(new.freq_hz != self.freq_hz, |(a, b)| (a / b - 1.0).abs() > NEW_NOTE);
        self.age_s += elapsed_s;
        if is_news || self.age_s >= NUMBER_S {
            *self = new;
        }
    }
}

pub(super) struct Scene<'a> {
    pub(super) snapshot: &'a Snapshot,
    pub(super) song: &'a Arc<Song>,
    pub(super) shared_song: &'a SharedSong,
    /// All the tracks, while anything needs them, and what this frame asks of them.
    pub(super) overview: Option<&'a Overview>,
    pub(super) actions: Vec<Action>,
    pub(super) numbers: &'a Numbers,
    pub(super) status: Status,
    /// Whether the snapshot is new in this frame.
    pub(super) is_fresh: bool,
    pub(super) is_frozen: &'a mut bool,
    pub(super) elapsed_s: f32,
    pub(super) settings: Settings,
    pub(super) view: &'a mut View,
    pub(super) host: &'a dyn Host,
    pub(super) edits: &'a mut Edits,
    pub(super) controls: &'a Controls,
}

impl Scene<'_> {
    /// Silent whenever the snapshot is not to be believed.
    pub(super) fn signal(&self) -> Signal {
        if self.status == Status::Sounding { self.snapshot.meter.signal } else { Signal::Silent }
    }

    /// What a panel says when it has nothing to show.
    pub(super) fn absence(&self) -> &'static str {
        match self.status {
            Status::Stopped => "No signal: the host has stopped",
            _ => self.brief_absence(),
        }
    }

    /// The same for a small space.
    pub(super) fn brief_absence(&self) -> &'static str {
        match (self.status, self.signal()) {
            (Status::Bypassed, _) => "Bypassed",
            (_, Signal::Left) => "Left only",
            (_, Signal::Right) => "Right only",
            (_, Signal::Mono) => "Mono track",
            _ => "No signal",
        }
    }

    pub(super) fn set(&mut self, id: Id, value: f32) {
        if self.host.settings().get(id) != id.spec().constrain(value) {
            self.edits.set(self.host, id, value);
        }
        if id == Id::Listen {
            self.controls.is_listen_paused.store(false, std::sync::atomic::Ordering::Relaxed);
        }
    }

    /// Moves the file player, if there is one, and lets a frozen display follow it.
    pub(super) fn seek(&mut self, time_s: f64) {
        self.host.command(PlayerCommand::Seek(time_s));
        *self.is_frozen &= self.host.playback().is_none();
    }

    /// Whether the fault that is sounding is one that the list has as accepted.
    pub(super) fn is_accepted(&self, sounding: &Episode) -> bool {
        self.listed_as(sounding).is_some_and(|listed| listed.is_accepted)
    }

    /// What the list has for the fault that is sounding.
    pub(super) fn listed_as(&self, sounding: &Episode) -> Option<&Episode> {
        self.song.listed_as(sounding, self.snapshot.playhead_s?)
    }

    /// Edits the findings, and lets a frozen display show that.
    pub(super) fn edit_song(&mut self, edit: impl FnOnce(&SharedSong)) {
        edit(self.shared_song);
        self.host.mark_dirty();
        *self.is_frozen = false;
    }

    pub(super) fn set_fix(&mut self, fix: FixSettings) {
        Settings::values_for(fix).for_each(|(id, value)| self.set(id, value));
    }
}
