//! An episode as a report gives it.

use super::cause::{Cause, Severity};
use super::episode::Episode;
use super::remedy::Remedy;

/// One thing that happens in mono, over a span of time and a range of frequencies.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Finding {
    /// Whether it makes the recording unsafe in mono.
    pub severity: Severity,
    /// Why it happens.
    pub cause: Cause,
    /// When it starts.
    pub start_s: f64,
    /// When it ends.
    pub end_s: f64,
    /// The bottom of the range that holds most of it.
    pub low_hz: f32,
    /// The top of that range.
    pub high_hz: f32,
    /// The level change there on folding to mono, with all else that sounds there.
    pub mono_gain_db: f32,
    /// Positive when right is late; the mean for a delay that moves.
    pub delay_ms: Option<f32>,
    /// The finding and its remedy, in words.
    pub text: String,
    /// The same without the remedy.
    pub(crate) summary: String,
}

impl Finding {
    pub(crate) fn is_fault(&self) -> bool {
        self.severity == Severity::Fault
    }

    /// Whether they are one finding, of which more may have been heard in between.
    pub(crate) fn is_same_as(&self, other: &Self) -> bool {
        self.cause == other.cause && self.overlaps(other)
    }

    /// In both time and frequency.
    pub(crate) fn overlaps(&self, other: &Self) -> bool {
        self.start_s.max(other.start_s) < self.end_s.min(other.end_s)
            && self.low_hz.max(other.low_hz) < self.high_hz.min(other.high_hz)
    }

    pub(crate) fn new(episode: &Episode, remedy: Option<Remedy>) -> Self {
        let [low_hz, high_hz] = episode.range_hz();
        // The words and the fix must give the same delay.
        let episode = &match remedy {
            Some(Remedy::Align(fix)) if fix.is_delayed() => {
                Episode { delay_ms: Some([1000.0 * fix.delay_s; 3]), ..*episode }
            }
            _ => *episode,
        };
        let offer = if remedy.is_some() { " Stillscope's fix mends it too." } else { "" };
        Self {
            severity: episode.severity,
            cause: episode.cause,
            start_s: episode.start.time_s,
            end_s: episode.end.time_s,
            low_hz,
            high_hz,
            mono_gain_db: episode.mono_gain_db,
            delay_ms: episode.delay_ms.map(|[mean_ms, ..]| mean_ms),
            text: format!("{} {}{offer}", episode.summary(""), episode.what_to_do()),
            summary: episode.summary(""),
        }
    }
}
