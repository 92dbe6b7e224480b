//! Which passages of a song a track keeps: the newest few, and a sample of all that was played.
//!
//! The sample is a bottom-k sketch: the passages whose indices have the lowest hashes. So tracks keep
//! the same ones without a word between them, and the end of a song cannot push out the rest.

use super::store::{PASSAGE_CHUNKS, PASSAGES, Passage};
use std::cmp::Reverse;

/// This many are kept for being the newest. Fewer starve the comparison of two tracks.
const RECENT: usize = 4;
/// A run counts until this many chunks, about 10 s, have been recorded after it. More mix in audio
/// from before an edit; fewer lose a whole song to a short look at one place.
const KEPT_CHUNKS: u64 = 470;

/// The default is empty.
#[derive(Clone, Copy, Default)]
struct Slot {
    passage: Passage,
    /// A bit for each chunk that it has.
    chunks: u128,
    /// The serial numbers at which its run began, and the next one did.
    run_start: u64,
    run_end: Option<u64>,
}

pub(super) struct Reservoir {
    slots: [Slot; PASSAGES],
    /// Chunks before this serial number are not its own.
    first: u64,
    run_start: u64,
}

/// Fibonacci hashing, which spreads the lowest hashes evenly over any span.
fn hash(passage: i64) -> u64 {
    (passage as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15)
}

impl Reservoir {
    /// `serial` is that of the next chunk, here and below.
    pub(super) fn new(serial: u64) -> Self {
        Self { slots: Default::default(), first: serial, run_start: serial }
    }

    /// Says that playback has started or jumped, so that the song may have been edited.
    pub(super) fn begin_run(&mut self, serial: u64) {
        self.slots.iter_mut().for_each(|slot| _ = slot.run_end.get_or_insert(serial));
        self.run_start = serial;
    }

    /// Gives the slot for a chunk, and what that slot holds with it.
    pub(super) fn admit(&mut self, serial: u64, chunk_index: i64, peak: f32) -> (usize, Passage) {
        let index = chunk_index.div_euclid(PASSAGE_CHUNKS as i64);
        let own = self.slots.iter().position(|it| it.chunks != 0 && it.passage.index == index);
        let place = own.unwrap_or_else(|| self.evict());
        let Slot { passage, chunks, .. } = self.slots[place];
        let chunks = chunks | 1 << chunk_index.rem_euclid(PASSAGE_CHUNKS as i64);
        let passage = Passage {
            index,
            chunks: chunks.count_ones(),
            peak: passage.peak.max(peak),
            newest: serial,
        };
        self.slots[place] = Slot { passage, chunks, run_start: self.run_start, run_end: None };
        (place, passage)
    }

    /// Empties the slot with the highest hash in the oldest run, and gives it.
    fn evict(&mut self) -> usize {
        let mut places: [usize; PASSAGES] = std::array::from_fn(|place| place);
        places.sort_unstable_by_key(|&place| Reverse(self.slots[place].passage.newest));
        let rank = |&place: &usize| {
            (Reverse(self.slots[place].run_start), hash(self.slots[place].passage.index))
        };
        let place = places.into_iter().skip(RECENT - 1).max_by_key(rank).unwrap_or_default();
        self.slots[place] = Slot::default();
        place
    }

    /// The serial number of the oldest chunk that still counts.
    pub(super) fn oldest(&self, serial: u64) -> u64 {
        let lately = serial.saturating_sub(KEPT_CHUNKS);
        let current =
            |slot: &&Slot| slot.chunks != 0 && slot.run_end.is_none_or(|end| end > lately);
        let starts = self.slots.iter().filter(current).map(|slot| slot.run_start);
        starts.fold(lately, u64::min).max(self.first)
    }
}
