//! One cycle of a wave as its harmonics, and the remembered shape that frames are aligned with.
//!
//! Harmonics describe a cycle whatever its length, so a shape remembered this way is already
//! rescaled to every new note, and aligning it has no sample grid to round to.

use crate::dsp::interpolate::parabola;
use crate::dsp::vector::lower;
use multiversion::multiversion;
use realfft::num_complex::Complex32;
use std::array::from_fn;
use std::f32::consts::TAU;

pub(super) const HARMONICS: usize = 16;
/// Phases tried around the cycle: four to a cycle of the highest harmonic.
const GRID: usize = 4 * HARMONICS;
/// The scatter assumed of each harmonic before any is known, in a cycle of unit power.
const FIRST_SCATTER: f32 = 1e-3;
/// How quickly the scatter follows. Slower, and a resonance moves on before it is distrusted.
const SCATTER_RATE: f32 = 0.3;
/// No harmonic is trusted beyond this scatter in choosing a peak, and this in placing it.
const CHOICE_FLOOR: f32 = 5e-4;
const FIT_FLOOR: f32 = 1e-5;
/// At full strength an edge draws the shape this many cycles a frame at most.
const MAX_PULL: f32 = 0.04;

/// Complex amplitudes of harmonics 1 to [`HARMONICS`], with phase zero at the trigger.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Cycle(pub(super) [Complex32; HARMONICS]);

/// `turn` to the powers 1, 2, 3...
fn powers(turn: Complex32) -> [Complex32; HARMONICS] {
    let mut power = Complex32::ONE;
    from_fn(|_| {
        power *= turn;
        power
    })
}

/// For each sample, turns every harmonic's sum on by its angle and adds the sample. Sums and
/// turns are real parts, then imaginary ones.
#[multiversion(targets("x86_64+avx2"))]
fn resonate(sums: &mut [[f32; HARMONICS]; 2], turns: &[[f32; HARMONICS]; 2], samples: &[f32]) {
    let [cos, sin] = turns;
    let [mut re, mut im] = *sums;
    for sample in samples {
        for k in 0..HARMONICS {
            (re[k], im[k]) =
                (re[k] * cos[k] + (sample - im[k] * sin[k]), re[k] * sin[k] + im[k] * cos[k]);
        }
    }
    *sums = [re, im];
}

impl Cycle {
    /// Measures, at unit power, the average cycle of the prepared samples around index `centre`.
    ///
    /// The window is a whole number of `cycles` wide with each end faded over `fade` samples.
    /// Such a window keeps the harmonics, and DC, from leaking into each other.
    pub(super) fn measure(
        samples: &[f32],
        prepare: impl Fn(f32) -> f32,
        centre: f32,
        period: f32,
        cycles: f32,
        fade: f32,
    ) -> Self {
        let reach = 0.5 * (cycles * period + fade);
        let first = (centre - reach).ceil().max(0.0) as usize;
        let end = (((centre + reach) as usize) + 1).min(samples.len());
        let mut weighted = [0.0; 64];
        let (turns, mut sums) = (powers(Complex32::cis(TAU / period)), [[0.0; HARMONICS]; 2]);
        let turns = [turns.map(|turn| turn.re), turns.map(|turn| turn.im)];
        for (block, samples) in samples[first.min(end)..end].chunks(weighted.len()).enumerate() {
            let start = (first + block * weighted.len()) as f32 - centre;
            for ((slot, &sample), index) in weighted.iter_mut().zip(samples).zip(0..64u8) {
                let inside = lower((reach - (start + f32::from(index)).abs()) / fade, 1.0);
                *slot = prepare(sample) * inside * inside * (3.0 - 2.0 * inside);
            }
            resonate(&mut sums, &turns, &weighted[..samples.len()]);
        }
        let [re, im] = sums;
        let audible = |k: usize| (k + 1) as f32 <= 0.46 * period;
        let at_end =
            from_fn(|k| if audible(k) { Complex32::new(re[k], im[k]) } else { Complex32::ZERO });
        Self(at_end).shifted((centre + 1.0 - end as f32) / period).normalised()
    }

    /// The same wave seen from a trigger that is `cycles` later.
    pub(super) fn shifted(&self, cycles: f32) -> Self {
        let turns = powers(Complex32::cis(TAU * cycles));
        Self(from_fn(|k| self.0[k] * turns[k]))
    }

    fn normalised(self) -> Self {
        let power: f32 = self.0.iter().map(Complex32::norm_sqr).sum();
        let scale = if power > 1e-24 { power.sqrt().recip() } else { 0.0 };
        Self(self.0.map(|harmonic| harmonic * scale))
    }

    /// How steeply `sign` times the wave rises at each phase. Low harmonics count most, so the
    /// steps of a staircase are one edge. A sine scores 1 where it crosses zero.
    pub(super) fn edges(&self, sign: f32) -> Curve {
        let weight = |k: f32| Complex32::new(0.0, sign / (k * k.sqrt()));
        Curve(Self(from_fn(|index| self.0[index] * weight((index + 1) as f32))))
    }
}

/// A score for every phase of the cycle, as a sum of harmonics.
pub(super) struct Curve(Cycle);

impl Curve {
    pub(super) fn at(&self, phase: f32) -> f32 {
        self.0.shifted(phase).0.iter().map(|term| term.re).sum()
    }

    /// The top of the hill that `phase` is on, by Newton's method.
    pub(super) fn climb(&self, mut phase: f32) -> f32 {
        for _ in 0..3 {
            let (mut slope, mut curvature) = (0.0, 0.0);
            for (index, term) in self.0.shifted(phase).0.iter().enumerate() {
                let k = (index + 1) as f32;
                slope -= k * term.im;
                curvature += k * k * term.re;
            }
            let limit = 1.0 / GRID as f32;
            phase += (slope / (TAU * curvature.max(1e-9))).clamp(-limit, limit);
        }
        phase
    }

    /// The phase and height of the highest peak.
    pub(super) fn highest(&self) -> (f32, f32) {
        let phase = self.best_peak(|_, height| height);
        (phase, self.at(phase))
    }

    /// The peak, from -0.5 to 0.5, that `rank` likes best given its phase and height.
    pub(super) fn best_peak(&self, rank: impl Fn(f32, f32) -> f32) -> f32 {
        let turns = powers(Complex32::cis(TAU / GRID as f32));
        let mut terms = self.0.shifted(-0.5).0;
        let heights: [f32; GRID] = from_fn(|_| {
            let height = terms.iter().map(|term| term.re).sum();
            terms = from_fn(|k| terms[k] * turns[k]);
            height
        });
        let mut best = (f32::MIN, 0.0);
        for (index, &height) in heights.iter().enumerate() {
            let (before, after) = (heights[(index + GRID - 1) % GRID], heights[(index + 1) % GRID]);
            if height >= before && height > after {
                let (offset, height) = parabola(before, height, after);
                let phase = (index as f32 + offset) / GRID as f32 - 0.5;
                let score = rank(phase, height);
                if score > best.0 {
                    best = (score, phase);
                }
            }
        }
        self.climb(best.1)
    }
}

/// The remembered cycle, and how far each harmonic has been straying from it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Shape {
    cycle: Cycle,
    scatter: [f32; HARMONICS],
}

/// A measured cycle aligned with a [`Shape`].
#[derive(Clone, Copy, Debug)]
pub(super) struct Fit {
    /// Where the trigger belongs, in cycles after the measurement's centre.
    pub(super) phase: f32,
    /// The expected square of its error.
    pub(super) variance: f32,
    /// The cycle as seen from there.
    pub(super) cycle: Cycle,
}

impl Shape {
    pub(super) fn new(cycle: Cycle) -> Self {
        Self { cycle, scatter: [FIRST_SCATTER; HARMONICS] }
    }

    /// The correlation with `cycle` at each phase, from -1 to 1.
    pub(super) fn likeness(&self, cycle: &Cycle) -> Curve {
        self.weighted(cycle, [1.0; HARMONICS])
    }

    /// Like [`Shape::likeness`], but harmonics that hold still count for more.
    pub(super) fn steady_likeness(&self, cycle: &Cycle) -> Curve {
        self.weighted(cycle, self.scatter.map(|scatter| (scatter + CHOICE_FLOOR).recip()))
    }

    fn weighted(&self, cycle: &Cycle, weights: [f32; HARMONICS]) -> Curve {
        let power =
            |cycle: &Cycle| (0..HARMONICS).map(|k| weights[k] * cycle.0[k].norm_sqr()).sum::<f32>();
        let scale = (power(cycle) * power(&self.cycle)).max(1e-18).sqrt().recip();
        Curve(Cycle(from_fn(|k| cycle.0[k] * self.cycle.0[k].conj() * (weights[k] * scale))))
    }

    /// How far each harmonic is from the remembered one. A change of level counts half, as it moves
    /// nothing, and neighbours share their residuals, as noise is broad.
    fn residuals(&self, cycle: &Cycle) -> [f32; HARMONICS] {
        let own: [f32; HARMONICS] = from_fn(|k| {
            let growth = cycle.0[k].norm_sqr().sqrt() - self.cycle.0[k].norm_sqr().sqrt();
            (cycle.0[k] - self.cycle.0[k]).norm_sqr() - 0.5 * growth * growth
        });
        from_fn(|k| 0.5 * own[k] + 0.25 * (own[k.abs_diff(1)] + own[(k + 1).min(HARMONICS - 1)]))
    }

    /// Aligns `cycle` near `phase`, trusting each harmonic by how well it has been agreeing, so
    /// that a drum hit or a moving resonance does not drag the picture along.
    pub(super) fn fit(&self, cycle: &Cycle, phase: f32) -> Fit {
        let residuals = self.residuals(&cycle.shifted(phase));
        let weights: [f32; HARMONICS] =
            from_fn(|k| (residuals[k] + self.scatter[k] + FIT_FLOOR).recip());
        let phase = self.weighted(cycle, weights).climb(phase);
        let information: f32 = (0..HARMONICS)
            .map(|k| (TAU * (k + 1) as f32).powi(2) * self.cycle.0[k].norm_sqr() * weights[k])
            .sum();
        Fit { phase, variance: information.max(1e-3).recip(), cycle: cycle.shifted(phase) }
    }

    /// Moves the shape part of the way to having its edge at `phase`, so that a changing sound
    /// does not wander off. A weak fundamental makes a fickle edge, and pulls less.
    pub(super) fn pull_toward_edge(&mut self, sign: f32, phase: f32, strength: f32) {
        let distance = self.cycle.edges(sign).climb(0.0) - phase;
        let step = (self.cycle.0[0].norm_sqr() * distance).clamp(-MAX_PULL, MAX_PULL);
        self.cycle = self.cycle.shifted(strength * step);
    }

    pub(super) fn learn(&mut self, cycle: &Cycle, rate: f32) {
        let residuals = self.residuals(cycle);
        for (scatter, residual) in self.scatter.iter_mut().zip(residuals) {
            *scatter += SCATTER_RATE * (residual + 1e-12 - *scatter);
        }
        let blend = |k: usize| self.cycle.0[k] + (cycle.0[k] - self.cycle.0[k]) * rate;
        let kept = |harmonic: Complex32| {
            if harmonic.norm_sqr() < 1e-16 { Complex32::ZERO } else { harmonic }
        };
        self.cycle = Cycle(from_fn(blend).map(kept)).normalised();
    }
}
