//! What the editor needs from its surroundings, and the gestures in which it changes settings.

use crate::engine::{Id, Settings};
use crate::sharing::{Label, Member};
use egui::Ui;
use std::sync::Arc;

/// The texts that are saved with a project. Each is empty for none.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Names {
    /// Typed for this track, where the host gives none.
    pub(crate) own: String,
    /// Of the track that was chosen to compare with.
    pub(crate) reference: String,
}

/// Where a file player stands.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Playback {
    pub(crate) duration_s: f64,
    /// Where correlation is lowest, if that was known before playing.
    pub(crate) worst_s: Option<f64>,
    /// Whether it plays unrelated examples, so that a fix for one need not suit the others.
    pub(crate) is_medley: bool,
    pub(crate) position_s: f64,
    /// Where it has been asked to go, until it is there.
    pub(crate) seek_s: Option<f64>,
    pub(crate) is_paused: bool,
    pub(crate) is_looping: bool,
    /// The start and end of a finding that is looped in place of the whole.
    pub(crate) passage_s: Option<[f64; 2]>,
    /// From 0 to 1, which leaves the level as it is.
    pub(crate) volume: f32,
    pub(crate) is_muted: bool,
    pub(crate) can_open: bool,
    pub(crate) can_save: bool,
}

impl Playback {
    /// The cube makes equal steps of the volume sound about equal.
    pub(crate) fn gain(&self) -> f32 {
        if self.is_muted { 0.0 } else { self.volume.powi(3) }
    }
}

/// What a path is asked for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Purpose {
    Open,
    Save,
}

/// A request to a file player.
#[derive(Clone, Copy, Debug)]
pub(crate) enum PlayerCommand {
    Pause(bool),
    Loop(bool),
    Seek(f64),
    /// Plays from a start to an end again and again, until the next `Seek` or `Loop`.
    Repeat([f64; 2]),
    Volume(f32),
    /// Unmuting also tries a failed device again.
    Mute(bool),
    Ask(Purpose),
}

/// A DAW, or the window outside one. Every `edit` comes between a begin and an end.
pub(crate) trait Host {
    fn settings(&self) -> Settings;
    fn begin_edit(&self, _id: Id) {}
    fn edit(&self, id: Id, value: f32);
    fn end_edit(&self, _id: Id) {}
    /// Something that is saved, and is neither a setting nor a name, has been edited.
    fn mark_dirty(&self) {}
    /// As the host gives it.
    fn track(&self) -> Label;
    fn names(&self) -> Names;
    fn set_names(&self, names: Names);
    /// This instance among the tracks.
    fn member(&self) -> Arc<Member>;

    /// Only the window outside a DAW has one.
    fn playback(&self) -> Option<Playback> {
        None
    }

    /// Why a file player has no sound, as a clause.
    fn sound_trouble(&self) -> Option<String> {
        None
    }

    fn command(&self, _command: PlayerCommand) {}
}

/// A value that is being typed.
pub(super) struct Typing {
    pub(super) setting: egui::Id,
    pub(super) text: String,
    /// Set on each frame in which its control is still on screen.
    pub(super) is_shown: bool,
    pub(super) is_new: bool,
}

/// Makes each change one gesture, for the host's automation and undo.
#[derive(Default)]
pub(super) struct Edits {
    open: Option<Id>,
    pub(super) typing: Option<Typing>,
}

impl Edits {
    /// The gesture stays open for as long as the pointer is down, so a whole drag is one.
    pub(super) fn set(&mut self, host: &dyn Host, id: Id, value: f32) {
        if self.open != Some(id) {
            self.finish(host);
            host.begin_edit(id);
            self.open = Some(id);
        }
        host.edit(id, id.spec().constrain(value));
    }

    pub(super) fn end_frame(&mut self, ui: &Ui, host: &dyn Host) {
        if self.open.is_some() {
            ui.request_repaint();
        }
        if !ui.input(|input| input.pointer.any_down()) {
            self.finish(host);
        }
        self.typing.take_if(|typing| !std::mem::take(&mut typing.is_shown));
    }

    pub(super) fn finish(&mut self, host: &dyn Host) {
        if let Some(id) = self.open.take() {
            host.end_edit(id);
        }
    }
}
