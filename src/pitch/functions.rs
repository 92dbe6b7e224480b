//! The correlation and difference functions that the classic detectors share.
//!
//! Each compares a frame with itself `lag` samples on, for every lag from zero, and is a mean over
//! the pairs compared.

use crate::dsp::correlate::Correlator;
use crate::dsp::vector::sum_pairs;

/// Which pairs are compared.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Summation {
    /// Type I: this many at every lag. The frame must hold that many more than the longest lag.
    Fixed(usize),
    /// Type II: all that the frame holds, so fewer as the lag grows.
    Shrinking,
}

impl Summation {
    fn pairs(self, frame: &[f32], lag: usize) -> usize {
        match self {
            Self::Fixed(count) => count,
            Self::Shrinking => frame.len() - lag,
        }
    }
}

pub(super) struct Functions {
    correlator: Correlator,
    /// The energy of the frame's first 0, 1, 2... samples.
    energies: Vec<f64>,
}

impl Functions {
    pub(super) fn new(max_frame: usize) -> Self {
        Self { correlator: Correlator::new(2 * max_frame), energies: vec![0.0; max_frame + 1] }
    }

    /// Combines, at each lag, the mean product with the mean power of the samples in it.
    fn combine(
        &mut self,
        frame: &[f32],
        sum: Summation,
        values: &mut [f32],
        combine: impl Fn(f32, f32) -> f32,
    ) {
        self.correlator.process(frame, &frame[..sum.pairs(frame, 0)], values);
        let mut total = 0.0;
        for (energy, &sample) in self.energies[1..].iter_mut().zip(frame) {
            total += f64::from(sample * sample);
            *energy = total;
        }
        for (lag, value) in values.iter_mut().enumerate() {
            let pairs = sum.pairs(frame, lag);
            let energy = self.energies[pairs] + self.energies[lag + pairs] - self.energies[lag];
            *value = combine(*value / pairs as f32, 0.5 * energy as f32 / pairs as f32);
        }
    }

    /// The normalised square difference function: 1 where the frame repeats exactly.
    pub(super) fn nsdf(&mut self, frame: &[f32], sum: Summation, values: &mut [f32]) {
        self.combine(frame, sum, values, |product, power| product / power.max(1e-24));
    }

    /// The mean square difference.
    pub(super) fn msd(&mut self, frame: &[f32], sum: Summation, values: &mut [f32]) {
        self.combine(frame, sum, values, |product, power| (2.0 * (power - product)).max(0.0));
    }
}

/// The mean product at one lag.
pub(super) fn autocorrelation(frame: &[f32], sum: Summation, lag: usize) -> f32 {
    mean_over_pairs(frame, sum, lag, |a, b| a * b)
}

/// The mean absolute difference. No transform speeds this one up.
pub(super) fn mad(frame: &[f32], sum: Summation, values: &mut [f32]) {
    for (lag, value) in values.iter_mut().enumerate() {
        *value = mean_over_pairs(frame, sum, lag, |a, b| (a - b).abs());
    }
}

pub(super) fn mean_over_pairs(
    frame: &[f32],
    sum: Summation,
    lag: usize,
    term: impl Fn(f32, f32) -> f32,
) -> f32 {
    let pairs = sum.pairs(frame, lag);
    sum_pairs(&frame[..pairs], &frame[lag..], term) / pairs as f32
}

/// Divides each difference by the mean of those from lag 1 to its own, as YIN does.
pub(super) fn normalise_cumulatively(differences: &mut [f32]) {
    let mut total = 0.0;
    for (lag, difference) in differences.iter_mut().enumerate() {
        total += *difference;
        *difference = if lag > 0 && total > 0.0 { *difference * lag as f32 / total } else { 1.0 };
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::signals::noise;

    const LAGS: usize = 90;

    /// Checks `function` in both ranges against `definition`, which is given the mean of any term.
    fn check(
        function: impl Fn(&mut Functions, &[f32], Summation, &mut [f32]),
        definition: impl Fn(&dyn Fn(fn(f32, f32) -> f32) -> f32) -> f32,
    ) {
        let frame = noise(3, 200);
        for sum in [Summation::Fixed(100), Summation::Shrinking] {
            let mut values = [0.0; LAGS];
            function(&mut Functions::new(200), &frame, sum, &mut values);
            for (lag, value) in values.into_iter().enumerate() {
                let pairs = if sum == Summation::Shrinking { 200 - lag } else { 100 };
                let expected = definition(&|term| {
                    (0..pairs).map(|i| term(frame[i], frame[i + lag])).sum::<f32>() / pairs as f32
                });
                assert!((value - expected).abs() < 1e-5, "{sum:?} at {lag}");
            }
        }
    }

    #[test]
    fn autocorrelation_is_its_defining_sum() {
        let every_lag = |_: &mut Functions, frame: &[f32], sum, values: &mut [f32]| {
            (0..LAGS).for_each(|lag| values[lag] = autocorrelation(frame, sum, lag));
        };
        check(every_lag, |mean| mean(|a, b| a * b));
    }

    #[test]
    fn nsdf_is_its_defining_sum() {
        check(Functions::nsdf, |mean| 2.0 * mean(|a, b| a * b) / mean(|a, b| a * a + b * b));
    }

    #[test]
    fn msd_is_its_defining_sum() {
        check(Functions::msd, |mean| mean(|a, b| (a - b) * (a - b)));
    }

    #[test]
    fn mad_is_its_defining_sum() {
        check(|_, frame, sum, values| mad(frame, sum, values), |mean| mean(|a, b| (a - b).abs()));
    }

    #[test]
    fn the_cumulative_mean_normalised_difference_is_its_defining_ratio() {
        let mut differences = [0.0, 2.0, 4.0, 3.0, 1.0];
        normalise_cumulatively(&mut differences);
        assert_eq!(differences, [1.0, 1.0, 4.0 / 3.0, 1.0, 0.4]);
    }
}
