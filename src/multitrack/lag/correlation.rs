//! The cross-correlations of two tracks' samples, over seconds: of their whitened sound, of its
//! power, and of their onsets. Each track is transformed once, and a pair costs only inverse FFTs.

use super::envelope::{Envelope, STEP};
use super::sampler::TrackSample;
use super::whitener::Whitener;
use crate::dsp::fft::Fft;
use crate::dsp::vector::dot;
use multiversion::multiversion;
use realfft::num_complex::Complex32;

/// Sound with under this share of the loudest passage's power is a rest, and counts little. Lower lets
/// hiss drown a short part, and headphone bleed join two overdubs; higher loses the kit in a kick's track.
const REST: f32 = 0.03;
/// It reaches this far whatever is asked, to see whether a lag fits a bar away as well.
const RIVAL_REACH_S: f32 = 2.2;

/// One passage of a signal, padded and transformed.
struct Spectrum {
    bins: Vec<Complex32>,
    energy: f32,
}

/// A track's sample, with those three signals of each passage as spectra.
pub(super) struct Transformed<'a> {
    pub(super) sample: &'a TrackSample,
    spectra: Vec<[Spectrum; 3]>,
}

/// Normalised, and from the second track's earliest lag to its latest.
pub(super) struct Correlations {
    pub(super) whitened: Vec<f32>,
    /// This and the next have one value for each [`STEP`] of those. If the tracks share no sound,
    /// the square of the whitened correlation follows this one.
    pub(super) powers: Vec<f32>,
    pub(super) onsets: Vec<f32>,
}

/// The sum of the squares in each [`STEP`].
pub(super) fn step_energies(samples: &[f32]) -> Vec<f32> {
    samples.chunks(STEP).map(|step| step.iter().map(|it| it * it).sum()).collect()
}

/// The FFT for one of the signals.
struct Transform {
    fft: Fft,
    size: usize,
    reach: usize,
}

impl Transform {
    fn forward(&mut self, mut samples: Vec<f32>) -> Spectrum {
        let (energy, mut bins) =
            (dot(&samples, &samples), vec![Complex32::ZERO; self.size / 2 + 1]);
        samples.resize(self.size, 0.0);
        self.fft.forward(&mut samples, &mut bins);
        Spectrum { bins, energy }
    }

    fn correlate<'a>(&mut self, passages: impl Iterator<Item = [&'a Spectrum; 2]>) -> Vec<f32> {
        let (mut cross, mut energies) = (vec![Complex32::ZERO; self.size / 2 + 1], [0.0; 2]);
        for [first, second] in passages {
            add_cross_spectrum(&mut cross, &first.bins, &second.bins);
            energies = [energies[0] + first.energy, energies[1] + second.energy];
        }
        let mut circular = vec![0.0; self.size];
        self.fft.inverse(&mut cross, &mut circular);
        let scale = (energies[0].sqrt() * energies[1].sqrt() * self.size as f32).max(1e-30).recip();
        let lags = circular[self.size - self.reach..].iter().chain(&circular[..=self.reach]);
        lags.map(|sum| sum * scale).collect()
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn add_cross_spectrum(sums: &mut [Complex32], first: &[Complex32], second: &[Complex32]) {
    for ((sum, first), second) in sums.iter_mut().zip(first).zip(second) {
        *sum += second * first.conj();
    }
}

pub(super) struct Correlator {
    rate_hz: f32,
    transforms: [Transform; 3],
}

impl Correlator {
    /// For these `samples`, which are at `rate_hz`, and lags of up to `reach_s` either way.
    pub(super) fn new(samples: &[TrackSample], rate_hz: f32, reach_s: f32) -> Self {
        let lens = samples.iter().flat_map(|sample| &sample.passages).map(|passage| passage.len());
        let len = lens.max().unwrap_or(0);
        let reach = (reach_s.max(RIVAL_REACH_S) * rate_hz) as usize;
        let reach = reach.min(len).next_multiple_of(STEP);
        let whole = (len + reach).max(64).next_power_of_two();
        let size = if len + reach <= whole / 4 * 3 { whole / 4 * 3 } else { whole };
        let transform =
            |step| Transform { fft: Fft::new(size / step), size: size / step, reach: reach / step };
        Self { rate_hz, transforms: [1, STEP, STEP].map(transform) }
    }

    /// What each passage takes once it is transformed.
    pub(super) fn passage_bytes(&self) -> usize {
        self.transforms.iter().map(|transform| transform.size * size_of::<f32>()).sum()
    }

    pub(super) fn transform<'a>(&mut self, sample: &'a TrackSample) -> Transformed<'a> {
        let [of_sound, of_powers, of_onsets] = &mut self.transforms;
        let rest_power = REST * sample.passages.iter().map(|it| it.power).fold(0.0, f32::max);
        let spectra = sample.passages.iter().map(|passage| {
            let audio = passage.samples();
            let whitened = Whitener::new(self.rate_hz).process([&audio; 2]).gated(rest_power);
            let onsets = Envelope::new(&audio, self.rate_hz).onsets();
            let powers = step_energies(&whitened);
            [of_sound.forward(whitened), of_powers.forward(powers), of_onsets.forward(onsets)]
        });
        Transformed { sample, spectra: spectra.collect() }
    }

    /// `None` if they have no passage in common.
    pub(super) fn correlate(&mut self, [first, second]: [&Transformed; 2]) -> Option<Correlations> {
        let shared = || first.sample.shared_with(second.sample);
        shared().next()?;
        let [whitened, powers, onsets] = [0, 1, 2].map(|signal| {
            let passages = shared()
                .map(|[(a, _), (b, _)]| [&first.spectra[a][signal], &second.spectra[b][signal]]);
            self.transforms[signal].correlate(passages)
        });
        Some(Correlations { whitened, powers, onsets })
    }
}
