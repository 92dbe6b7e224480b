//! The default trigger: aligns each frame with what earlier frames showed.
//!
//! It remembers the wave twice. The [`Buffer`] is the recent picture, and serves any sound. While
//! there is a pitch, a [`Note`] also holds one cycle as harmonics; that sets the exact phase, and
//! the buffer only chooses among cycles. `docs/trigger.md` tells the whole of it.

use super::buffer::Buffer;
use super::edge::slide_to_zero;
use super::note::Note;
use super::shape::Shape;
use super::view::{View, Width};
use super::{Direction, LockSettings};
use crate::dsp::pyramid::Pyramid;
use crate::dsp::vector::{extremes, mean};

/// Between notes the last picture stays this long, in case a low note is about to be recognised.
const WAIT_S: f32 = 0.06;
/// A picture that waits is never older than this.
const OLDEST_S: f32 = 0.08;
/// A pitch that appears in a sound that has been held for this long does not move the picture.
const HELD_S: f32 = 0.15;
/// By how much the buffer must prefer another position to overrule a note that has been clean,
/// and one that never has.
const OVERRULE_CLEAN: f32 = 0.2;
const OVERRULE_ROUGH: f32 = 0.05;

pub(super) struct Lock {
    buffer: Buffer,
    settings: Option<(LockSettings, Direction)>,
    mean: f32,
    note: Option<Note>,
    last_shape: Option<Shape>,
    /// The period of a note that the follower has heard, and since where, until the picture is there.
    coming: Option<(f32, f64)>,
    /// Where silence or a clean note ended, until the next note is found.
    break_at: Option<f64>,
    trigger: f64,
}

impl Lock {
    pub(super) fn new(pyramid: &Pyramid) -> Self {
        Self {
            buffer: Buffer::new(pyramid),
            settings: None,
            mean: 0.0,
            note: None,
            last_shape: None,
            coming: None,
            break_at: Some(0.0),
            trigger: f64::MIN,
        }
    }

    /// The next trigger, which is never before the last. `heard` is the follower's period.
    pub(super) fn process(
        &mut self,
        pyramid: &Pyramid,
        heard: Option<f32>,
        settings: &LockSettings,
        direction: Direction,
    ) -> f64 {
        // Memory would hide the effect of a changed setting until the next note.
        if self.settings.replace((*settings, direction)) != Some((*settings, direction)) {
            (self.note, self.last_shape) = (None, None);
            self.buffer.clear();
        }
        let view = self.look(pyramid, heard, settings, direction);
        let now = pyramid.raw().newest();
        let tracked = heard.filter(|_| settings.pitch_tracking);

        let near = self.note.as_mut().and_then(|note| note.review(&view, tracked));
        let near = near.filter(|_| settings.buffer_strength > 0.0);
        if let Some(note) = self.note.take_if(|_| near.is_none()) {
            self.break_at = note.has_been_clean().then_some(now);
            self.last_shape = Some(note.settled);
        }
        let found = match near {
            Some(near) => self.follow_note(&view, near),
            None => self.seek(&view, heard, tracked),
        };
        let Some(mut position) = found else {
            self.trigger = self.trigger.max(now - view.samples(OLDEST_S));
            return self.trigger;
        };
        // The picture is remembered before the post trigger moves it, so that the two cannot chase
        // each other.
        self.buffer.learn(&view, position);
        if let Some(radius_s) = settings.post_radius_s {
            position = slide_to_zero(
                pyramid.raw(),
                position,
                view.samples(radius_s),
                view.mean,
                view.sign,
            );
        }
        self.trigger = position.min(now - view.samples(0.5 * settings.width_s)).max(self.trigger);
        self.trigger
    }

    fn look<'a>(
        &mut self,
        pyramid: &'a Pyramid,
        heard: Option<f32>,
        settings: &'a LockSettings,
        direction: Direction,
    ) -> View<'a> {
        let width = settings.width_s * pyramid.rate_hz();
        let level = &pyramid.levels()[0];
        // Over whole periods the mean is steady. Otherwise it would hop between the steps of a wave.
        let len = self.period().or(heard).map_or(width, |period| (width / period).ceil() * period);
        let samples = level.ring.latest((len / level.step).round() as usize);
        self.mean += settings.mean_responsiveness * (mean(samples) + 1e-15 - self.mean);
        let (low, high) = extremes(samples);
        View {
            pyramid,
            settings,
            sign: direction.sign(),
            latest: Buffer::latest(pyramid, settings),
            mean: self.mean,
            peak: (0.5 * (high - low)).max(1e-12),
        }
    }

    /// `None` when no new cycle of the note has been heard yet.
    fn follow_note(&mut self, view: &View, near: f64) -> Option<f64> {
        let note = self.note.as_mut()?;
        (self.coming, self.break_at) = (None, None);
        if view.newest_like(near, note.period) - self.trigger < f64::from(0.5 * note.period) {
            return None;
        }
        let scores = self.buffer.score(view, self.trigger, Some(note.period));
        let position = note.align(view, scores.best_cycle(near, note.period));
        let margin = if note.has_been_clean() { OVERRULE_CLEAN } else { OVERRULE_ROUGH };
        let better = note.is_rough().then(|| scores.best()).flatten();
        match better.filter(|&(better, score)| {
            score - scores.age_cost(better) > scores.at(position) + margin
        }) {
            Some((better, _)) => {
                *note = Note::new(view, better, note.period, Width::Wide);
                Some(better)
            }
            None => Some(position),
        }
    }

    /// Starts a note, or aligns with the buffer alone. `None` while waiting for a note.
    fn seek(&mut self, view: &View, heard: Option<f32>, tracked: Option<f32>) -> Option<f64> {
        let now = view.pyramid.raw().newest();
        let same =
            |period: f32| self.coming.filter(|(coming, _)| (period / coming - 1.0).abs() < 0.3);
        self.coming = tracked.map(|period| {
            let since = now - f64::from(period).max(view.samples(0.0075));
            (period, same(period).map_or(since, |(_, since)| since))
        });
        if view.peak < 1e-5 {
            self.break_at = Some(now);
            return Some(view.latest);
        }
        let break_s =
            self.break_at.map_or(f32::MAX, |at| (now - at) as f32 / view.pyramid.rate_hz());
        let arrived = self.coming.filter(|&(period, since)| view.last_cycle(period) >= since);
        let patience_s = if self.coming.is_some() { WAIT_S + 0.04 } else { WAIT_S };
        if arrived.is_none() && break_s < patience_s && view.settings.pitch_tracking {
            return None;
        }

        // A low note may not have finished a cycle since the last frame.
        if arrived.is_none()
            && heard.is_some_and(|period| view.latest - self.trigger < f64::from(period))
        {
            return None;
        }
        let scores = self.buffer.score(view, self.trigger, heard);
        let best = scores.best();
        let Some((period, _)) = arrived else {
            let position = best.map_or_else(|| scores.best_edge(), |(position, _)| position);
            if best.is_none() {
                self.buffer.clear();
            }
            return Some(position);
        };
        let dip = view.period(view.last_cycle(period), period, period);
        let period = dip.filter(|dip| dip.miss < 0.05).map_or(period, |dip| dip.lag);
        // Right after a break, a wide look would take in the last note.
        let is_noisy = dip.is_none_or(|dip| dip.miss > 0.03) && break_s > 0.04;
        let width = if is_noisy { Width::Wide } else { Width::Narrow };
        let position = match best.filter(|&(_, score)| score > 0.8 && break_s > HELD_S && is_noisy)
        {
            Some((position, _)) => position,
            None => {
                self.buffer.clear();
                Note::first_trigger(view, period, width, self.last_shape.as_ref())
            }
        };
        self.note = Some(Note::new(view, position, period, width));
        Some(position)
    }

    /// The period of the note in the picture.
    pub(super) fn period(&self) -> Option<f32> {
        self.note.as_ref().map(|note| note.period)
    }

    pub(super) fn reset(&mut self) {
        (self.settings, self.mean, self.coming) = (None, 0.0, None);
        (self.break_at, self.trigger) = (Some(0.0), f64::MIN);
    }
}
