//! A cheap test of many pairs, to choose which deserve a full comparison.
//!
//! Each track's STFT is taken once, and only a few hundred bins of each frame are kept: all in the
//! bass, and ever fewer above, each scaled to stand for its neighbours. A pair then costs only the
//! products of those bins, which go through the same test of relation as a full comparison.

use super::analyser::MIN_FRAME_S;
use super::cross_spectrum::CrossSpectrum;
use super::relation::Relation;
use super::sum::Sum;
use crate::dsp::filter::cleaned;
use crate::fix::TrackFixSettings;
use crate::multitrack::stft::{Stft, StftFrame};
use realfft::num_complex::Complex32;

/// The gap to the next kept bin grows by one every so many hertz. Lower skips the partials of
/// notes; higher costs more time and memory.
const THINNING_HZ: f32 = 300.0;

/// One track, prepared for [`screen`].
pub(super) struct SparseSpectrogram {
    sample_rate_hz: f32,
    freqs_hz: Vec<f32>,
    /// The kept bins, and whether the frame has sound.
    frames: Vec<(Vec<Complex32>, bool)>,
}

impl SparseSpectrogram {
    pub(super) fn new(mut samples: &[f32], sample_rate_hz: f32) -> Self {
        let mut stft = Stft::new(sample_rate_hz, MIN_FRAME_S);
        let (bin_hz, bin_count) = (stft.bin_hz(), stft.bin_count());
        let gap = |bin: usize| 1 + (bin as f32 * bin_hz / THINNING_HZ) as usize;
        let kept: Vec<usize> = std::iter::successors(Some(0), |&bin| Some(bin + gap(bin)))
            .take_while(|&bin| bin < bin_count)
            .collect();
        let mut frames = Vec::new();
        while let Some((now, later)) = samples.split_at_checked(stft.room()) {
            frames.extend(stft.process(now.iter().copied().map(cleaned)).map(|frame| {
                let bins = kept.iter().map(|&bin| frame.bins[bin] * (gap(bin) as f32).sqrt());
                (bins.collect(), frame.has_sound)
            }));
            samples = later;
        }
        let freqs_hz = kept.iter().map(|&bin| bin as f32 * bin_hz).collect();
        Self { sample_rate_hz, freqs_hz, frames }
    }

    fn frames(&self) -> impl Iterator<Item = StftFrame<'_>> {
        self.frames.iter().map(|(bins, has_sound)| StftFrame { bins, has_sound: *has_sound })
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Screening {
    pub(crate) is_related: bool,
    /// What cancels in the sum. Zero for tracks that are not related.
    pub(crate) fight_db: f32,
}

/// Both must start at one song position; the shorter counts. Tracks at different rates are not
/// related. `applied` is the fix on `track`, which was analysed without it.
pub(super) fn screen(
    reference: &SparseSpectrogram,
    track: &SparseSpectrogram,
    applied: TrackFixSettings,
) -> Screening {
    if reference.sample_rate_hz != track.sample_rate_hz {
        return Screening::default();
    }
    let mut spectrum = CrossSpectrum::new(track.freqs_hz.iter().copied());
    for (reference, track) in reference.frames().zip(track.frames()) {
        spectrum.process(reference, track);
    }
    let loss_db = || Sum::new(&spectrum, applied, track.sample_rate_hz).loss_db();
    let fight_db = match spectrum.features().relation() {
        Relation::TooLittleSound | Relation::Unrelated => return Screening::default(),
        Relation::Varying => loss_db().max(spectrum.bass_loss_db()),
        Relation::Steady => loss_db(),
    };
    Screening { is_related: true, fight_db }
}
