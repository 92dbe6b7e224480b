//! Whether two tracks hold the same sound, and at what lag.
//!
//! Between a kit's microphones the whitened correlation has no one peak: the room spreads it over
//! tens of milliseconds. So its *energy* around each lag says whether sound is shared, and the onsets
//! say where it starts. Parts that are only played together have onsets in common, but no such energy.

use super::correlation::{Correlations, Correlator};
use super::envelope::STEP;
use super::sampler::TrackSample;
use crate::dsp::vector::{dot, peak};
use crate::dsp::window::triangle;

/// The energy is averaged over this many steps either way: about 10 ms. Fewer follow single
/// reflections; more blur a peak into chance.
const SPREAD_STEPS: usize = 14;
/// How far that energy must be above its median. Chance reaches about 3; higher misses a kick in a
/// short excerpt.
const MIN_PROMINENCE: f32 = 5.0;
/// Lags this near are the same meeting: about 80 ms. Shorter takes a kick's ring for a rival; longer
/// reaches the next sixteenth note.
const SAME_STEPS: usize = 110;
/// A lag with this share of the best one's score fits as well. Lower refuses an even drummer; higher
/// takes two samples on one grid for two microphones.
const TIE: f32 = 0.6;
/// A whitened correlation this high is the same audio, which may repeat as a loop does. Lower takes
/// in two samples that begin with a click.
const COPY: f32 = 0.25;
/// Of a loop's lags, one under this is a plugin's latency. Higher takes in a sixteenth note.
const LATENCY_S: f32 = 0.095;
/// The search reaches this far whatever is asked, to see whether a lag fits a bar away as well.
const RIVAL_REACH_S: f32 = 2.2;
/// Steps either way from the lag for which the correlations are kept: about 20 ms.
const KEPT_STEPS: usize = 28;
/// That of the onsets is smoothed over this many steps either way. With fewer, the arrival jumps between
/// a kick's own hits and its bleed; more blur it.
const SMOOTHING_STEPS: f32 = 6.0;
/// Tracks are transformed in batches of this size. Less repeats the work more often.
const BATCH_BYTES: usize = 48 << 20;

/// Two tracks that share sound, if only faintly. Lags say how much later the second is.
pub(super) struct Link {
    pub(super) tracks: [usize; 2],
    pub(super) lag_s: f32,
    /// The highest correlation of the sounds themselves near that lag, which bleed hardly raises.
    pub(super) correlation: f32,
    step_s: f32,
    /// Both around that lag.
    near: Correlations,
}

impl Link {
    /// The onsets' correlation at a lag, smoothed by a triangle. Zero far from the link's own lag.
    pub(super) fn onset_fit(&self, lag_s: f32) -> f32 {
        let centre = KEPT_STEPS as f32 + (lag_s - self.lag_s) / self.step_s;
        let weight = |at: usize| triangle((at as f32 - centre) / SMOOTHING_STEPS).max(0.0);
        self.near.onsets.iter().enumerate().map(|(at, fit)| weight(at) * fit).sum()
    }

    /// The whitened correlation at a lag. Zero far from the link's own.
    pub(super) fn whitened_fit(&self, lag_s: f32) -> f32 {
        let centre = STEP as f32 * (KEPT_STEPS as f32 + (lag_s - self.lag_s) / self.step_s);
        let weight = |at: usize| triangle(at as f32 - centre).max(0.0);
        let near = self.near.whitened.iter().enumerate().skip(centre as usize).take(2);
        near.map(|(at, fit)| weight(at) * fit).sum()
    }

    /// Where that is highest.
    pub(super) fn peak_lag_s(&self) -> f32 {
        let heights = self.near.whitened.iter().enumerate();
        let at = heights.max_by(|a, b| a.1.total_cmp(b.1)).map_or(0, |(at, _)| at);
        self.lag_s + (at as f32 / STEP as f32 - KEPT_STEPS as f32) * self.step_s
    }

    /// The lags at which [`Self::onset_fit`] is known, half a step apart.
    pub(super) fn lags_s(&self) -> impl Iterator<Item = f32> {
        (0..=4 * KEPT_STEPS)
            .map(|at| self.lag_s + (at as f32 / 2.0 - KEPT_STEPS as f32) * self.step_s)
    }

    /// From 0 to 1: how much of their sound and of their attacks they share.
    pub(super) fn strength(&self) -> f32 {
        (self.correlation * self.near.onsets[KEPT_STEPS]).sqrt()
    }

    /// The track at the other end from `track`, and the sign that makes a lag say how much later
    /// `track` is than that one.
    pub(super) fn seen_from(&self, track: usize) -> Option<(usize, f32)> {
        let [first, second] = self.tracks;
        (track == second).then_some((first, 1.0)).or((track == first).then_some((second, -1.0)))
    }
}

/// Tries every pair of `samples`, which are at `rate_hz`. The strongest link comes first.
pub(super) fn links(samples: &[TrackSample], rate_hz: f32, reach_s: f32) -> Vec<Link> {
    let longest = samples.iter().flat_map(|sample| &sample.passages).map(|it| it.len()).max();
    let mut correlator = Correlator::new(rate_hz, longest.unwrap_or(0), reach_s.max(RIVAL_REACH_S));
    let most_passages = samples.iter().map(|sample| sample.passages.len()).max().unwrap_or(0);
    let batch_len = (BATCH_BYTES / (correlator.passage_bytes() * most_passages.max(1))).max(1);
    let mut links = Vec::new();
    for start in (0..samples.len()).step_by(batch_len) {
        let mut batch = Vec::new();
        for (second, sample) in samples.iter().enumerate().skip(start) {
            let track = correlator.transform(sample);
            for (first, other) in (start..).zip(&batch) {
                let correlations = correlator.correlate([other, &track]);
                links.extend(
                    correlations.and_then(|it| link([first, second], &it, samples, rate_hz)),
                );
            }
            if batch.len() < batch_len {
                batch.push(track);
            }
        }
    }
    links.sort_by(|a, b| b.strength().total_cmp(&a.strength()));
    links
}

fn link(
    tracks: [usize; 2],
    Correlations { whitened, onsets }: &Correlations,
    samples: &[TrackSample],
    rate_hz: f32,
) -> Option<Link> {
    let (energies, middle) = (spread_energies(whitened), onsets.len() / 2);
    let chance = median(&energies);
    let score = |(energy, fit): (&f32, &f32)| ((energy - chance).max(0.0) * fit.max(0.0)).sqrt();
    let scores: Vec<f32> = energies.iter().zip(onsets).map(score).collect();
    let (step, is_tied) = nearest_peak(&scores)?;
    let (steps, step_s) = (step as isize - middle as isize, STEP as f32 / rate_hz);
    let lag_s = steps as f32 * step_s;
    if energies[step] <= MIN_PROMINENCE * chance {
        return None;
    }
    let kept = |curve: &[f32], scale: usize| -> Vec<f32> {
        let at =
            |offset: usize| curve.get((step * scale + offset).checked_sub(KEPT_STEPS * scale)?);
        (0..=2 * KEPT_STEPS * scale).map(|offset| at(offset).copied().unwrap_or(0.0)).collect()
    };
    let near = Correlations { whitened: kept(whitened, STEP), onsets: kept(onsets, 1) };
    if is_tied && (peak(&near.whitened) < COPY || lag_s.abs() > LATENCY_S) {
        return None;
    }
    let correlation = correlation_near(tracks.map(|track| &samples[track]), steps * STEP as isize);
    Some(Link { tracks, lag_s, correlation, step_s, near })
}

fn around(curve: &[f32], index: usize, radius: usize) -> &[f32] {
    &curve[index.saturating_sub(radius)..curve.len().min(index + radius + 1)]
}

/// For each step, the energy of the correlation around it.
fn spread_energies(whitened: &[f32]) -> Vec<f32> {
    let steps: Vec<f32> =
        whitened.chunks(STEP).map(|step| step.iter().map(|it| it * it).sum()).collect();
    (0..steps.len()).map(|step| around(&steps, step, SPREAD_STEPS).iter().sum()).collect()
}

/// Without the lags at which the tracks do not overlap.
fn median(energies: &[f32]) -> f32 {
    let floor = 1e-8 * peak(energies);
    let spaced = energies.iter().copied().step_by(SPREAD_STEPS);
    let mut kept: Vec<f32> = spaced.filter(|&energy| energy >= floor).collect();
    kept.sort_by(f32::total_cmp);
    kept.get(kept.len() / 2).copied().unwrap_or(0.0)
}

/// Of the peaks that tie, the nearest to no lag, and whether there are others.
fn nearest_peak(scores: &[f32]) -> Option<(usize, bool)> {
    let least = TIE * peak(scores);
    let is_peak =
        |&at: &usize| scores[at] > least && scores[at] >= peak(around(scores, at, SAME_STEPS));
    let peaks: Vec<usize> = (0..scores.len()).filter(is_peak).collect();
    let nearest = peaks.iter().min_by_key(|at| at.abs_diff(scores.len() / 2))?;
    Some((*nearest, peaks.len() > 1))
}

/// The highest magnitude of the plain correlation, at the lags around `lag` samples.
fn correlation_near([first, second]: [&TrackSample; 2], lag: isize) -> f32 {
    let radius = (SPREAD_STEPS * STEP / 2) as isize;
    let (mut sums, mut energies) = (vec![0.0; 2 * radius as usize + 1], [0.0; 2]);
    for passages in first.shared_with(second) {
        let [first, second] = passages.map(|(_, passage)| passage.samples());
        energies = [energies[0] + dot(&first, &first), energies[1] + dot(&second, &second)];
        for (sum, lag) in sums.iter_mut().zip(lag - radius..) {
            let [first, second] = [(&first, -lag), (&second, lag)]
                .map(|(side, skipped)| side.get(skipped.max(0) as usize..).unwrap_or_default());
            *sum += dot(first, second);
        }
    }
    peak(&sums) / (energies[0].sqrt() * energies[1].sqrt())
}
