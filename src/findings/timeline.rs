//! A song's columns by their place in it, so that playing a passage again replaces them.

use super::cause::Severity;
use super::column::{COLUMN_S, Column};
use super::song::Contents;

/// 34 minutes. Places that far apart share a column.
pub(super) const CAPACITY: usize = 8192;
/// Copies are brought up to date a page at a time...
const PAGE: usize = 32;
/// ...and by no more than this many in one audio block.
const PAGES_PER_COPY: usize = 16;

/// Copying one into another never allocates.
#[derive(Clone)]
pub(crate) struct Timeline {
    columns: Vec<Column>,
    /// A column only counts if it was written since the last clearing.
    eras: Vec<u32>,
    era: u32,
    /// When each page was last written, by `changes`.
    versions: Vec<u32>,
    changes: u32,
    take: u8,
    /// Whether a fault had to make room for a later column.
    has_lost_faults: bool,
    /// Whether this copy still lacks some of its original's pages.
    is_behind: bool,
}

fn index_of(slot: i64) -> usize {
    slot.rem_euclid(CAPACITY as i64) as usize
}

impl Timeline {
    pub(crate) const CAPACITY_S: f64 = CAPACITY as f64 * COLUMN_S;

    pub(crate) fn new() -> Self {
        let mut timeline = Self {
            columns: vec![Column::default(); CAPACITY],
            eras: vec![0; CAPACITY],
            era: 1,
            versions: vec![0; CAPACITY / PAGE],
            changes: 0,
            take: 0,
            has_lost_faults: false,
            is_behind: false,
        };
        // Writing now makes the system map the pages, which the audio thread would else wait for.
        std::hint::black_box(&mut timeline.eras).fill(0);
        timeline
    }

    pub(super) fn get(&self, slot: i64) -> Option<&Column> {
        let index = index_of(slot);
        Some(&self.columns[index])
            .filter(|column| self.eras[index] == self.era && column.slot == slot)
    }

    pub(super) fn put(&mut self, column: Column) {
        let index = index_of(column.slot);
        let old = &self.columns[index];
        self.has_lost_faults |= self.eras[index] == self.era
            && old.slot != column.slot
            && old
                .detections
                .iter()
                .flatten()
                .any(|detection| detection.severity == Severity::Fault);
        self.write(Column { take: self.take, ..column });
    }

    fn write(&mut self, column: Column) {
        let index = index_of(column.slot);
        (self.columns[index], self.eras[index]) = (column, self.era);
        self.changes = self.changes.wrapping_add(1);
        self.versions[index / PAGE] = self.changes;
    }

    /// What follows is heard under another fix.
    pub(super) fn begin_take(&mut self) {
        (self.take, self.changes) = (self.take.wrapping_add(1), self.changes.wrapping_add(1));
    }

    pub(super) fn replace(&mut self, contents: &Contents) {
        (self.era, self.changes) = (self.era.wrapping_add(1), self.changes.wrapping_add(1));
        (self.take, self.has_lost_faults) = (contents.take, contents.has_lost_faults);
        contents.columns.iter().for_each(|&column| self.write(column));
    }

    pub(crate) fn copy_from(&mut self, other: &Self) {
        if self.changes == other.changes && !self.is_behind {
            return;
        }
        let mut copied = 0;
        for page in 0..self.versions.len() {
            if self.versions[page] != other.versions[page] && copied < PAGES_PER_COPY {
                let columns = page * PAGE..(page + 1) * PAGE;
                self.columns[columns.clone()].copy_from_slice(&other.columns[columns.clone()]);
                self.eras[columns.clone()].copy_from_slice(&other.eras[columns]);
                (self.versions[page], copied) = (other.versions[page], copied + 1);
            }
        }
        self.is_behind = self.versions != other.versions;
        (self.era, self.changes, self.take) = (other.era, other.changes, other.take);
        self.has_lost_faults = other.has_lost_faults;
    }

    /// Differs whenever the contents do.
    pub(crate) fn version(&self) -> u32 {
        self.changes
    }

    pub(crate) fn is_behind(&self) -> bool {
        self.is_behind
    }

    /// This allocates.
    pub(crate) fn contents(&self) -> Contents {
        let current = self.columns.iter().zip(&self.eras).filter(|&(_, &era)| era == self.era);
        let mut columns: Vec<Column> = current.map(|(&column, _)| column).collect();
        columns.sort_by_key(|column| column.slot);
        Contents { columns, take: self.take, has_lost_faults: self.has_lost_faults }
    }
}
