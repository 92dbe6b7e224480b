//! A whole song's verdict in one line, as a list of tracks shows it.

use super::now::FIRST_VERDICT_S;
use super::song::Song;
use super::wording::{LOST_FAULTS, SAFE, nothing_to_cancel};
use crate::stereo::Signal;
use serde::{Deserialize, Serialize};

/// Worst first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum VerdictState {
    Fault,
    /// It has faults, and all are meant.
    Accepted,
    /// It had no fault when it was saved, and has not all been heard since.
    Loaded,
    Safe,
    #[default]
    Unheard,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Verdict {
    pub(crate) state: VerdictState,
    pub(crate) text: String,
}

impl Song {
    pub(crate) fn verdict(&self) -> Verdict {
        let signal = self.conditions().signal;
        let (state, text) = if let Some(fault) = self.faults().next() {
            let age = match fault.is_outdated {
                true => "Before its fix: ",
                false if fault.is_loaded => "Not heard since loading: ",
                false => "",
            };
            (VerdictState::Fault, format!("{age}{}", fault.summary("")))
        } else if self.has_lost_faults() {
            (VerdictState::Fault, LOST_FAULTS.to_owned())
        } else if let Some(fault) = self.accepted().next() {
            (VerdictState::Accepted, format!("Accepted: {}", fault.headline("")))
        } else if self.loaded_s().is_some() {
            (VerdictState::Loaded, "No fault, but not all heard since loading.".to_owned())
        } else if self.list().health.heard_s() >= FIRST_VERDICT_S {
            (VerdictState::Safe, SAFE.to_owned())
        } else if let Some(words) = nothing_to_cancel(signal).filter(|_| signal != Signal::Silent) {
            (VerdictState::Safe, words.to_owned())
        } else {
            (VerdictState::Unheard, "Not heard yet.".to_owned())
        };
        Verdict { state, text }
    }
}
