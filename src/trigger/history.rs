//! How a note has behaved so far, which is what each new frame is judged against.

use super::trial::CLEAN_MISS;

/// Frames in which a rough note must have been found where it was expected, to count as a real one.
const PROOFS: u32 = 3;
/// The change of period in a frame that a new note is allowed, which covers a falling 808.
const FIRST_GLIDE: f32 = 0.04;
/// Even a level note may change by this much. More, and the next note, a semitone away or near a
/// fraction of the period, would pass for the same.
const LEAST_GLIDE: f32 = 0.025;

pub(super) struct History {
    pub(super) frames: u32,
    least_miss: f32,
    usual_miss: f32,
    usual_glide: f32,
    proofs: u32,
}

impl History {
    pub(super) fn new(miss: f32) -> Self {
        Self { frames: 0, least_miss: miss, usual_miss: miss, usual_glide: FIRST_GLIDE, proofs: 0 }
    }

    /// Whether the note has ever repeated exactly, which a chord or a choir never does.
    pub(super) fn has_been_clean(&self) -> bool {
        self.least_miss < CLEAN_MISS
    }

    /// Whether it has repeated so exactly that no longer period could do better.
    pub(super) fn has_been_pure(&self) -> bool {
        self.least_miss < 0.005
    }

    pub(super) fn is_usually_clean(&self) -> bool {
        self.has_been_clean() && self.usual_miss < CLEAN_MISS
    }

    /// Whether this is a real note, and worth waiting for when it goes missing.
    pub(super) fn is_established(&self) -> bool {
        self.has_been_clean() || self.proofs >= PROOFS
    }

    /// Whether `miss` means that something has happened to the note.
    pub(super) fn is_upset_by(&self, miss: f32) -> bool {
        miss > 0.1 + 2.0 * self.usual_miss
    }

    /// How much a frame with this miss should teach, from 0 to 1.
    pub(super) fn calm(&self, miss: f32) -> f32 {
        let usual = 0.05 + 2.0 * self.usual_miss;
        usual / miss.max(usual)
    }

    /// The share by which the period may change in the next frame.
    pub(super) fn max_glide(&self) -> f32 {
        LEAST_GLIDE + 3.0 * self.usual_glide
    }

    pub(super) fn add_proof(&mut self) {
        self.proofs = self.proofs.saturating_add(1);
    }

    pub(super) fn add_glide(&mut self, share: f32) {
        self.usual_glide += 0.15 * (share.abs() + 1e-9 - self.usual_glide);
    }

    /// The usual miss falls quickly and rises slowly, so that drum hits hardly count.
    pub(super) fn add_frame(&mut self, miss: f32) {
        let rate = if miss < self.usual_miss { 0.3 } else { 0.1 * self.calm(miss) };
        self.usual_miss += rate * (miss + 1e-9 - self.usual_miss);
        (self.frames, self.least_miss) = (self.frames.saturating_add(1), self.least_miss.min(miss));
    }
}
