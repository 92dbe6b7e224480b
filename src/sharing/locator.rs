//! Numbers the samples so that every track gives the same moment of the song the same number.
//!
//! Usually that is the host's position. Under varispeed, and in a tempo ramp in a host that gives only
//! beats, the position runs at another rate than the samples do. Then they are counted from where the
//! position enters a passage, which is the same sample on every track.

use crate::engine::Transport;
use std::ops::RangeInclusive;

/// A position that a host works out from beats may be this many samples off, and still be in step.
const JITTER: f64 = 2.0;
/// One block that is this far out, between blocks that are in step, is a jump and not a change of speed.
const SKIP: f64 = 16.0;
/// A position that moves at any other rate has jumped.
const SPEEDS: RangeInclusive<f64> = 0.2..=5.0;
/// Beats cannot be turned into seconds until the tempo has stood for this long. Shorter chops up a
/// ramp that comes in steps.
const RAMP_S: f64 = 4.0;
/// Until then, a beat counts as this long...
const BEAT_S: f64 = 0.5;
/// ...from a sample that no song reaches, so that the two kinds of position are never compared.
const BEATS_ORIGIN: f64 = (1u64 << 40) as f64;

/// Playback with no jump in it.
struct Run {
    /// The host's position at the start of the block, in samples.
    host: f64,
    /// Samples since then.
    elapsed: usize,
    /// Over the block before.
    speed: f64,
    /// By how much the position outran or trailed that block's samples.
    deviation: f64,
    /// The number of the next sample.
    next: i64,
    has_slipped: bool,
    passage: i64,
    /// Whether the count began at the start of that passage.
    is_anchored: bool,
}

impl Run {
    fn new(host: f64, passage_len: i64) -> Self {
        let next = host.round() as i64;
        Self {
            host,
            elapsed: 0,
            speed: 1.0,
            deviation: 0.0,
            next,
            has_slipped: false,
            passage: (next - 1).div_euclid(passage_len),
            is_anchored: false,
        }
    }

    /// Takes the next block's position. `false` if that is a jump.
    fn follow(&mut self, host: f64) -> bool {
        let (advance, elapsed) = (host - self.host, self.elapsed as f64);
        let deviation = (advance - elapsed).abs();
        if SPEEDS.contains(&(advance / elapsed)) {
            self.speed = advance / elapsed;
        } else if deviation > JITTER {
            return false;
        }
        if deviation <= JITTER && self.deviation > SKIP {
            self.next = host.round() as i64;
        }
        (self.host, self.elapsed, self.deviation) = (host, 0, deviation);
        self.has_slipped = (host - self.next as f64).abs() > JITTER;
        true
    }

    fn advance(&mut self, len: usize, passage_len: i64) -> Option<i64> {
        let host = self.host + self.speed * self.elapsed as f64;
        let passage = ((host + self.speed * len as f64) / passage_len as f64).floor() as i64;
        if passage > self.passage {
            (self.passage, self.is_anchored) = (passage, true);
            if self.has_slipped {
                let start = passage * passage_len;
                self.next = start + ((host - start as f64) / self.speed).round() as i64;
            }
        }
        let first = self.next;
        (self.next, self.elapsed) = (first + len as i64, self.elapsed + len);
        let is_counted = self.is_anchored && first < (self.passage + 1) * passage_len;
        (!self.has_slipped || is_counted).then_some(first)
    }
}

pub(super) struct Locator {
    sample_rate_hz: f64,
    passage_len: i64,
    run: Option<Run>,
    tempo_bpm: f64,
    /// Samples until the tempo counts as steady.
    ramp_left: usize,
}

impl Locator {
    pub(super) fn new(sample_rate_hz: f32, passage_len: usize) -> Self {
        let (sample_rate_hz, passage_len) = (sample_rate_hz.into(), passage_len as i64);
        Self { sample_rate_hz, passage_len, run: None, tempo_bpm: 0.0, ramp_left: 0 }
    }

    /// Before each block. Says whether playback starts here, or has jumped here.
    pub(super) fn locate(&mut self, transport: &Transport) -> bool {
        let host = self.host_position(transport);
        if self.run.as_mut().zip(host).is_some_and(|(run, host)| run.follow(host)) {
            return false;
        }
        self.run = host.map(|host| Run::new(host, self.passage_len));
        self.is_playing()
    }

    /// Makes the next block a jump.
    pub(super) fn stop(&mut self) {
        self.run = None;
    }

    pub(super) fn is_playing(&self) -> bool {
        self.run.is_some()
    }

    /// The number of the first of the next `len` samples. `None` if other tracks could disagree.
    pub(super) fn advance(&mut self, len: usize) -> Option<i64> {
        self.ramp_left = self.ramp_left.saturating_sub(len);
        self.run.as_mut()?.advance(len, self.passage_len)
    }

    fn host_position(&mut self, transport: &Transport) -> Option<f64> {
        if let Some(time_s) = transport.song_time_s() {
            return Some(time_s * self.sample_rate_hz);
        }
        let (beats, tempo_bpm) = transport.song_beats().zip(transport.song_tempo_bpm())?;
        if std::mem::replace(&mut self.tempo_bpm, tempo_bpm) != tempo_bpm && self.is_playing() {
            self.ramp_left = (RAMP_S * self.sample_rate_hz) as usize;
        }
        Some(match self.ramp_left {
            0 => beats / tempo_bpm * 60.0 * self.sample_rate_hz,
            _ => BEATS_ORIGIN + beats * BEAT_S * self.sample_rate_hz,
        })
    }
}
