//! A track's kept audio, in the process's own memory. The audio thread writes it without a lock.

use super::chunk::{WORDS, Words};
use atomic_float::AtomicF32;
use serde::{Deserialize, Serialize};
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicI64, AtomicU32, AtomicU64};

/// 2.7 s at 48 kHz. In shorter passages a lag of 200 ms leaves too little in common.
pub(super) const PASSAGE_CHUNKS: usize = 128;
/// Each takes 263 kB.
pub(super) const PASSAGES: usize = 10;

/// What a track has of one passage.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Passage {
    /// From the start of the song.
    pub(super) index: i64,
    pub(super) chunks: u32,
    pub(super) peak: f32,
    /// The serial number of its newest chunk.
    pub(super) newest: u64,
}

/// A reader may see its fields half changed. That only misleads the choice of passages, as each
/// chunk says for itself what it is.
struct Slot {
    index: AtomicI64,
    chunks: AtomicU32,
    peak: AtomicF32,
    newest: AtomicU64,
    words: Box<[AtomicU64]>,
}

impl Slot {
    fn new() -> Self {
        // Words that are not zero make the system map the pages now, and not on the audio thread.
        let words = (0..PASSAGE_CHUNKS * WORDS).map(|_| AtomicU64::new(1)).collect();
        let (index, chunks, peak, newest) = Default::default();
        Self { index, chunks, peak, newest, words }
    }

    fn passage(&self) -> Passage {
        Passage {
            index: self.index.load(Relaxed),
            chunks: self.chunks.load(Relaxed),
            peak: self.peak.load(Relaxed),
            newest: self.newest.load(Relaxed),
        }
    }
}

pub(super) struct Store {
    slots: [Slot; PASSAGES],
    /// The serial numbers of the oldest chunk that counts, and of the newest.
    oldest: AtomicU64,
    written: AtomicU64,
    /// The lowest and highest tempo since the song last jumped; zero if the host gives none.
    tempos_bpm: [AtomicF32; 2],
}

impl Store {
    pub(super) fn new() -> Self {
        let (written, tempos_bpm) = Default::default();
        let slots = std::array::from_fn(|_| Slot::new());
        Self { slots, oldest: AtomicU64::new(1), written, tempos_bpm }
    }

    pub(super) fn written(&self) -> u64 {
        self.written.load(Acquire)
    }

    pub(super) fn tempos_bpm(&self) -> [f32; 2] {
        self.tempos_bpm.each_ref().map(|tempo| tempo.load(Relaxed))
    }

    pub(super) fn set_tempos_bpm(&self, tempos_bpm: [f32; 2]) {
        self.tempos_bpm.iter().zip(tempos_bpm).for_each(|(own, new)| own.store(new, Relaxed));
    }

    /// Puts a chunk in the slot at `place`, which then holds `passage`.
    pub(super) fn write(&self, place: usize, passage: Passage, chunk_index: i64, words: Words) {
        let (slot, offset) = (&self.slots[place], chunk_index.rem_euclid(PASSAGE_CHUNKS as i64));
        let own = &slot.words[offset as usize * WORDS..];
        own.iter().zip(words).for_each(|(own, word)| own.store(word, Relaxed));
        slot.index.store(passage.index, Relaxed);
        slot.chunks.store(passage.chunks, Relaxed);
        slot.peak.store(passage.peak, Relaxed);
        slot.newest.store(passage.newest, Relaxed);
        self.written.store(passage.newest, Release);
    }

    pub(super) fn forget_before(&self, serial: u64) {
        self.oldest.store(serial, Relaxed);
    }

    pub(super) fn passages(&self) -> Vec<Passage> {
        let oldest = self.oldest.load(Relaxed);
        self.slots.iter().map(Slot::passage).filter(|passage| passage.newest >= oldest).collect()
    }

    /// The chunks of those passages. One that was being overwritten fails its checksum.
    pub(super) fn read(&self, passages: &[i64]) -> impl Iterator<Item = Words> {
        let oldest = self.oldest.load(Relaxed);
        let slots = self.slots.iter().filter(|slot| passages.contains(&slot.index.load(Relaxed)));
        slots.flat_map(move |slot| {
            let chunks = slot.words.as_chunks::<WORDS>().0.iter();
            let passage = slot.index.load(Relaxed);
            let chunks = chunks.map(|words| words.each_ref().map(|word| word.load(Relaxed)));
            // The slot may still hold chunks of the passage that it held before.
            chunks.filter(move |words| {
                let (serial, chunk_index) = super::chunk::place(words);
                serial >= oldest && chunk_index.div_euclid(PASSAGE_CHUNKS as i64) == passage
            })
        })
    }
}
