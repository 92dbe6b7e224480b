//! Starts a note: settles its period, and where its first trigger belongs.

use super::album::Album;
use super::cycle::{Cycle, EVEN, HARMONICS, Weights};
use super::listener::Heard;
use super::note::Note;
use super::shape::Shape;
use super::trial::{CLEAN_MISS, whole_period};
use super::view::{View, Width, is_within};

/// This soon after a break, a wide look would take in the last note, and a rough one may have.
const FRESH_S: f32 = 0.04;
/// For this long a note that has gone missing is more likely covered than replaced. Longer, and the
/// picture cannot wait.
const CONTESTED_S: f32 = 0.06;
/// A note this like a remembered shape takes its place exactly, wherever its edge is. Lower, and
/// another instrument would; higher, and detuned saws land anywhere.
const SAME_SOUND: f32 = 0.7;
/// A likeness that shows the picture to be inside the new note already.
const UNMISTAKABLE: f32 = 0.85;
/// Under drums the harmonics count by the square of their number.
const HIGH: Weights = {
    let (mut weights, mut k) = (EVEN, 0);
    while k < HARMONICS {
        (weights[k], k) = (((k + 1) * (k + 1)) as f32, k + 1);
    }
    weights
};

/// A note that is about to be shown.
pub(super) struct Onset {
    position: f64,
    period: f32,
    width: Width,
    miss: f32,
    /// Whether only the overtones are the note's own.
    is_covered: bool,
    /// The remembered shape that placed it.
    known: Option<Cycle>,
}

impl Onset {
    /// `None` until the picture has reached the note. `break_s` is the time since the last one was
    /// lost, and `is_contested` whether that may yet come back.
    pub(super) fn new(
        view: &View,
        heard: &Heard,
        album: &Album,
        break_s: f32,
        is_contested: bool,
    ) -> Option<Self> {
        let is_early = view.last_cycle(heard.period) < heard.since;
        if is_early && !(is_contested && break_s > CONTESTED_S) {
            return None;
        }
        let period = if heard.is_covered { heard.period } else { whole_period(view, heard.period) };
        let dip = view.period(view.last_cycle(period), period, period);
        let miss = dip.map_or(1.0, |dip| dip.miss);
        if !heard.is_covered && miss > 0.7 * CLEAN_MISS && break_s < FRESH_S {
            return None;
        }
        let is_covered = heard.is_covered
            && dip.is_none_or(|dip| dip.miss > CLEAN_MISS || !is_within(dip.lag, period, 0.01));
        let period = dip.filter(|dip| dip.miss < 0.05 && !is_covered).map_or(period, |dip| dip.lag);
        let mut onset = Self {
            position: view.last_cycle(period),
            period,
            width: if miss > CLEAN_MISS && break_s > FRESH_S { Width::Wide } else { Width::Narrow },
            miss: miss.min(heard.miss),
            is_covered,
            known: None,
        };
        let likeness = onset.place(view, album);
        let is_doubted = is_contested && break_s < CONTESTED_S && onset.miss > 0.05;
        let is_refused = is_early && likeness < UNMISTAKABLE || is_doubted && likeness < SAME_SOUND;
        (!is_refused).then_some(onset)
    }

    fn weights(&self) -> &'static Weights {
        if self.is_covered { &HIGH } else { &EVEN }
    }

    fn cycle(&self, view: &View) -> Cycle {
        view.cycle(self.position, self.period, self.width)
    }

    /// Puts the trigger as an earlier note's was if this is the same sound, else on its best edge.
    /// Edges nominate and the old shape breaks near ties. Gives the likeness to that shape.
    fn place(&mut self, view: &View, album: &Album) -> f32 {
        let settings = view.settings;
        let (mut nearest, mut likeness) = (None, 0.0);
        // The second pass measures around the answer of the first, where a glide bends it least.
        for pass in 0..2 {
            let cycle = self.cycle(view).normalised();
            if settings.buffer_strength > 0.0 && (pass == 0 || likeness < 0.98) {
                nearest = album.find(&cycle, self.weights());
            }
            let curve = nearest.map(|shape| shape.likeness(&cycle, self.weights()));
            let mut phase;
            (phase, likeness) = curve.as_ref().map_or((0.0, 0.0), |curve| curve.highest());
            if likeness < SAME_SOUND && settings.edge_strength > 0.0 {
                phase = cycle.edges(view.sign).best_peak(|phase, height| {
                    let likeness = curve.as_ref().map_or(0.0, |curve| curve.at(phase).max(0.0));
                    25.0 * settings.edge_strength * height
                        + settings.buffer_strength * likeness.powi(4)
                });
            }
            self.position =
                view.newest_like(self.position + f64::from(phase * self.period), self.period);
        }
        self.known = nearest.copied().filter(|_| likeness >= SAME_SOUND);
        likeness
    }

    pub(super) fn period(&self) -> f32 {
        self.period
    }

    pub(super) fn is_noisy(&self) -> bool {
        self.width == Width::Wide
    }

    /// Puts the trigger at `position` instead.
    pub(super) fn move_to(&mut self, position: f64) {
        (self.position, self.known) = (position, None);
    }

    /// The note and its first trigger. Under drums, the shape is taken from memory if it can be.
    pub(super) fn begin(self, view: &View, album: &mut Album) -> (Note, f64) {
        let cycle = self.cycle(view);
        let shape = match self.known.filter(|_| self.is_covered) {
            Some(known) => Shape::recalled(&known, &cycle, self.weights()),
            None => Shape::new(&cycle),
        };
        let note = Note::new(view, self.position, self.period, shape, self.miss);
        if let Some(cycle) = note.clear_shape().filter(|_| !self.is_covered) {
            album.add(cycle);
        }
        (note, self.position)
    }
}
