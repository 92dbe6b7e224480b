//! Holds one note still: keeps every frame at the phase of its first trigger.
//!
//! While the wave repeats, the trigger goes where it is most like the shape. When it stops repeating,
//! the note has ended or a drum has come on top, and the harmonics that the drum leaves free tell
//! which: they are still there, at the phase that the flywheel expects.

use super::cycle::{Curve, Cycle};
use super::flywheel::Flywheel;
use super::history::History;
use super::listener::Heard;
use super::shape::Shape;
use super::trial::{CLEAN_MISS, Trial, whole_period};
use super::view::{View, Width};
use crate::dsp::repeat::Dip;

/// A period that misses by more than this does not fit at all.
const FAILING_MISS: f32 = 0.75;
/// Frames for which a familiar shape carries a rough note whose period does not fit.
const MAX_DOUBTS: u32 = 3;
/// Frames for which a real note is waited for. Fewer, and a snare ends it; more, and a new note that
/// starts under drums is shown at the old period.
const MAX_HIDDEN: u32 = 7;
/// Frames for which a note keeps its period while only an overtone of it sounds.
const OVERTONE_FRAMES: u32 = 40;
/// Frames after which a period is no longer a first guess, and after which no multiple is sought.
const SETTLED_FRAMES: u32 = 4;
const YOUNG_FRAMES: u32 = 8;
/// Likenesses: the very same sound, the same in noise, one that has changed, and another.
const SAME: f32 = 0.9;
const FAMILIAR: f32 = 0.7;
const RELATED: f32 = 0.5;
const STRANGE: f32 = 0.27;
/// The [`Shape::evidence`] that shows a note to be there, and that leaves no doubt. Less, and the next
/// note passes for this one by chance; more, and a dull bass is lost under every kick.
const EVIDENCE: f32 = 5.0;
const STRONG_EVIDENCE: f32 = 12.0;
/// Evidence counts within this many cycles of the expected trigger.
const MAX_SLIP: f32 = 0.03;
/// The share of the way to its edge that the shape is drawn in a frame, at equal strengths. More, and
/// a changing sound slides; less, and over minutes it leaves the centre.
const PULL: f32 = 0.1;

pub(super) enum Review {
    /// With a position near the next trigger.
    Sounds(f64),
    /// It sounds on with a multiple or a fraction of its period, from this trigger.
    Retuned(f64),
    /// Other sound covers the note, or has taken its place.
    Hidden,
    Ended,
}

/// Frames in a row in which the note was so.
#[derive(Default)]
struct Runs {
    failing: u32,
    hidden: u32,
    /// A fraction of the period fitted as well as the whole.
    multiple: u32,
}

/// What the last [`Note::review`] found.
struct Sighting {
    miss: f32,
    likeness: f32,
    /// Whether the note was made out through other sound.
    is_covered: bool,
}

pub(super) struct Note {
    period: f32,
    shape: Shape,
    flywheel: Flywheel,
    /// The phase of the edge when the note began.
    edge_phase: f32,
    history: History,
    runs: Runs,
    last: Sighting,
}

impl Note {
    /// A note with its trigger at `position`, where its period misses by `miss`.
    pub(super) fn new(view: &View, position: f64, period: f32, shape: Shape, miss: f32) -> Self {
        Self {
            period,
            shape,
            flywheel: Flywheel::new(position, period, 1e-5),
            edge_phase: shape.cycle().edges(view.sign).climb(0.0),
            history: History::new(miss),
            runs: Runs::default(),
            last: Sighting { miss, likeness: 1.0, is_covered: false },
        }
    }

    /// Starts afresh with the trigger at `position`.
    pub(super) fn restart(&mut self, view: &View, position: f64) {
        let shape = Shape::new(&view.cycle(position, self.period, Width::Wide));
        *self = Self::new(view, position, self.period, shape, self.last.miss);
    }

    /// Takes another period, and keeps the trigger that is at `position`.
    fn retune(&mut self, view: &View, position: f64, period: f32) -> Review {
        let (is_longer, position) = (period > self.period, view.newest_like(position, period));
        (self.period, self.last.miss) = (period, CLEAN_MISS);
        self.restart(view, position);
        if is_longer {
            self.history.frames = SETTLED_FRAMES;
        }
        Review::Retuned(position)
    }

    pub(super) fn period(&self) -> f32 {
        self.period
    }

    pub(super) fn history(&self) -> &History {
        &self.history
    }

    /// The shape, if nothing disturbed the last frame.
    pub(super) fn clear_shape(&self) -> Option<&Cycle> {
        (self.last.miss < 0.1 && self.last.likeness > RELATED).then(|| self.shape.cycle())
    }

    /// Where the first trigger after `position` should be.
    pub(super) fn expected_after(&self, position: f64) -> f64 {
        self.flywheel.nearest(position + f64::from(0.5 * self.period))
    }

    /// Whether the last frame was so rough that another position might look more like the last.
    pub(super) fn is_rough(&self) -> bool {
        let Sighting { miss, likeness, is_covered } = self.last;
        let is_clean = self.history.has_been_clean();
        !is_covered && if is_clean { miss > 0.1 && likeness < 0.8 } else { miss > CLEAN_MISS }
    }

    /// Whether any cycle looks like any other.
    pub(super) fn is_even(&self) -> bool {
        (self.last.miss < 0.005 || self.history.is_usually_clean()) && !self.is_rough()
    }

    pub(super) fn review(&mut self, view: &View, heard: Option<&Heard>) -> Review {
        let trial = Trial::new(view, self.period, self.history.max_glide(), heard);
        let miss = trial.miss();
        self.last.miss = miss;
        let period = self.best_period(|| trial.own);
        let centre = view.last_cycle(period);
        let cycle = view.cycle(centre, period, Width::Wide);
        let curve = self.shape.likeness(&cycle);
        self.last.likeness = curve.top();

        let expected = -self.flywheel.error(centre);
        let is_in_doubt = miss > CLEAN_MISS || trial.rival.is_some() || self.runs.hidden > 0;
        let is_there = is_in_doubt && self.is_there(&cycle, expected, &trial);
        let near = centre + f64::from(expected * period);
        if let Some(review) = self.review_period(view, &trial, heard, is_there.then_some(near)) {
            return review;
        }
        let is_trusted =
            trial.is_vouched_for() || self.history.is_established() || !trial.is_outdone();
        self.last.is_covered = is_there && is_trusted && miss > CLEAN_MISS;
        if self.last.is_covered {
            (self.period, self.runs.failing, self.runs.hidden) = (period, 0, 0);
            return Review::Sounds(near);
        }
        if let Some(review) = self.review_loss(&trial, is_there) {
            return review;
        }
        self.history.add_glide(period / self.period - 1.0);
        (self.period, self.runs.hidden) = (period, 0);
        Review::Sounds(centre + f64::from(self.best_phase(&curve, centre) * period))
    }

    /// Whether `cycle` holds the shape at the `expected` phase.
    fn is_there(&mut self, cycle: &Cycle, expected: f32, trial: &Trial) -> bool {
        let fit = self.shape.fit(cycle, expected);
        if (fit.phase - expected).abs() > MAX_SLIP {
            return false;
        }
        let evidence = self.shape.evidence(&fit);
        if evidence > STRONG_EVIDENCE {
            self.history.add_proof();
        }
        let needed = if trial.is_outdone() { STRONG_EVIDENCE } else { EVIDENCE };
        evidence > if trial.is_vouched_for() { 0.0 } else { needed }
    }

    /// What follows if another period suits the sound better. `found` is the trigger, if the shape
    /// is still there.
    fn review_period(
        &mut self,
        view: &View,
        trial: &Trial,
        heard: Option<&Heard>,
        found: Option<f64>,
    ) -> Option<Review> {
        let fraction = trial.fraction();
        self.runs.multiple = if fraction.is_some() { self.runs.multiple + 1 } else { 0 };
        // A sound that has turned into one of its overtones may well turn back.
        let may_return = self.history.frames >= SETTLED_FRAMES
            && self.runs.hidden == 0
            && self.last.likeness > RELATED
            && self.runs.multiple < OVERTONE_FRAMES;
        if let Some(period) = fraction.filter(|_| !may_return) {
            return Some(found.map_or(Review::Ended, |near| self.retune(view, near, period)));
        }
        if let Some(rival) = trial.rival.filter(|dip| dip.miss < CLEAN_MISS && trial.is_outdone()) {
            if found.is_none() {
                return Some(Review::Ended);
            } else if trial.is_harmonic() && !self.history.has_been_pure() {
                return Some(self.retune(view, self.flywheel.position(), rival.lag));
            }
        }
        // At its start, a note may have been too short to show its whole period.
        let is_young = self.history.frames < YOUNG_FRAMES && self.runs.hidden == 0;
        let is_plain = trial.miss() < 0.15 && heard.is_some_and(|heard| !heard.is_covered);
        let whole = (is_young && is_plain).then(|| whole_period(view, self.period))?;
        (whole > self.period).then(|| self.retune(view, self.flywheel.position(), whole))
    }

    /// What follows if the note cannot be found.
    fn review_loss(&mut self, trial: &Trial, is_there: bool) -> Option<Review> {
        let Sighting { miss, likeness, .. } = self.last;
        if trial.is_contradicted() && !is_there {
            return Some(Review::Ended);
        }
        let is_still_hidden = self.runs.hidden > 0 && !is_there && likeness < SAME;
        if self.history.is_established() && (self.history.is_upset_by(miss) || is_still_hidden) {
            self.runs.hidden += 1;
            return Some(if self.runs.hidden > MAX_HIDDEN {
                Review::Ended
            } else {
                Review::Hidden
            });
        }
        self.runs.failing = if miss > FAILING_MISS { self.runs.failing + 1 } else { 0 };
        let is_replaced = trial.is_another_note() && miss > 0.9;
        let has_failed = self.runs.failing > 0
            && (likeness < FAMILIAR || self.runs.failing > MAX_DOUBTS || is_replaced);
        (trial.is_outdone() || has_failed || likeness < STRANGE).then_some(Review::Ended)
    }

    /// The worse the match, the more the phase that the flywheel expects is favoured.
    fn best_phase(&self, curve: &Curve, centre: f64) -> f32 {
        let trust = (1.5 * (1.0 - self.last.likeness) + 0.005).min(0.5);
        curve.best_peak(|phase, height| {
            let error = self.flywheel.error(centre + f64::from(phase * self.period)) / 0.055;
            height + trust * (-0.5 * error * error).exp()
        })
    }

    /// The period measured at one place if that is clean, else the one averaged over frames.
    fn best_period(&self, local: impl FnOnce() -> Option<Dip>) -> f32 {
        if self.flywheel.is_steady() && self.last.miss >= CLEAN_MISS {
            return self.flywheel.period();
        }
        let local = (self.last.miss < 1.0).then(local).flatten();
        local.filter(|dip| dip.miss < 0.3).map_or(self.period, |dip| dip.lag)
    }

    /// The exact trigger near `position`. The shape learns from it.
    pub(super) fn align(&mut self, view: &View, position: f64) -> f64 {
        let Sighting { miss, is_covered, .. } = self.last;
        let period = self.best_period(|| view.period(position, self.period, self.period));
        let is_pure = miss < 0.005;
        let cycle = view.cycle(position, period, if is_pure { Width::Narrow } else { Width::Wide });
        let start = if is_covered { 0.0 } else { self.shape.likeness(&cycle).climb(0.0) };
        let mut fit = self.shape.fit(&cycle, start);
        if !is_pure {
            let narrow = self.shape.fit(&view.cycle(position, period, Width::Narrow), fit.phase);
            fit = if narrow.variance < fit.variance { narrow } else { fit };
        }
        let measured = position + f64::from(fit.phase * period);
        let trigger = self.flywheel.process(measured, fit.variance, period);

        let (settings, calm) = (view.settings, self.history.calm(miss));
        self.period = period;
        self.history.add_frame(miss);
        // A young shape is the plain mean of its frames.
        let rate = settings.buffer_responsiveness.max(1.0 / (self.history.frames as f32 + 1.0));
        self.shape.learn(&fit, (trigger - measured) as f32 / period, calm * rate);
        let pull = (PULL * settings.edge_strength / settings.buffer_strength.max(0.01)).min(1.0);
        self.shape.pull_toward_edge(view.sign, self.edge_phase, calm * pull);
        trigger
    }
}
