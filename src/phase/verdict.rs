//! Decides whether anything is wrong in mono, and keeps the answer from flickering.

use super::bands::Band;
use super::delay::Alignment;
use super::moments::Powers;

/// Unrelated channels lose 3 dB, and that is only width. A band under this is cancelling.
const CANCELLING_DB: f32 = -4.5;
/// A range of such bands is a fault when it loses this much in all...
const FAULT_DB: f32 = -6.0;
/// ...and holds this share of the power. Less, and one wide partial of a pad would raise an alarm.
const FAULT_SHARE: f64 = 0.08;
/// A loss this deep, in two bands or more, is a fault however small its share.
const DEEP_DB: f32 = -10.0;
/// Standard deviations by which a range must differ from unrelated sound.
const SIGNIFICANCE: f32 = 3.5;
/// A range with this share of the power is as good as the whole sound.
const WHOLE_SHARE: f64 = 0.97;
/// Alignment is only advised when it raises the correlation by this much...
const WORTHWHILE_GAIN: f32 = 0.1;
/// ...or mends a fault and leaves the correlation at least this high.
const MENDED: f32 = 0.9;
/// A new finding must last this long before it is shown, and twice as long to clear a fault.
const PATIENCE_S: f32 = 0.55;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Fault {
    /// The sound as a whole loses level.
    Whole {
        gain_db: f32,
    },
    Range {
        low_hz: f32,
        high_hz: f32,
        gain_db: f32,
    },
    /// A delay cuts notches too narrow for any one band to show.
    Comb,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Verdict {
    /// `None` is safe in mono.
    pub(crate) fault: Option<Fault>,
    /// Only given with a fault.
    pub(crate) advice: Option<Alignment>,
}

impl Verdict {
    /// `heard_s` is how much sound the bands stand for.
    pub(super) fn new(bands: &[Band], alignment: Option<Alignment>, heard_s: f32) -> Self {
        let total = pooled(bands);
        let loss = worst_range(bands, &total, heard_s).or_else(|| {
            let gain_db = total.mono_gain_db().filter(|&db| db < CANCELLING_DB)?;
            is_significant(bands, heard_s).then_some(Fault::Whole { gain_db })
        });
        let now = total.correlation().unwrap_or(1.0);
        let advice = alignment.filter(|alignment| {
            let changes_something = alignment.inverted || alignment.is_delayed();
            let mends = loss.is_some() && alignment.predicted > now.max(MENDED);
            changes_something && (mends || alignment.predicted > now + WORTHWHILE_GAIN)
        });
        Self { fault: loss.or(advice.map(|_| Fault::Comb)), advice }
    }

    /// Whether both would lead to the same action.
    fn agrees_with(&self, other: &Self) -> bool {
        match (self.advice, other.advice) {
            (Some(a), Some(b)) => a.inverted == b.inverted && (a.delay_s - b.delay_s).abs() < 4e-5,
            (None, None) => self.fault.is_some() == other.fault.is_some(),
            _ => false,
        }
    }

    /// Whether the difference is too small to be worth changing the words for.
    fn reads_like(&self, other: &Self) -> bool {
        let near_db = |a: f32, b: f32| (a - b).abs() < 1.5 - 0.1 * a;
        let near_hz = |a: f32, b: f32| (a / b).log2().abs() < 0.2;
        let same_fault = match (self.fault, other.fault) {
            (Some(Fault::Whole { gain_db: a }), Some(Fault::Whole { gain_db: b })) => near_db(a, b),
            (
                Some(Fault::Range { low_hz, high_hz, gain_db }),
                Some(Fault::Range { low_hz: low, high_hz: high, gain_db: gain }),
            ) => near_hz(low_hz, low) && near_hz(high_hz, high) && near_db(gain_db, gain),
            (a, b) => a == b,
        };
        let same_advice = self.advice.zip(other.advice).is_none_or(|(a, b)| {
            (a.delay_s - b.delay_s).abs() < 2e-6 && (a.predicted - b.predicted).abs() < 0.015
        });
        same_fault && same_advice && self.agrees_with(other)
    }
}

fn pooled(bands: &[Band]) -> Powers {
    let mut total = Powers::default();
    bands.iter().for_each(|band| total += band.powers);
    total
}

/// Whether unrelated sound would hardly ever correlate as negatively as these bands do.
fn is_significant(bands: &[Band], heard_s: f32) -> bool {
    let total = pooled(bands);
    // Each band holds two independent values a second per hertz, and counts by its share of power.
    let variance: f32 = bands
        .iter()
        .map(|band| {
            let (low_hz, high_hz) = band.edges_hz();
            let share = (band.powers.level() / total.level()) as f32;
            share * share / (2.0 * (high_hz - low_hz) * heard_s)
        })
        .sum();
    total.correlation().is_some_and(|r| -r.atanh() > SIGNIFICANCE * variance.sqrt())
}

/// The run of cancelling bands that loses the most power, if it is a fault.
fn worst_range(bands: &[Band], total: &Powers, heard_s: f32) -> Option<Fault> {
    let cancels = |band: &Band| band.mono_gain_db().is_some_and(|db| db < CANCELLING_DB);
    let audible_count = |bands: &[Band]| bands.iter().filter(|band| band.matters()).count();
    // A quiet band between two harmonics does not end a run.
    let runs = bands.split(|band| band.matters() && !cancels(band));
    let faults = runs.filter_map(|run| {
        let run =
            &run[run.iter().position(Band::matters)?..=run.iter().rposition(Band::matters)?];
        let powers = pooled(run);
        let (gain_db, share) = (powers.mono_gain_db()?, powers.level() / total.level());
        let is_heard = share > FAULT_SHARE || (gain_db < DEEP_DB && audible_count(run) > 1);
        let fault = if share > WHOLE_SHARE && audible_count(run) == audible_count(bands) {
            Fault::Whole { gain_db: total.mono_gain_db()? }
        } else {
            let (low_hz, high_hz) = (run.first()?.edges_hz().0, run.last()?.edges_hz().1);
            Fault::Range { low_hz, high_hz, gain_db }
        };
        (gain_db < FAULT_DB && is_heard && is_significant(run, heard_s))
            .then_some((powers.cross, fault))
    });
    faults.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, fault)| fault)
}

/// Shows a verdict only once it has lasted.
#[derive(Default)]
pub(super) struct Steadier {
    shown: Option<Verdict>,
    latest: Verdict,
    agreed_s: f32,
    differed_s: f32,
}

impl Steadier {
    pub(super) fn process(&mut self, verdict: Verdict, elapsed_s: f32) {
        self.agreed_s =
            if verdict.agrees_with(&self.latest) { self.agreed_s + elapsed_s } else { 0.0 };
        self.latest = verdict;
        let is_shown = self.shown.is_some_and(|shown| shown.reads_like(&verdict));
        self.differed_s = if is_shown { 0.0 } else { self.differed_s + elapsed_s };

        let is_news = |shown: Verdict| {
            shown.fault.is_none() || (verdict.advice.is_some() && !shown.agrees_with(&verdict))
        };
        let wait_s = if self.shown.is_none_or(is_news) { PATIENCE_S } else { 2.0 * PATIENCE_S };
        if self.agreed_s >= PATIENCE_S && self.differed_s >= wait_s {
            (self.shown, self.differed_s) = (Some(verdict), 0.0);
        } else if let Some(shown) = &mut self.shown
            && self.differed_s > 4.0 * PATIENCE_S
        {
            // The findings keep changing, so the advice on show can no longer be trusted.
            shown.advice = None;
            shown.fault = shown.fault.filter(|&fault| fault != Fault::Comb);
        }
    }

    /// `None` until there has been enough sound.
    pub(super) fn verdict(&self) -> Option<Verdict> {
        self.shown
    }
}
