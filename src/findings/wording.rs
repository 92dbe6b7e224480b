//! Findings in a producer's words. This allocates, so the audio thread never calls it.

use super::band_powers::{BROAD_BANDS, CANCELLING_DB, HEAVY_DB};
use super::cause::Cause;
use super::detection::Detector;
use super::episode::Episode;
use super::finding::Finding;
use super::remedy::Remedy;
use crate::dsp::words::{loss_words, range_words};
use crate::stereo::{Alignment, Signal};

/// Only said when nothing that was heard is a fault.
pub(crate) const SAFE: &str = "Safe in mono.";
pub(crate) const LOST_FAULTS: &str = "The song had faults that are no longer listed.";
const INVERTED_PART: &str = "It is inverted on one side.";
/// In air at 20 °C.
const SOUND_M_PER_S: f32 = 343.0;
/// Where a range loses less than this, the part is only some of what sounds there.
const MASKED_DB: f32 = -10.0;
/// A side this much under the other is silent.
const SILENT_DB: f32 = 80.0;

/// The verdict for anything but stereo sound.
pub(crate) fn nothing_to_cancel(signal: Signal) -> Option<&'static str> {
    match signal {
        Signal::Stereo => None,
        Signal::Silent => Some("No signal."),
        Signal::Mono => Some("Mono track: nothing to cancel."),
        Signal::Left => Some("Left only: nothing to cancel."),
        Signal::Right => Some("Right only: nothing to cancel."),
    }
}

/// The late side, and the size of the delay as a number.
fn lateness(delay_ms: f32) -> (&'static str, String) {
    let decimals = if delay_ms.abs() < 1.0 { 2 } else { 1 };
    (if delay_ms < 0.0 { "Left" } else { "Right" }, format!("{:.decimals$}", delay_ms.abs()))
}

fn late_part(delay_ms: f32) -> String {
    let (side, ms) = lateness(delay_ms);
    format!("Its {} side is {ms} ms late.", side.to_lowercase())
}

/// Such as `Right is 6.5 ms late.`, with `detail` after the delay.
fn misalignment(delay_ms: Option<f32>, is_inverted: bool, detail: &str) -> String {
    let late = delay_ms.map(lateness).map(|(side, ms)| format!("{side} is {ms} ms late{detail}"));
    match (late, is_inverted) {
        (Some(late), true) => format!("{late} and one side is inverted."),
        (Some(late), false) => format!("{late}."),
        (None, _) => "One side is inverted.".to_owned(),
    }
}

/// Such as `right is 0.3 to 1.5 ms late`.
fn delay_span([_, least_ms, most_ms]: [f32; 3]) -> String {
    let [(low_side, low), (side, high)] = [least_ms, most_ms].map(lateness);
    match (low_side, side) {
        ("Left", "Right") => format!("from left {low} ms to right {high} ms late"),
        ("Left", _) => format!("left is {high} to {low} ms late"),
        _ => format!("right is {low} to {high} ms late"),
    }
}

impl Finding {
    /// A track's own flip or delay, as it is told of a mix that loses `mono_gain_db` there.
    pub(crate) fn as_part(&self, mono_gain_db: f32) -> Self {
        let (cause, what, why) = match self.delay_ms.filter(|_| self.cause == Cause::Delay) {
            Some(delay_ms) => (Cause::DelayedPart, "sounds hollow".to_owned(), late_part(delay_ms)),
            None => (Cause::InvertedPart, loss_words(-self.mono_gain_db), INVERTED_PART.to_owned()),
        };
        let summary = format!("A part {what} in mono. {why}");
        Self { cause, mono_gain_db, text: summary.clone(), summary, ..*self }
    }
}

impl Episode {
    /// Whether it is better told as a part that goes than as a range that is lost.
    fn is_one_part(&self) -> bool {
        self.mono_gain_db > MASKED_DB || self.detector == Detector::InvertedPart
    }

    /// The quieter side and the louder.
    fn sides(&self) -> [&'static str; 2] {
        if self.balance_db > 0.0 { ["right", "left"] } else { ["left", "right"] }
    }

    /// What happens in mono, as one sentence. `when` goes at its end.
    pub(crate) fn headline(&self, when: &str) -> String {
        let (range, loss_db) = (range_words(self.range_hz()), -self.mono_gain_db);
        let (loss, [quieter, _]) = (loss_words(loss_db), self.sides());
        let what = match self.cause {
            Cause::OneSided if self.is_fault() => {
                return format!("The {quieter} side is missing{when}.");
            }
            Cause::OneSided => return format!("The {quieter} side is far quieter{when}."),
            Cause::MidSide => return format!("This looks like undecoded mid and side{when}."),
            _ if self.is_whole() && !self.is_fault() => "The tone changes".to_owned(),
            _ if self.is_whole() && loss_db > CANCELLING_DB => format!("The sound {loss}"),
            Cause::Inverted => "Sounds thin".to_owned(),
            Cause::Delay | Cause::DriftingDelay | Cause::Spaced => "Sounds hollow".to_owned(),
            Cause::DelayedPart if self.is_fault() => format!("A part at {range} sounds hollow"),
            Cause::DelayedPart => format!("A part at {range} changes colour"),
            Cause::InvertedPart if !self.is_fault() => format!("Something at {range} fades"),
            Cause::InvertedPart if self.is_one_part() => format!("A part at {range} vanishes"),
            Cause::Wide if self.is_bass() && loss_db < HEAVY_DB => {
                format!("The bass at {range} weakens")
            }
            Cause::InvertedPart | Cause::Wide => format!("{range} {loss}"),
        };
        format!("{what} in mono{when}.")
    }

    /// Why, in a sentence or two. `None` when the headline says all that is known.
    pub(crate) fn why(&self) -> Option<String> {
        let ([quieter, louder], under_db) = (self.sides(), self.balance_db.abs());
        Some(match (self.cause, self.delay_ms) {
            (Cause::OneSided, _) if under_db > SILENT_DB => "It is silent.".to_owned(),
            (Cause::OneSided, _) => format!("It is {under_db:.0} dB under the {louder}."),
            (Cause::MidSide, _) => {
                format!(
                    "The {quieter} side is {under_db:.0} dB quieter than the {louder}, and unrelated to it."
                )
            }
            (Cause::DriftingDelay, Some(delay_ms)) => {
                format!("The delay moves: {}.", delay_span(delay_ms))
            }
            (Cause::Spaced, Some(delay_ms @ [_, least_ms, most_ms])) => format!(
                "Each source has its own delay: {}. Lining one up leaves another source {} ms apart.{}",
                delay_span(delay_ms),
                lateness(most_ms - least_ms).1,
                if self.is_inverted { " One side is also inverted." } else { "" },
            ),
            (Cause::DelayedPart, Some([delay_ms, ..])) => late_part(delay_ms),
            (Cause::Delay | Cause::Inverted, delay_ms) => {
                misalignment(delay_ms.map(|[mean_ms, ..]| mean_ms), self.is_inverted, "")
            }
            (Cause::InvertedPart, _) if self.is_one_part() || !self.is_fault() => {
                INVERTED_PART.to_owned()
            }
            (Cause::Wide, _) if self.bands().len() >= BROAD_BANDS => {
                "It is too wide: the side is louder than the middle.".to_owned()
            }
            _ => return None,
        })
    }

    /// The headline and its reason.
    pub(crate) fn summary(&self, when: &str) -> String {
        let headline = self.headline(when);
        self.why().map_or(headline.clone(), |why| format!("{headline} {why}"))
    }

    /// What to change, and on which kind of track.
    pub(crate) fn what_to_do(&self) -> &'static str {
        match self.cause {
            Cause::Inverted => {
                "Flip one channel's polarity on the clip, track or bus that plays there."
            }
            Cause::Delay | Cause::DriftingDelay | Cause::Spaced if !self.is_fault() => {
                "Usual for spaced microphones; check it in mono."
            }
            Cause::Delay => {
                "Delay the earlier channel to match, or turn off the widener on that track or bus."
            }
            Cause::DriftingDelay => {
                "Use one channel alone, or mend the cause: a player who moves between two microphones, \
                 two recorders' clocks, or a tape's azimuth."
            }
            Cause::Spaced => {
                "No one shift suits them all. Use one microphone alone, or mute each while it has only bleed."
            }
            Cause::InvertedPart if self.is_bass() => {
                "Undo the polarity flip or widener on the bass or sub track."
            }
            Cause::InvertedPart if self.is_fault() => {
                "Solo tracks in mono to find it, and undo its polarity flip or widener."
            }
            Cause::InvertedPart => "Fine for an effect; if it is an instrument, narrow its track.",
            Cause::DelayedPart if self.is_fault() => {
                "On the track with a Haas delay or doubler, turn the late side down, or pan it instead."
            }
            Cause::DelayedPart => "Usual for spaced microphones or a chorus; check it in mono.",
            Cause::Wide if self.is_bass() => {
                "Keep the bass track in mono, or high-pass its chorus, unison or reverb."
            }
            Cause::Wide if self.bands().len() >= BROAD_BANDS => {
                "Turn down the widener, the side signal or the reverb."
            }
            Cause::Wide => {
                "Narrow the pad, reverb, widener or microphone pair that plays in this range."
            }
            Cause::OneSided if self.is_fault() => {
                "Check that channel's cable, input and routing, or feed both sides from the other."
            }
            Cause::OneSided => "Fine for a panned part; otherwise check that channel's gain.",
            Cause::MidSide => {
                "Put a mid/side decoder on the track. If it is plain stereo, check its pan and gains."
            }
        }
    }
}

impl Alignment {
    /// Such as `Right is 6.5 ms late.` With a sample rate, the samples and distance are added.
    pub(crate) fn cause(&self, sample_rate_hz: Option<f32>) -> String {
        let delay_s = self.delay_s.abs();
        let distance = match delay_s * SOUND_M_PER_S {
            metres @ ..0.1 => format!("{:.0} mm", 1000.0 * metres),
            metres @ ..1.0 => format!("{:.0} cm", 100.0 * metres),
            metres => format!("{metres:.1} m"),
        };
        let detail = sample_rate_hz.map(|hz| format!(" ({:.1} samples, {distance})", delay_s * hz));
        let delay_ms = self.is_delayed().then_some(1000.0 * self.delay_s);
        misalignment(delay_ms, self.inverted, &detail.unwrap_or_default())
    }
}

impl Remedy {
    /// What the fix would do.
    pub(crate) fn promise(&self) -> String {
        match self {
            Self::Align(advice) => {
                format!("The fix would bring correlation to {:+.2}.", advice.predicted)
            }
            Self::Bass(bass) => {
                format!("The fix would make the bass mono under {} Hz.", bass.crossover_hz)
            }
        }
    }
}
