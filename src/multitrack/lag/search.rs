//! The coarse lag of one pair of tracks.

use super::Lag;
use super::link::links;
use super::passages::PassageCorrelator;
use super::sampler::{Sampler, sampled_rate_hz};

/// Within this, microphones are left to the fine search. It is as far as that moves any pair.
const NEAR_S: f32 = 0.008;

pub(in crate::multitrack) struct LagSearch {
    sample_rate_hz: f32,
    reach_s: f32,
    samplers: [Sampler; 2],
    passages: PassageCorrelator,
}

impl LagSearch {
    /// It reaches `reach_s` either way.
    pub(in crate::multitrack) fn new(sample_rate_hz: f32, reach_s: f32) -> Self {
        let samplers = [(); 2].map(|()| Sampler::new(sample_rate_hz));
        let passages = PassageCorrelator::new(sample_rate_hz, reach_s);
        Self { sample_rate_hz, reach_s, samplers, passages }
    }

    /// Takes the reference and the track, as left and right, all equally long.
    pub(in crate::multitrack) fn process(&mut self, blocks: [[&[f32]; 2]; 2]) {
        self.samplers.iter_mut().zip(blocks).for_each(|(sampler, block)| sampler.process(block));
        self.passages.process(blocks);
    }

    /// `None` if the tracks show no lag, or a steady one that the fine search will find. That reaches
    /// `fine_reach_s`.
    pub(in crate::multitrack) fn finish(self, fine_reach_s: f32) -> Option<Lag> {
        let lag = self.passages.finish().or_else(|| {
            let samples = self.samplers.map(Sampler::finish);
            let link = links(&samples, sampled_rate_hz(self.sample_rate_hz), self.reach_s).pop()?;
            link.matters().then_some(link.lag)
        })?;
        match lag {
            Lag::Steady(lag_s) if lag_s.abs() <= NEAR_S => None,
            Lag::Layers(lag_s) if lag_s.abs() <= fine_reach_s => None,
            _ => Some(lag),
        }
    }
}
