//! Accumulates all that is kept of two mono tracks, in memory that does not grow with their length.

use super::cross_spectrum::CrossSpectrum;
use super::onsets::OnsetCorrelator;
use crate::dsp::decimate::Decimator;
use crate::dsp::filter::cleaned;
use crate::multitrack::stft::Stft;

/// Shorter frames blur the bass and lose a sound that comes 20 ms late; longer ones merge notes.
pub(super) const MIN_FRAME_S: f32 = 0.24;
/// Samples that are cleaned and decimated at a time.
const CHUNK: usize = 4096;

pub(super) struct PairAnalyser {
    decimators: [Decimator; 2],
    stfts: [Stft; 2],
    spectrum: CrossSpectrum,
    onsets: OnsetCorrelator,
}

impl PairAnalyser {
    pub(super) fn new(sample_rate_hz: f32) -> Self {
        let decimators = [(); 2].map(|()| Decimator::new(sample_rate_hz, CHUNK));
        let rate_hz = sample_rate_hz / decimators[0].factor() as f32;
        let stfts = [(); 2].map(|()| Stft::new(rate_hz, MIN_FRAME_S));
        let freqs_hz = (0..stfts[0].bin_count()).map(|bin| bin as f32 * stfts[0].bin_hz());
        let spectrum = CrossSpectrum::new(freqs_hz);
        Self { decimators, stfts, spectrum, onsets: OnsetCorrelator::new(rate_hz) }
    }

    /// If the lengths differ, the shorter counts.
    pub(super) fn process(&mut self, reference: &[f32], track: &[f32]) {
        for (reference, track) in reference.chunks(CHUNK).zip(track.chunks(CHUNK)) {
            let len = reference.len().min(track.len());
            let [reference, track] = [reference, track]
                .map(|chunk| chunk[..len].iter().copied().map(cleaned).collect::<Vec<_>>());
            let [first, second] = &mut self.decimators;
            let (mut reference, mut track) = (first.process(&reference), second.process(&track));
            self.onsets.process(reference, track);
            let [first, second] = &mut self.stfts;
            while !reference.is_empty() {
                let len = first.room().min(reference.len());
                let frames = first
                    .process(reference.iter().copied())
                    .zip(second.process(track.iter().copied()));
                if let Some((reference, track)) = frames {
                    self.spectrum.process(reference, track);
                }
                (reference, track) = (&reference[len..], &track[len..]);
            }
        }
    }

    pub(super) fn finish(self) -> (CrossSpectrum, OnsetCorrelator) {
        (self.spectrum, self.onsets)
    }
}
