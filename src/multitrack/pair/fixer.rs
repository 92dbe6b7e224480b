//! A track's fix, for a whole recording.

use super::aligner::Pairing;
use crate::fix::{OfflineFix, OfflineShift, TrackFixSettings};

/// Plays a track as its [`Pairing`] advises, on every channel alike. All that comes out of
/// [`Self::process`] and [`Self::finish`] is together as long as what went in.
pub struct TrackFixer(OfflineFix, OfflineShift);

impl TrackFixer {
    /// `None` if no fix is advised.
    pub fn new(pairing: &Pairing) -> Option<Self> {
        let fix = OfflineFix::track(pairing.fix?, pairing.sample_rate_hz);
        Some(Self(fix, OfflineShift::new(pairing.shift_samples)))
    }

    /// For a delay of any length.
    pub(crate) fn with(fix: TrackFixSettings, sample_rate_hz: f32) -> Self {
        let samples = fix.delay_samples(sample_rate_hz);
        // The fraction makes it earlier, since a short delay the other way is less accurate.
        let delay_s = ((samples - samples.ceil()) / f64::from(sample_rate_hz)) as f32;
        let fraction = OfflineFix::track(TrackFixSettings { delay_s, ..fix }, sample_rate_hz);
        Self(fraction, OfflineShift::new(samples.ceil() as isize))
    }

    /// Changes the next block in place: one plane for each channel. The first blocks of a track
    /// that moves earlier come back shorter.
    pub fn process(&mut self, planes: &mut [Vec<f64>]) {
        self.0.process(planes);
        self.1.process(planes);
    }

    /// The last block, which makes up for those that came back shorter.
    pub fn finish(self) -> Vec<Vec<f64>> {
        self.1.finish(self.0.finish())
    }
}
