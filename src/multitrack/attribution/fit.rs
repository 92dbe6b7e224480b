//! Estimates the faders by which tracks add up to a mix.
//!
//! The powers of unrelated tracks add. So in each cell, the mix's level and side power are each
//! `dynamics[column] · eq[band] · Σ fader[track] · power[track]`. The faders come from non-negative
//! least squares (NNLS), and the two gains of the mix bus from ridge regression towards unity, in turn.
//!
//! Each round divides a cell's error by its measured and modelled power (iteratively reweighted least
//! squares), so that quiet cells count as loud ones do, and no outlier counts for much more. The side
//! is weighed unevenly: a track with more side than the mix is pushed down, while side that is in no
//! track, such as a reverb's, a pan's or a widener's, has little pull. The level does not change when
//! a channel of the mix is inverted or late, so the faders hold through that too.

use super::spectrogram::Spectrogram;
use crate::dsp::bands::BAND_COUNT;
use crate::dsp::vector::{dot, mean};
use crate::multitrack::nnls::{gram, nnls};
use std::iter::StepBy;
use std::ops::Range;

const ROUNDS: usize = 10;
/// Cells with less than this share of the mix's mean count for less: they hold a limiter's
/// distortion and a codec's noise.
const FLOOR: f32 = 1e-3;
/// A map rounds the loss in mono, so side power under this share of the level is not known.
const SIDE_FLOOR: f32 = 0.1;
/// For side that the tracks lack. More brings a muted wide track in to stand for a widener on the bus;
/// less loses a quiet one that is really there.
const EXCESS_SIDE_WEIGHT: f32 = 0.3;
/// How firmly each cell holds the bus's gains at unity; one that fits well weighs 0.25. Less lets
/// them stand in for a fader; more leaves a compressor's work to the wrong tracks.
const RIDGE: f32 = 0.0125;

pub(super) struct Fit {
    /// A factor of power for each track; zero for one that is not found in the mix.
    pub(super) faders: Vec<f32>,
    /// The tracks' sum at those faders, before the bus.
    pub(super) sum: Spectrogram,
    /// What the bus multiplies each cell's power by.
    bus: Vec<f32>,
}

impl Fit {
    /// For known faders, and no bus.
    pub(super) fn at(faders: Vec<f32>, tracks: &[Spectrogram], cells: usize) -> Self {
        let mut sum = Spectrogram { level: vec![0.0; cells], side: vec![0.0; cells] };
        for (track, fader) in tracks.iter().zip(&faders) {
            for (sum, powers) in [(&mut sum.level, &track.level), (&mut sum.side, &track.side)] {
                sum.iter_mut().zip(powers).for_each(|(sum, power)| *sum += fader * power);
            }
        }
        Self { faders, sum, bus: vec![1.0; cells] }
    }

    pub(super) fn estimate(mix: &Spectrogram, tracks: &[Spectrogram]) -> Self {
        let cells = mix.level.len();
        // The first round has no model yet, and weighs by the mix alone.
        let mut fit = Self { sum: mix.clone(), ..Self::at(vec![0.0; tracks.len()], tracks, cells) };
        for _ in 0..ROUNDS {
            let weights = fit.weights(mix);
            let weighted = |powers: &Spectrogram, gains: &[f32]| -> Vec<f32> {
                let rows = powers.level.iter().chain(&powers.side).zip(gains.iter().cycle());
                rows.zip(&weights).map(|((power, gain), weight)| power * gain * weight).collect()
            };
            let design: Vec<_> = tracks.iter().map(|track| weighted(track, &fit.bus)).collect();
            let target = weighted(mix, &[1.0]);
            let projections: Vec<f32> = design.iter().map(|column| dot(column, &target)).collect();
            let faders = nnls(&gram(&design), &projections, fit.faders);
            fit = Self::at(faders, tracks, cells);
            fit.bus = fit.bus_gains(mix, &weights[..cells]);
        }
        fit
    }

    /// One for each cell's level, and then one for each cell's side. Zero where the mix was not heard.
    fn weights(&self, mix: &Spectrogram) -> Vec<f32> {
        let floor = FLOOR * mean(&mix.level);
        let weigh = |cell: usize| {
            if mix.level[cell] == 0.0 {
                return (0.0, 0.0);
            }
            let modelled = self.bus[cell] * self.sum.level[cell] + floor;
            let level = mix.level[cell] + modelled;
            let sides = [mix.side[cell], self.bus[cell] * self.sum.side[cell]];
            let pull = if sides[0] > sides[1] { EXCESS_SIDE_WEIGHT } else { 1.0 };
            (
                (level.sqrt() * (2.0 * modelled).sqrt()).recip(),
                pull / (sides[0] + sides[1] + SIDE_FLOOR * level),
            )
        };
        let (levels, sides): (Vec<_>, Vec<_>) = (0..mix.level.len()).map(weigh).unzip();
        [levels, sides].concat()
    }

    /// An equaliser, and then a compressor.
    fn bus_gains(&self, mix: &Spectrogram, weights: &[f32]) -> Vec<f32> {
        let mut gains = vec![1.0; weights.len()];
        let mut refine = |cells: StepBy<Range<usize>>| {
            let mut sums = [RIDGE * cells.len() as f32; 2];
            for cell in cells.clone() {
                let modelled = weights[cell] * gains[cell] * self.sum.level[cell];
                sums[0] += modelled * weights[cell] * mix.level[cell];
                sums[1] += modelled * modelled;
            }
            cells.for_each(|cell| gains[cell] *= sums[0] / sums[1]);
        };
        (0..BAND_COUNT).for_each(|band| refine((band..weights.len()).step_by(BAND_COUNT)));
        for start in (0..weights.len()).step_by(BAND_COUNT) {
            refine((start..start + BAND_COUNT).step_by(1));
        }
        gains
    }

    /// For a cell, the error in its side amplitude as a share of the mix's amplitude there, up to 1.
    pub(super) fn side_error(&self, mix: &Spectrogram) -> impl Fn(usize) -> f32 {
        let floor = FLOOR * mean(&mix.level);
        move |cell| {
            let modelled = self.bus[cell] * self.sum.side[cell];
            ((mix.side[cell].sqrt() - modelled.sqrt()).abs() / (mix.level[cell] + floor).sqrt())
                .min(1.0)
        }
    }

    /// The error in the cells' amplitudes, as a share of the mix's.
    pub(super) fn misfit(&self, mix: &Spectrogram) -> f32 {
        let (mut error, mut total) = (0.0, f32::MIN_POSITIVE);
        for (cell, level) in mix.level.iter().enumerate().filter(|(_, level)| **level > 0.0) {
            error += (level.sqrt() - (self.bus[cell] * self.sum.level[cell]).sqrt()).abs();
            total += level.sqrt();
        }
        error / total
    }
}
