//! The default detector: picks the note from the lags at which the sound nearly repeats.
//!
//! A wave repeats at its period and at every multiple, so the shortest lag is the favourite. A
//! longer one takes over only by repeating clearly better when both are measured through the same
//! window. A new note has to repeat cleanly; one that is already sounding may be rougher, and is
//! held through a short gap.

use super::Estimate;
use super::dips::{Candidate, DipSearch, FIRST_LAG, Window};
use super::refine::refine;
use crate::dsp::pyramid::Pyramid;
use crate::dsp::repeat::Stretch;
use crate::dsp::vector::{distance, variance};

/// Periods within this share of each other, about a semitone, are one note.
const SAME_NOTE: f32 = 0.064;
/// A note that returns within this time is still the same note.
const MEMORY_S: f32 = 0.08;
/// The last reading stands this long when the next is unsure. Longer, and notes hang over.
const HOLD_S: f32 = 0.015;
/// The present moment. Shorter, and it can fall between the pulses of a bass note.
const PRESENT_S: f32 = 0.011;
/// Sound this far (18 dB) under the last tenth of a second is a room tail, and must be ten times
/// as clean to count.
const TAIL_POWER: f32 = 0.015;
const TAIL_S: f32 = 0.1;
/// A candidate whose level holds less of the present power than this is hum, or the past.
const LEAST_SHARE: f32 = 0.15;
/// A sounding note gives way to a slightly better multiple only after this long.
const DOUBT_S: f32 = 0.025;
/// The limits below are for this largest miss, and scale with the one that is set.
const USUAL_MAX_MISS: f32 = 0.4;

#[derive(Clone, Copy)]
struct Sounding {
    estimate: Estimate,
    age_s: f32,
    unseen_s: f32,
}

pub(super) struct Auto {
    search: DipSearch,
    sounding: Option<Sounding>,
    position: f64,
    recent_power: f32,
    doubt_s: f32,
}

impl Auto {
    pub(super) fn new() -> Self {
        Self {
            search: DipSearch::new(),
            sounding: None,
            position: 0.0,
            recent_power: 0.0,
            doubt_s: 0.0,
        }
    }

    pub(super) fn process(
        &mut self,
        pyramid: &Pyramid,
        max_period: f32,
        max_miss: f32,
    ) -> Option<Estimate> {
        let elapsed_s = (pyramid.raw().newest() - self.position) as f32 / pyramid.rate_hz();
        self.position = pyramid.raw().newest();
        self.sounding = self
            .sounding
            .map(|note| Sounding { unseen_s: note.unseen_s + elapsed_s, ..note })
            .filter(|note| note.unseen_s < MEMORY_S);

        let top = &pyramid.levels()[0];
        let power = variance(top.ring.latest((PRESENT_S * pyramid.rate_hz() / top.step) as usize));
        self.recent_power = (self.recent_power * (-elapsed_s / TAIL_S).exp()).max(power).max(1e-20);
        let is_tail = power < TAIL_POWER * self.recent_power;
        let judge = Judge {
            pyramid,
            sounding: self.sounding.map(|note| note.estimate.period),
            leniency: max_miss / USUAL_MAX_MISS * if is_tail { 0.1 } else { 1.0 },
            // A note's first readings come through short windows, and are quickly put right.
            is_patient: self.doubt_s < DOUBT_S
                && self.sounding.is_some_and(|note| note.age_s > DOUBT_S),
        };

        let candidates = self.search.process(pyramid, max_period, max_miss);
        let (choice, is_doubted) =
            judge.choose(candidates.iter().filter(|c| c.power > LEAST_SHARE * power));
        self.doubt_s = if is_doubted { self.doubt_s + elapsed_s } else { 0.0 };
        let Some(choice) = choice.filter(|choice| judge.repeats_at_full_band(choice)) else {
            let held = self.sounding.filter(|note| note.unseen_s < HOLD_S.min(note.age_s));
            return held.map(|note| note.estimate);
        };
        let estimate =
            Estimate { period: refine(pyramid, &choice), clarity: 1.0 - choice.dip.miss };
        let same_note = self.sounding.filter(|_| judge.continues(&choice));
        let age_s = same_note.map_or(0.0, |note| note.age_s + note.unseen_s);
        self.sounding = Some(Sounding { estimate, age_s, unseen_s: 0.0 });
        Some(estimate)
    }

    pub(super) fn reset(&mut self) {
        self.sounding = None;
        (self.position, self.recent_power, self.doubt_s) = (0.0, 0.0, 0.0);
    }
}

fn is_same_note(lag: f32, other: f32) -> bool {
    (lag / other - 1.0).abs() < SAME_NOTE
}

/// The tests that candidates face at one moment.
struct Judge<'a> {
    pyramid: &'a Pyramid,
    sounding: Option<f32>,
    leniency: f32,
    is_patient: bool,
}

impl Judge<'_> {
    /// The winner, and whether the sounding note was narrowly beaten by a multiple.
    ///
    /// A lag too rough to be a note still takes part, so that its multiples cannot win by default.
    fn choose<'c>(
        &self,
        candidates: impl Iterator<Item = &'c Candidate>,
    ) -> (Option<Candidate>, bool) {
        let is_note =
            |candidate: &Candidate| self.is_clean(candidate) && self.is_current(candidate);
        let mut leader: Option<(&Candidate, bool)> = None;
        let mut is_doubted = false;
        for candidate in candidates {
            let Some((old, old_is_note)) = leader else {
                leader = Some((candidate, is_note(candidate)));
                continue;
            };
            if is_same_note(candidate.dip.lag, old.dip.lag) {
                if (!old_is_note || roughness(candidate) < roughness(old)) && is_note(candidate) {
                    leader = Some((candidate, true));
                }
                continue;
            }
            // A far cleaner short lag is a new note, which longer windows have hardly heard yet.
            let is_stale = candidate.contrast_miss > 0.1f32.max(10.0 * old.contrast_miss);
            if old_is_note && (is_stale || !self.is_clean(candidate)) {
                continue;
            }
            let Some(old_miss) = self.beats(candidate, old) else { continue };
            let is_narrow = self.continues(old) && old_miss < USUAL_MAX_MISS;
            is_doubted |= is_narrow;
            if !(is_narrow && self.is_patient) {
                leader = Some((candidate, self.is_clean(candidate)));
            }
        }
        (leader.filter(|&(_, is_note)| is_note).map(|(leader, _)| *leader), is_doubted)
    }

    fn continues(&self, candidate: &Candidate) -> bool {
        self.sounding.is_some_and(|period| is_same_note(candidate.dip.lag, period))
    }

    /// Noise repeats by chance through a short window, so the shorter it is, the less it may miss.
    fn is_clean(&self, candidate: &Candidate) -> bool {
        let continues = self.continues(candidate);
        let limit = match (continues, candidate.window) {
            (false, Window::Short) => 0.02,
            (false, Window::Medium) => 0.08,
            (false, Window::Long) => 0.13,
            (true, Window::Short) => 0.2,
            (true, Window::Medium) => 0.35,
            // Only the long window would keep a note going after it has ended.
            (true, Window::Long) => 0.1,
        };
        candidate.contrast_miss < limit * self.leniency
            && (continues || candidate.window != Window::Short || self.slopes_repeat(candidate))
    }

    /// Rumble can look like a cycle and a half of a bass note, but its slope is still noise.
    fn slopes_repeat(&self, candidate: &Candidate) -> bool {
        let len = candidate.window.len(candidate.dip.lag, self.pyramid.rate_hz());
        let (samples, lag) = self.newest(candidate, FIRST_LAG, len);
        let (mut difference, mut energy) = (0.0, 0.0);
        for ([a0, a1], [b0, b1]) in samples.array_windows().zip(samples[lag..].array_windows()) {
            let (a, b) = (a1 - a0, b1 - b0);
            difference += (a - b) * (a - b);
            energy += a * a + b * b;
        }
        // A short lag is too coarsely rounded for slopes, and has many cycles to vouch for it.
        lag < 16 || difference < 0.2 * energy
    }

    /// Whether the very newest sound repeats too. A long window still matches after a note ends.
    fn is_current(&self, candidate: &Candidate) -> bool {
        let len = (0.3 * candidate.dip.lag).max(PRESENT_S * self.pyramid.rate_hz());
        let (samples, lag) = self.newest(candidate, 2 * FIRST_LAG, len);
        let difference = distance(samples, &samples[lag..]);
        let limit = if lag < 16 { 1.2 } else { 0.9 };
        // Silence repeats too, and must not pass for the note that came before it.
        difference < limit * candidate.power * (samples.len() - lag) as f32
            && variance(samples) > 0.02 * candidate.power
    }

    /// The newest `len` input samples and one lag more, on a level with at least `resolution`
    /// samples to the lag, and that lag.
    fn newest(&self, candidate: &Candidate, resolution: usize, len: f32) -> (&[f32], usize) {
        let level = self.pyramid.level_for(candidate.dip.lag, resolution as f32);
        let lag = (candidate.dip.lag / level.step).round() as usize;
        (level.ring.latest((len / level.step) as usize + lag), lag)
    }

    /// If `longer` repeats clearly better than `shorter`, how much `shorter` misses by.
    fn beats(&self, longer: &Candidate, shorter: &Candidate) -> Option<f32> {
        let (ratio, margin) = match longer.window {
            _ if self.continues(longer) => (0.8, 0.005),
            Window::Short => (0.2, 0.015),
            Window::Medium => (0.4, 0.015),
            Window::Long => (0.6, 0.015),
        };
        // Faint hum makes some distant multiple of any note repeat a little better.
        let margin = margin * (longer.dip.lag / shorter.dip.lag - 1.0).clamp(1.0, 5.0);
        let own_level = self.pyramid.level_for(longer.dip.lag, FIRST_LAG as f32);
        let level = match shorter.dip.lag / own_level.step {
            ..8.0 => self.pyramid.level_for(shorter.dip.lag, 8.0),
            _ => own_level,
        };
        let len = longer.window.len(longer.dip.lag, self.pyramid.rate_hz()).max(longer.dip.lag);
        let dip = Stretch::newest(level, len)?.dip_near(shorter.dip.lag);
        // Three points overstate the miss of a dip that is hardly wider than they are.
        let miss = dip
            .map_or(1.0, |dip| dip.miss - 0.15 * (dip.sharpness * level.step * level.step).powi(2));
        (longer.dip.miss + margin < ratio * miss && self.is_current(longer)).then_some(miss)
    }

    /// The slow levels hear only the hum under a cymbal. The whole sound has to repeat.
    fn repeats_at_full_band(&self, candidate: &Candidate) -> bool {
        let (lag, rate_hz) = (candidate.dip.lag, self.pyramid.rate_hz());
        let len = candidate.window.len(lag, rate_hz).min(lag.max(0.03 * rate_hz));
        let limit = if self.continues(candidate) { 0.45 } else { 0.3 };
        Stretch::newest(self.pyramid.raw(), len).is_some_and(|whole| {
            candidate.power > 0.5 * whole.power()
                || whole.dip_near(lag).is_some_and(|dip| dip.miss < limit * self.leniency.max(1.0))
        })
    }
}

/// Ranks the windows that found one note: the short one serves only when it is far the cleanest.
fn roughness(candidate: &Candidate) -> f32 {
    let penalty = if candidate.window == Window::Short { 4.0 } else { 1.0 };
    (candidate.contrast_miss + 0.003) * penalty
}
