//! Finds the delay and polarity between two signals, or declines.
//!
//! Two correlations come from the averaged cross-spectrum. The *plain* one says how well any lag
//! would line the signals up, but its peaks are broad and bass repeats them. The *sharp* one gives
//! every frequency a vote by how coherent it is rather than how loud, which makes a narrow peak
//! but can be taken over by quiet bleed. An answer must stand alone in the sharp one and be about
//! as good as any in the plain one.

use super::bands::Band;
use super::frames::{Frames, MAX_DELAY_S};
use super::lags::{Local, correlation_at, unwrap_lags};
use super::spectrum::CrossSpectrum;
use crate::dsp::correlate::Fft;
use crate::dsp::interpolate::parabola;
use crate::dsp::vector::{higher, mean, peak};
use realfft::num_complex::Complex32;

/// Bins further under the loudest than this share of its power hold rounding noise, and get no vote.
const DYNAMIC_RANGE: f32 = 1e-11;
/// Caps the vote of a perfectly coherent bin, since a few frames overstate coherence.
const COHERENCE_MARGIN: f32 = 0.2;
/// What is left of a loud bin's level one bin further on. Higher, and a kick drum's spectrum falls
/// under it; lower, and the window's leakage rises above it.
const SKIRT: f32 = 0.8;
/// A peak is an answer when its plain correlation is this share of the best, and a rival from this.
const ANSWER_FIT: f32 = 0.85;
const RIVAL_FIT: f32 = 0.7;
/// A rival this high beside the answer makes it ambiguous, as on any steady tone.
const RIVAL_HEIGHT: f32 = 0.7;
/// Standard deviations. Among 6,000 lags, chance reaches about four.
const SIGNIFICANCE: f32 = 6.0;
/// Signals that correlate less than this even when aligned are different sounds.
const LEAST_CORRELATION: f32 = 0.5;
/// A delay with a larger standard error would leave the treble misaligned.
const MAX_ERROR_SAMPLES: f32 = 0.5;
/// A band that correlates this well is healthy, and is harmed by an alignment that takes this much.
const HEALTHY: f32 = 0.6;
const HARM: f32 = 0.4;

/// What would line the two signals up.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Alignment {
    /// Positive when right is late.
    pub(crate) delay_s: f32,
    pub(crate) inverted: bool,
    /// The correlation once both are undone.
    pub(crate) predicted: f32,
}

/// A peak of the sharp correlation, with the plain correlation there as its `fit`.
#[derive(Default)]
struct Peak {
    lag: f32,
    sign: f32,
    height: f32,
    fit: f32,
}

/// The search comes in four steps, so that no audio block has to carry them all.
pub(super) struct DelayFinder {
    rate_hz: f32,
    reach: usize,
    fft: Fft,
    envelope: Vec<f32>,
    votes: Vec<Complex32>,
    bins: Vec<Complex32>,
    samples: Vec<f32>,
    /// How much two frames still overlap at each lag; correlations are divided by it.
    overlap: Vec<f32>,
    /// Both run from lag `-reach` to `reach`.
    plain: Vec<f32>,
    sharp: Vec<f32>,
    /// The height that the sharp correlation reaches by chance, as a standard deviation.
    chance: f32,
}

impl DelayFinder {
    pub(super) fn new(frames: &Frames) -> Self {
        let (size, overlap) = (frames.size(), frames.overlaps());
        let reach = overlap.len() - 1;
        Self {
            rate_hz: frames.rate_hz(),
            reach,
            fft: Fft::new(size),
            envelope: vec![0.0; size / 2 + 1],
            votes: vec![Complex32::ZERO; size / 2 + 1],
            bins: vec![Complex32::ZERO; size / 2 + 1],
            samples: vec![0.0; size],
            overlap,
            plain: vec![0.0; 2 * reach + 1],
            sharp: vec![0.0; 2 * reach + 1],
            chance: 0.0,
        }
    }

    pub(super) fn weigh(&mut self, spectrum: &CrossSpectrum) {
        // Each bin is measured against a level that falls slowly away from loud neighbours. A
        // tone's leakage, which would vote for lag zero, stays far under it.
        let powers = spectrum.left.iter().zip(&spectrum.right);
        let (mut skirt, mut loudest) = (0.0f32, 0.0f32);
        for (level, (left, right)) in self.envelope.iter_mut().zip(powers) {
            *level = left.sqrt() * right.sqrt();
            loudest = higher(*level, loudest);
        }
        let floor = loudest * DYNAMIC_RANGE + 1e-22;
        for ((vote, cross), level) in self.votes.iter_mut().zip(&spectrum.cross).zip(&self.envelope)
        {
            let coherence = (cross * (level + floor).recip()).norm_sqr().clamp(1e-6, 1.0);
            *vote = cross * (coherence / (1.0 + COHERENCE_MARGIN - coherence));
        }
        let mut spread = |level: &mut f32| {
            skirt = higher(*level + floor, skirt * SKIRT);
            *level = skirt;
        };
        self.envelope.iter_mut().for_each(&mut spread);
        self.envelope.iter_mut().rev().for_each(&mut spread);
        // The first bins hold what is left of DC.
        self.votes[..3].fill(Complex32::ZERO);
        let mut squares = 0.0;
        for (vote, level) in self.votes.iter_mut().zip(&self.envelope) {
            // The constant keeps the squares of voteless bins from being subnormal.
            *vote = *vote * level.recip() + Complex32::new(1e-15, 1e-15);
        }
        for vote in &self.votes {
            squares += vote.norm_sqr();
        }
        self.chance = (2.0 * squares).sqrt();
    }

    pub(super) fn correlate_plain(&mut self, spectrum: &CrossSpectrum) {
        let scale = 0.5 / joint_power(spectrum);
        self.bins.copy_from_slice(&spectrum.cross);
        self.fft.inverse(&mut self.bins, &mut self.samples);
        unwrap_lags(&self.samples, &self.overlap, scale, &mut self.plain);
    }

    pub(super) fn correlate_sharp(&mut self) {
        self.bins.copy_from_slice(&self.votes);
        self.fft.inverse(&mut self.bins, &mut self.samples);
        unwrap_lags(&self.samples, &self.overlap, self.chance.max(1e-12).recip(), &mut self.sharp);
    }

    pub(super) fn decide(&self, spectrum: &CrossSpectrum) -> Option<Alignment> {
        let peak = self.lone_peak()?;
        let (lag, _) = self.refine(peak.lag, peak.sign);
        let (lag, error) = self.refine(lag, peak.sign);
        let aligned =
            peak.sign * correlation_at(&spectrum.cross, 0, self.samples.len(), lag).height;
        let overlap = self.overlap[(lag.abs() as usize).min(self.reach)];
        (error < MAX_ERROR_SAMPLES).then(|| Alignment {
            delay_s: (lag / self.rate_hz).clamp(-MAX_DELAY_S, MAX_DELAY_S),
            inverted: peak.sign < 0.0,
            predicted: (aligned / (joint_power(spectrum) * overlap)).min(1.0),
        })
    }

    /// Whether `alignment` would spoil one of the `bands` that is healthy now, as it does when it
    /// follows one loud part of a mix.
    pub(super) fn harms(
        &self,
        alignment: Alignment,
        spectrum: &CrossSpectrum,
        bands: &[Band],
    ) -> bool {
        let (size, lag) = (self.samples.len(), alignment.delay_s * self.rate_hz);
        let overlap = self.overlap[(lag.abs() as usize).min(self.reach)];
        let sign = if alignment.inverted { -1.0 } else { 1.0 };
        let bin = |hz: f32| (hz * size as f32 / self.rate_hz) as usize;
        let is_healthy = |band: &&Band| band.matters() && band.correlation() > Some(HEALTHY);
        bands.iter().filter(is_healthy).any(|band| {
            let (low, high) = band.edges_hz();
            let bins = bin(low)..bin(low) + (bin(high) + 1 - bin(low)).next_multiple_of(8);
            spectrum.cross.get(bins.clone()).is_some_and(|cross| {
                let at = |lag: f32| correlation_at(cross, bins.start, size, lag).height;
                let powers =
                    [&spectrum.left, &spectrum.right].map(|side| mean(&side[bins.clone()]));
                let joint = powers[0].sqrt() * powers[1].sqrt() * bins.len() as f32;
                at(0.0) - sign * at(lag) / overlap > HARM * joint
            })
        })
    }

    fn lone_peak(&self) -> Option<Peak> {
        let best_fit = peak(&self.plain);
        if best_fit < LEAST_CORRELATION {
            return None;
        }
        let (mut best, mut rival) = (Peak::default(), 0.0f32);
        let neighbourhoods = self.sharp.array_windows().zip(self.plain.array_windows::<3>());
        for (index, (&[before, at, after], plain)) in neighbourhoods.enumerate() {
            let sign = 1f32.copysign(at);
            let fit = plain.iter().fold(0.0f32, |fit, r| higher(fit, r * sign));
            if fit < RIVAL_FIT * best_fit
                || (at - before) * sign < 0.0
                || (at - after) * sign <= 0.0
            {
                continue;
            }
            let (offset, height) = parabola(before * sign, at * sign, after * sign);
            rival = rival.max(height.min(best.height));
            if height > best.height {
                let lag = (index + 1) as f32 + offset - self.reach as f32;
                best = Peak { lag, sign, height, fit };
            }
        }
        let stands_alone = best.height > SIGNIFICANCE && rival < RIVAL_HEIGHT * best.height;
        let fits = best.fit > LEAST_CORRELATION.max(ANSWER_FIT * best_fit);
        (stands_alone && fits).then_some(best)
    }

    /// One Newton step up the sharp correlation, and the standard error of the lag.
    fn refine(&self, lag: f32, sign: f32) -> (f32, f32) {
        let Local { slope, scatter, curvature, .. } =
            correlation_at(&self.votes, 0, self.samples.len(), lag);
        let curvature = (sign * curvature).max(1e-20);
        (lag + (sign * slope / curvature).clamp(-1.0, 1.0), scatter.sqrt() / curvature)
    }
}

/// The geometric mean of the two sides' total powers.
fn joint_power(spectrum: &CrossSpectrum) -> f32 {
    let root = |powers: &[f32]| (mean(powers) * powers.len() as f32).sqrt();
    (root(&spectrum.left) * root(&spectrum.right)).max(1e-20)
}
