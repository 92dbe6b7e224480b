//! What a group's cross-spectra say of its sum, under any fixes.

use super::matrix::SpectralMatrix;
use crate::dsp::lags::LagTransform;
use crate::dsp::window::{autocorrelation, vorbis};
use crate::fix::TrackFixSettings;
use crate::multitrack::pair::Sum;
use realfft::num_complex::{Complex32, Complex64};
use std::f64::consts::TAU;

pub(super) const BOTH_FOLDS: &[usize] = &[0, 1];

pub(super) struct Spectra {
    matrix: SpectralMatrix,
    /// What was taken out of each track first.
    lags_s: Vec<f64>,
    /// Of the sum as it sounds now.
    heard_powers: Vec<f64>,
    sample_rate_hz: f32,
    bin_hz: f32,
    /// The share of a correlation that the frames' window leaves, by lag in [`Self::step_s`].
    overlaps: Vec<f32>,
}

/// One track's fix, as it acts on the cross-spectra.
pub(super) struct Response {
    /// Beyond the lag that was taken out.
    delay_s: f64,
    factors: Vec<Complex32>,
}

impl Spectra {
    pub(super) fn new(
        matrix: SpectralMatrix,
        lags_s: Vec<f64>,
        heard_powers: Vec<f64>,
        sample_rate_hz: f32,
        bin_hz: f32,
    ) -> Self {
        let size = (2 * matrix.bin_count()).next_power_of_two();
        let overlaps = autocorrelation(&vorbis(size).collect::<Vec<_>>(), size / 4);
        Self { matrix, lags_s, heard_powers, sample_rate_hz, bin_hz, overlaps }
    }

    pub(super) fn track_count(&self) -> usize {
        self.matrix.track_count()
    }

    pub(super) fn sample_rate_hz(&self) -> f32 {
        self.sample_rate_hz
    }

    pub(super) fn lag_s(&self, track: usize) -> f64 {
        self.lags_s[track]
    }

    pub(super) fn freqs_hz(&self) -> impl Iterator<Item = f32> {
        (0..self.matrix.bin_count()).map(|bin| bin as f32 * self.bin_hz)
    }

    fn size(&self) -> usize {
        (2 * self.matrix.bin_count()).next_power_of_two()
    }

    /// The step between the lags of [`Self::correlations`]: about a sample.
    pub(super) fn step_s(&self) -> f64 {
        1.0 / (self.size() as f64 * f64::from(self.bin_hz))
    }

    pub(super) fn response(&self, track: usize, fix: TrackFixSettings) -> Response {
        let delay_s = self.lags_s[track] + f64::from(fix.delay_s);
        let rest = TrackFixSettings { delay_s: 0.0, ..fix }.response(self.sample_rate_hz);
        let factor = |hz: f64| rest(hz) * Complex64::cis(-TAU * hz * delay_s);
        let factors = self.freqs_hz().map(|hz| factor(hz.into()));
        Response {
            delay_s,
            factors: factors.map(|it| Complex32::new(it.re as f32, it.im as f32)).collect(),
        }
    }

    /// Of the second track with the first, each through its fix.
    pub(super) fn cross(
        &self,
        tracks: [usize; 2],
        [first, second]: [&Response; 2],
        folds: &[usize],
    ) -> Vec<Complex32> {
        let steps = ((second.delay_s - first.delay_s) / self.step_s()).abs().round() as usize;
        // Further apart than the frames can tell, tracks are as good as unrelated.
        let scale = self.overlaps.get(steps).map_or(0.0, |overlap| overlap.recip());
        let mut cross = self.matrix.cross(tracks, folds);
        for (bin, (first, second)) in
            cross.iter_mut().zip(first.factors.iter().zip(&second.factors))
        {
            *bin *= second * first.conj() * scale;
        }
        cross
    }

    /// Each bin's power if the tracks were unrelated.
    pub(super) fn own_powers(&self, folds: &[usize]) -> Vec<f64> {
        let mut powers = vec![f64::MIN_POSITIVE; self.matrix.bin_count()];
        for track in 0..self.track_count() {
            let own = self.matrix.cross([track; 2], folds);
            powers.iter_mut().zip(own).for_each(|(power, own)| *power += f64::from(own.re));
        }
        powers
    }

    /// For every two of `tracks`, the earlier listed first: their correlation by how much the first
    /// is delayed more than the second, up to `reach` steps either way. With the signs of their
    /// polarities, these add up to the share by which the group's sum exceeds that of unrelated tracks.
    pub(super) fn correlations(&self, reach: usize) -> impl FnMut([usize; 2]) -> Vec<f32> {
        let mut transform = LagTransform::new(self.size(), self.overlaps[..=reach].to_vec());
        let scale = self.own_powers(BOTH_FOLDS).iter().sum::<f64>().recip() as f32;
        move |tracks| {
            let mut correlation = vec![0.0; transform.lag_count()];
            transform.set_bins(self.matrix.cross(tracks, BOTH_FOLDS).into_iter());
            transform.process(scale, &mut correlation);
            correlation
        }
    }

    pub(super) fn heard_sum(&self) -> Sum {
        self.sum_of(&self.heard_powers)
    }

    /// With these fixes in place of those that are on.
    pub(super) fn sum(&self, fixes: &[TrackFixSettings]) -> Sum {
        let responses: Vec<Response> =
            fixes.iter().enumerate().map(|(track, &fix)| self.response(track, fix)).collect();
        let mut powers = self.own_powers(BOTH_FOLDS);
        for (second, response) in responses.iter().enumerate() {
            for (first, other) in responses[..second].iter().enumerate() {
                let cross = self.cross([first, second], [other, response], BOTH_FOLDS);
                powers.iter_mut().zip(cross).for_each(|(sum, it)| *sum += 2.0 * f64::from(it.re));
            }
        }
        self.sum_of(&powers)
    }

    fn sum_of(&self, powers: &[f64]) -> Sum {
        let own = self.own_powers(BOTH_FOLDS);
        let total: f64 = own.iter().sum();
        let bins = self.freqs_hz().zip(own.iter().zip(powers));
        Sum::of(bins.map(|(freq_hz, (own, sum))| (freq_hz, own / total, (sum - own) / total)))
    }
}
