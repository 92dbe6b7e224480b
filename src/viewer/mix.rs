//! A recording and its tracks, each through its own fixes, summed.

use super::block::Block;
use super::block_reader::BlockReader;
use super::instance::Instance;
use super::recording::Recording;
use crate::engine::Error;
use crate::fix::TrackFixSettings;
use crate::sharing::Label;
use std::panic::resume_unwind;
use std::thread;

/// A read of this many samples, as at opening or at a seek, is worth starting threads for.
const PARALLEL_LEN: usize = 16_384;

/// It is read ahead of the others by the most latency that a fix can need, as a host would do.
struct Track {
    blocks: BlockReader,
    instance: Instance,
    latency: u32,
}

impl Track {
    fn new(recording: Box<dyn Recording>, rate_hz: f32) -> Result<Self, Error> {
        let own_hz = recording.sample_rate_hz();
        if own_hz != rate_hz {
            return Err(Error(format!(
                "the sample rates differ ({rate_hz} and {own_hz} Hz); convert one file to the other's"
            )));
        }
        let label = Label { name: recording.caption(0.0), colour: recording.colour() };
        let (mut instance, _) = Instance::new(rate_hz, label, Vec::new())?;
        let earliest = TrackFixSettings { delay_s: f32::MIN, ..Default::default() };
        let latency = earliest.latency_samples(rate_hz);
        instance.set_latency(latency);
        Ok(Self { blocks: BlockReader::new(recording), instance, latency })
    }

    fn jump(&mut self, position: u64) {
        self.blocks.jump(position);
        self.instance.reset();
        self.read(self.latency as usize);
    }

    fn read(&mut self, len: usize) -> Block {
        let mut block = self.blocks.read(len);
        self.instance.process(&mut block);
        block
    }
}

fn read_all(tracks: &mut [Track], len: usize) -> Vec<Block> {
    let read = |tracks: &mut [Track]| tracks.iter_mut().map(|track| track.read(len)).collect();
    if len < PARALLEL_LEN || tracks.is_empty() {
        return read(tracks);
    }
    let share = tracks.len().div_ceil(thread::available_parallelism().map_or(1, usize::from));
    thread::scope(|scope| {
        let workers: Vec<_> =
            tracks.chunks_mut(share).map(|tracks| scope.spawn(move || read(tracks))).collect();
        let joined = workers.into_iter().map(|worker| worker.join());
        joined.flat_map(|blocks| blocks.unwrap_or_else(|panic| resume_unwind(panic))).collect()
    })
}

pub(super) struct Mix {
    own: BlockReader,
    tracks: Vec<Track>,
    /// It is not in the sum.
    companion: Option<Track>,
}

impl Mix {
    pub(super) fn new(mut recording: Box<dyn Recording>) -> Result<Self, Error> {
        let rate_hz = recording.sample_rate_hz();
        let track = |recording| Track::new(recording, rate_hz);
        let tracks = recording.take_tracks().into_iter().map(track).collect::<Result<_, _>>()?;
        let companion = recording.take_companion().map(track).transpose()?;
        let mut mix = Self { own: BlockReader::new(recording), tracks, companion };
        mix.jump(0);
        Ok(mix)
    }

    pub(super) fn has_tracks(&self) -> bool {
        !self.tracks.is_empty()
    }

    /// Those of the tracks, and then the companion's.
    pub(super) fn instances(&self) -> impl Iterator<Item = &Instance> {
        self.tracks.iter().chain(&self.companion).map(|track| &track.instance)
    }

    /// Of the next sample.
    pub(super) fn position(&self) -> u64 {
        self.own.position()
    }

    pub(super) fn caption(&self, time_s: f64) -> String {
        self.own.caption(time_s)
    }

    pub(super) fn jump(&mut self, position: u64) {
        self.own.jump(position);
        self.tracks.iter_mut().chain(&mut self.companion).for_each(|track| track.jump(position));
    }

    /// The sum, and the companion.
    pub(super) fn read(&mut self, len: usize) -> (Block, Option<Block>) {
        let mut sum = self.own.read(len);
        read_all(&mut self.tracks, len).iter().for_each(|block| sum.add(block));
        (sum, self.companion.as_mut().map(|track| track.read(len)))
    }
}
