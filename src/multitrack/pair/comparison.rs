//! The decision: which fix, if any, is worth advising.
//!
//! Candidates are taken from the simplest up: nothing, polarity, polarity and delay, then a
//! rotation too. Each must beat the one before by enough to be worth its complication.

use super::analyser::PairAnalyser;
use super::arrival::{Arrival, arrival};
use super::cross_spectrum::CrossSpectrum;
use super::relation::Relation;
use super::search::Search;
use super::sum::Sum;
use crate::fix::TrackFixSettings;
use crate::multitrack::lag::Lag;

/// A change must gain this much to be advised. Lower nags about what cannot be heard; higher
/// leaves drums against overheads, where one drum is a small part of the whole.
const WORTHWHILE_DB: f32 = 0.2;
/// A delay or a rotation must add this much. Lower adds them by chance; higher gives up level.
const COMPLICATION_DB: f32 = 0.05;
/// Or it must shrink the tracks' difference by this much, which near +3 dB hardly shows in their
/// sum. Lower rotates what is close enough; higher leaves a copy a few samples out.
const DEEPER_NULL_DB: f32 = 6.0;
/// A band that loses this much, and can gain as much, is a notch worth mending even if the whole
/// hardly changes. Lower is met by chance in some band; higher leaves comb filtering.
const NOTCH_DB: f32 = 4.0;
/// Onsets further apart than this are heard as two: a flam. The search must stay inside it.
const FLAM_S: f32 = 0.001_8;
/// Level is given up to mend a flam only when it is this wide, and the arrival's peak this
/// prominent. Lower in either does harm where the timing is misread; higher leaves flams that
/// happen to sum loudly.
const SURE_FLAM_S: f32 = 0.002_4;
const SURE_FLAM_PROMINENCE: f32 = 0.3;
/// What single notes must take from the sum for the pair not to add up well. Lower complains of
/// any melody; higher overlooks every second note cancelling.
const NOTE_LOSS_DB: f32 = 0.4;

/// What to do with a track.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Advice {
    /// These settings, in place of any that are applied.
    Apply(TrackFixSettings),
    AddsUpWell,
    /// Each bass note meets the other track differently, so no one setting helps.
    Varies,
    /// The lag is beyond the fix's range, or is not one lag.
    Unfixable(Lag),
    Unrelated,
    TooLittleSound,
}

struct Candidate {
    fix: TrackFixSettings,
    sum: Sum,
}

/// How a track meets its reference, under any fix.
pub(crate) struct Comparison {
    sample_rate_hz: f32,
    spectrum: CrossSpectrum,
    relation: Relation,
    arrival: Option<Arrival>,
    /// The simplest fix that no fuller one beats, however little it gains.
    closest: TrackFixSettings,
    /// That, or the default if it is not worth doing.
    best: TrackFixSettings,
    /// A lag that overrules all the rest.
    lag: Option<Lag>,
    /// The delay that the track already had in the spectrum.
    moved_s: f32,
}

/// Compares two mono stretches of one timeline, at 8 to 384 kHz; the shorter counts. `track` is as
/// it was before its own fix.
pub(super) fn compare(reference: &[f32], track: &[f32], sample_rate_hz: f32) -> Comparison {
    let mut analyser = PairAnalyser::new(sample_rate_hz);
    analyser.process(reference, track);
    Comparison::new(analyser, sample_rate_hz)
}

impl Comparison {
    pub(super) fn new(analyser: PairAnalyser, sample_rate_hz: f32) -> Self {
        let (spectrum, onsets) = analyser.finish();
        let (relation, off) = (spectrum.features().relation(), TrackFixSettings::default());
        let mut comparison = Self {
            sample_rate_hz,
            spectrum,
            relation,
            arrival: None,
            closest: off,
            best: off,
            lag: None,
            moved_s: 0.0,
        };
        if relation == Relation::Steady {
            comparison.arrival = arrival(&comparison.spectrum, &onsets);
            comparison.closest = comparison.choose();
            if comparison.is_worthwhile(comparison.closest) {
                comparison.best = comparison.closest;
            }
        }
        comparison
    }

    /// With what the coarse search found that no fix can mend.
    pub(super) fn with_lag(self, lag: Option<Lag>) -> Self {
        Self { lag, ..self }
    }

    /// For tracks from which a coarse lag was taken out: the fix to add to that move. `None` for layers
    /// that are unrelated even so.
    pub(super) fn fix_after_move(&self, lag: Lag) -> Option<TrackFixSettings> {
        (matches!(lag, Lag::Steady(_)) || self.relation == Relation::Steady).then_some(self.closest)
    }

    /// The same as a comparison of the tracks as they were, whose fixes include the move: `lag_s`,
    /// which is `lag` in whole samples.
    pub(super) fn including_move(self, lag: Lag, lag_s: f32) -> Option<Self> {
        let fine = self.fix_after_move(lag)?;
        let best = TrackFixSettings { delay_s: fine.delay_s - lag_s, ..fine }.rounded();
        let arrival = self.arrival.map(|it| Arrival { delay_s: it.delay_s - lag_s, ..it });
        Some(Self {
            relation: Relation::Steady,
            arrival,
            closest: best,
            best,
            moved_s: -lag_s,
            ..self
        })
    }

    fn choose(&self) -> TrackFixSettings {
        let off = TrackFixSettings::default();
        let around_s = self.arrival.map_or(0.0, |arrival| arrival.delay_s);
        let search = Search::new(&self.spectrum, around_s, self.sample_rate_hz);
        let inverted = TrackFixSettings { invert: true, ..off };
        let mut best = self.candidate(off);
        for fix in [inverted, search.without_rotation(), search.with_rotation()] {
            let new = self.candidate(fix);
            let deepened_db = best.sum.difference_db() - new.sum.difference_db();
            if self.beats(&new, &best, COMPLICATION_DB) || deepened_db > DEEPER_NULL_DB {
                best = new;
            }
        }
        best.fix
    }

    fn is_worthwhile(&self, fix: TrackFixSettings) -> bool {
        let [untouched, best] = [TrackFixSettings::default(), fix].map(|it| self.candidate(it));
        // Tracks that share little, and that no fix makes add up, have only a rhythm in common.
        let is_chance = self.spectrum.features().share_little() && best.sum.gain_db < WORTHWHILE_DB;
        !is_chance && self.beats(&best, &untouched, WORTHWHILE_DB)
    }

    fn candidate(&self, fix: TrackFixSettings) -> Candidate {
        Candidate { fix, sum: self.sum(fix) }
    }

    /// Whether `new` is louder by `margin_db`, or mends a notch or a flam.
    fn beats(&self, new: &Candidate, old: &Candidate, margin_db: f32) -> bool {
        let gained_db = new.sum.gain_db - old.sum.gain_db;
        if let (None, Some(flam_s)) = (self.flam_s(new.fix), self.flam_s(old.fix)) {
            let is_clear =
                self.arrival.is_some_and(|arrival| arrival.prominence > SURE_FLAM_PROMINENCE);
            return (is_clear && flam_s.abs() > SURE_FLAM_S) || gained_db > -COMPLICATION_DB;
        }
        let mends_notch = old.sum.worst_db() < (new.sum.worst_db() - NOTCH_DB).min(-NOTCH_DB);
        gained_db > margin_db || (mends_notch && gained_db > 0.0)
    }

    /// How much later the track's onsets are under `fix`, if that is a flam.
    pub(super) fn flam_s(&self, fix: TrackFixSettings) -> Option<f32> {
        Some(fix.delay_s - self.arrival?.delay_s).filter(|late_s| late_s.abs() > FLAM_S)
    }

    /// Also when they meet differently on each note.
    pub(crate) fn is_related(&self) -> bool {
        self.lag.is_some() || matches!(self.relation, Relation::Steady | Relation::Varying)
    }

    /// The advice for a track that has `applied` on. Which settings are advised does not depend on
    /// it, only whether they are worth changing to.
    pub(crate) fn advice(&self, applied: TrackFixSettings) -> Advice {
        if let Some(lag) = self.lag {
            return Advice::Unfixable(lag);
        }
        let is_mendable = self.best != TrackFixSettings::default();
        let is_better =
            || self.beats(&self.candidate(self.best), &self.candidate(applied), WORTHWHILE_DB);
        match self.relation {
            Relation::TooLittleSound => Advice::TooLittleSound,
            Relation::Unrelated => Advice::Unrelated,
            Relation::Steady if is_better() => Advice::Apply(self.best),
            Relation::Steady if is_mendable || self.spectrum.bass_loss_db() < NOTE_LOSS_DB => {
                Advice::AddsUpWell
            }
            Relation::Steady | Relation::Varying => Advice::Varies,
        }
    }

    /// The sum with `fix` on the track.
    pub(crate) fn sum(&self, fix: TrackFixSettings) -> Sum {
        let rest = TrackFixSettings { delay_s: fix.delay_s - self.moved_s, ..fix };
        Sum::new(&self.spectrum, rest, self.sample_rate_hz)
    }
}
