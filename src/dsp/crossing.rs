//! Finds periods as the time between rising zero crossings.
//!
//! Over a whole period a wave without DC sums to nothing, so a crossing only ends a period when
//! the integral since the last one is within a tolerance. That passes over the extra crossings
//! that overtones make. The tolerance is a ramp that grows with the wave's magnitude, which makes
//! it the same for any level and sample rate.

use super::filter::Svf;

/// Low enough to leave the lowest bass its shape.
const DC_CUTOFF_HZ: f32 = 4.0;
/// The share of the wave's area that may be left over at full tolerance.
const FULL_TOLERANCE: f32 = 0.3;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct CrossingSettings {
    pub(crate) min_period: f32,
    pub(crate) max_period: f32,
    /// From 0 to 1.
    pub(crate) tolerance: f32,
}

/// The end of a period.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Pulse {
    /// Where the wave crossed zero, in samples.
    pub(crate) position: f64,
    pub(crate) period: f32,
}

pub(crate) struct CrossingDetector {
    dc_filter: Svf,
    previous: f32,
    start: f64,
    integral: f32,
    ramp: f32,
}

impl CrossingDetector {
    pub(crate) fn new(rate_hz: f32) -> Self {
        Self {
            dc_filter: Svf::new(rate_hz, DC_CUTOFF_HZ, 0.5),
            previous: 0.0,
            start: f64::MIN,
            integral: 0.0,
            ramp: 0.0,
        }
    }

    /// Takes the sample at `position`, and gives a pulse if a period ended just before it.
    #[inline]
    pub(crate) fn process(
        &mut self,
        sample: f32,
        position: f64,
        settings: &CrossingSettings,
    ) -> Option<Pulse> {
        let sample = self.dc_filter.process(sample).high;
        let previous = std::mem::replace(&mut self.previous, sample);
        let mut pulse = None;
        if previous <= 0.0 && sample > 0.0 {
            let position = position - f64::from(sample / (sample - previous));
            let period = (position - self.start) as f32;
            // One sample's worth is allowed for the crossings' falling between samples.
            let is_whole = self.integral.abs() <= self.ramp + 0.25 * (sample - previous);
            let is_overdue = period > settings.max_period;
            if is_overdue || (is_whole && period >= settings.min_period) {
                pulse = (!is_overdue).then_some(Pulse { position, period });
                (self.start, self.integral, self.ramp) = (position, 0.0, 0.0);
            }
        }
        self.integral += sample;
        self.ramp += FULL_TOLERANCE * settings.tolerance * sample.abs();
        pulse
    }

    pub(crate) fn reset(&mut self) {
        self.dc_filter.reset();
        (self.previous, self.start, self.integral, self.ramp) = (0.0, f64::MIN, 0.0, 0.0);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::signals::{render, sine};
    use std::f64::consts::TAU;

    const SETTINGS: CrossingSettings =
        CrossingSettings { min_period: 10.0, max_period: 1000.0, tolerance: 0.5 };

    /// The periods that end in the second half second.
    fn periods(samples: &[f32], settings: CrossingSettings) -> Vec<f32> {
        let mut detector = CrossingDetector::new(48_000.0);
        let pulses = samples
            .iter()
            .enumerate()
            .filter_map(|(n, &x)| detector.process(x, n as f64, &settings));
        pulses.filter(|pulse| pulse.position > 24_000.0).map(|pulse| pulse.period).collect()
    }

    #[test]
    fn each_period_gives_one_pulse_to_a_fraction_of_a_sample() {
        let periods = periods(&sine(442.0, 48_000.0, 1.0), SETTINGS);
        assert!((220..=221).contains(&periods.len()));
        assert!(periods.iter().all(|period| (period - 108.597).abs() < 0.01));
    }

    #[test]
    fn the_tolerance_decides_whether_a_lopsided_crossing_counts() {
        let wave = render(48_000.0, 1.0, |t| {
            0.1 * (TAU * 100.0 * t).sin() + 0.3 * (TAU * 200.0 * t).sin()
        });
        let strict = periods(&wave, SETTINGS);
        assert!(strict.len() > 45 && strict.iter().all(|period| (period - 480.0).abs() < 0.1));
        assert!(periods(&wave, CrossingSettings { tolerance: 2.0, ..SETTINGS }).len() > 95);
    }

    #[test]
    fn periods_outside_the_limits_are_not_reported() {
        assert_eq!(periods(&sine(40.0, 48_000.0, 1.0), SETTINGS), [0.0; 0]);
        let fast = periods(&sine(6_000.0, 48_000.0, 1.0), SETTINGS);
        assert!(!fast.is_empty() && fast.iter().all(|&period| period >= 10.0));
    }
}
