//! The bass repair: under a crossover, one side feeds both.
//!
//! Removing the side signal would leave the mono sum as weak as it was. The crossover is a
//! fourth-order Linkwitz-Riley, whose halves add up to an all-pass. Both channels get that same
//! all-pass, so above the crossover the image is as it was.

use crate::dsp::choice::choice;
use crate::dsp::filter::{Svf, cleaned};
use std::f32::consts::FRAC_1_SQRT_2;

choice! {
    #[derive(serde::Serialize, serde::Deserialize)]
    BassSource {
        Off = "off", "Off";
        Left = "left", "From left";
        Right = "right", "From right";
    }
}

#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub(crate) struct BassFix {
    /// Never `Off`.
    pub(crate) source: BassSource,
    pub(crate) crossover_hz: f32,
}

impl BassFix {
    /// How much of left and of right the mono sum has at this frequency, after the repair.
    pub(crate) fn mono_gains(&self, hz: f32) -> [f32; 2] {
        let low_pass = (1.0 + (hz / self.crossover_hz).powi(4)).recip();
        let towards_left = if self.source == BassSource::Right { -low_pass } else { low_pass };
        [0.5 + 0.5 * towards_left, 0.5 - 0.5 * towards_left]
    }
}

#[derive(Clone, Copy)]
pub(super) struct BassRepair {
    source: usize,
    all_passes: [Svf; 2],
    /// In series, on left minus right: the bass that the other side lacks.
    low_passes: [Svf; 2],
}

impl BassRepair {
    /// It carries on from the state of the `earlier` one, so that a swept crossover does not ring.
    pub(super) fn new(fix: BassFix, sample_rate_hz: f32, earlier: Option<Self>) -> Self {
        let filter = Svf::new(sample_rate_hz, fix.crossover_hz, FRAC_1_SQRT_2);
        let tuned = |filters: Option<[Svf; 2]>| {
            filters.map_or([filter; 2], |filters| filters.map(|old| filter.following(&old)))
        };
        Self {
            source: usize::from(fix.source == BassSource::Right),
            all_passes: tuned(earlier.map(|earlier| earlier.all_passes)),
            low_passes: tuned(earlier.map(|earlier| earlier.low_passes)),
        }
    }

    pub(super) fn process(&mut self, frame: [f32; 2]) -> [f32; 2] {
        // A NaN would stay in the filters for ever.
        let frame = frame.map(cleaned);
        let mut output =
            [0, 1].map(|side| frame[side] - 2.0 * self.all_passes[side].process(frame[side]).band);
        let lows = self.low_passes.iter_mut();
        let difference = lows.fold(frame[0] - frame[1], |x, filter| filter.process(x).low);
        output[1 - self.source] += if self.source == 0 { difference } else { -difference };
        output
    }
}
