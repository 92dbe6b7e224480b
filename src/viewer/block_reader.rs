//! A recording, cleaned, and handed out in blocks of any length from any sample.

use super::block::Block;
use super::recording::Recording;
use crate::dsp::filter::cleaned;

pub(super) struct BlockReader {
    recording: Box<dyn Recording>,
    /// Read but not yet played; the first of them is at `position`.
    unplayed: Vec<[f32; 2]>,
    position: u64,
    /// How far before `position` the recording's own seek has landed.
    early: usize,
    is_stereo: bool,
    has_ended: bool,
}

impl BlockReader {
    pub(super) fn new(recording: Box<dyn Recording>) -> Self {
        let unplayed = Vec::new();
        Self { recording, unplayed, position: 0, early: 0, is_stereo: false, has_ended: false }
    }

    pub(super) fn position(&self) -> u64 {
        self.position
    }

    pub(super) fn caption(&self, time_s: f64) -> String {
        self.recording.caption(time_s)
    }

    pub(super) fn jump(&mut self, position: u64) {
        let rate_hz = f64::from(self.recording.sample_rate_hz());
        let time_s = position as f64 / rate_hz;
        self.unplayed.clear();
        (self.position, self.has_ended) = (position, time_s >= self.recording.duration_s());
        if !self.has_ended {
            self.early = ((time_s - self.recording.seek(time_s)) * rate_hz).round() as usize;
        }
    }

    /// Silence follows the end.
    pub(super) fn read(&mut self, len: usize) -> Block {
        while self.unplayed.len() < len && !self.has_ended {
            let (mut left, mut right) = (Vec::new(), Vec::new());
            self.recording.read(&mut left, &mut right);
            self.has_ended = left.is_empty();
            self.is_stereo |= !right.is_empty();
            let frames = left.iter().zip(if right.is_empty() { &left } else { &right });
            let frames = frames.skip(self.early).map(|(&left, &right)| [left, right].map(cleaned));
            self.unplayed.extend(frames);
            self.early = self.early.saturating_sub(left.len());
        }
        self.unplayed.resize(self.unplayed.len().max(len), [0.0; 2]);
        let block = Block::new(self.position, &self.unplayed[..len], self.is_stereo);
        self.unplayed.drain(..len);
        self.position += len as u64;
        block
    }
}
