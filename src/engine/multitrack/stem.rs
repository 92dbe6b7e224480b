//! The first pass over one track.

use crate::engine::Report;
use crate::engine::error::{Error, check_rate};
use crate::multitrack::groups::{Sampler, TrackSample};

/// Takes one track of a song beside its [`Reporter`](crate::Reporter), in memory that does not grow.
pub struct StemSampler(Sampler);

/// One track after the first pass.
pub struct Stem {
    pub(super) report: Report,
    pub(super) sample: TrackSample,
}

impl StemSampler {
    /// # Errors
    /// For a sample rate outside 8 to 384 kHz.
    pub fn new(sample_rate_hz: f32) -> Result<Self, Error> {
        check_rate(sample_rate_hz).map(|()| Self(Sampler::new(sample_rate_hz)))
    }

    /// Takes the next block, as left and right; for mono, give the one channel twice. If the lengths
    /// differ, the shorter counts.
    pub fn process(&mut self, [left, right]: [&[f32]; 2]) {
        let len = left.len().min(right.len());
        self.0.process([&left[..len], &right[..len]]);
    }

    /// Ends the track, whose `report` this is.
    pub fn finish(self, report: Report) -> Stem {
        Stem { report, sample: self.0.finish() }
    }
}
