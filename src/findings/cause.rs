//! The kinds of finding. Saved state holds their names and their order, so new ones go last.

use serde::{Deserialize, Serialize};

/// How much a finding matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Severity {
    /// Audible in mono, but usually meant.
    Note,
    /// The sound is not safe in mono.
    Fault,
}

/// Why sound is lost in mono.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Cause {
    /// One channel has the opposite polarity.
    Inverted,
    /// One channel is late.
    Delay,
    /// One channel is late, by an amount that moves.
    DriftingDelay,
    /// One part of the mix has opposite polarities.
    InvertedPart,
    /// One part of the mix is late on one side.
    DelayedPart,
    /// The sides are out of phase, with no single cause.
    Wide,
    /// One channel is missing, or far quieter.
    OneSided,
    /// The channels are mid and side, and were never decoded.
    MidSide,
    /// Sources reach the channels at several delays, which no one shift suits.
    Spaced,
}

impl Cause {
    pub(super) const ALL: [Self; 9] = [
        Self::Inverted,
        Self::Delay,
        Self::DriftingDelay,
        Self::InvertedPart,
        Self::DelayedPart,
        Self::Wide,
        Self::OneSided,
        Self::MidSide,
        Self::Spaced,
    ];
}

impl std::fmt::Display for Severity {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.pad(match self {
            Self::Note => "note",
            Self::Fault => "fault",
        })
    }
}

impl std::fmt::Display for Cause {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.pad(match self {
            Self::Inverted => "inverted",
            Self::Delay => "delay",
            Self::DriftingDelay => "drifting_delay",
            Self::InvertedPart => "inverted_part",
            Self::DelayedPart => "delayed_part",
            Self::Wide => "wide",
            Self::OneSided => "one_sided",
            Self::MidSide => "mid_side",
            Self::Spaced => "spaced",
        })
    }
}
