//! A track's onset strength, and the shape of its hits.
//!
//! The onset strength is how far the level rises above its recent maximum. It is linear in level, so
//! a microphone's own drum counts for more than its bleed. The power, averaged around those onsets,
//! tells a drum from a held sound, and a close microphone from a distant one.

use super::curve::overlap;
use crate::dsp::filter::Svf;
use crate::dsp::vector::{dot, mean, peak};
use std::ops::Range;

/// Samples for each value: about 0.7 ms.
pub(super) const STEP: usize = 4;
/// Under this the waves are too long to time an attack. Higher leaves little of a kick.
const HIGH_PASS_HZ: f32 = 200.0;
/// An onset must top this many earlier steps. With fewer, each cycle of a low note is one; with more,
/// quick hits hide each other.
const HOLD_STEPS: usize = 32;
/// The rise is measured over this many steps, and smoothed over one more.
const RISE_STEPS: usize = 2;
/// Steps from an onset: what went before, the attack, and the decay.
const BEFORE: Range<isize> = -82..-20;
const ATTACK: Range<isize> = -3..14;
const DECAY: Range<isize> = 28..110;
/// Lower takes in a singer who stands in the drums' room; higher leaves out overheads with a wash of
/// cymbals.
const DRUM_RISE_DB: f32 = 11.0;
/// Lower takes in a plucked string; higher leaves out a ringing drum.
const DRUM_CLARITY_DB: f32 = 4.0;

/// One value for each [`STEP`].
pub(super) struct Envelope {
    powers: Vec<f32>,
    onsets: Vec<f32>,
}

impl Envelope {
    pub(super) fn new(samples: &[f32], rate_hz: f32) -> Self {
        let mut filter = Svf::new(rate_hz, HIGH_PASS_HZ, std::f32::consts::FRAC_1_SQRT_2);
        let highs: Vec<f32> = samples.iter().map(|&sample| filter.process(sample).high).collect();
        let powers: Vec<f32> = (highs.windows(RISE_STEPS * STEP).step_by(STEP))
            .map(|span| span.iter().map(|sample| sample * sample).sum())
            .collect();
        // A passage is cut out of a song, so its start is no onset.
        let mut rises = vec![0.0; HOLD_STEPS + RISE_STEPS];
        rises.extend(
            powers.windows(HOLD_STEPS + RISE_STEPS).map(|span| {
                (span[span.len() - 1].sqrt() - peak(&span[..HOLD_STEPS]).sqrt()).max(0.0)
            }),
        );
        let onsets = rises.windows(RISE_STEPS + 1).map(|span| span.iter().sum()).collect();
        Self { powers, onsets }
    }

    /// Without their mean, which would correlate at any lag.
    pub(super) fn onsets(&self) -> Vec<f32> {
        let offset = mean(&self.onsets);
        self.onsets.iter().map(|onset| onset - offset).collect()
    }
}

/// The mean power before, at and after a track's onsets, each weighted by its strength squared.
#[derive(Clone, Copy, Default)]
pub(in crate::multitrack) struct HitShape([f64; 3]);

impl HitShape {
    pub(super) fn new(passages: impl Iterator<Item = Vec<f32>>, rate_hz: f32) -> Self {
        let mut sums = [0.0; 3];
        for passage in passages {
            let Envelope { powers, onsets } = Envelope::new(&passage, rate_hz);
            let weights: Vec<f32> = onsets.iter().map(|onset| onset * onset).collect();
            let at = |steps: isize| {
                let [weights, powers] = overlap([&weights, &powers], steps);
                f64::from(dot(weights, powers))
            };
            for (sum, span) in sums.iter_mut().zip([BEFORE, ATTACK, DECAY]) {
                *sum += span.clone().map(at).sum::<f64>() / span.len() as f64;
            }
        }
        Self(sums)
    }

    /// Whether its hits rise as a drum's do, even from afar.
    pub(super) fn has_hits(self) -> bool {
        self.over(self.0[0]) > DRUM_RISE_DB
    }

    /// Whether they also die away as fast.
    pub(in crate::multitrack) fn is_drum(self) -> bool {
        self.has_hits() && self.clarity_db() > DRUM_CLARITY_DB
    }

    /// How far the attacks stand above what follows: the clarity of room acoustics, over shorter times.
    pub(in crate::multitrack) fn clarity_db(self) -> f32 {
        self.over(self.0[2])
    }

    fn over(self, power: f64) -> f32 {
        10.0 * ((self.0[1] + f64::MIN_POSITIVE) / (power + f64::MIN_POSITIVE)).log10() as f32
    }
}
