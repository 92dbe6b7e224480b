//! Faults that the producer has accepted as meant, and whether a listed fault is one of them.
//!
//! The list is made afresh whenever a passage is played, so a fault has no identity. It is known
//! again by its cause, its place, its range and its depth.

use super::cause::Cause;
use super::detection::SAME_DELAY_MS;
use super::episode::Episode;
use super::song::Contents;
use crate::dsp::bands::BAND_COUNT;
use crate::dsp::units::power_ratio_db;
use serde::{Deserialize, Serialize};

/// The oldest makes room for more.
const MOST: usize = 256;
/// A range may grow by this many bands at each end, as a tune moves. More would take in another part.
const SPARE_BANDS: usize = 3;
/// A loss may deepen by this much. Less, and each playing of a chorus or a reverb would be new.
const SPARE_DB: f32 = 3.0;
/// A delay may differ by this share of itself, beside the error in measuring it.
const SPARE_DELAY: f32 = 0.25;
/// Depth is measured over this many columns: two seconds. More would hide a short, worse passage.
const DEPTH_COLUMNS: usize = 8;
/// From this loss on, the sound is gone, and nothing is worse.
const DEEPEST_DB: f32 = 20.0;

/// The field names are keys in saved state.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
struct Acceptance {
    cause: Cause,
    span_s: [f64; 2],
    /// The nearest sound before and after it that had been heard without it. It may grow that far,
    /// so that it can be accepted while it is first playing.
    limits_s: [Option<f64>; 2],
    bands: [usize; 2],
    loss_db: f32,
    delay_ms: Option<f32>,
    is_inverted: bool,
    is_left_louder: bool,
}

/// The greatest loss in those bands while the episode lasts.
fn depth_db(episode: &Episode, [low, end]: [usize; 2], contents: &Contents) -> f32 {
    let powers: Vec<_> = contents.heard_during(episode).map(|it| it.powers(low..end)).collect();
    let loss_db = |window: &[[f32; 2]]| {
        let [stereo, mono] = [0, 1].map(|index| window.iter().map(|it| it[index]).sum::<f32>());
        if stereo > 0.0 { -power_ratio_db(f64::from(mono / stereo)) } else { 0.0 }
    };
    let windows = powers.windows(powers.len().clamp(1, DEPTH_COLUMNS));
    windows.map(loss_db).fold(0.0, f32::max).min(DEEPEST_DB)
}

/// `None` unless it is one that stays the same.
fn steady_delay_ms(episode: &Episode) -> Option<f32> {
    let [mean_ms, ..] = episode.delay_ms?;
    matches!(episode.cause, Cause::Delay | Cause::DelayedPart).then_some(mean_ms)
}

impl Acceptance {
    fn new(fault: &Episode, contents: &Contents) -> Self {
        let [start_s, end_s] = [fault.start.time_s, fault.end.time_s];
        let gap_s = f64::from(fault.detector.gap_s());
        let heard = contents.columns.iter().filter(|it| it.is_heard).map(|it| it.place().time_s);
        Self {
            cause: fault.cause,
            span_s: [start_s, end_s],
            limits_s: [
                heard.clone().rfind(|&time_s| time_s < start_s - gap_s),
                heard.clone().find(|&time_s| time_s > end_s + gap_s),
            ],
            bands: fault.bands,
            loss_db: depth_db(fault, fault.bands, contents),
            delay_ms: steady_delay_ms(fault),
            is_inverted: fault.is_inverted,
            is_left_louder: fault.balance_db > 0.0,
        }
    }

    fn is_valid(&self) -> bool {
        self.bands[0] <= self.bands[1] && self.bands[1] <= BAND_COUNT
    }

    fn covers(&self, episode: &Episode, contents: &Contents) -> bool {
        let (start_s, end_s) = (episode.start.time_s, episode.end.time_s);
        let is_alike = (episode.cause, episode.is_inverted, episode.balance_db > 0.0)
            == (self.cause, self.is_inverted, self.is_left_louder)
            && steady_delay_ms(episode).zip(self.delay_ms).is_none_or(|(now_ms, then_ms)| {
                (now_ms - then_ms).abs() < SAME_DELAY_MS + SPARE_DELAY * then_ms.abs()
            });
        let is_in_place = start_s < self.span_s[1]
            && end_s > self.span_s[0]
            && self.limits_s[0].is_none_or(|limit_s| start_s > limit_s)
            && self.limits_s[1].is_none_or(|limit_s| end_s <= limit_s);
        let is_in_range = episode.is_whole()
            || (episode.bands[0] + SPARE_BANDS >= self.bands[0]
                && episode.bands[1] <= self.bands[1] + SPARE_BANDS);
        episode.is_fault()
            && is_alike
            && is_in_place
            && is_in_range
            && depth_db(episode, self.bands, contents) <= self.loss_db + SPARE_DB
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Acceptances(Vec<Acceptance>);

impl Acceptances {
    /// Accepts a listed fault, or takes that back.
    pub(crate) fn set(&mut self, fault: &Episode, is_accepted: bool, contents: &Contents) {
        self.0.retain(|acceptance| !acceptance.covers(fault, contents));
        self.0.extend(is_accepted.then(|| Acceptance::new(fault, contents)));
        self.0.drain(..self.0.len().saturating_sub(MOST));
    }

    pub(super) fn covers(&self, episode: &Episode, contents: &Contents) -> bool {
        self.0.iter().any(|acceptance| acceptance.covers(episode, contents))
    }

    pub(crate) fn to_json(&self) -> String {
        serde_json::to_string(&self.0).unwrap_or_default()
    }

    /// Keeps each one that is valid.
    pub(crate) fn from_json(json: &str) -> Self {
        let saved: Vec<serde_json::Value> = serde_json::from_str(json).unwrap_or_default();
        let read = saved.into_iter().filter_map(|value| serde_json::from_value(value).ok());
        Self(read.filter(Acceptance::is_valid).take(MOST).collect())
    }
}
