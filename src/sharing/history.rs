//! What requests have changed on a track, so that they can be undone. It is not saved.

use super::header::Undo;
use crate::engine::{Id, Settings};

/// Older steps are forgotten.
const MOST_STEPS: usize = 32;

struct Step {
    number: u64,
    before: Vec<(Id, f32)>,
    after: Vec<(Id, f32)>,
}

#[derive(Default)]
pub(super) struct History(Vec<Step>);

impl History {
    /// Notes that `values` are about to replace those in `settings`.
    pub(super) fn push(&mut self, step: u64, values: &[(Id, f32)], settings: &Settings) {
        if settings.with(values) == *settings {
            return;
        }
        if self.0.len() == MOST_STEPS {
            self.0.remove(0);
        }
        let before = values.iter().map(|&(id, _)| (id, settings.get(id))).collect();
        self.0.push(Step { number: step, before, after: values.to_vec() });
    }

    /// `None` once the user or the host has changed what the last step set, as undoing would lose that.
    pub(super) fn undo(&self, settings: &Settings) -> Option<Undo> {
        let last = self.0.last().filter(|last| settings.with(&last.after) == *settings)?;
        Some(Undo { step: last.number, fix: settings.with(&last.before).track_fix() })
    }

    /// The values from before `step`, if that is the one that can be undone.
    pub(super) fn pop(&mut self, step: u64, settings: &Settings) -> Option<Vec<(Id, f32)>> {
        self.undo(settings).filter(|undo| undo.step == step)?;
        self.0.pop().map(|last| last.before)
    }
}
