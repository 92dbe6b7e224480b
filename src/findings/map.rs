//! The loss in mono against time and frequency, at a size that does not grow with the song.

use super::column::{COLUMN_S, Column};
use crate::dsp::bands::BAND_COUNT;
use crate::stereo::to_db;
use base64::prelude::{BASE64_STANDARD, Engine};
use std::ops::Range;

/// The loss in mono over time, for the same thirty bands as a report's.
#[derive(Clone, Debug, PartialEq)]
pub struct LossMap {
    most_columns: usize,
    first_slot: Option<i64>,
    slots_per_column: i64,
    /// For each band, the mean power of the sides and the power of their sum, added up over slots.
    columns: Vec<[[f32; 2]; BAND_COUNT]>,
}

/// One band at one time.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct MapCell {
    /// The mean RMS level of the two channels in dBFS.
    pub level_db: f32,
    /// The level change on folding to mono.
    pub mono_gain_db: f32,
}

impl LossMap {
    pub(crate) fn new(most_columns: usize) -> Self {
        let most_columns = most_columns.max(2);
        Self { most_columns, first_slot: None, slots_per_column: 1, columns: Vec::new() }
    }

    /// Takes columns in order of time.
    pub(super) fn process(&mut self, column: &Column) {
        let offset = column.slot - *self.first_slot.get_or_insert(column.slot);
        while offset / self.slots_per_column >= self.most_columns as i64 {
            let joined = |pair: &[[[f32; 2]; BAND_COUNT]]| {
                std::array::from_fn(|band| {
                    [0, 1].map(|i| pair.iter().map(|one| one[band][i]).sum())
                })
            };
            self.columns = self.columns.chunks(2).map(joined).collect();
            self.slots_per_column *= 2;
        }
        let index = (offset / self.slots_per_column) as usize;
        self.columns.resize(index + 1, Default::default());
        for (sums, cell) in self.columns[index].iter_mut().zip(column.cells) {
            let [stereo, mono] = cell.powers();
            *sums = [sums[0] + stereo, sums[1] + mono];
        }
    }

    pub(crate) fn start_s(&self) -> f64 {
        self.first_slot.unwrap_or(0) as f64 * COLUMN_S
    }

    /// From the start of the first column to the end of the last.
    pub(crate) fn span_s(&self) -> Range<f64> {
        self.start_s()..self.start_s() + self.columns.len() as f64 * self.column_s()
    }

    /// For each band, the mean power of the sides and the power of their sum, averaged over a span of
    /// time. What was not heard counts as silence.
    pub(crate) fn powers(&self, span_s: Range<f64>) -> [[f32; 2]; BAND_COUNT] {
        let [start, end] =
            [span_s.start, span_s.end].map(|time_s| (time_s - self.start_s()) / self.column_s());
        let mut means = [[0.0; 2]; BAND_COUNT];
        let reached = self.columns.iter().enumerate().take(end.ceil() as usize);
        for (index, column) in reached.skip(start as usize) {
            let overlap = end.min(index as f64 + 1.0) - start.max(index as f64);
            let weight = (overlap / (end - start) / self.slots_per_column as f64) as f32;
            for (mean, sum) in means.as_flattened_mut().iter_mut().zip(column.as_flattened()) {
                *mean += weight * sum;
            }
        }
        means
    }

    /// How long each column lasts.
    pub fn column_s(&self) -> f64 {
        self.slots_per_column as f64 * COLUMN_S
    }

    /// In order of time, each from the lowest band up. `None` where there is no stereo sound.
    pub fn columns(&self) -> impl ExactSizeIterator<Item = [Option<MapCell>; BAND_COUNT]> {
        let cell = |[stereo, mono]: [f32; 2]| {
            (stereo > 0.0).then(|| MapCell {
                level_db: to_db(f64::from(stereo) / self.slots_per_column as f64),
                mono_gain_db: to_db(f64::from(mono / stereo)),
            })
        };
        self.columns.iter().map(move |column| column.map(cell))
    }
}

#[cfg(test)]
impl LossMap {
    /// As if only some of its quarter seconds had been played, and kept in fewer columns.
    pub(crate) fn replayed(&self, most_columns: usize, is_played: impl Fn(i64) -> bool) -> Self {
        let played: Vec<i64> = (0..self.columns.len() as i64).filter(|&it| is_played(it)).collect();
        let slots_per_column = self.columns.len().div_ceil(most_columns) as i64;
        let mut columns = vec![[[0.0; 2]; BAND_COUNT]; most_columns];
        for slot in &played {
            let sums = columns[((slot - played[0]) / slots_per_column) as usize].as_flattened_mut();
            let powers = self.columns[*slot as usize].as_flattened();
            sums.iter_mut().zip(powers).for_each(|(sum, power)| *sum += power);
        }
        Self { most_columns, first_slot: Some(played[0]), slots_per_column, columns }
    }
}

/// A map as it passes between processes.
#[derive(serde::Serialize, serde::Deserialize)]
pub(crate) struct PackedMap {
    first_slot: Option<i32>,
    slots_per_column: std::num::NonZeroU16,
    /// Each power as a bfloat16, which is within 0.02 dB, in Base64.
    powers: String,
}

impl LossMap {
    /// `None` for one that is longer than any song.
    pub(crate) fn packed(&self) -> Option<PackedMap> {
        let powers = self.columns.as_flattened().as_flattened().iter();
        let rounded =
            powers.flat_map(|power| (((power.to_bits() + 0x8000) >> 16) as u16).to_le_bytes());
        Some(PackedMap {
            first_slot: self.first_slot.map(i32::try_from).transpose().ok()?,
            slots_per_column: u16::try_from(self.slots_per_column).ok()?.try_into().ok()?,
            powers: BASE64_STANDARD.encode(Vec::from_iter(rounded)),
        })
    }

    /// `None` unless it is valid, and has at most so many columns.
    pub(crate) fn unpack(packed: PackedMap, most_columns: usize) -> Option<Self> {
        let bytes = BASE64_STANDARD.decode(packed.powers).ok()?;
        let power = |&bytes| f32::from_bits(u32::from(u16::from_le_bytes(bytes)) << 16);
        let powers: Vec<f32> = bytes.as_chunks().0.iter().map(power).collect();
        let columns = powers.as_chunks().0.as_chunks().0.to_vec();
        let is_valid =
            columns.len() <= most_columns && powers.iter().all(|it| (0.0..1e12).contains(it));
        is_valid.then(|| Self {
            most_columns,
            first_slot: packed.first_slot.map(i64::from),
            slots_per_column: packed.slots_per_column.get().into(),
            columns,
        })
    }
}
