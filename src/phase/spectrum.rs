//! The power spectra of two signals and their cross-spectrum, averaged over overlapping frames.

use super::cuts::soften_cuts;
use super::moments::Powers;
use crate::dsp::correlate::Fft;
use crate::dsp::ring::Ring;
use crate::dsp::vector::mean;
use realfft::num_complex::Complex32;
use std::f32::consts::{FRAC_PI_2, PI};

/// Shorter, and narrow bands of unrelated sound stray far from zero; longer, and advice comes late.
const RECENT_S: f32 = 0.8;
/// Shorter, and a faded tone still spreads far enough to vote on the delay.
const CUT_FADE_S: f32 = 0.06;
/// More would raise the last trace of a faded sound into evidence.
const MAX_MAKE_UP_GAIN: f32 = 4.0;
/// Added to every power, 240 dB down, so that a fading average never goes subnormal.
const LEAST_POWER: f32 = 1e-24;

/// How long evidence counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Memory {
    /// For about a second, as a live meter needs.
    Recent,
    /// For ever, as a report on a whole file needs.
    Whole,
}

pub(super) struct CrossSpectrum {
    rate_hz: f32,
    hop: usize,
    /// The share of the averages that survives each frame.
    kept: f32,
    rings: [Ring; 2],
    /// Where the next frame ends.
    frame_end: i64,
    window: Vec<f32>,
    fft: Fft,
    samples: Vec<f32>,
    bins: [Vec<Complex32>; 2],
    pub(super) left: Vec<f32>,
    pub(super) right: Vec<f32>,
    /// Right times the conjugate of left: its phase falls with frequency when right is late.
    pub(super) cross: Vec<Complex32>,
    frames: f32,
}

impl CrossSpectrum {
    /// Frames of `size` samples start every `hop`, which divides half of `size`.
    pub(super) fn new(rate_hz: f32, size: usize, hop: usize, memory: Memory) -> Self {
        // The squares of this window add up to a constant, so every sample counts equally, and it
        // leaks little far from a tone. Its scale makes the bins add up to the mean square.
        let window = (0..size).map(|index| {
            let sine = (PI * (index as f32 + 0.5) / size as f32).sin();
            (FRAC_PI_2 * sine * sine).sin() * 2.0 / size as f32
        });
        let bin_count = size / 2 + 1;
        Self {
            rate_hz,
            hop,
            kept: match memory {
                Memory::Recent => (-(hop as f32) / (rate_hz * RECENT_S)).exp(),
                Memory::Whole => 1.0,
            },
            rings: [(); 2].map(|()| Ring::new(2 * size)),
            frame_end: hop as i64,
            window: window.collect(),
            fft: Fft::new(size),
            samples: vec![0.0; size],
            bins: [(); 2].map(|()| vec![Complex32::ZERO; bin_count]),
            left: vec![0.0; bin_count],
            right: vec![0.0; bin_count],
            cross: vec![Complex32::ZERO; bin_count],
            frames: 0.0,
        }
    }

    pub(super) fn push(&mut self, side: usize, samples: &[f32]) {
        self.rings[side].push(samples);
    }

    /// Whether a frame waits for [`Self::transform`] on each side and then [`Self::average`].
    pub(super) fn is_due(&self) -> bool {
        self.rings[1].written() >= self.frame_end
    }

    pub(super) fn transform(&mut self, side: usize) {
        let size = self.size();
        let frames =
            self.rings.each_ref().map(|ring| ring.range(self.frame_end - size as i64, size));
        let [Some(left), Some(right)] = frames else {
            return self.bins[side].fill(Complex32::ZERO);
        };
        let frame = [left, right][side];
        self.samples.copy_from_slice(frame);
        let fade_len = (CUT_FADE_S * self.rate_hz) as usize;
        let mut gain = 1.0;
        if soften_cuts(&mut self.samples, [left, right], fade_len) {
            // The bands' levels must not fall by what the fades took.
            let lost = self.energy(frame) / self.energy(&self.samples).max(LEAST_POWER);
            gain = lost.sqrt().min(MAX_MAKE_UP_GAIN);
        }
        let offset = mean(&self.samples);
        for (sample, weight) in self.samples.iter_mut().zip(&self.window) {
            *sample = (*sample - offset) * weight * gain;
        }
        self.fft.forward(&mut self.samples, &mut self.bins[side]);
    }

    /// The energy of a frame under the window.
    fn energy(&self, frame: &[f32]) -> f32 {
        let offset = mean(frame);
        frame.iter().zip(&self.window).map(|(x, weight)| ((x - offset) * weight).powi(2)).sum()
    }

    pub(super) fn average(&mut self) {
        let kept = self.kept;
        for (powers, bins) in [&mut self.left, &mut self.right].into_iter().zip(&self.bins) {
            for (power, bin) in powers.iter_mut().zip(bins) {
                *power = *power * kept + bin.norm_sqr() + LEAST_POWER;
            }
        }
        for ((cross, left), right) in self.cross.iter_mut().zip(&self.bins[0]).zip(&self.bins[1]) {
            *cross = *cross * kept + right * left.conj() + Complex32::new(LEAST_POWER, LEAST_POWER);
        }
        self.frames = self.frames * kept + 1.0;
        self.skip();
    }

    /// Passes over the frame that is due.
    pub(super) fn skip(&mut self) {
        self.frame_end += self.hop as i64;
    }

    pub(super) fn size(&self) -> usize {
        self.window.len()
    }

    pub(super) fn rate_hz(&self) -> f32 {
        self.rate_hz
    }

    pub(super) fn window(&self) -> &[f32] {
        &self.window
    }

    /// How much sound the averages stand for.
    pub(super) fn heard_s(&self) -> f32 {
        self.frames * self.hop as f32 / self.rate_hz
    }

    /// Corrects the averages for frames that were only padding.
    pub(super) fn set_heard_s(&mut self, heard_s: f32) {
        self.frames = heard_s * self.rate_hz / self.hop as f32;
    }

    /// The mean powers between two frequencies. A bin on an edge counts for its share.
    pub(super) fn powers(&self, low_hz: f32, high_hz: f32) -> Powers {
        let edge =
            |hz: f32| (hz * self.size() as f32 / self.rate_hz + 0.5).min(self.left.len() as f32);
        let (low, high) = (edge(low_hz), edge(high_hz));
        let (mut left, mut right, mut cross) = (0.0, 0.0, 0.0);
        for bin in low as usize..high.ceil() as usize {
            let share = high.min(bin as f32 + 1.0) - low.max(bin as f32);
            left += share * self.left[bin];
            right += share * self.right[bin];
            cross += share * self.cross[bin].re;
        }
        let mean = |sum: f32| f64::from(sum / self.frames.max(1e-6));
        Powers { left: mean(left), right: mean(right), cross: mean(cross) }
    }

    pub(super) fn reset(&mut self) {
        self.left.fill(0.0);
        self.right.fill(0.0);
        self.cross.fill(Complex32::ZERO);
        self.frames = 0.0;
        self.rings.iter_mut().for_each(Ring::reset);
        self.frame_end = self.hop as i64;
    }
}
