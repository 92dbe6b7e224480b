//! A template-matching trigger that holds two tracks' waves still.
//!
//! The first frame is cut at the strongest recent onset that both tracks share, or for a steady sound
//! at its loudest cycle. The reference's part of it becomes the template. Each later frame is cut at
//! the best match, by FFT cross-correlation, so the waves only move when the sound has changed.

use crate::dsp::correlate::Correlator;
use crate::dsp::vector::{dot, peak};

/// A frame is sought in this much of the newest audio: a bar at most tempos.
const RECENT_S: f32 = 2.5;
/// The span holds about this many cycles, within these limits.
const CYCLES: f32 = 4.0;
const SPANS_S: [f32; 2] = [0.008, 0.08];
/// The onset stands this share of the way across.
const LEAD: f32 = 0.15;
/// A worse match than this starts a new template. Lower takes the middle of a low note for its
/// onset.
const MIN_SIMILARITY: f32 = 0.92;
/// A track that peaks under -100 dBFS is silent.
const SILENT_PEAK: f32 = 1e-5;
/// The span is estimated at this rate, so that the treble does not shorten it.
const SPAN_RATE_HZ: f32 = 2_000.0;
/// Onsets are sought in steps of the span over this, which is finer than the eye needs.
const ONSET_STEPS: usize = 64;
/// An onset scores the energy after it, less this share of that before. At 1, a steady sound would
/// score nothing.
const BEFORE_WEIGHT: f32 = 0.8;

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct PairWaves {
    /// The other track and this one, equally loud and equally long.
    pub(crate) sides: [Vec<f32>; 2],
    pub(crate) span_s: f32,
    /// From the left edge to the trigger.
    pub(crate) lead_s: f32,
}

#[derive(Default)]
pub(crate) struct PairTrigger {
    /// The reference in the first frame. The track is left out, as a fix moves it.
    template: Vec<f32>,
}

fn energy(samples: &[f32]) -> f32 {
    dot(samples, samples)
}

/// In samples, from the sound's RMS frequency.
fn span_of(samples: &[f32], rate_hz: f32) -> usize {
    let step = (rate_hz / SPAN_RATE_HZ) as usize;
    let coarse: Vec<f32> = samples.chunks_exact(step).map(|run| run.iter().sum()).collect();
    let slopes: Vec<f32> = coarse.array_windows().map(|[a, b]| b - a).collect();
    let period =
        std::f32::consts::TAU * step as f32 * (energy(&coarse) / energy(&slopes).max(1e-20)).sqrt();
    (CYCLES * period).clamp(SPANS_S[0] * rate_hz, SPANS_S[1] * rate_hz) as usize
}

/// Where the frame around the strongest onset starts.
fn strongest_onset([reference, track]: [&[f32]; 2], span: usize) -> Option<usize> {
    let (lead, step) = ((LEAD * span as f32) as usize, (span / ONSET_STEPS).max(1));
    let score = |&at: &usize| {
        let (before, after) = (at - span / 2..at, at..at + span / 2);
        let rise = energy(&reference[after.clone()]) - BEFORE_WEIGHT * energy(&reference[before]);
        rise * energy(&track[after]).sqrt()
    };
    let places = (span..reference.len().checked_sub(span)?).step_by(step);
    let (at, _) = places.map(|at| (at, score(&at))).max_by(|a, b| a.1.total_cmp(&b.1))?;
    Some(at - lead)
}

impl PairTrigger {
    /// `None` when there is too little to show.
    pub(super) fn process(&mut self, sides: [&[f32]; 2], rate_hz: f32) -> Option<PairWaves> {
        let gains = sides.map(|side| (side.len() as f32 / energy(side)).sqrt());
        let recent =
            sides.map(|side| &side[side.len().saturating_sub((RECENT_S * rate_hz) as usize)..]);
        // Once the sound has stopped, the frame stays on the last of it.
        let has_sound = |sides: &[&[f32]; 2]| sides.iter().all(|side| peak(side) > SILENT_PEAK);
        let sides = [recent, sides].into_iter().find(has_sound)?;
        let start = match self.find(sides[0]) {
            Some(start) => start,
            None => {
                let span = span_of(sides[0], rate_hz);
                let start = strongest_onset(sides, span)?;
                self.template = sides[0][start..start + span].to_vec();
                start
            }
        };
        let span = self.template.len();
        let cut = [0, 1]
            .map(|side| sides[side][start..start + span].iter().map(|x| x * gains[side]).collect());
        let span_s = span as f32 / rate_hz;
        Some(PairWaves { sides: cut, span_s, lead_s: LEAD * span_s })
    }

    /// Where the reference is most like the template in shape and level: the peak of twice their
    /// correlation over the sum of their energies.
    fn find(&self, reference: &[f32]) -> Option<usize> {
        let span = Some(self.template.len()).filter(|&span| span > 0)?;
        let mut sums = vec![0.0; reference.len().checked_sub(span)? + 1];
        Correlator::new(reference.len()).process(reference, &self.template, &mut sums);
        let (own, mut under) =
            (f64::from(energy(&self.template)), f64::from(energy(&reference[..span])));
        let mut best = (MIN_SIMILARITY, None);
        for (start, sum) in sums.into_iter().enumerate() {
            let similarity = 2.0 * sum / (own + under.max(0.0) + 1e-20) as f32;
            if similarity > best.0 {
                best = (similarity, Some(start));
            }
            let entering = reference.get(start + span).copied().unwrap_or(0.0);
            under += f64::from(entering).powi(2) - f64::from(reference[start]).powi(2);
        }
        best.1
    }
}
