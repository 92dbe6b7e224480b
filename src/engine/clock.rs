//! The position in the song: the host's, or extrapolated from the sample count where it gives none.

use crate::stereo::Place;
use std::ops::RangeInclusive;

const DEFAULT_TEMPO_BPM: f64 = 120.0;
/// No song has a place beyond this, in seconds or beats.
const MAX_POSITION: f64 = 1e9;
/// Values outside these are a fault in the host, and are ignored.
const TEMPOS_BPM: RangeInclusive<f64> = 1.0..=2000.0;
const METER_COUNTS: RangeInclusive<i32> = 1..=128;

/// What the host says at the start of a block. Any of it may be missing or out of range.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Transport {
    pub(crate) is_playing: bool,
    pub(crate) tempo_bpm: Option<f64>,
    pub(crate) time_s: Option<f64>,
    /// In quarter notes.
    pub(crate) beats: Option<f64>,
    pub(crate) bars: Option<Bars>,
}

impl Transport {
    fn validated(&self, place: Option<f64>) -> Option<f64> {
        place.filter(|place| self.is_playing && place.abs() < MAX_POSITION)
    }

    /// `None` unless the song is playing, at a valid position.
    pub(crate) fn song_time_s(&self) -> Option<f64> {
        self.validated(self.time_s)
    }

    /// Likewise, in quarter notes.
    pub(crate) fn song_beats(&self) -> Option<f64> {
        self.validated(self.beats)
    }

    /// `None` unless it is valid.
    pub(crate) fn song_tempo_bpm(&self) -> Option<f64> {
        self.tempo_bpm.filter(|bpm| TEMPOS_BPM.contains(bpm))
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Bars {
    /// The current bar, counted from 0, and where it starts in quarter notes.
    pub(crate) number: i32,
    pub(crate) start_beats: f64,
    pub(crate) numerator: i32,
    pub(crate) denominator: i32,
}

pub(super) struct Clock {
    sample_rate_hz: f64,
    is_playing: bool,
    tempo_bpm: f64,
    /// The place `elapsed` samples ago.
    time_s: f64,
    beats: f64,
    elapsed: u64,
    bars: Option<Bars>,
}

impl Clock {
    pub(super) fn new(sample_rate_hz: f32) -> Self {
        Self {
            sample_rate_hz: f64::from(sample_rate_hz),
            is_playing: false,
            tempo_bpm: DEFAULT_TEMPO_BPM,
            time_s: 0.0,
            beats: 0.0,
            elapsed: 0,
            bars: None,
        }
    }

    /// While the host is stopped, the clock runs on by itself, so that live input still sweeps.
    pub(super) fn set(&mut self, transport: &Transport) {
        let beats = transport.song_beats();
        (self.time_s, self.beats) =
            (transport.song_time_s().unwrap_or(self.time_s()), beats.unwrap_or(self.beats()));
        self.elapsed = 0;
        self.is_playing = transport.is_playing;
        self.tempo_bpm = transport.song_tempo_bpm().unwrap_or(self.tempo_bpm);
        self.bars = transport.bars.filter(|bars| {
            let is_meter =
                [bars.numerator, bars.denominator].iter().all(|n| METER_COUNTS.contains(n));
            is_meter && beats.is_some() && bars.start_beats.abs() < MAX_POSITION
        });
    }

    pub(super) fn advance(&mut self, samples: usize) {
        self.elapsed += samples as u64;
    }

    pub(super) fn is_playing(&self) -> bool {
        self.is_playing
    }

    pub(super) fn beat_s(&self) -> f64 {
        60.0 / self.tempo_bpm
    }

    pub(super) fn time_s(&self) -> f64 {
        self.time_s + self.elapsed as f64 / self.sample_rate_hz
    }

    pub(super) fn beats(&self) -> f64 {
        self.beats + self.elapsed as f64 / self.sample_rate_hz / self.beat_s()
    }

    pub(super) fn place(&self) -> Place {
        self.place_before(0.0)
    }

    /// Where the song was `ago_s` before, if it has kept its tempo and not jumped.
    pub(super) fn place_before(&self, ago_s: f64) -> Place {
        let beats = self.beats() - ago_s / self.beat_s();
        let bar = self.bars.map(|bars| {
            let counts =
                ((beats - bars.start_beats) * f64::from(bars.denominator) / 4.0).floor() as i32;
            let number =
                bars.number.saturating_add(counts.div_euclid(bars.numerator)).saturating_add(1);
            (number, counts.rem_euclid(bars.numerator) as u8 + 1)
        });
        Place { time_s: self.time_s() - ago_s, bar }
    }
}
