//! A stretch of audio, and its place in the recording.

#[derive(Clone)]
pub(super) struct Block {
    /// In samples from the start of the recording.
    start: u64,
    left: Vec<f32>,
    /// As long as `left`; `None` for one channel.
    right: Option<Vec<f32>>,
}

impl Block {
    pub(super) fn new(start: u64, frames: &[[f32; 2]], is_stereo: bool) -> Self {
        let side = |side: usize| frames.iter().map(|frame| frame[side]).collect();
        Self { start, left: side(0), right: is_stereo.then(|| side(1)) }
    }

    pub(super) fn start(&self) -> u64 {
        self.start
    }

    pub(super) fn len(&self) -> usize {
        self.left.len()
    }

    pub(super) fn sides(&mut self) -> (&mut [f32], Option<&mut [f32]>) {
        (&mut self.left, self.right.as_deref_mut())
    }

    /// One channel is on both sides.
    pub(super) fn frames(&self) -> impl Iterator<Item = [f32; 2]> {
        let right = self.right.as_ref().unwrap_or(&self.left);
        self.left.iter().zip(right).map(|(&left, &right)| [left, right])
    }

    /// The sum is stereo if either is.
    pub(super) fn add(&mut self, other: &Self) {
        let add = |sum: &mut [f32], part: &[f32]| {
            sum.iter_mut().zip(part).for_each(|(sum, part)| *sum += part);
        };
        if self.right.is_some() || other.right.is_some() {
            let right = self.right.get_or_insert_with(|| self.left.clone());
            add(right, other.right.as_ref().unwrap_or(&other.left));
        }
        add(&mut self.left, &other.left);
    }
}
