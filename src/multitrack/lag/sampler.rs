//! A sample of one track's passages, at a low rate and of a bounded size.
//!
//! Tracks are sampled apart from each other, yet must keep the same passages. So all rank the
//! passages in one order, which spreads them over the song, and each keeps the first in which it plays.

use super::envelope::HitShape;
use crate::dsp::decimate::Halver;
use crate::dsp::filter::cleaned;
use crate::dsp::vector::{peak, variance};
use std::collections::BTreeMap;

/// The rate is halved while it stays above this. Lower loses the attacks; higher keeps less of the song.
const MIN_RATE_HZ: f32 = 4_000.0;
/// About 17 s. Shorter leaves little overlap at a lag of seconds.
pub(super) const PASSAGE: usize = 3 << 15;
/// About 3 s: a part of a passage.
pub(in crate::multitrack) const SEGMENT: usize = PASSAGE / 6;
/// About a quarter second.
const LEVEL_HOP: usize = SEGMENT / 12;
/// About 1.5 s. Less shows nothing.
const MIN_LEN: usize = 8192;
/// More cost memory and time in proportion; fewer miss a tom that is seldom hit.
const MOST_PASSAGES: usize = 8;
/// A mean square of -80 dBFS. Lower takes dither for sound; higher drops quiet tracks.
const GATE: f32 = 1e-8;
/// A passage with this share of the loudest one's power is a rest, and makes room first. Lower keeps
/// bleed in place of playing; higher makes tracks keep different passages.
const REST: f32 = 0.03;
/// A cymbal has under this share of its energy in the passages. Higher takes in a breathy singer.
const CYMBAL_SHARE: f32 = 0.3;
/// Samples that are mixed and decimated at a time.
const CHUNK: usize = 4096;

/// Up to [`PASSAGE`] samples, in 16-bit block floating point.
pub(super) struct Passage {
    /// Its place in the song.
    pub(super) index: u32,
    pub(super) power: f32,
    scale: f32,
    samples: Vec<i16>,
}

impl Passage {
    pub(super) fn len(&self) -> usize {
        self.samples.len()
    }

    pub(super) fn samples(&self) -> Vec<f32> {
        self.samples.iter().map(|&sample| f32::from(sample) * self.scale).collect()
    }
}

/// What is kept of one track: up to 1.6 MB.
#[derive(Default)]
pub(crate) struct TrackSample {
    /// In order of time.
    pub(super) passages: Vec<Passage>,
    /// Over the whole track: that of its mid, or of its side if its channels cancel.
    pub(in crate::multitrack) energy: f64,
    /// The share of its energy that is low enough in frequency to be in the passages.
    pub(in crate::multitrack) sampled_share: f32,
    pub(in crate::multitrack) shape: HitShape,
}

impl TrackSample {
    pub(in crate::multitrack) fn has_sound(&self) -> bool {
        !self.passages.is_empty()
    }

    /// It may ring too long to show hits.
    pub(in crate::multitrack) fn is_cymbal(&self) -> bool {
        self.sampled_share < CYMBAL_SHARE
    }

    /// Each with its place in the song, and at any scale. A short rest at the end is left out.
    pub(in crate::multitrack) fn segments(&self) -> impl Iterator<Item = (usize, &[i16])> {
        self.passages.iter().flat_map(|passage| {
            let places = passage.index as usize * (PASSAGE / SEGMENT)..;
            places.zip(passage.samples.chunks(SEGMENT)).filter(|(_, it)| it.len() >= MIN_LEN)
        })
    }

    /// Its power over half a second, against its mean, at places a quarter second apart. They start
    /// `lag` samples late.
    pub(in crate::multitrack) fn levels(&self, lag: f32) -> BTreeMap<usize, f32> {
        let mut levels = BTreeMap::new();
        for passage in &self.passages {
            let audio = passage.samples();
            let spans = audio.get(lag as usize..).unwrap_or_default().windows(2 * LEVEL_HOP);
            let places = passage.index as usize * (PASSAGE / LEVEL_HOP)..;
            levels.extend(places.zip(spans.step_by(LEVEL_HOP).map(variance)));
        }
        let mean = levels.values().sum::<f32>() / levels.len() as f32;
        levels.values_mut().for_each(|level| *level /= mean);
        levels
    }

    /// The passages that both have, each with its position among its own track's.
    pub(super) fn shared_with<'a>(
        &'a self,
        other: &'a Self,
    ) -> impl Iterator<Item = [(usize, &'a Passage); 2]> {
        self.passages.iter().enumerate().filter_map(|own| {
            let same = other.passages.iter().enumerate().find(|(_, it)| it.index == own.1.index)?;
            Some([own, same])
        })
    }
}

fn halvings(sample_rate_hz: f32) -> usize {
    (sample_rate_hz / MIN_RATE_HZ).log2().max(0.0) as usize
}

/// The rate of the passages for this rate of input.
pub(in crate::multitrack) fn sampled_rate_hz(sample_rate_hz: f32) -> f32 {
    sample_rate_hz / (1 << halvings(sample_rate_hz)) as f32
}

/// The first pass over one track.
pub(crate) struct Sampler {
    rate_hz: f32,
    halvers: Vec<Halver>,
    waiting: Vec<f32>,
    next_index: u32,
    passages: Vec<Passage>,
    /// Of mid and side.
    energies: [f64; 2],
    /// Of what is sampled, before and after its rate is lowered.
    band_energies: [f64; 2],
}

impl Sampler {
    pub(crate) fn new(sample_rate_hz: f32) -> Self {
        Self {
            rate_hz: sampled_rate_hz(sample_rate_hz),
            halvers: (0..halvings(sample_rate_hz)).map(|_| Halver::new(6, CHUNK)).collect(),
            waiting: Vec::new(),
            next_index: 0,
            passages: Vec::new(),
            energies: [0.0; 2],
            band_energies: [0.0; 2],
        }
    }

    /// For mono, give the one channel twice.
    pub(crate) fn process(&mut self, [left, right]: [&[f32]; 2]) {
        for (left, right) in left.chunks(CHUNK).zip(right.chunks(CHUNK)) {
            let mixed = |[of_left, of_right]: [f32; 2]| -> Vec<f32> {
                let frames = left.iter().zip(right);
                frames.map(|(&l, &r)| of_left * cleaned(l) + of_right * cleaned(r)).collect()
            };
            for (energy, weights) in self.energies.iter_mut().zip([[0.5, 0.5], [0.5, -0.5]]) {
                *energy += f64::from(variance(&mixed(weights))) * left.len() as f64;
            }
            // Unequal weights, so that channels in opposite polarity do not cancel.
            let mono = mixed([2.0 / 3.0, 1.0 / 3.0]);
            let len = mono.len() as f64 / f64::from(1 << self.halvers.len());
            self.band_energies[0] += f64::from(variance(&mono)) * len;
            let halvers = self.halvers.iter_mut();
            self.waiting.extend(halvers.fold(&mono[..], |samples, stage| stage.process(samples)));
            if self.waiting.len() >= PASSAGE {
                self.end_passage(PASSAGE);
            }
        }
    }

    pub(crate) fn finish(mut self) -> TrackSample {
        self.end_passage(self.waiting.len());
        if self.passages.iter().map(Passage::len).sum::<usize>() < MIN_LEN {
            self.passages.clear();
        }
        let shape = HitShape::new(self.passages.iter().map(Passage::samples), self.rate_hz);
        TrackSample {
            passages: self.passages,
            sampled_share: (self.band_energies[1] / self.band_energies[0]).min(1.0) as f32,
            shape,
            energy: self.energies[0].max(self.energies[1]),
        }
    }

    fn end_passage(&mut self, len: usize) {
        let (audio, index) = (&self.waiting[..len], self.next_index);
        let (power, scale) = (variance(audio), peak(audio) / f32::from(i16::MAX));
        if power > GATE {
            self.band_energies[1] += f64::from(power) * len as f64;
            let samples = audio.iter().map(|sample| (sample / scale).round() as i16).collect();
            self.passages.push(Passage { index, power, scale, samples });
        }
        self.waiting.drain(..len);
        self.next_index += 1;
        if self.passages.len() > MOST_PASSAGES {
            let loudest = self.passages.iter().map(|passage| passage.power).fold(0.0, f32::max);
            let rank = |it: &Passage| (it.power < REST * loudest, it.index.reverse_bits());
            let last = self.passages.iter().map(rank).max();
            self.passages.retain(|passage| Some(rank(passage)) != last);
        }
    }
}
