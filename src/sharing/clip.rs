//! The valid chunks of one track by their position in the song, and the audio that several have in common.

use super::chunk::{Chunk, SAMPLES, Words};
use super::store::PASSAGE_CHUNKS;
use std::collections::BTreeMap;

/// A cut is faded over this many samples each side. Otherwise it is a click that all tracks share.
const FADE_SAMPLES: usize = 256;

#[derive(Default)]
pub(super) struct Clip(BTreeMap<i64, Chunk>);

impl Clip {
    pub(super) fn new(chunks: impl Iterator<Item = Words>) -> Self {
        Self(chunks.filter_map(Chunk::new).map(|chunk| (chunk.chunk_index(), chunk)).collect())
    }

    /// What the plugin reported while most of this was recorded, in samples.
    pub(super) fn latency(&self) -> u16 {
        let mut latencies: Vec<u16> = self.0.values().map(Chunk::latency).collect();
        latencies.sort_unstable();
        latencies.get(latencies.len() / 2).copied().unwrap_or(0)
    }

    /// Drops the rest, which a host may have given other positions.
    pub(super) fn keep_one_latency(&mut self) {
        let latency = self.latency();
        self.0.retain(|_, chunk| chunk.latency() == latency);
    }

    /// With silence for the chunks that it lacks.
    fn samples(&self, indices: &[i64]) -> Vec<f32> {
        let mut samples = Vec::with_capacity(indices.len() * SAMPLES);
        for run in indices.chunk_by(|a, b| a + 1 == *b) {
            let start = samples.len();
            for index in run {
                match self.0.get(index) {
                    Some(chunk) => chunk.append_to(&mut samples),
                    None => samples.resize(samples.len() + SAMPLES, 0.0),
                }
            }
            let last = samples.len() - 1;
            for step in 0..FADE_SAMPLES {
                samples[start + step] *= step as f32 / FADE_SAMPLES as f32;
                samples[last - step] *= step as f32 / FADE_SAMPLES as f32;
            }
        }
        samples
    }
}

/// Each clip's samples, equally long. A chunk counts if two have it, and most of those that have its
/// passage: a track that the host renders ahead adds nothing.
pub(super) fn splice(clips: Vec<Clip>) -> Vec<Vec<f32>> {
    let mut holders = BTreeMap::<i64, usize>::new();
    for &index in clips.iter().flat_map(|clip| clip.0.keys()) {
        *holders.entry(index).or_default() += 1;
    }
    let (holders, mut indices) = (Vec::from_iter(holders), Vec::new());
    let passage_of = |&(index, _): &(i64, usize)| index.div_euclid(PASSAGE_CHUNKS as i64);
    for passage in holders.chunk_by(|a, b| passage_of(a) == passage_of(b)) {
        let most = passage.iter().map(|&(_, count)| count).fold(2, usize::max);
        indices.extend(passage.iter().filter(|(_, count)| 2 * count > most).map(|it| it.0));
    }
    clips.into_iter().map(|clip| clip.samples(&indices)).collect()
}
