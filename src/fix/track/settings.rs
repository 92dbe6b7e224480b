//! What a track's fix is set to, and what that does to each frequency.

use realfft::num_complex::Complex64;
use std::f64::consts::{PI, TAU};
use std::ops::RangeInclusive;

/// The delay is set in ten-thousandths of a millisecond. With coarser steps, no setting would be
/// near enough to a whole sample for a copy to null.
const DELAY_STEP_S: f64 = 1e-7;
/// Left over at the earliest setting, because a fractional delay under 12 samples is less accurate.
const SPARE_LATENCY_SAMPLES: u32 = 16;

/// The default is off. The field names are the keys that other instances read.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub(crate) struct TrackFixSettings {
    pub(crate) invert: bool,
    /// Positive is later.
    pub(crate) delay_s: f32,
    /// Where the phase is turned by half a cycle. Zero is off, which is also what the all-pass
    /// tends to as its frequency falls, so a sweep has no step in it.
    pub(crate) rotation_hz: f32,
    /// The higher, the narrower the range of frequencies over which the phase turns.
    pub(crate) rotation_q: f32,
}

impl Default for TrackFixSettings {
    fn default() -> Self {
        Self { invert: false, delay_s: 0.0, rotation_hz: 0.0, rotation_q: 0.5 }
    }
}

impl TrackFixSettings {
    /// Of the fine setting, either way.
    pub(crate) const MAX_DELAY_S: f32 = 0.02;
    /// Of the coarse setting, either way.
    pub(crate) const REACH_S: f32 = 0.2;
    /// Of both together.
    pub(crate) const LONGEST_S: f32 = Self::REACH_S + Self::MAX_DELAY_S;
    pub(crate) const ROTATION_HZ: RangeInclusive<f32> = 0.0..=3000.0;
    /// At the lowest, the filter acts as a first-order one. Above the highest, it rings audibly.
    pub(crate) const ROTATION_Q: RangeInclusive<f32> = 0.05..=4.0;

    /// What the host must make up for: nothing, unless the track is made earlier. It has only two
    /// other values, since each change makes the host restart its compensation.
    pub(crate) fn latency_samples(&self, sample_rate_hz: f32) -> u32 {
        match -self.delay_s {
            early_s if early_s > Self::MAX_DELAY_S => {
                Self::room_for(Self::LONGEST_S, sample_rate_hz)
            }
            early_s if early_s > 0.0 => Self::room_for(Self::MAX_DELAY_S, sample_rate_hz),
            _ => 0,
        }
    }

    /// The longest that a sample is held: the longest latency, and the fine setting on top.
    pub(super) fn max_delay_samples(sample_rate_hz: f32) -> u32 {
        [Self::LONGEST_S, Self::MAX_DELAY_S]
            .map(|it| Self::room_for(it, sample_rate_hz))
            .iter()
            .sum()
    }

    fn room_for(early_s: f32, sample_rate_hz: f32) -> u32 {
        (early_s * sample_rate_hz).round() as u32 + SPARE_LATENCY_SAMPLES
    }

    pub(crate) fn rotates(&self) -> bool {
        self.rotation_hz > 0.0
    }

    /// With every number in its range, and the default in place of NaN.
    pub(super) fn clamped(self) -> Self {
        let within = |value: f32, range: RangeInclusive<f32>, default: f32| match value.is_nan() {
            true => default,
            false => value.clamp(*range.start(), *range.end()),
        };
        Self {
            invert: self.invert,
            delay_s: within(self.delay_s, -Self::LONGEST_S..=Self::LONGEST_S, 0.0),
            rotation_hz: within(self.rotation_hz, Self::ROTATION_HZ, 0.0),
            rotation_q: within(self.rotation_q, Self::ROTATION_Q, Self::default().rotation_q),
        }
    }

    /// As parameters hold it: milliseconds to four decimals, whole hertz, and Q to two decimals.
    pub(crate) fn rounded(self) -> Self {
        let Self { invert, delay_s, rotation_hz, rotation_q } = self.clamped();
        Self {
            invert,
            // Adding zero turns -0 into 0.
            delay_s: ((f64::from(delay_s) / DELAY_STEP_S).round() * DELAY_STEP_S) as f32 + 0.0,
            rotation_hz: rotation_hz.round(),
            rotation_q: (100.0 * rotation_q).round() / 100.0,
        }
    }

    /// The setting nearest to a whole number of samples means exactly that number.
    pub(crate) fn delay_samples(&self, sample_rate_hz: f32) -> f64 {
        let samples = f64::from(self.delay_s) * f64::from(sample_rate_hz);
        // A little over half a step, for the rounding of an `f32`.
        let rounding_s = f64::from(self.delay_s.abs() * f32::EPSILON).max(0.05 * DELAY_STEP_S);
        let slack = (0.5 * DELAY_STEP_S + rounding_s) * f64::from(sample_rate_hz);
        if (samples - samples.round()).abs() < slack { samples.round() } else { samples }
    }

    /// The factor, of magnitude one, by which the fix multiplies each frequency in hertz.
    pub(crate) fn response(self, sample_rate_hz: f32) -> impl Fn(f64) -> Complex64 {
        let fix = self.clamped();
        let warped = move |hz: f64| (PI * (hz / f64::from(sample_rate_hz)).min(0.4999)).tan();
        let centre = warped(f64::from(fix.rotation_hz));
        move |freq_hz| {
            let mut factor = Complex64::ONE;
            if fix.delay_s != 0.0 {
                factor = Complex64::cis(-TAU * freq_hz * f64::from(fix.delay_s));
            }
            if fix.rotates() {
                let ratio = warped(freq_hz) / centre;
                let poles = Complex64::new(1.0 - ratio * ratio, ratio / f64::from(fix.rotation_q));
                factor *= poles.conj() / poles;
            }
            if fix.invert { -factor } else { factor }
        }
    }
}

/// Such as `inverted, 2.31 ms earlier, phase rotated at 80 Hz (Q 0.70)`, or `unchanged`.
impl std::fmt::Display for TrackFixSettings {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Self { invert, delay_s, rotation_hz, rotation_q } = *self;
        let delay_ms = 1000.0 * delay_s.abs();
        let decimals = if delay_ms < 0.1 { 3 } else { 2 };
        let way = if delay_s < 0.0 { "earlier" } else { "later" };
        let parts = [
            invert.then(|| "inverted".to_owned()),
            (delay_s != 0.0).then(|| format!("{delay_ms:.decimals$} ms {way}")),
            self.rotates()
                .then(|| format!("phase rotated at {rotation_hz:.0} Hz (Q {rotation_q:.2})")),
        ];
        let words = parts.into_iter().flatten().collect::<Vec<_>>().join(", ");
        formatter.write_str(if words.is_empty() { "unchanged" } else { &words })
    }
}
