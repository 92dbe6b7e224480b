//! One thing that happens in mono, over a span of time and a range of bands.

use super::cause::{Cause, Severity};
use super::column::LOW_BANDS;
use super::detection::{Detector, SAME_DELAY_MS};
use super::stokes::LOW_END;
use crate::dsp::bands::edge_hz;
use crate::stereo::{Place, Powers};
use std::ops::Range;

/// The list lags the sound by less than this.
const LIST_LAG_S: f64 = 1.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Episode {
    pub(crate) severity: Severity,
    pub(crate) cause: Cause,
    pub(crate) start: Place,
    pub(crate) end: Place,
    /// The first band, and the one after the last.
    pub(super) bands: [usize; 2],
    pub(crate) mono_gain_db: f32,
    /// The mean, least and greatest delay, positive when right is late.
    pub(super) delay_ms: Option<[f32; 3]>,
    pub(super) is_inverted: bool,
    /// The correlation once both are undone. `None` if that does not mend it, or harms a range.
    pub(super) fixed_correlation: Option<f32>,
    /// How alike the channels' phases then are, from 0 to 1.
    pub(super) coherence: f32,
    /// How much louder left is, where that is the finding.
    pub(super) balance_db: f32,
    pub(super) detector: Detector,
    pub(super) low_bands: [Powers; LOW_BANDS],
    /// The mean power of all that sounds meanwhile.
    pub(super) level: f32,
    /// The share of the sound that is lost, times the root of how long for: depth counts most.
    pub(super) damage: f32,
    /// Whether it was heard under another fix than the one that is on.
    pub(crate) is_outdated: bool,
    /// Whether most of it came with the project, and has not been played since.
    pub(crate) is_loaded: bool,
    /// Whether it is a fault that the producer means.
    pub(crate) is_accepted: bool,
}

impl Episode {
    pub(crate) fn range_hz(&self) -> [f32; 2] {
        self.bands.map(edge_hz)
    }

    pub(crate) fn bands(&self) -> Range<usize> {
        self.bands[0]..self.bands[1]
    }

    pub(crate) fn is_fault(&self) -> bool {
        self.severity == Severity::Fault
    }

    /// Whether it is about all of the sound, and not a part or a range.
    pub(crate) fn is_whole(&self) -> bool {
        matches!(self.detector, Detector::Balance | Detector::Alignment)
    }

    /// Whether it lies low enough for the bass repair.
    pub(super) fn is_bass(&self) -> bool {
        !self.is_whole() && self.delay_ms.is_none() && self.bands[1] <= LOW_END.end
    }

    /// Whether this, which is going on at `at_s`, may be what the list knows as `listed`. Only the same
    /// kind of fault goes on after a rest.
    pub(crate) fn is_part_of(&self, listed: &Self, at_s: f64) -> bool {
        let is_alike = self.cause == listed.cause || self.detector == listed.detector;
        let rest_s = if is_alike { self.detector.rest_s() } else { 0.0 };
        let until_s = listed.end.time_s + f64::from(rest_s) + LIST_LAG_S;
        self.meets(listed) && (listed.start.time_s - LIST_LAG_S..until_s).contains(&at_s)
    }

    /// Takes the range and the loss from the range detector, which knows the edges of a cause best.
    pub(super) fn refine_by(&mut self, range: &Self) {
        if range.detector == Detector::Range && range.cause == self.cause && self.meets(range) {
            (self.bands, self.mono_gain_db) = (range.bands, range.mono_gain_db);
        }
    }

    /// Whether the ranges overlap or touch. A part reaches a little beyond where most of it is.
    pub(super) fn meets(&self, other: &Self) -> bool {
        self.bands[0] <= other.bands[1] && other.bands[0] <= self.bands[1]
    }

    /// Whether the two could be one: alike in range, delay and polarity, and with no long gap. A
    /// pair's spacing is the same all through.
    pub(super) fn runs_into(&self, other: &Self) -> bool {
        let is_near =
            self.gap_s(other) < f64::from(self.detector.gap_s().min(other.detector.gap_s()));
        let delays = self.delay_ms.zip(other.delay_ms);
        let is_alike = delays.is_none_or(|(a, b)| (a[0] - b[0]).abs() < SAME_DELAY_MS)
            && self.is_inverted == other.is_inverted
            && self.balance_db * other.balance_db >= 0.0;
        [self.cause, other.cause] == [Cause::Spaced; 2]
            || (self.meets(other) && is_near && is_alike)
    }

    /// The time between the two; negative for how long they overlap.
    pub(super) fn gap_s(&self, other: &Self) -> f64 {
        self.start.time_s.max(other.start.time_s) - self.end.time_s.min(other.end.time_s)
    }

    pub(crate) fn duration_s(&self) -> f64 {
        self.end.time_s - self.start.time_s
    }
}
