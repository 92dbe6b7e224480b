//! Whether two tracks share sound, and their coarse lag, over a reach of seconds and in memory that
//! does not grow.
//!
//! 1. [`sampler`] keeps a bounded sample of each track, however many pairs it is in.
//! 2. [`correlation`] cross-correlates a pair twice: through the phase transform (PHAT) of the
//!    [`whitener`], and by their onset [`envelope`]s.
//! 3. [`link`] takes a lag at which both show, and that has no rival a beat or a bar away.
//! 4. [`passages`] finds the lag of each second by itself. Where those disagree, [`trajectory`] tells a
//!    drift from two sources.
//!
//! [`search`] does all that for one pair. [`coherence`] says how much of each track a link explains.

mod coherence;
mod correlation;
mod curve;
mod envelope;
mod link;
mod passages;
mod sampler;
mod search;
#[cfg(test)]
mod tests;
mod trajectory;
mod whitener;

pub(super) use coherence::coherences;
pub(super) use link::{Link, links};
pub(super) use passages::unsteady_lag;
pub(super) use sampler::{SEGMENT, sampled_rate_hz};
pub(crate) use sampler::{Sampler, TrackSample};
pub(super) use search::LagSearch;

/// How much later a track is than its reference, in seconds. Negative is earlier.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Lag {
    /// They hold the same sound, and one lag holds throughout.
    Steady(f32),
    /// Two different sounds have their onsets at this lag, which may be latency.
    Layers(f32),
    /// They are copies of one loop, and fit as well at either of these.
    Ambiguous([f32; 2]),
    /// It moves between these two, given in the order in which they are reached.
    Drifting([f32; 2]),
    /// Each track has a source of its own, which bleeds into the other. The lower lag is first.
    TwoSources([f32; 2]),
}

impl Lag {
    /// If there is one.
    pub(super) fn seconds(self) -> Option<f32> {
        match self {
            Self::Steady(lag_s) | Self::Layers(lag_s) => Some(lag_s),
            _ => None,
        }
    }

    /// How much later the reference is than the track.
    pub(super) fn reversed(self) -> Self {
        let negated = |lags_s: [f32; 2]| lags_s.map(|lag_s| -lag_s);
        match self {
            Self::Steady(lag_s) => Self::Steady(-lag_s),
            Self::Layers(lag_s) => Self::Layers(-lag_s),
            Self::Ambiguous(lags_s) => Self::Ambiguous(negated(lags_s)),
            Self::Drifting(ends_s) => Self::Drifting(negated(ends_s)),
            Self::TwoSources([low_s, high_s]) => Self::TwoSources([-high_s, -low_s]),
        }
    }
}
