//! The coarse lag of one pair of tracks.

use super::Lag;
use super::correlation::Correlator;
use super::curve::peaks;
use super::envelope::STEP;
use super::link::{SAME_STEPS, TIE, is_latency, links, nearest};
use super::passages::PassageCorrelator;
use super::sampler::{Sampler, TrackSample, sampled_rate_hz};
use crate::dsp::vector::peak;

/// Within this, microphones are left to the fine search. It is as far as that moves any pair.
const NEAR_S: f32 = 0.008;
/// Layers have onsets that correlate this well. Lower takes in parts that share only some hits.
const LAYER_ONSETS: f32 = 0.5;
/// No player is steadily further from the beat than this. Lower moves a laid-back bass; higher leaves
/// a layer that is 2048 samples late.
const LOOSEST_GROOVE_S: f32 = 0.035;
/// A sound with this clarity is a drum, and has no groove against another on the same beats. Lower
/// takes in a plucked bass.
const LAYER_CLARITY_DB: f32 = 6.0;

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
        let (samples, rate_hz) =
            (self.samplers.map(Sampler::finish), sampled_rate_hz(self.sample_rate_hz));
        let link = || {
            links(&samples, rate_hz, self.reach_s, &mut |_| true)
                .pop()
                .filter(|link| link.matters())
        };
        match self.passages.finish().or_else(|| Some(link()?.lag)) {
            Some(Lag::Steady(lag_s)) if lag_s.abs() <= NEAR_S => None,
            None => layers_lag_s(&samples, rate_hz)
                .filter(|it| it.abs() > fine_reach_s)
                .map(Lag::Layers),
            lag => lag,
        }
    }
}

/// Where the onsets of two different sounds meet, if that is likely to be latency.
fn layers_lag_s(samples: &[TrackSample; 2], rate_hz: f32) -> Option<f32> {
    let mut correlator = Correlator::new(samples, rate_hz, 0.0);
    let [first, second] = samples.each_ref().map(|sample| correlator.transform(sample));
    let onsets = correlator.correlate([&first, &second])?.onsets;
    let ties = peaks(&onsets, LAYER_ONSETS.max(TIE * peak(&onsets)), SAME_STEPS);
    let (lag_s, rival_s) = nearest(&ties, onsets.len(), STEP as f32 / rate_hz)?;
    let is_groove = lag_s.abs() < LOOSEST_GROOVE_S
        && samples.iter().any(|sample| sample.shape.clarity_db() < LAYER_CLARITY_DB);
    (is_latency(lag_s, rival_s) && !is_groove).then_some(lag_s)
}
