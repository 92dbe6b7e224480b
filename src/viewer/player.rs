//! Plays a recording for the window outside a DAW.
//!
//! The `output` sets the pace. Each block of the `mix` goes through the `monitor` to the speaker at
//! once, and to the `display` when it is heard. Every pause and jump is between two fades.

use super::desktop::{Desktop, Progress};
use super::display::Display;
use super::host::PlayerHost;
use super::instance::Instance;
use super::mix::Mix;
use super::monitor::{Monitor, MonitorSettings};
use super::output::Output;
use super::recording::Recording;
use crate::editor::{Host, Playback};
use crate::engine::{Controls, Error, FeedReader};
use crate::findings::Timeline;
use crate::sharing::Label;
use std::ops::Range;
use std::sync::Arc;

/// This much audio before a new position is run through first, so that the meters arrive settled.
const PREROLL_S: f64 = 2.5;
/// The picture moves in steps of this at most, which is well under a frame of the display.
const BLOCK_S: f64 = 0.005;
/// Long enough to be spread over the cores, and short enough for the progress to move.
const PRESCAN_BLOCK: usize = 32_768;
/// Silence after a fade. PipeWire holds back a last, partial period, which would cut the fade short.
const REST_S: f64 = 0.02;
/// A shorter recording is followed by silence, or it would do nothing but jump.
const SHORTEST_S: f64 = 0.1;

pub(super) struct Player {
    host: Arc<PlayerHost>,
    controls: Arc<Controls>,
    rate_hz: f64,
    mix: Mix,
    monitor: Monitor,
    output: Output,
    display: Display,
}

impl Player {
    /// It starts muted.
    pub(super) fn new(
        recording: Box<dyn Recording>,
        desktop: Option<Arc<dyn Desktop>>,
        progress: Progress,
    ) -> Result<(Self, FeedReader), Error> {
        let rate_hz = recording.sample_rate_hz();
        let playback = Playback {
            duration_s: recording.duration_s(),
            worst_s: recording.worst_s(),
            is_medley: recording.is_medley(),
            is_looping: true,
            volume: 1.0,
            is_muted: true,
            can_open: desktop.is_some(),
            ..Playback::default()
        };
        let label = Label { name: recording.caption(0.0), colour: recording.colour() };
        let mut mix = Mix::new(recording)?;
        let peers = mix.instances().map(Instance::member).collect();
        let (mut own, reader) = Instance::new(rate_hz, label, peers)?;
        if !playback.is_medley {
            let len = playback.duration_s.min(Timeline::CAPACITY_S) * f64::from(rate_hz);
            prescan(&mut mix, &mut own, len.round() as u64, progress)?;
            reader.controls.reset_history();
        }
        reader.controls.watch(true);
        let player = Self {
            host: Arc::new(PlayerHost::new(&own, &mix, playback)),
            controls: reader.controls.clone(),
            rate_hz: rate_hz.into(),
            mix,
            monitor: Monitor::new(rate_hz)?,
            output: Output::new(desktop, rate_hz),
            display: Display::new(own),
        };
        Ok((player, reader))
    }

    pub(super) fn host(&self) -> &Arc<PlayerHost> {
        &self.host
    }

    pub(super) fn has_tracks(&self) -> bool {
        self.mix.has_tracks()
    }

    fn samples(&self, time_s: f64) -> u64 {
        (time_s * self.rate_hz).round() as u64
    }

    /// Lets `elapsed_s` pass, and says whether there is anything new to draw.
    pub(super) fn advance(&mut self, elapsed_s: f64) -> bool {
        let playback = self.take_orders();
        let room = self.output.room(elapsed_s);
        let len = self.samples(playback.duration_s.max(SHORTEST_S));
        if playback.is_paused || playback.seek_s.is_some() {
            self.fade_out();
        }
        if let Some(target_s) = playback.seek_s {
            self.display.clear();
            self.jump(self.samples(target_s).min(len));
        }
        if !playback.is_paused {
            let passage = playback.passage_s.map(|it| it.map(|at_s| self.samples(at_s).min(len)));
            let passage = passage.map(|[start, end]| start..end).filter(|it| !it.is_empty());
            let is_looping = playback.is_looping || passage.is_some();
            self.play(room, passage.unwrap_or(0..len), len, is_looping);
        }

        let is_fresh = self.display.catch_up(self.output.delay());
        let position_s = (self.display.position() as f64 / self.rate_hz).min(playback.duration_s);
        self.host.set_caption(self.mix.caption(position_s));
        let (mut state, trouble) = (self.host.state(), self.output.trouble());
        let is_news = state.playback.position_s != position_s || state.sound_trouble != trouble;
        (state.playback.position_s, state.sound_trouble) = (position_s, trouble);
        is_fresh || is_news || playback.seek_s.is_some()
    }

    /// What the window has asked for since the last call.
    fn take_orders(&mut self) -> Playback {
        let mut state = self.host.state();
        let (playback, hears_companion) = (state.playback, state.hears_companion);
        state.playback.position_s = state.playback.seek_s.take().unwrap_or(playback.position_s);
        let wants_speaker = std::mem::take(&mut state.wants_speaker);
        drop(state);
        if wants_speaker {
            self.output.open();
        }
        let mut engine = self.host.settings();
        let latency = engine.track_fix().latency_samples(self.rate_hz as f32);
        self.host.member().audition(&mut engine, true);
        self.monitor.set_settings(MonitorSettings {
            engine,
            latency,
            solo_hz: self.controls.solo_hz(),
            gain: playback.gain(),
            hears_companion,
        });
        playback
    }

    /// Plays `room` samples of a `passage` of the recording's `len`.
    fn play(&mut self, room: usize, passage: Range<u64>, len: u64, is_looping: bool) {
        let mut room = room as u64;
        while room > 0 {
            if self.mix.position() >= passage.end {
                if !is_looping {
                    return self.host.state().playback.is_paused = true;
                }
                // A whole recording may be a loop, and then it must come round with no gap.
                if passage != (0..len) {
                    self.fade_out();
                }
                self.jump(passage.start);
            }
            let block_len = room.min(self.samples(BLOCK_S)).min(passage.end - self.mix.position());
            self.send(block_len as usize, true);
            room -= block_len;
        }
    }

    fn send(&mut self, len: usize, is_playing: bool) {
        let blocks = self.mix.read(len);
        self.display.push(blocks.0.clone());
        self.output.write(&self.monitor.process(blocks, is_playing));
    }

    fn fade_out(&mut self) {
        if self.monitor.fade_len() > 0 {
            self.send(self.monitor.fade_len() + self.samples(REST_S) as usize, false);
        }
    }

    fn jump(&mut self, position: u64) {
        let preroll = self.samples(PREROLL_S).min(position);
        self.mix.jump(position - preroll);
        let blocks = self.mix.read(preroll as usize);
        self.display.push_preroll(blocks.0.clone());
        self.monitor.preroll(blocks);
    }
}

/// Runs through `len` samples as with the window closed, so that the findings are there at once.
fn prescan(mix: &mut Mix, own: &mut Instance, len: u64, progress: Progress) -> Result<(), Error> {
    while mix.position() < len {
        own.process(&mut mix.read(PRESCAN_BLOCK.min((len - mix.position()) as usize)).0);
        if !progress(mix.position() as f32 / len as f32) {
            return Err(Error("it was cancelled".to_owned()));
        }
    }
    mix.jump(0);
    own.reset();
    Ok(())
}
