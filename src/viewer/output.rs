//! What sets the player's pace: the speaker, or without one the clock.

use super::desktop::{Desktop, Speaker};
use std::io;
use std::sync::Arc;

/// A speaker that wants nothing for this long has gone. Wireless ones take seconds to wake.
const STALL_S: f64 = 4.0;

enum State {
    /// A muted window leaves the device alone.
    Unopened,
    Open(Box<dyn Speaker>),
    Failed(String),
}

pub(super) struct Output {
    desktop: Option<Arc<dyn Desktop>>,
    rate_hz: f32,
    state: State,
    stalled_s: f64,
    /// The part of a frame that the clock has not handed out.
    fraction: f64,
}

impl Output {
    pub(super) fn new(desktop: Option<Arc<dyn Desktop>>, rate_hz: f32) -> Self {
        Self { desktop, rate_hz, state: State::Unopened, stalled_s: 0.0, fraction: 0.0 }
    }

    /// Does nothing if it is open.
    pub(super) fn open(&mut self) {
        if !matches!(self.state, State::Open(_)) {
            let speaker = match &self.desktop {
                Some(desktop) => desktop.speaker(self.rate_hz),
                None => Err(io::Error::other("this program plays none")),
            };
            self.state = speaker.map_or_else(|error| State::Failed(error.to_string()), State::Open);
            self.stalled_s = 0.0;
        }
    }

    /// Why there is no sound.
    pub(super) fn trouble(&self) -> Option<String> {
        if let State::Failed(cause) = &self.state { Some(cause.clone()) } else { None }
    }

    /// How many frames are due, `elapsed_s` after the last call.
    pub(super) fn room(&mut self, elapsed_s: f64) -> usize {
        if let State::Open(speaker) = &mut self.state {
            self.stalled_s += elapsed_s;
            match speaker.room() {
                Ok(0) if self.stalled_s < STALL_S => return 0,
                Ok(0) => self.state = State::Failed("the device has stopped playing".to_owned()),
                Ok(room) => {
                    self.stalled_s = 0.0;
                    return room;
                }
                Err(error) => self.state = State::Failed(error.to_string()),
            }
        }
        let due = self.fraction + elapsed_s * f64::from(self.rate_hz);
        self.fraction = due.fract();
        due as usize
    }

    pub(super) fn write(&mut self, frames: &[[f32; 2]]) {
        if let State::Open(speaker) = &mut self.state
            && let Err(error) = speaker.write(frames)
        {
            self.state = State::Failed(error.to_string());
        }
    }

    /// The frames that are written but not yet heard.
    pub(super) fn delay(&self) -> usize {
        let State::Open(speaker) = &self.state else { return 0 };
        (speaker.delay_s() * f64::from(self.rate_hz)) as usize
    }
}
