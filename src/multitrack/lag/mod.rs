//! The coarse lag between two tracks, over a reach of seconds, in memory that does not grow.
//!
//! 1. [`whitener`] prepares each track once, however many pairs it is in: it is decimated, whitened
//!    by the phase transform (PHAT), and given an onset envelope.
//! 2. [`correlator`] cross-correlates a pair, one passage of about a second at a time.
//! 3. [`decision`] takes a lag that holds across the passages and has no rival a beat or a bar away.
//! 4. Where none holds, [`trajectory`] tells a drift from two sources by the passages' own peaks.

mod correlator;
mod decision;
#[cfg(test)]
mod tests;
mod trajectory;
mod whitener;

pub(super) use correlator::LagCorrelator;
pub(super) use whitener::Whitener;

/// How much later a track is than its reference, in seconds. Negative is earlier.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Lag {
    /// One lag holds throughout.
    Steady(f32),
    /// They are copies of one loop, and fit as well at either of these.
    Ambiguous([f32; 2]),
    /// It moves between these two, given in the order in which they are reached.
    Drifting([f32; 2]),
    /// Each track has a source of its own, which bleeds into the other. The lower lag is first.
    TwoSources([f32; 2]),
}

impl Lag {
    /// How much later the reference is than the track.
    pub(super) fn reversed(self) -> Self {
        let negated = |lags_s: [f32; 2]| lags_s.map(|lag_s| -lag_s);
        match self {
            Self::Steady(lag_s) => Self::Steady(-lag_s),
            Self::Ambiguous(lags_s) => Self::Ambiguous(negated(lags_s)),
            Self::Drifting(ends_s) => Self::Drifting(negated(ends_s)),
            Self::TwoSources([low_s, high_s]) => Self::TwoSources([-high_s, -low_s]),
        }
    }
}
