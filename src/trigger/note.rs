//! Holds one note still: picks its first trigger, then keeps every frame at that same phase.

use super::flywheel::Flywheel;
use super::shape::Shape;
use super::view::{View, Width};
use crate::dsp::repeat::Dip;

/// A period that misses by less than this is measured exactly.
const CLEAN_MISS: f32 = 0.03;
/// One that misses by more than this does not fit at all.
const FAILING_MISS: f32 = 0.75;
/// Frames for which a familiar shape carries a note whose period does not fit, as under a kick.
const MAX_DOUBTS: u32 = 3;
/// Frames for which a note keeps its period while only an overtone of it sounds.
const OVERTONE_FRAMES: u32 = 40;
/// Likenesses: the same sound in noise, and another sound.
const FAMILIAR: f32 = 0.7;
const STRANGE: f32 = 0.27;
/// A new note this like the last one takes its place exactly, wherever its edge is.
const SAME_SOUND: f32 = 0.9;
/// A shape this like the audio is fit to hand on to the next note.
const SETTLED: f32 = 0.95;

pub(super) struct Note {
    pub(super) period: f32,
    shape: Shape,
    /// The shape before anything disturbed it.
    pub(super) settled: Shape,
    flywheel: Flywheel,
    /// The phase of the edge when the note began.
    edge_phase: f32,
    frames: u32,
    doubts: u32,
    /// For how long a fraction of the period has fitted as well as the whole.
    frames_as_multiple: u32,
    least_miss: f32,
    /// From the last [`Note::review`].
    dip: Option<Dip>,
    likeness: f32,
}

impl Note {
    /// A note with its trigger at `position`.
    pub(super) fn new(view: &View, position: f64, period: f32, width: Width) -> Self {
        let cycle = view.cycle(position, period, width);
        Self {
            period,
            shape: Shape::new(cycle),
            settled: Shape::new(cycle),
            flywheel: Flywheel::new(position, period, 1e-5),
            edge_phase: cycle.edges(view.sign).climb(0.0),
            frames: 0,
            doubts: 0,
            frames_as_multiple: 0,
            least_miss: 1.0,
            dip: None,
            likeness: 1.0,
        }
    }

    /// Where a new note's trigger belongs: as the last note's did if it is the same sound, else on
    /// its best edge. Edges nominate and the old shape breaks near ties.
    pub(super) fn first_trigger(
        view: &View,
        period: f32,
        width: Width,
        last: Option<&Shape>,
    ) -> f64 {
        let settings = view.settings;
        let mut position = view.last_cycle(period);
        // The second pass measures around the answer of the first, where a glide bends it least.
        for _ in 0..2 {
            let cycle = view.cycle(position, period, width);
            let likeness =
                last.filter(|_| settings.buffer_strength > 0.0).map(|last| last.likeness(&cycle));
            let alike = likeness.as_ref().map(|curve| curve.highest());
            let phase = match alike {
                Some((phase, height)) if height > SAME_SOUND || settings.edge_strength == 0.0 => {
                    phase
                }
                _ if settings.edge_strength == 0.0 => 0.0,
                _ => cycle.edges(view.sign).best_peak(|phase, height| {
                    let likeness = likeness.as_ref().map_or(0.0, |curve| curve.at(phase).max(0.0));
                    25.0 * settings.edge_strength * height
                        + settings.buffer_strength * likeness.powi(4)
                }),
            };
            position = view.newest_like(position + f64::from(phase * period), period);
        }
        position
    }

    /// Whether the note has ever repeated exactly, which a chord or a choir never does.
    pub(super) fn has_been_clean(&self) -> bool {
        self.least_miss < CLEAN_MISS
    }

    /// Whether the last frame was so rough that another position might look more like the last.
    pub(super) fn is_rough(&self) -> bool {
        let miss = self.dip.map_or(1.0, |dip| dip.miss);
        if self.has_been_clean() {
            miss > 0.1 && self.likeness < 0.8
        } else {
            miss > CLEAN_MISS && self.likeness < SETTLED
        }
    }

    /// If the note still sounds, a position near its next trigger. `heard` is the follower's
    /// period, which is ahead of the picture and may be wrong, so both are tried on the audio.
    pub(super) fn review(&mut self, view: &View, heard: Option<f32>) -> Option<f64> {
        let other = heard.filter(|heard| (heard / self.period - 1.0).abs() > 0.04);
        let longest = self.period.max(other.unwrap_or(0.0));
        let [own, rival] = [Some(self.period), other]
            .map(|period| view.period(view.last_cycle(longest), period?, longest));
        self.dip = own;
        let miss = self.dip.map_or(1.0, |dip| dip.miss);
        let ratio = other.map(|other| (other / self.period).max(self.period / other));
        let is_harmonic =
            ratio.is_some_and(|ratio| ratio > 1.5 && (ratio - ratio.round()).abs() < 0.03 * ratio);

        let is_outdone = rival.is_some_and(|rival| {
            let is_glide = self.dip.is_some_and(|own| (own.lag / rival.lag - 1.0).abs() < 0.02);

            !is_glide && rival.miss + 0.015 < 0.3 * miss
        });
        let is_multiple = is_harmonic
            && miss < 0.3
            && rival.is_some_and(|rival| rival.lag < self.period && rival.miss < 1.5 * miss + 0.01);
        self.frames_as_multiple = if is_multiple { self.frames_as_multiple + 1 } else { 0 };

        let period = self.best_period(self.dip);
        let centre = view.last_cycle(period);
        let curve = self.shape.steady_likeness(&view.cycle(centre, period, Width::Wide));
        self.likeness = curve.highest().1;
        self.doubts = if miss > FAILING_MISS { self.doubts + 1 } else { 0 };
        let is_another_note = other.is_some() && !is_harmonic && miss > 0.9;
        let has_ended = self.doubts > 0
            && (self.likeness < FAMILIAR || self.doubts > MAX_DOUBTS || is_another_note);
        // A sound that has turned into one of its overtones may well turn back.
        let may_return = self.frames > 3
            && self.likeness > FAMILIAR
            && self.frames_as_multiple < OVERTONE_FRAMES;
        if is_outdone || (is_multiple && !may_return) || has_ended || self.likeness < STRANGE {
            return None;
        }

        // The worse the match, the more the phase that the flywheel expects is favoured.
        let trust = (1.5 * (1.0 - self.likeness) + 0.005).min(0.5);
        let phase = curve.best_peak(|phase, height| {
            let error = self.flywheel.error(centre + f64::from(phase * period)) / 0.055;
            height + trust * (-0.5 * error * error).exp()
        });
        self.period = period;
        Some(centre + f64::from(phase * period))
    }

    /// The period measured at one place if that is clean, else the one averaged over frames.
    fn best_period(&self, local: Option<Dip>) -> f32 {
        if self.flywheel.is_steady() && self.dip.is_none_or(|dip| dip.miss >= CLEAN_MISS) {
            return self.flywheel.period();
        }
        local.filter(|dip| dip.miss < 0.3).map_or(self.period, |dip| dip.lag)
    }

    /// The exact trigger near `position`. The shape learns from it.
    pub(super) fn align(&mut self, view: &View, position: f64) -> f64 {
        let period = self.best_period(view.period(position, self.period, self.period));
        let miss = self.dip.map_or(1.0, |dip| dip.miss);
        let wide = view.cycle(position, period, Width::Wide);
        let wide = self.shape.fit(&wide, self.shape.steady_likeness(&wide).climb(0.0));
        let narrow = self.shape.fit(&view.cycle(position, period, Width::Narrow), wide.phase);
        let fit = if narrow.variance < wide.variance || miss < 0.005 { narrow } else { wide };
        let measured = position + f64::from(fit.phase * period);
        let trigger = self.flywheel.process(measured, fit.variance, period);

        let settings = view.settings;
        (self.period, self.frames, self.least_miss) =
            (period, self.frames.saturating_add(1), self.least_miss.min(miss));
        // A young shape is the plain mean of its frames.
        let rate = settings.buffer_responsiveness.max(1.0 / (self.frames as f32 + 1.0));
        self.shape.learn(&fit.cycle.shifted((trigger - measured) as f32 / period), rate);
        let pull = (0.25 * settings.edge_strength / settings.buffer_strength.max(0.01)).min(1.0);
        self.shape.pull_toward_edge(view.sign, self.edge_phase, pull);
        if self.likeness > SETTLED {
            self.settled = self.shape;
        }
        trigger
    }
}
