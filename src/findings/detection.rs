//! What a detector finds in one block of sound, a quarter of a second long.

use super::cause::{Cause, Severity};
use serde::{Deserialize, Serialize};
use std::num::NonZeroU8;
use std::ops::Range;

/// A pair of microphones puts its sources up to this far apart by its spacing alone: 70 cm of path.
/// Less calls the toms in wide overheads late; more lets a real delay thin the snare unnamed.
pub(super) const SPACING_MS: f32 = 2.0;
/// Delays up to this can be those of one room's sources, each nearer to a microphone of its own.
const BLEED_MS: f32 = 10.0;
/// A widener's delay is measured more exactly than this.
pub(super) const SAME_DELAY_MS: f32 = 0.25;
/// With less coherence than this, in percent, most of the sound is at other delays.
const MOST_OF_THE_SOUND: u8 = 50;

/// From the one that explains most to the one that explains least.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Detector {
    Balance,
    Alignment,
    DelayedPart,
    Bass,
    InvertedPart,
    Range,
}

impl Detector {
    pub(super) const COUNT: usize = 6;
    pub(super) const ALL: [Self; Self::COUNT] = [
        Self::Balance,
        Self::Alignment,
        Self::DelayedPart,
        Self::Bass,
        Self::InvertedPart,
        Self::Range,
    ];

    /// How long what it finds may go unseen and still be going on: a part has rests. Shorter splits
    /// one fault into many; longer keeps the bar orange after the fault has gone.
    pub(super) fn rest_s(self) -> f32 {
        match self {
            Self::Balance | Self::Alignment | Self::Range => 1.25,
            Self::Bass => 2.5,
            Self::DelayedPart | Self::InvertedPart => 4.0,
        }
    }

    /// After this long without a detection, the list has two findings.
    pub(super) fn gap_s(self) -> f32 {
        1.5 * self.rest_s()
    }
}

/// It is small, because each quarter second of a song keeps one for each detector. The order and the
/// types of its fields are those of saved state.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Detection {
    pub(super) severity: Severity,
    pub(super) cause: Cause,
    pub(super) low_band: u8,
    /// The band after the last.
    pub(super) end_band: u8,
    pub(super) is_inverted: bool,
    /// Positive when right is late; zero for none.
    pub(super) delay_ms: f32,
    /// How alike the channels' phases are at that delay and polarity, in percent.
    pub(super) coherence: u8,
    /// The correlation once both are undone, in percent. `None` if that would harm a range.
    pub(super) fixed_correlation: Option<NonZeroU8>,
    /// How much louder left is, where that is the finding.
    pub(super) balance_db: i8,
}

impl Detection {
    pub(super) fn new(cause: Cause, bands: Range<usize>) -> Self {
        Self {
            severity: Severity::Note,
            cause,
            low_band: bands.start as u8,
            end_band: bands.end as u8,
            is_inverted: false,
            delay_ms: 0.0,
            coherence: 0,
            fixed_correlation: None,
            balance_db: 0,
        }
    }

    pub(super) fn bands(&self) -> Range<usize> {
        self.low_band.into()..self.end_band.into()
    }

    /// Whether it is a pair's spacing, with most of the sound at other delays.
    pub(super) fn is_one_source(&self) -> bool {
        !self.is_inverted && self.delay_ms.abs() < SPACING_MS && self.coherence < MOST_OF_THE_SOUND
    }

    /// Whether both could come from one cause, when this follows `earlier`.
    pub(super) fn continues(&self, earlier: &Self, detector: Detector) -> bool {
        let step_ms = (self.delay_ms - earlier.delay_ms).abs();
        let is_near = match detector {
            Detector::Balance => {
                self.cause == earlier.cause && (self.balance_db < 0) == (earlier.balance_db < 0)
            }
            Detector::Alignment => {
                step_ms < SPACING_MS || self.delay_ms.abs().max(earlier.delay_ms.abs()) < BLEED_MS
            }
            Detector::DelayedPart => step_ms < SAME_DELAY_MS,
            Detector::Range => {
                self.low_band <= earlier.end_band && earlier.low_band <= self.end_band
            }
            Detector::Bass | Detector::InvertedPart => true,
        };
        is_near && self.is_inverted == earlier.is_inverted
    }
}

/// What one detector makes of one block. The default neither proves nor disproves anything.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Evidence {
    /// `None` when there is nothing to see.
    pub(super) detection: Option<Detection>,
    /// How much of a proof of a fault and of a note this adds per second. Negative speaks against.
    pub(super) fault_rate: f32,
    pub(super) note_rate: f32,
}

impl Evidence {
    /// Nothing to see, which undoes a whole proof in `seconds`.
    pub(super) fn against(seconds: f32) -> Self {
        Self { detection: None, fault_rate: -1.0 / seconds, note_rate: -1.0 / seconds }
    }

    /// For a detector that measures a share of the sound.
    pub(super) fn of(share: f32, fault: Ramp, note: Ramp, detect: impl Fn() -> Detection) -> Self {
        Self {
            detection: (share > note.from).then(detect),
            fault_rate: fault.rate(share),
            note_rate: note.rate(share),
        }
    }
}

/// Turns a measurement into a rate of proof: a straight line, clipped at both ends.
#[derive(Clone, Copy)]
pub(super) struct Ramp {
    /// A smaller measurement speaks against.
    pub(super) from: f32,
    pub(super) gain: f32,
    /// The fastest that proof is lost and gained, per second.
    pub(super) fall: f32,
    pub(super) rise: f32,
}

impl Ramp {
    pub(super) fn rate(self, measured: f32) -> f32 {
        (self.gain * (measured - self.from)).clamp(-self.fall, self.rise)
    }
}
