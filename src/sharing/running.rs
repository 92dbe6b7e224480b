//! What a [`Session`](super::Session) lists.

use crate::findings::Finding;
use crate::fix::TrackFixSettings;

/// One instance of the plugin.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct RunningTrack {
    /// Unique, and kept only while the instance runs.
    pub id: String,
    /// The host's name for the track, or the typed one. It has no control characters.
    pub name: String,
    /// Of the process that holds it.
    pub process_id: u32,
    /// The host's.
    pub sample_rate_hz: f32,
    /// How much audio it shares.
    pub shared_s: f32,
    /// A bypassed track is in no pair and no group.
    pub is_bypassed: bool,
    /// A held track is never moved.
    pub is_held: bool,
    /// The worst that has been heard, in plain words.
    pub verdict: String,
    /// The level change on folding all that has been heard to mono.
    pub mono_gain_db: Option<f32>,
    /// Worst first. On a bus, each has the tracks that cause it: their indices and shares, the most first.
    pub findings: Vec<(Finding, Vec<(usize, f32)>)>,
    /// An index into the groups.
    pub group: Option<usize>,
    /// Whether the settings below differ from those that the track has.
    pub has_advice: bool,
    /// The delay that the track should have. Positive is later.
    pub delay_ms: f32,
    /// Whether the track should be inverted.
    pub invert: bool,
    /// Where its phase should be rotated, and the Q.
    pub rotation: Option<(f32, f32)>,
    /// Its fix in words, or why it is left as it is.
    pub text: Option<String>,
    pub(super) advised: Option<TrackFixSettings>,
}

/// Tracks that share sound. Their sum is with all equally loud, over that of unrelated tracks.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct RunningGroup {
    /// With the fixes that are on.
    pub gain_db: f32,
    /// With the advice followed.
    pub fixed_gain_db: f32,
    /// The same in words.
    pub text: String,
}

/// What the Tracks view on `track` would advise against `reference`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct RunningPair {
    /// An index into the tracks: the older of the two.
    pub reference: usize,
    /// An index into the tracks.
    pub track: usize,
    /// Whether the settings below differ from those that the track has.
    pub has_advice: bool,
    /// The delay that the track should have. Positive is later.
    pub delay_ms: f32,
    /// Whether the track should be inverted.
    pub invert: bool,
    /// Where its phase should be rotated, and the Q.
    pub rotation: Option<(f32, f32)>,
    /// The advice in words.
    pub text: String,
}

/// What came of asking the running instances for a change.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Changes {
    /// The ids of the tracks that made it.
    pub changed: Vec<String>,
    /// In a sentence, the tracks that did not.
    pub failure: Option<String>,
    /// In a sentence, the tracks whose host has not yet made up for their move.
    pub notice: Option<String>,
}

pub(super) fn rotation(fix: TrackFixSettings) -> Option<(f32, f32)> {
    fix.rotates().then_some((fix.rotation_hz, fix.rotation_q))
}
