//! The only code that changes the audio: the phase fix, and the ways of listening.

mod fix;
mod listen;

pub(crate) use fix::{Fix, FixSettings};
pub(crate) use listen::{Listen, ListenMode, ListenSettings};

/// Changes are crossfaded over this time. Shorter ones thump on bass.
const FADE_S: f32 = 0.02;

/// Goes from 0 to 1 in [`FADE_S`], along a curve with no corners.
struct Fade {
    len: u32,
    done: u32,
}

impl Fade {
    fn finished(sample_rate_hz: f32) -> Self {
        let len = (FADE_S * sample_rate_hz) as u32;
        Self { len, done: len }
    }

    fn is_finished(&self) -> bool {
        self.done == self.len
    }

    fn start(&mut self) {
        self.done = 0;
    }

    fn finish(&mut self) {
        self.done = self.len;
    }

    /// The next sample's blend.
    fn blend(&mut self, from: [f32; 2], to: [f32; 2]) -> [f32; 2] {
        self.done += 1;
        let x = self.done as f32 / self.len as f32;
        let share = x * x * (3.0 - 2.0 * x);
        [0, 1].map(|side| from[side] + share * (to[side] - from[side]))
    }
}

#[cfg(test)]
mod tests;
