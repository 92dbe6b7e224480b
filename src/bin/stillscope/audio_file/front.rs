//! Reads files in lockstep, whatever the size of each one's own blocks.

use super::read::AudioFile;

/// The frames in a block. Fewer cost more calls, and more leave the cache.
const BLOCK_LEN: usize = 8192;

/// A file's front channels, in blocks of one length.
pub(crate) struct Front {
    pub(crate) file: AudioFile,
    /// The last block, and what is decoded beyond it.
    waiting: [Vec<f32>; 2],
}

impl Front {
    pub(crate) fn new(file: AudioFile) -> Self {
        Self { file, waiting: Default::default() }
    }

    /// Left and right, or the one channel twice. Only the last is shorter, and then they are empty.
    pub(crate) fn next_block(&mut self) -> [&[f32]; 2] {
        for waiting in &mut self.waiting {
            waiting.drain(..waiting.len().min(BLOCK_LEN));
        }
        while self.waiting[0].len() < BLOCK_LEN
            && let Some(planes) = self.file.next_exact_block()
        {
            for (waiting, plane) in self.waiting.iter_mut().zip(planes.iter().cycle()) {
                waiting.extend(plane.iter().map(|&sample| sample as f32));
            }
        }
        self.waiting.each_ref().map(|waiting| &waiting[..waiting.len().min(BLOCK_LEN)])
    }
}
