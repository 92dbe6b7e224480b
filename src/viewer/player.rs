//! Plays a recording through the engine, silently, for the window outside a DAW.

use super::deck::Deck;
use super::recording::Recording;
use crate::editor::Playback;
use crate::engine::{Engine, Error, Feed, FeedReader, Transport, editor_feed};
use crate::findings::Timeline;
use std::sync::Arc;

/// This much audio before a new position is run through first, so that the meters arrive settled.
const PREROLL_S: f64 = 2.5;

pub(super) struct Player {
    pub(super) deck: Arc<Deck>,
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
        let playback = Playback {
            duration_s: recording.duration_s(),
            worst_s: recording.worst_s(),
            is_medley: recording.is_medley(),
            position_s: 0.0,
            seek_s: None,
            is_paused: false,
            is_looping: true,
        };
        let mut player = Self {
            deck: Arc::new(Deck::new(recording.caption(0.0), playback)),
            engine: Engine::new(recording.sample_rate_hz())?,
            recording: Box::new(recording),
            feed,
            unplayed: [Vec::new(), Vec::new()],
            position_s: 0.0,
        };
        if !playback.is_medley {
            player.survey();
        }
        Ok((player, reader))
    }

    /// Runs through the recording as with the window closed, so that its findings are there at once.
    fn survey(&mut self) {
        let controls = self.feed.controls.clone();
        controls.watch(false);
        self.feed.steer(&mut self.engine, false);
        self.play(Timeline::CAPACITY_S);
        controls.watch(true);
        controls.reset_history();
        self.jump(0.0);
        self.engine.reset();
    }

    /// Lets `elapsed_s` pass, and says whether there is anything new to draw.
    pub(super) fn advance(&mut self, elapsed_s: f64) -> bool {
        let deck = self.deck.clone();
        let (seek_s, is_paused, is_looping) = {
            let mut state = deck.state();
            self.engine.set_settings(&state.settings);
            let playback = &mut state.playback;
            (playback.seek_s.take(), playback.is_paused, playback.is_looping)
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
                deck.state().playback.is_paused = true;
            }
        }
        let mut state = deck.state();
        (state.playback.position_s, state.caption) =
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
