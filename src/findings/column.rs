//! What is kept of each quarter second of a song: one column of its spectrogram, and its detections.
//!
//! The order and the types of the fields here are those of saved state.

use super::band_powers::BandPowers;
use super::detection::{Detection, Detector};
use crate::dsp::bands::BAND_COUNT;
use crate::stereo::{Place, Powers, to_db};
use serde::{Deserialize, Serialize};
use std::f32::consts::LOG2_10;
use std::ops::Range;

pub(super) const COLUMN_S: f64 = 0.25;
/// The bands up to 450 Hz, which the bass repair changes, keep their balance too.
pub(super) const LOW_BANDS: usize = 13;
/// Levels are kept in steps above this floor, and the rest in steps from zero.
const FLOOR_DB: f32 = -110.0;
const LEVEL_STEP_DB: f32 = 0.5;
const LOSS_STEP_DB: f32 = 0.25;
const BALANCE_STEP_DB: f32 = 0.5;
const DELAY_STEP_MS: f32 = 0.02;
/// A shift spoils a source whose delay it lengthens by this factor, and by more than the second.
const LONGER: f32 = 1.5;
const UNHEARD_MS: f32 = 0.1;

fn to_power(db: f32) -> f32 {
    (0.1 * LOG2_10 * db).exp2()
}

/// One band at one time.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Cell {
    level: u8,
    loss: u8,
}

impl Cell {
    /// The mean power of the two sides, and the power of their mono sum.
    pub(super) fn powers(self) -> [f32; 2] {
        if self.level == 0 {
            return [0.0; 2];
        }
        let level_db = FLOOR_DB + LEVEL_STEP_DB * f32::from(self.level);
        [level_db, level_db - LOSS_STEP_DB * f32::from(self.loss)].map(to_power)
    }
}

/// The delay and polarity at which the channels are most alike.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(super) struct BestLag {
    steps: i16,
    pub(super) is_inverted: bool,
}

impl BestLag {
    pub(super) fn new(delay_ms: f32, is_inverted: bool) -> Self {
        Self { steps: (delay_ms / DELAY_STEP_MS).round() as i16, is_inverted }
    }

    /// Positive when right is late.
    pub(super) fn delay_ms(self) -> f32 {
        f32::from(self.steps) * DELAY_STEP_MS
    }

    /// Whether undoing that delay and polarity would invert this, or put it further out of time.
    pub(super) fn is_spoiled_by(self, delay_ms: f32, is_inverted: bool) -> bool {
        (is_inverted && !self.is_inverted)
            || (self.delay_ms() - delay_ms).abs() > LONGER * self.delay_ms().abs() + UNHEARD_MS
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Column {
    /// It starts this many [`COLUMN_S`] into the song.
    pub(super) slot: i64,
    pub(super) bar: Option<(i32, u8)>,
    pub(super) cells: [Cell; BAND_COUNT],
    /// How much louder left is.
    pub(super) balances: [i8; LOW_BANDS],
    /// Only what is proven.
    pub(super) detections: [Option<Detection>; Detector::COUNT],
    /// Whether it was loud enough to be judged.
    pub(super) is_heard: bool,
    /// Whether a long silence followed, or the end of the recording.
    pub(super) ends_sound: bool,
    /// `None` if none stands out.
    pub(super) best_lag: Option<BestLag>,
    /// Counts the changes of the fix, so that what was heard under another one can be told.
    pub(super) take: u8,
    /// Whether it came with the project, and has not been played since.
    #[serde(skip)]
    pub(super) is_loaded: bool,
}

impl Column {
    pub(super) fn new(powers: &BandPowers) -> Self {
        let cell = |band: usize| Cell {
            level: ((to_db(powers.level(band..band + 1)) - FLOOR_DB) / LEVEL_STEP_DB).round() as u8,
            loss: (powers.loss_db(band..band + 1) / LOSS_STEP_DB).round() as u8,
        };
        let balance = |band: usize| {
            (powers.pooled(band..band + 1).balance_db() / BALANCE_STEP_DB).round() as i8
        };
        Self {
            cells: std::array::from_fn(cell),
            balances: std::array::from_fn(balance),
            ..Self::default()
        }
    }

    pub(super) fn place(&self) -> Place {
        Place { time_s: self.slot as f64 * COLUMN_S, bar: self.bar }
    }

    pub(super) fn end(&self) -> Place {
        Place { time_s: (self.slot + 1) as f64 * COLUMN_S, bar: self.bar }
    }

    /// The sums of [`Cell::powers`].
    pub(super) fn powers(&self, bands: Range<usize>) -> [f32; 2] {
        let powers = self.cells[bands].iter().map(|cell| cell.powers());
        powers.fold([0.0; 2], |sums, powers| [sums[0] + powers[0], sums[1] + powers[1]])
    }

    /// Above the [`LOW_BANDS`], the sides are taken to be equally loud.
    pub(super) fn band(&self, band: usize) -> Powers {
        let [stereo, mono] = self.cells[band].powers().map(f64::from);
        let ratio = f64::from(to_power(
            BALANCE_STEP_DB * f32::from(self.balances.get(band).copied().unwrap_or(0)),
        ));
        let right = 2.0 * stereo / (1.0 + ratio);
        Powers { left: ratio * right, right, cross: 2.0 * mono - stereo }
    }
}
