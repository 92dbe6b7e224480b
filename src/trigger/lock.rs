//! The default trigger: aligns each frame with what earlier frames showed.
//!
//! It remembers the wave twice. The [`Buffer`] is the recent picture, and serves any sound. While
//! there is a pitch, a [`Note`] also holds one cycle as harmonics; that sets the exact phase, and
//! the buffer only chooses among cycles. `docs/trigger.md` tells the whole of it.

use super::album::Album;
use super::buffer::Buffer;
use super::edge::slide_to_zero;
use super::listener::{Heard, Listener};
use super::note::{Note, Review};
use super::onset::Onset;
use super::view::View;
use super::{Direction, LockSettings};
use crate::dsp::pyramid::Pyramid;
use crate::dsp::vector::{extremes, mean};

/// Between notes the last picture stays this long, in case a low note is about to be recognised.
const WAIT_S: f32 = 0.06;
/// A picture that waits is never older than this.
const OLDEST_S: f32 = 0.095;
/// A pitch that appears in a sound that has been held for this long does not move the picture.
const HELD_S: f32 = 0.15;
/// The likeness to the picture at which a sound counts as held.
const HELD_LIKENESS: f32 = 0.6;
/// By how much the buffer must prefer another position to overrule a note that has been clean,
/// and one that never has.
const OVERRULE_CLEAN: f32 = 0.2;
const OVERRULE_ROUGH: f32 = 0.02;

pub(super) struct Lock {
    buffer: Buffer,
    settings: Option<(LockSettings, Direction)>,
    mean: f32,
    note: Option<Note>,
    album: Album,
    listener: Listener,
    /// Where silence ended or a real note was lost, until the next note is found.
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
            album: Album::default(),
            listener: Listener::default(),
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
            (self.note, self.album) = (None, Album::default());
            self.buffer.clear();
        }
        let view = self.look(pyramid, heard, settings, direction);
        let Some(mut position) = self.find(&view, heard) else {
            // A hidden note goes on by whole periods, so that the picture stays in place.
            let oldest = view.now() - view.samples(OLDEST_S);
            if self.trigger < oldest {
                self.trigger =
                    self.note.as_ref().map_or(oldest, |note| note.expected_after(oldest));
            }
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
        self.trigger =
            position.min(view.now() - view.samples(0.5 * settings.width_s)).max(self.trigger);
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

    /// `None` while the last picture should stay.
    fn find(&mut self, view: &View, followed: Option<f32>) -> Option<f64> {
        let is_sought = self.note.as_ref().is_some_and(|note| note.history().is_established());
        let heard = match view.settings.pitch_tracking {
            true => self.listener.process(view, followed, self.period(), is_sought),
            false => None,
        };
        let note = self.note.as_mut().filter(|_| view.settings.buffer_strength > 0.0);
        match note.map_or(Review::Ended, |note| note.review(view, heard.as_ref())) {
            Review::Sounds(near) => self.follow_note(view, near),
            Review::Retuned(position) => Some(position),
            Review::Hidden => {
                self.break_at.get_or_insert(view.now());
                self.begin_note(view, &heard?)
            }
            Review::Ended => {
                if self.note.take().is_some_and(|note| note.history().has_been_clean()) {
                    self.break_at.get_or_insert(view.now());
                }
                self.seek(view, followed, heard)
            }
        }
    }

    /// `None` when no new cycle of the note has been heard yet.
    fn follow_note(&mut self, view: &View, near: f64) -> Option<f64> {
        let note = self.note.as_mut()?;
        self.listener.forget_start();
        self.break_at = None;
        let period = note.period();
        let newest = view.newest_like(near, period);
        if newest - self.trigger < f64::from(0.5 * period) {
            return None;
        }
        let scores = (!note.is_even() && Buffer::resolves(view.pyramid, period))
            .then(|| self.buffer.score(view, self.trigger, Some(period)));
        let near = scores.as_ref().map_or(newest, |scores| scores.best_cycle(near, period));
        let position = note.align(view, near);
        if let Some(cycle) = note.clear_shape() {
            self.album.add(cycle);
        }
        let margin = if note.history().has_been_clean() { OVERRULE_CLEAN } else { OVERRULE_ROUGH };
        let better = scores.filter(|_| note.is_rough()).and_then(|scores| {
            let (better, score) = scores.best()?;
            (score - scores.age_cost(better) > scores.at(position) + margin).then_some(better)
        });
        if let Some(better) = better {
            note.restart(view, better);
        }
        better.or(Some(position))
    }

    fn break_s(&self, view: &View) -> f32 {
        self.break_at.map_or(f32::MAX, |at| (view.now() - at) as f32 / view.pyramid.rate_hz())
    }

    /// Starts the note that is heard, in the place of any hidden one, once the picture is there.
    fn begin_note(&mut self, view: &View, heard: &Heard) -> Option<f64> {
        let break_s = self.break_s(view);
        let mut onset = Onset::new(view, heard, &self.album, break_s, self.note.is_some())?;
        if break_s > HELD_S && onset.is_noisy() {
            let best = self.buffer.score(view, self.trigger, Some(onset.period())).best();
            if let Some((position, _)) = best.filter(|&(_, score)| score > HELD_LIKENESS) {
                onset.move_to(position);
            }
        }
        self.buffer.clear();
        let (note, position) = onset.begin(view, &mut self.album);
        (self.note, self.break_at) = (Some(note), None);
        Some(position)
    }

    /// Starts a note, or aligns with the buffer alone. `None` while waiting for a note.
    fn seek(&mut self, view: &View, followed: Option<f32>, heard: Option<Heard>) -> Option<f64> {
        if view.peak < 1e-5 {
            self.break_at = Some(view.now());
            return Some(view.latest);
        }
        if let Some(position) = heard.and_then(|heard| self.begin_note(view, &heard)) {
            return Some(position);
        }
        let patience_s = if heard.is_some() { WAIT_S + 0.04 } else { WAIT_S };
        if self.break_s(view) < patience_s && view.settings.pitch_tracking {
            return None;
        }
        // A low note may not have finished a cycle since the last frame.
        if followed.is_some_and(|period| view.latest - self.trigger < f64::from(period)) {
            return None;
        }
        let scores = self.buffer.score(view, self.trigger, followed);
        let best = scores.best();
        let position = best.map_or_else(|| scores.best_edge(), |(position, _)| position);
        if best.is_none() {
            self.buffer.clear();
        }
        Some(position)
    }

    /// The period of the note in the picture.
    pub(super) fn period(&self) -> Option<f32> {
        self.note.as_ref().map(Note::period)
    }

    pub(super) fn reset(&mut self) {
        (self.settings, self.mean, self.listener) = (None, 0.0, Listener::default());
        (self.break_at, self.trigger) = (Some(0.0), f64::MIN);
    }
}
