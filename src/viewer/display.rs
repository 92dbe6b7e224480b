//! Holds the audio back from the editor's engine until it is heard.

use super::block::Block;
use super::instance::Instance;
use std::collections::VecDeque;

pub(super) struct Display {
    instance: Instance,
    /// Each with whether it is a preroll, which follows a jump and takes no time.
    queue: VecDeque<(Block, bool)>,
    position: u64,
}

impl Display {
    pub(super) fn new(instance: Instance) -> Self {
        Self { instance, queue: VecDeque::new(), position: 0 }
    }

    /// Of the next sample to be shown.
    pub(super) fn position(&self) -> u64 {
        self.position
    }

    pub(super) fn push(&mut self, block: Block) {
        self.queue.push_back((block, false));
    }

    pub(super) fn push_preroll(&mut self, block: Block) {
        self.queue.push_back((block, true));
    }

    /// Drops what is waiting.
    pub(super) fn clear(&mut self) {
        self.queue.clear();
    }

    /// Analyses all but the last `unheard` samples, and says whether there is a new snapshot.
    pub(super) fn catch_up(&mut self, unheard: usize) -> bool {
        let heard_len =
            |(block, is_preroll): &(Block, bool)| block.len() * usize::from(!is_preroll);
        let mut due = self.queue.iter().map(heard_len).sum::<usize>().saturating_sub(unheard);
        let mut is_fresh = false;
        while let Some(entry) = self.queue.pop_front_if(|entry| heard_len(entry) <= due) {
            due -= heard_len(&entry);
            let (mut block, is_preroll) = entry;
            if is_preroll {
                self.instance.reset();
            }
            is_fresh |= self.instance.process(&mut block);
            self.position = block.start() + block.len() as u64;
        }
        is_fresh
    }
}
