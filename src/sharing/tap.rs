//! The audio thread's end: it records the mono sum, in chunks that start at the same points in the
//! song on every track, whatever the blocks are.

use super::chunk::{self, SAMPLES};
use super::locator::Locator;
use super::reservoir::Reservoir;
use super::store::{PASSAGE_CHUNKS, Store};
use crate::dsp::vector::peak;
use crate::engine::Transport;
use crate::fix::FixSettings;
use crate::multitrack::Downmix;
use std::sync::Arc;

/// A chunk that peaks under -100 dBFS is silent, and so is one 36 dB under the loudest of its run.
/// A higher gate drops the bleed between a tom's hits; a lower one keeps the hiss after a song.
const SILENT_PEAK: f32 = 1e-5;
const GATE: f32 = 0.016;
/// Silence is recorded for this many chunks, so that the rests between hits leave no holes.
const HANGOVER_CHUNKS: usize = PASSAGE_CHUNKS;

/// Gates finished chunks, and puts the rest in the store.
struct Recorder {
    store: Arc<Store>,
    reservoir: Reservoir,
    loudest: f32,
    hangover: usize,
    latency: u16,
}

impl Recorder {
    fn begin_run(&mut self) {
        self.reservoir.begin_run(self.store.written() + 1);
        self.loudest = 0.0;
    }

    fn process(&mut self, chunk_index: i64, samples: &[f32; SAMPLES]) {
        let peak = peak(samples);
        // One burst far over full scale must not gate the rest of the song.
        self.loudest = self.loudest.max(peak.min(1.0));
        let is_loud = peak > SILENT_PEAK.max(GATE * self.loudest);
        self.hangover = if is_loud { HANGOVER_CHUNKS } else { self.hangover.saturating_sub(1) };
        if self.hangover > 0 {
            let serial = self.store.written() + 1;
            let (place, passage) = self.reservoir.admit(serial, chunk_index, peak);
            let words = chunk::encode(serial, chunk_index, self.latency, samples, peak);
            self.store.write(place, passage, chunk_index, words);
            self.store.forget_before(self.reservoir.oldest(serial));
        }
    }
}

pub(crate) struct Tap {
    locator: Locator,
    downmix: Downmix,
    recorder: Recorder,
    /// The number of the next input sample, if it follows on.
    next: Option<i64>,
    /// The chunk in progress, once the song has reached the start of one.
    chunk_index: Option<i64>,
    samples: [f32; SAMPLES],
    filled: usize,
    stereo_fix: FixSettings,
}

impl Tap {
    /// What is in the store no longer counts.
    pub(super) fn new(store: Arc<Store>, sample_rate_hz: f32) -> Self {
        let (downmix, serial) = (Downmix::new(sample_rate_hz), store.written() + 1);
        store.forget_before(serial);
        let reservoir = Reservoir::new(serial);
        Self {
            locator: Locator::new(sample_rate_hz, PASSAGE_CHUNKS * SAMPLES * downmix.factor()),
            downmix,
            recorder: Recorder { store, reservoir, loudest: 0.0, hangover: 0, latency: 0 },
            next: None,
            chunk_index: None,
            samples: [0.0; SAMPLES],
            filled: 0,
            stereo_fix: FixSettings::default(),
        }
    }

    /// What the plugin reports to its host, in input samples.
    pub(crate) fn set_latency(&mut self, samples: u32) {
        let latency = (samples as usize / self.downmix.factor()) as u16;
        if std::mem::replace(&mut self.recorder.latency, latency) != latency {
            self.locator.stop();
        }
    }

    /// The fix that the audio has been through. A change outdates what was recorded, as an edit does.
    pub(crate) fn set_stereo_fix(&mut self, fix: FixSettings) {
        if std::mem::replace(&mut self.stereo_fix, fix) != fix {
            self.recorder.begin_run();
        }
    }

    /// Before each block. Only a playing song has positions by which to compare tracks.
    pub(crate) fn locate(&mut self, transport: &Transport, is_wanted: bool) {
        let is_playing = transport.is_playing && is_wanted;
        let has_jumped = self.locator.locate(&Transport { is_playing, ..*transport });
        if has_jumped {
            self.recorder.begin_run();
        }
        if self.locator.is_playing() {
            let (store, tempo) = (&self.recorder.store, transport.song_tempo_bpm());
            let tempo = tempo.unwrap_or(0.0) as f32;
            let [low, high] = if has_jumped { [tempo; 2] } else { store.tempos_bpm() };
            store.set_tempos_bpm([low.min(tempo), high.max(tempo)]);
        }
    }

    /// Takes cleaned audio.
    pub(crate) fn process(&mut self, [left, right]: [&[f32]; 2]) {
        for (left, right) in left.chunks(SAMPLES).zip(right.chunks(SAMPLES)) {
            let first = self.locator.advance(left.len());
            if std::mem::replace(&mut self.next, first.map(|at| at + left.len() as i64)) != first {
                self.chunk_index = None;
            }
            if let Some(first) = first {
                self.record(first, [left, right]);
            }
        }
    }

    fn record(&mut self, first: i64, [left, right]: [&[f32]; 2]) {
        let chunk_len = (SAMPLES * self.downmix.factor()) as i64;
        let mut skipped = 0;
        if self.chunk_index.is_none() {
            skipped = (-first).rem_euclid(chunk_len) as usize;
            if skipped >= left.len() {
                return;
            }
            (self.chunk_index, self.filled) = (Some((first + skipped as i64) / chunk_len), 0);
            self.downmix.reset();
        }
        let Some(chunk_index) = &mut self.chunk_index else { return };
        self.downmix.process([&left[skipped..], &right[skipped..]], |mut mono| {
            while !mono.is_empty() {
                let (now, later) = mono.split_at(mono.len().min(SAMPLES - self.filled));
                self.samples[self.filled..][..now.len()].copy_from_slice(now);
                (self.filled, mono) = (self.filled + now.len(), later);
                if self.filled == SAMPLES {
                    self.recorder.process(*chunk_index, &self.samples);
                    (*chunk_index, self.filled) = (*chunk_index + 1, 0);
                }
            }
        });
    }
}
