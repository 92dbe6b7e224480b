//! A whole multitrack in, advice out: which tracks share sound, and how to set each group so that it
//! adds up. No track is a reference, and no name is looked at.
//!
//! 1. [`super::lag`] tests every pair for shared sound, in a bounded sample of each track.
//! 2. [`bus`] sets aside the tracks that are sums of others. [`clusters`] joins the rest into groups
//!    where there is [`evidence`], with an arrival time for each track. By that and by its sound a
//!    [`room`] microphone is told.
//! 3. In a second pass, [`analyser`] takes those times out and sums each group's cross-spectral
//!    [`matrix`] over the whole song. [`spectra`] predicts the group's sum from it.
//! 4. [`search`] finds all of a group's polarities and delays at once, [`advice`] makes fixes of them,
//!    [`plan`] tries rotations, and [`wording`] says it.

mod advice;
mod analyser;
mod bus;
mod clusters;
mod evidence;
mod grouper;
mod matrix;
mod plan;
mod room;
mod search;
mod spectra;
#[cfg(test)]
mod tests;
mod wording;

pub(crate) use super::lag::{Sampler, TrackSample};
pub(crate) use grouper::{Grouper, group};
pub(crate) use wording::listed;

use super::lag::Lag;
use super::pair::Sum;
use crate::fix::TrackFixSettings;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct GroupOptions {
    /// The longest lag that is mended.
    pub(crate) reach_s: f32,
    pub(crate) may_rotate: bool,
    /// Whether distant microphones are brought forward too.
    pub(crate) moves_rooms: bool,
    /// The tracks that stay as they are.
    pub(crate) held: Vec<usize>,
    /// Tracks that are known to be buses. Others are found from the audio.
    pub(crate) buses: Vec<usize>,
    /// The fix that each track has on, or none at all. The audio is from before these.
    pub(crate) applied: Vec<TrackFixSettings>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Role {
    TooLittleSound,
    /// It shares too little sound with any other.
    Alone,
    Bus,
    /// It is in a group, and may be moved.
    Member,
    /// It is in a group, and keeps its distance.
    Room,
    /// It is in a group, and the user holds it still.
    Held,
    /// It shares sound with another track, at a lag that no fix mends.
    Unfixable {
        against: usize,
        lag: Lag,
    },
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct TrackAdvice {
    pub(crate) role: Role,
    pub(crate) group: Option<usize>,
    /// What it should have in place of the fix that is on, which is the same if all is well. The
    /// delay may be as long as the reach.
    pub(crate) fix: TrackFixSettings,
}

/// Tracks that share sound. Their sums are with all of them equally loud.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Group {
    pub(crate) members: Vec<usize>,
    pub(crate) now: Sum,
    pub(crate) after: Sum,
    /// How far apart their hits are now, if that is heard as two.
    pub(crate) flam_s: Option<f32>,
    pub(crate) has_advice: bool,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Grouping {
    pub(crate) tracks: Vec<TrackAdvice>,
    pub(crate) groups: Vec<Group>,
}
