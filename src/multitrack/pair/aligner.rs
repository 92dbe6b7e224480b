//! Compares two whole recordings, mono or stereo.
//!
//! The first pass compares them as they are, and searches for a coarse lag. If that is beyond the
//! fine search, a second pass compares them with it taken out.

use super::comparison::{Advice, Comparison};
use super::mid_side::{Cancelling, MidSideAnalyser};
use super::shift::Shift;
use super::wording::long_move_verdict;
use crate::dsp::units::SAMPLE_RATES_HZ;
use crate::fix::TrackFixSettings;
use crate::multitrack::lag::{Lag, LagSearch};

/// How far either way a lag is looked for. Time and memory grow with it.
const REACH_S: f32 = 5.0;
/// Samples that are handed on at a time.
const CHUNK: usize = 4096;

/// Finds how a track should be set to add up with a reference. Its memory does not grow.
///
/// ```
/// let wave = |n: usize| (0.02 * n as f32).sin() + (0.031 * n as f32).sin();
/// let reference: Vec<f32> = (0..144_000).map(wave).collect();
/// let track: Vec<f32> = reference.iter().map(|sample| -sample).collect();
/// let mut aligner = stillscope::Aligner::new(48_000.0).unwrap();
/// aligner.process([&reference, &reference], [&track, &track]);
/// assert!(aligner.finish("Kick").invert);
/// ```
pub struct Aligner {
    sample_rate_hz: f32,
    unshifted: MidSideAnalyser,
    /// Until the first pass ends.
    search: Option<LagSearch>,
    /// What that search found, unless the fine one can deal with it.
    lag: Option<Lag>,
    /// The second pass.
    shifted: Option<(Shift, MidSideAnalyser)>,
}

/// How a track meets its reference, and what to do. With no advice, the settings change nothing.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Pairing {
    /// `fix` when there is advice. Otherwise why there is none: `adds_up`, `varies`, `unrelated`,
    /// `too_little_sound`, `channels_cancel`, `drifts`, `two_sources`, `ambiguous`, or
    /// `out_of_range` for a long lag without [`Aligner::rewind`].
    pub outcome: &'static str,
    /// The same in words.
    pub verdict: String,
    /// Whether to invert the track.
    pub invert: bool,
    /// The delay to apply to the track; negative makes it earlier.
    pub delay_s: f32,
    /// The frequency in hertz and the Q of a second-order all-pass to apply to the track.
    pub rotation: Option<(f32, f32)>,
    /// The level of the sum at equal loudness, over that of unrelated tracks; 3 dB is the most.
    /// `None` unless the tracks are related.
    pub gain_db: Option<f32>,
    /// The same, with the advice followed.
    pub fixed_gain_db: Option<f32>,
    pub(super) sample_rate_hz: f32,
    /// A delay in whole samples, on top of that in `fix`.
    pub(super) shift_samples: isize,
    pub(super) fix: Option<TrackFixSettings>,
}

impl Aligner {
    /// `None` for a sample rate outside 8 to 384 kHz.
    pub fn new(sample_rate_hz: f32) -> Option<Self> {
        SAMPLE_RATES_HZ.contains(&sample_rate_hz).then(|| Self {
            sample_rate_hz,
            unshifted: MidSideAnalyser::new(sample_rate_hz),
            search: Some(LagSearch::new(sample_rate_hz, REACH_S)),
            lag: None,
            shifted: None,
        })
    }

    /// Takes the next block of both, as left and right; for mono, give the one channel twice. If
    /// the lengths differ, the shortest counts.
    pub fn process(&mut self, reference: [&[f32]; 2], track: [&[f32]; 2]) {
        let len = reference.iter().chain(&track).map(|channel| channel.len()).min().unwrap_or(0);
        for start in (0..len).step_by(CHUNK) {
            let span = start..len.min(start + CHUNK);
            let blocks = [reference, track].map(|side| side.map(|it| &it[span.clone()]));
            if let Some(search) = &mut self.search {
                search.process(blocks);
                self.unshifted.process(blocks);
            } else if let Some((shift, analyser)) = &mut self.shifted {
                let blocks = shift.process(blocks);
                analyser.process(blocks.each_ref().map(|[left, right]| [&left[..], &right[..]]));
            }
        }
    }

    /// Call it after the last block. `true` if the track seems over 8 ms early or late: then give
    /// both recordings again from their start, and the fix can reach 5 s. Without that, a lag
    /// of over 20 ms is only named.
    pub fn rewind(&mut self) -> bool {
        let Some(search) = self.search.take() else { return false };
        self.lag = search.finish(TrackFixSettings::MAX_DELAY_S);
        if let Some(lag_s) = self.lag.and_then(Lag::seconds) {
            let shift = Shift::new((lag_s * self.sample_rate_hz).round() as isize);
            self.shifted = Some((shift, MidSideAnalyser::new(self.sample_rate_hz)));
        }
        self.shifted.is_some()
    }

    /// Decides. The verdict calls the reference by `reference_name`.
    pub fn finish(mut self, reference_name: &str) -> Pairing {
        let lacks_second_pass = self.rewind();
        let (rate_hz, off) = (self.sample_rate_hz, TrackFixSettings::default());
        let comparison = match self.unshifted.finish() {
            Ok(comparison) => comparison,
            Err(side) => {
                let name = match side {
                    Cancelling::Reference => reference_name,
                    Cancelling::Track => "this track",
                };
                let verdict = format!(
                    "The channels of {name} cancel each other, so no one setting suits both. Fix that first."
                );
                return Pairing::new("channels_cancel", verdict, None, rate_hz);
            }
        };
        if let Some((shift, analyser)) = self.shifted.filter(|_| !lacks_second_pass)
            && let Some(lag) = self.lag.take()
            && let Ok(shifted) = analyser.finish()
            && let Some(fine) = shifted.fix_after_move(lag)
        {
            return Pairing::long_move(
                &comparison,
                &shifted,
                &shift,
                fine,
                reference_name,
                rate_hz,
            );
        }
        let is_far =
            |lag: &Lag| lag.seconds().is_none_or(|it| it.abs() > TrackFixSettings::MAX_DELAY_S);
        let comparison = comparison.with_lag(self.lag.filter(is_far));
        let (outcome, fix) = match comparison.advice(off) {
            Advice::Apply(fix) => ("fix", Some(fix)),
            Advice::AddsUpWell => ("adds_up", None),
            Advice::Varies => ("varies", None),
            Advice::Unrelated => ("unrelated", None),
            Advice::TooLittleSound => ("too_little_sound", None),
            Advice::Unfixable(Lag::Steady(_) | Lag::Layers(_)) => ("out_of_range", None),
            Advice::Unfixable(Lag::Ambiguous(_)) => ("ambiguous", None),
            Advice::Unfixable(Lag::Drifting(_)) => ("drifts", None),
            Advice::Unfixable(Lag::TwoSources(_)) => ("two_sources", None),
        };
        let gain_db = |fix| comparison.is_related().then(|| comparison.sum(fix).gain_db);
        let verdict = comparison.verdict(reference_name, off).to_string();
        Pairing {
            gain_db: gain_db(off),
            fixed_gain_db: gain_db(fix.unwrap_or(off)),
            ..Pairing::new(outcome, verdict, fix, rate_hz)
        }
    }
}

impl Pairing {
    fn new(
        outcome: &'static str,
        verdict: String,
        fix: Option<TrackFixSettings>,
        sample_rate_hz: f32,
    ) -> Self {
        let settings = fix.unwrap_or_default();
        Self {
            outcome,
            verdict,
            invert: settings.invert,
            delay_s: settings.delay_s,
            rotation: settings.rotates().then_some((settings.rotation_hz, settings.rotation_q)),
            gain_db: None,
            fixed_gain_db: None,
            sample_rate_hz,
            shift_samples: 0,
            fix,
        }
    }

    /// The coarse `shift` and the fine fix together.
    fn long_move(
        unshifted: &Comparison,
        shifted: &Comparison,
        shift: &Shift,
        fine: TrackFixSettings,
        reference_name: &str,
        rate_hz: f32,
    ) -> Self {
        let samples = fine.delay_samples(rate_hz) - shift.lag_samples() as f64;
        let seconds = |samples: f64| (samples / f64::from(rate_hz)) as f32;
        let whole = TrackFixSettings { delay_s: seconds(samples), ..fine };
        // The fraction makes it earlier, since a short delay the other way is less accurate.
        let fraction = TrackFixSettings { delay_s: seconds(samples - samples.ceil()), ..fine };
        let verdict = long_move_verdict(reference_name, whole).to_string();
        Self {
            delay_s: whole.delay_s,
            gain_db: Some(unshifted.sum(TrackFixSettings::default()).gain_db),
            fixed_gain_db: Some(shifted.sum(fine).gain_db),
            shift_samples: samples.ceil() as isize,
            ..Self::new("fix", verdict, Some(fraction), rate_hz)
        }
    }
}
