//! What an instance tells the others about its settings and its audio.

use super::chunk::SAMPLES;
use super::directory::is_id;
use super::store::{PASSAGES, Passage};
use crate::dsp::units::SAMPLE_RATES_HZ;
use crate::fix::{FixSettings, TrackFixSettings};
use crate::multitrack::Downmix;
use serde::{Deserialize, Serialize};

pub(super) const MAX_NAME_CHARS: usize = 64;
/// Tempos within this ratio are one, as instances sample a ramp at different blocks.
const SAME_TEMPO: f32 = 1.01;

/// The last request that can be taken back.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Undo {
    /// The same on every track that one click changed. Later steps have higher numbers.
    pub(super) step: u64,
    /// What the track would then have.
    pub(super) fix: TrackFixSettings,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Header {
    pub(super) id: String,
    pub(super) name: String,
    pub(super) colour: Option<[u8; 3]>,
    pub(super) process_id: u32,
    pub(super) sample_rate_hz: f32,
    /// The lowest and highest since the song last jumped; zero if the host gives none.
    pub(super) tempos_bpm: [f32; 2],
    /// How many chunks it has ever recorded.
    pub(super) written: u64,
    pub(super) passages: Vec<Passage>,
    pub(super) is_bypassed: bool,
    pub(super) is_held: bool,
    pub(super) may_rotate: bool,
    /// The audio is from before this fix...
    pub(super) fix: TrackFixSettings,
    /// ...and from after this one.
    pub(super) stereo_fix: FixSettings,
    /// Whether the fix needs a latency that the host has not been told of.
    pub(super) awaits_host: bool,
    pub(super) undo: Option<Undo>,
    pub(super) is_auditioning: bool,
    /// Changes with its summary.
    pub(super) summary_version: u64,
}

/// On one line, and harmless in a terminal.
pub(super) fn tidy(text: &str, most_chars: usize) -> String {
    let is_unsafe =
        |c: char| c.is_control() || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    let tidy = text.chars().take(most_chars).map(|c| if is_unsafe(c) { ' ' } else { c });
    tidy.collect::<String>().trim().to_owned()
}

impl Header {
    /// For one that another process wrote, in which nothing is taken on trust.
    pub(super) fn checked(self) -> Option<Self> {
        let is_valid = is_id(&self.id)
            && SAMPLE_RATES_HZ.contains(&self.sample_rate_hz)
            && self.passages.len() <= PASSAGES
            && self.passages.iter().all(|passage| passage.peak.is_finite());
        is_valid.then(|| Self {
            name: tidy(&self.name, MAX_NAME_CHARS),
            fix: self.fix.rounded(),
            ..self
        })
    }

    /// For a track with none, one made from its id.
    pub(super) fn name(&self) -> String {
        match self.name.is_empty() {
            true => format!("Track {}", self.id[self.id.len() - 4..].to_uppercase()),
            false => self.name.clone(),
        }
    }

    /// The rate of its clips.
    pub(super) fn clip_rate_hz(&self) -> f32 {
        Downmix::rate_hz(self.sample_rate_hz)
    }

    /// How much audio it has.
    pub(super) fn kept_s(&self) -> f32 {
        let chunks: u64 = self.passages.iter().map(|passage| u64::from(passage.chunks)).sum();
        chunks as f32 * SAMPLES as f32 / self.clip_rate_hz()
    }

    /// Whether both could be tracks of one song. Two projects differ in rate or tempo more often than
    /// not, and otherwise their tracks are unrelated.
    pub(super) fn shares_timeline(&self, other: &Self) -> bool {
        let ([low, high], [other_low, other_high]) = (self.tempos_bpm, other.tempos_bpm);
        let meet = low <= SAME_TEMPO * other_high && other_low <= SAME_TEMPO * high;
        self.sample_rate_hz == other.sample_rate_hz && (meet || low == 0.0 || other_low == 0.0)
    }
}
