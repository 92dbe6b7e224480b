//! The note in the newest audio, which is ahead of the picture.
//!
//! That is the follower's pitch, unless drums have hidden it or taken its place. Then the overtones
//! tell.

use super::overtones;
use super::view::{View, is_within};

/// The follower is believed outright under the first miss, and under the second if it agrees with
/// the picture. Any higher, and the tail of a kick would pass for a note.
const PURE_MISS: f32 = 0.003;
const PLAIN_MISS: f32 = 0.02;
/// How far the overtones may miss: at any time, when a note is known to have been playing, and when
/// they then give one period twice running. Higher, and chords and the seams between notes get a
/// pitch; lower, and a note that starts under a snare is found late.
const MAX_MISS: f32 = 0.15;
const MAX_SOUGHT_MISS: f32 = 0.2;
const MAX_REPEATED_MISS: f32 = 0.45;
/// While nothing is found or sought, as in most mixes, the overtones are tried once in this many
/// frames. More, and a first note under a kick is found late.
const REST_FRAMES: u32 = 3;
/// The follower has heard a note for a period, and this long, before it answers.
const LEAST_HEARD_S: f32 = 0.0075;

#[derive(Clone, Copy, Debug)]
pub(super) struct Heard {
    pub(super) period: f32,
    pub(super) miss: f32,
    /// Whether the period and the miss are those of the overtones.
    pub(super) is_covered: bool,
    /// The note has been sounding from this position at least.
    pub(super) since: f64,
}

#[derive(Default)]
pub(super) struct Listener {
    last: Option<Heard>,
    /// The overtones' period in the last frame, however rough.
    overtones: Option<f32>,
    /// Frames until they are tried again.
    rest: u32,
}

impl Listener {
    /// `followed` is the follower's period and `shown` the picture's. `is_sought` says that the
    /// latter is a real note, so that another is likely to follow it.
    pub(super) fn process(
        &mut self,
        view: &View,
        followed: Option<f32>,
        shown: Option<f32>,
        is_sought: bool,
    ) -> Option<Heard> {
        let plain = followed.map(|period| {
            let miss = view.period(view.now(), period, period).map_or(1.0, |dip| dip.miss);
            let since = view.now() - f64::from(period).max(view.samples(LEAST_HEARD_S));
            Heard { period, miss, is_covered: false, since }
        });
        let is_believed = plain.is_some_and(|Heard { period, miss, .. }| {
            let agrees = shown.is_none_or(|shown| is_within(period, shown, 0.015));
            miss < if agrees { PLAIN_MISS } else { PURE_MISS }
                || f64::from(period) < view.samples(overtones::SHORTEST_S)
        });
        let before = self.overtones.take();
        let covered = if is_believed { None } else { self.hear_overtones(view, before, is_sought) };
        let heard = covered.filter(|covered| plain.is_none_or(|plain| covered.miss <= plain.miss));
        self.last = heard.or(plain).map(|heard| match self.last {
            Some(last) if is_within(heard.period, last.period, 0.3) => {
                Heard { since: last.since, ..heard }
            }
            _ => heard,
        });
        self.last
    }

    fn hear_overtones(
        &mut self,
        view: &View,
        before: Option<f32>,
        is_sought: bool,
    ) -> Option<Heard> {
        self.rest = self.rest.saturating_sub(1);
        if self.rest > 0 && !is_sought {
            return None;
        }
        self.rest = REST_FRAMES;
        let max_miss = if is_sought { MAX_REPEATED_MISS } else { MAX_MISS };
        let (period, miss) = overtones::period(view.pyramid, view.peak, max_miss)?;
        (self.overtones, self.rest) = (Some(period), 0);
        let is_repeated = before.is_some_and(|before| is_within(period, before, 0.01));
        // The note may fill only part of the window.
        let since = view.now() - f64::from(period) - view.samples(0.7 * overtones::WINDOW_S);
        (miss <= MAX_SOUGHT_MISS || is_repeated).then_some(Heard {
            period,
            miss,
            is_covered: true,
            since,
        })
    }

    /// The picture shows a note, so what is heard next may be a new one.
    pub(super) fn forget_start(&mut self) {
        self.last = None;
    }
}
