//! The same stretch of two running tracks, and what the Tracks view works out from it.

use super::comparison::{Advice, Comparison, compare};
use super::waves::{PairTrigger, PairWaves};
use crate::fix::{TrackFixSettings, with_track_fix};
use crate::multitrack::lag::{Lag, LagSearch};

/// Sums that differ by less than this are equally loud.
const AS_LOUD_DB: f32 = 0.1;
/// The longest steady lag that is named. An excerpt is too short to be sure of much more.
const NAMED_LAG_S: f32 = 1.0;
/// The search reaches a bar further, to see whether the tracks fit there as well. Shorter takes a
/// note of the pattern for a lag; longer doubles the cost.
const REACH_S: f32 = 2.2;

/// The reference as it is heard, through its own fix, and the track without its own. So advice
/// neither reacts to itself nor is given twice.
pub(crate) struct Excerpt {
    reference: Vec<f32>,
    track: Vec<f32>,
    rate_hz: f32,
}

impl Excerpt {
    /// Both are mono, equally long, and from before their fixes.
    pub(crate) fn new(
        [reference, track]: [Vec<f32>; 2],
        reference_fix: TrackFixSettings,
        rate_hz: f32,
    ) -> Self {
        Self { reference: with_track_fix(reference, reference_fix, rate_hz), track, rate_hz }
    }

    /// With a coarse lag taken out if a fix can reach it, and otherwise named.
    fn compare_at_lag(&self) -> Comparison {
        let unmoved = || compare(&self.reference, &self.track, self.rate_hz);
        let is_in_reach = |lag_s: f32| lag_s.abs() <= TrackFixSettings::LONGEST_S;
        let lag = match self.lag() {
            Some(lag @ (Lag::Steady(lag_s) | Lag::Layers(lag_s))) if lag_s.abs() <= NAMED_LAG_S => {
                let samples = (lag_s * self.rate_hz).round();
                let Self { reference, track, rate_hz } = self.shifted(-samples as isize);
                match compare(&reference, &track, rate_hz).including_move(lag, samples / rate_hz) {
                    Some(moved) if is_in_reach(lag_s) => return moved,
                    moved => moved.map(|_| lag),
                }
            }
            lag @ Some(Lag::Ambiguous([nearest_s, _])) if is_in_reach(nearest_s) => lag,
            lag @ Some(Lag::Drifting(lags_s) | Lag::TwoSources(lags_s))
                if lags_s.into_iter().all(is_in_reach) =>
            {
                lag
            }
            _ => None,
        };
        unmoved().with_lag(lag)
    }

    /// A lag beyond the fine search, or one that is not steady.
    fn lag(&self) -> Option<Lag> {
        let mut search = LagSearch::new(self.rate_hz, REACH_S);
        search.process([[&self.reference; 2], [&self.track; 2]]);
        search.finish(TrackFixSettings::MAX_DELAY_S)
    }

    /// Compares them in full. The track reports `extra_latency` samples more than the reference.
    ///
    /// A host may take a plugin's own latency off the position that it gives, and a fix that has
    /// made a track earlier would then seem to have overshot. So if the tracks fit best once that is
    /// undone, it is taken to be so, and the excerpt is shifted to match.
    pub(crate) fn compare(
        &mut self,
        extra_latency: isize,
        applied: TrackFixSettings,
    ) -> Comparison {
        let plain = self.compare_at_lag();
        let best = match plain.advice(applied) {
            advice if extra_latency == 0 || advice == Advice::AddsUpWell => return plain,
            Advice::Apply(fix) => fix,
            _ => applied,
        };
        let shifted = self.shifted(extra_latency);
        let undone = shifted.compare_at_lag();
        let fits = undone.advice(applied) == Advice::AddsUpWell
            && undone.sum(applied).gain_db > plain.sum(best).gain_db - AS_LOUD_DB;
        if !fits {
            return plain;
        }
        *self = shifted;
        undone
    }

    /// With the track so many samples later, and both cut to where they still overlap.
    fn shifted(&self, samples: isize) -> Self {
        let len = self.track.len().saturating_sub(samples.unsigned_abs());
        let head = |side: &[f32]| side[..len].to_vec();
        let tail = |side: &[f32]| side[side.len() - len..].to_vec();
        let (reference, track) = match samples > 0 {
            true => (tail(&self.reference), head(&self.track)),
            false => (head(&self.reference), tail(&self.track)),
        };
        Self { reference, track, rate_hz: self.rate_hz }
    }

    /// Both as they are heard, with `applied` on the track.
    pub(crate) fn waves(
        self,
        trigger: &mut PairTrigger,
        applied: TrackFixSettings,
    ) -> Option<PairWaves> {
        let track = with_track_fix(self.track, applied, self.rate_hz);
        trigger.process([&self.reference, &track], self.rate_hz)
    }
}
