//! What an instance tells the others about its song in mono.

use super::header::tidy;
use crate::findings::{Cause, Finding, LossMap, Severity, Song, Verdict, VerdictState};
use crate::fix::FixSettings;
use crate::multitrack::attribution::Profile;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// As in a report. At this many the map takes 115 kB.
const MAP_COLUMNS: usize = 720;
const MOST_FINDINGS: usize = 64;
const MAX_TEXT_CHARS: usize = 600;
/// A track that loses this much in mono has no sum to compare, however long it plays.
const CANCELS_DB: f32 = -20.0;

/// A copy of the fields, so that the public type need not promise a format.
#[derive(Serialize, Deserialize)]
#[serde(remote = "Finding")]
struct FindingFields {
    severity: Severity,
    cause: Cause,
    start_s: f64,
    end_s: f64,
    low_hz: f32,
    high_hz: f32,
    mono_gain_db: f32,
    delay_ms: Option<f32>,
    text: String,
    summary: String,
}

#[derive(Serialize, Deserialize)]
struct Listed(#[serde(with = "FindingFields")] Finding);

#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Summary {
    pub(super) verdict: Verdict,
    pub(super) mono_gain_db: Option<f32>,
    /// Worst first.
    #[serde(serialize_with = "write_findings", deserialize_with = "read_findings")]
    pub(super) findings: Vec<Finding>,
    #[serde(serialize_with = "write_map", deserialize_with = "read_map")]
    map: LossMap,
    /// The stereo fix under which the song was heard, and the one that would mend it.
    heard_under: FixSettings,
    remedy: Option<FixSettings>,
}

fn write_findings<S: Serializer>(findings: &[Finding], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_seq(findings.iter().cloned().map(Listed))
}

fn read_findings<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<Finding>, D::Error> {
    Ok(Vec::deserialize(deserializer)?.into_iter().map(|Listed(finding)| finding).collect())
}

fn write_map<S: Serializer>(map: &LossMap, serializer: S) -> Result<S::Ok, S::Error> {
    map.packed().serialize(serializer)
}

/// One that is not valid is empty.
fn read_map<'de, D: Deserializer<'de>>(deserializer: D) -> Result<LossMap, D::Error> {
    let map = Option::deserialize(deserializer)?.and_then(|it| LossMap::unpack(it, MAP_COLUMNS));
    Ok(map.unwrap_or_else(|| LossMap::new(MAP_COLUMNS)))
}

impl Summary {
    pub(super) fn new(song: &Song) -> Self {
        Self {
            verdict: song.verdict(),
            mono_gain_db: song.mono_gain_db(),
            findings: song.findings().into_iter().take(MOST_FINDINGS).collect(),
            map: song.map(MAP_COLUMNS),
            heard_under: song.conditions().fix,
            remedy: song.faults().find_map(|fault| song.remedy(fault)),
        }
    }

    /// Another process wrote it, so nothing in it is taken on trust.
    pub(super) fn from_json(json: &[u8]) -> Option<Self> {
        let mut summary: Self = serde_json::from_slice(json).ok()?;
        let texts = summary.findings.iter_mut().flat_map(|it| [&mut it.text, &mut it.summary]);
        for text in texts.chain([&mut summary.verdict.text]) {
            *text = tidy(text, MAX_TEXT_CHARS);
        }
        let is_valid = |it: &Finding| {
            it.start_s <= it.end_s && it.low_hz <= it.high_hz && it.high_hz.is_finite()
        };
        let is_valid =
            summary.findings.len() <= MOST_FINDINGS && summary.findings.iter().all(is_valid);
        is_valid.then_some(summary)
    }

    pub(super) fn cancels(&self) -> bool {
        self.verdict.state != VerdictState::Unheard
            && self.mono_gain_db.is_some_and(|it| it < CANCELS_DB)
    }

    pub(super) fn profile(&self) -> Profile<'_> {
        Profile { map: &self.map, findings: &self.findings }
    }

    /// The stereo fix to offer a track that has `applied` on.
    pub(super) fn remedy(&self, applied: FixSettings) -> Option<FixSettings> {
        self.remedy.filter(|_| applied == self.heard_under)
    }
}
