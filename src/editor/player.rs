//! Plays a recording through the engine, silently, for the window outside a DAW.

use super::host::{Host, Track};
use crate::engine::{Engine, Error, Feed, FeedReader, Id, Settings, Transport, editor_feed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// This much audio before a new position is run through first, so that the meters arrive settled.
const PREROLL_S: f64 = 2.5;

/// Audio that [`view`](super::view) can show.
pub trait Recording: Send + 'static {
    /// Constant, and from 8 to 384 kHz.
    fn sample_rate_hz(&self) -> f32;

    /// The whole length.
    fn duration_s(&self) -> f64;

    /// What stands in place of a track name at this time.
    fn caption(&self, time_s: f64) -> String;

    /// Where correlation is lowest, if that is known before playing.
    fn worst_s(&self) -> Option<f64> {
        None
    }

    /// Appends the next few milliseconds; nothing at the end. One channel leaves `right` alone.
    fn read(&mut self, left: &mut Vec<f32>, right: &mut Vec<f32>);

    /// Moves to `time_s` or anywhere before it, and says where.
    fn seek(&mut self, time_s: f64) -> f64;
}

pub(super) struct PlaybackState {
    settings: Settings,
    caption: String,
    pub(super) position_s: f64,
    pub(super) is_paused: bool,
    pub(super) is_looping: bool,
    pub(super) seek_s: Option<f64>,
}

/// What the window and the player share. No audio device waits on it, so a lock will do.
pub(crate) struct Playback {
    pub(super) duration_s: f64,
    pub(super) worst_s: Option<f64>,
    state: Mutex<PlaybackState>,
}

impl Playback {
    pub(super) fn state(&self) -> MutexGuard<'_, PlaybackState> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn is_paused(&self) -> bool {
        self.state().is_paused
    }
}

impl Host for Playback {
    fn settings(&self) -> Settings {
        self.state().settings
    }

    fn edit(&self, id: Id, value: f32) {
        let mut state = self.state();
        state.settings.put(id, value);
        // A paused picture is drawn again with the new setting.
        if state.is_paused {
            state.seek_s = state.seek_s.or(Some(state.position_s));
        }
    }

    fn track(&self) -> Track {
        Track { name: self.state().caption.clone(), colour: None }
    }

    fn playback(&self) -> Option<&Playback> {
        Some(self)
    }
}

pub(super) struct Player {
    pub(super) playback: Arc<Playback>,
    recording: Box<dyn Recording>,
    engine: Engine,
    feed: Feed,
    /// Read but not yet played; the first of them is at `position_s`.
    unplayed: [Vec<f32>; 2],
    position_s: f64,
}

impl Player {
    pub(super) fn new(recording: impl Recording) -> Result<(Self, FeedReader), Error> {
        let (feed, reader) = editor_feed();
        feed.controls.watch(true);
        let state = PlaybackState {
            settings: Settings::default(),
            caption: recording.caption(0.0),
            position_s: 0.0,
            is_paused: false,
            is_looping: true,
            seek_s: None,
        };
        let playback = Playback {
            duration_s: recording.duration_s(),
            worst_s: recording.worst_s(),
            state: Mutex::new(state),
        };
        let player = Self {
            playback: Arc::new(playback),
            engine: Engine::new(recording.sample_rate_hz())?,
            recording: Box::new(recording),
            feed,
            unplayed: [Vec::new(), Vec::new()],
            position_s: 0.0,
        };
        Ok((player, reader))
    }

    /// Lets `elapsed_s` pass, and says whether there is anything new to draw.
    pub(super) fn advance(&mut self, elapsed_s: f64) -> bool {
        let playback = self.playback.clone();
        let (seek_s, is_paused, is_looping) = {
            let mut state = playback.state();
            self.engine.set_settings(&state.settings);
            (state.seek_s.take(), state.is_paused, state.is_looping)
        };
        self.feed.steer(&mut self.engine, false);
        if let Some(target_s) = seek_s {
            self.jump((target_s - PREROLL_S).max(0.0));
            self.engine.reset();
            self.play(target_s - self.position_s);
        } else if !is_paused && !self.play(elapsed_s) {
            if is_looping {
                self.jump(0.0);
            } else {
                playback.state().is_paused = true;
            }
        }
        let mut state = playback.state();
        (state.position_s, state.caption) =
            (self.position_s, self.recording.caption(self.position_s));
        self.feed.publish(&mut self.engine) || !is_paused || seek_s.is_some()
    }

    fn jump(&mut self, time_s: f64) {
        self.unplayed.iter_mut().for_each(Vec::clear);
        self.position_s = self.recording.seek(time_s);
    }

    /// Whether the recording lasted that long.
    fn play(&mut self, seconds: f64) -> bool {
        let rate_hz = f64::from(self.engine.sample_rate_hz());
        let mut wanted = (seconds * rate_hz).round() as usize;
        while wanted > 0 {
            let [left, right] = &mut self.unplayed;
            if left.is_empty() {
                right.clear();
                self.recording.read(left, right);
            }
            let len = wanted.min(left.len());
            if len == 0 {
                return false;
            }
            self.engine.set_transport(&Transport {
                is_playing: true,
                time_s: Some(self.position_s),
                ..Transport::default()
            });
            self.engine.process(&mut left[..len], right.get_mut(..len));
            left.drain(..len);
            right.drain(..len.min(right.len()));
            (wanted, self.position_s) = (wanted - len, self.position_s + len as f64 / rate_hz);
        }
        true
    }
}
