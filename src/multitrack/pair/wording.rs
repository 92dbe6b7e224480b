//! A comparison in a producer's words.

use super::comparison::{Advice, Comparison};
use super::sum::{Sum, SumBand};
use crate::dsp::units::power_ratio_db;
use crate::dsp::words::{loss_words, range_words};
use crate::fix::TrackFixSettings;
use crate::multitrack::lag::Lag;

/// A band that loses this much is named. Less would round to nothing.
const NAMED_LOSS_DB: f32 = 1.0;
/// Spaced microphones leave shallower notches however they are lined up.
const REMAINING_LOSS_DB: f32 = 3.0;
/// A loss that covers this much of the power, over this ratio of frequencies, is everywhere.
const WHOLE_SHARE: f64 = 0.95;
const WHOLE_RATIO: f32 = 30.0;

/// Such as `Against Kick, 40-80 Hz loses 5 dB.` and `Invert this track.` It displays as both.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Verdict {
    pub(crate) headline: String,
    /// What to do, or why nothing can be done.
    pub(crate) remedy: Option<String>,
}

impl std::fmt::Display for Verdict {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str(&self.headline)?;
        self.remedy.iter().try_for_each(|remedy| write!(formatter, " {remedy}"))
    }
}

impl Comparison {
    /// `other` is the reference's name.
    pub(crate) fn verdict(&self, other: &str, applied: TrackFixSettings) -> Verdict {
        let headline = match self.advice(applied) {
            Advice::Apply(fix) => {
                let headline = format!("Against {other}, {}.", self.trouble(fix, applied));
                return Verdict { headline, remedy: Some(remedy(fix, applied)) };
            }
            Advice::AddsUpWell => format!("Adds up well with {other}."),
            Advice::Varies => {
                format!(
                    "Against {other}, each bass note adds up differently, so no one setting helps."
                )
            }
            Advice::Unfixable(lag) => return lag_verdict(other, lag),
            Advice::Unrelated => format!("Unrelated to {other}: there is nothing to line up."),
            Advice::TooLittleSound => format!("Too little sound together with {other} to judge."),
        };
        Verdict { headline, remedy: None }
    }

    fn trouble(&self, fix: TrackFixSettings, applied: TrackFixSettings) -> String {
        let (now, after) = (self.sum(applied), self.sum(fix));
        let flam = self
            .flam_s(applied)
            .filter(|_| self.flam_s(fix).is_none())
            .map(|late_s| format!("this track is {}", lag_words(late_s)));
        match (flam, worst_loss(&now, &after)) {
            (Some(flam), Some(loss)) => format!("{flam} and {loss}"),
            (Some(trouble), None) | (None, Some(trouble)) => trouble,
            (None, None) => {
                format!("the sum is {:.1} dB weaker than it could be", after.gain_db - now.gain_db)
            }
        }
    }
}

/// Such as `56.2 ms late`.
fn lag_words(late_s: f32) -> String {
    format!("{:.1} ms {}", 1000.0 * late_s.abs(), if late_s < 0.0 { "early" } else { "late" })
}

/// For a `fix` whose delay is beyond the fine search.
pub(super) fn long_move_verdict(other: &str, fix: TrackFixSettings) -> Verdict {
    Verdict {
        headline: format!("Against {other}, this track is {}.", lag_words(-fix.delay_s)),
        remedy: Some(remedy(fix, TrackFixSettings::default())),
    }
}

pub(in crate::multitrack) fn lag_verdict(other: &str, lag: Lag) -> Verdict {
    let (trouble, remedy) = match lag {
        Lag::Steady(late_s) | Lag::Layers(late_s) => (
            format!("this track is {}", lag_words(late_s)),
            "That is too far for Move track: move it in your DAW.",
        ),
        Lag::Ambiguous(lags_s) => {
            let [near, far] = lags_s.map(lag_words);
            (
                format!("this track could be {near} or {far}"),
                "The same sound repeats, and fits as well at either.",
            )
        }
        Lag::Drifting(ends_s) => {
            let ([from, to], by_ms) =
                (ends_s.map(lag_words), 1000.0 * (ends_s[1] - ends_s[0]).abs());
            (
                format!("the lag drifts by {by_ms:.1} ms, from {from} to {to}"),
                "No one shift suits all of it.",
            )
        }
        Lag::TwoSources(lags_s) => {
            let [own, others] = lags_s.map(lag_words);
            (
                format!("this track has its own source {own} and the other source {others}"),
                "Each bleeds into the other's microphone, so no one shift suits both.",
            )
        }
    };
    Verdict { headline: format!("Against {other}, {trouble}."), remedy: Some(remedy.to_owned()) }
}

/// The run of bands that loses the most power, among those that the fix helps.
pub(in crate::multitrack) fn worst_loss(now: &Sum, after: &Sum) -> Option<String> {
    worst_run(now, |band| after.bands[band].gain_db > now.bands[band].gain_db + NAMED_LOSS_DB)
}

/// The same among those that lose heavily, for a sum that no fix is advised for.
pub(in crate::multitrack) fn remaining_loss(sum: &Sum) -> Option<String> {
    worst_run(sum, |band| sum.bands[band].gain_db < -REMAINING_LOSS_DB)
}

fn worst_run(sum: &Sum, counts: impl Fn(usize) -> bool) -> Option<String> {
    let losing = |(index, band): (usize, &SumBand)| {
        (band.matters && band.gain_db < -NAMED_LOSS_DB && counts(index)).then_some(*band)
    };
    let bands: Vec<_> = sum.bands.iter().enumerate().map(losing).collect();
    let runs = bands.split(Option::is_none).filter_map(|run| {
        let powers = run.iter().flatten().map(SumBand::powers);
        let (own, sum) = powers.fold((0.0, 0.0), |a, b| (a.0 + b.0, a.1 + b.1));
        Some((run.first()?.as_ref()?.low_hz, run.last()?.as_ref()?.high_hz, own, sum))
    });
    let (low_hz, high_hz, own, sum) = runs.max_by(|a, b| (a.2 - a.3).total_cmp(&(b.2 - b.3)))?;
    let place = match own > WHOLE_SHARE && high_hz / low_hz > WHOLE_RATIO {
        true => "the whole sound".to_owned(),
        false => range_words([low_hz, high_hz]),
    };
    Some(format!("{place} {}", loss_words(-power_ratio_db(sum / own))))
}

/// Such as `Invert this track and move it 2.31 ms earlier.`
fn remedy(fix: TrackFixSettings, applied: TrackFixSettings) -> String {
    let off = TrackFixSettings::default();
    if fix == off {
        return "Turn this track's fix off.".to_owned();
    }
    // An order such as "invert" would be read as adding to what is applied.
    if applied.invert || applied.delay_s != 0.0 || applied.rotates() {
        return format!("Change this track's fix to: {fix}.");
    }
    let delay = TrackFixSettings { delay_s: fix.delay_s, ..off };
    let (it, its) = match (fix.invert, delay == off) {
        (true, _) => ("it", "its"),
        (false, false) => ("this track", "its"),
        (false, true) => ("this track", "this track's"),
    };
    let steps = [
        fix.invert.then(|| "invert this track".to_owned()),
        (delay != off).then(|| format!("move {it} {delay}")),
        fix.rotates().then(|| format!("rotate {its} phase at {:.0} Hz", fix.rotation_hz)),
    ];
    let mut words = match &steps.into_iter().flatten().collect::<Vec<_>>()[..] {
        [first, second, third] => format!("{first}, {second} and {third}."),
        steps => steps.join(" and ") + ".",
    };
    words[..1].make_ascii_uppercase();
    words
}
