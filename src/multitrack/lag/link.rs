//! Whether two tracks hold the same sound, and at what lag.
//!
//! Between a kit's microphones the whitened correlation has no one peak: the room spreads it over
//! tens of milliseconds. So its *energy* around each lag says whether sound is shared, and the onsets
//! say where it starts. Parts that are only played together have onsets in common, but no such energy.

use super::Lag;
use super::correlation::{Correlations, Correlator, step_energies};
use super::curve::{around, overlap, peaks};
use super::envelope::STEP;
use super::sampler::TrackSample;
use crate::dsp::vector::{dot, peak};
use crate::dsp::window::triangle;

/// The energy is averaged over this many steps either way: about 10 ms. Fewer follow single
/// reflections; more blur a peak into chance.
const SPREAD_STEPS: usize = 14;
/// How far that energy must be above what chance gives there. Chance itself reaches about 2; higher
/// misses a kick in a short excerpt.
const MIN_PROMINENCE: f32 = 3.0;
/// Or the highest point alone must have this share of it, as a quiet but direct sound has: about seven
/// standard deviations. Lower follows chance.
const MIN_PEAK: f32 = 0.45;
/// Lags this near are the same meeting: about 80 ms. Shorter takes a kick's ring for a rival; longer
/// reaches the next sixteenth note.
pub(super) const SAME_STEPS: usize = 110;
/// A lag with this share of the best one's score fits as well. Lower refuses an even drummer; higher
/// trusts chance.
pub(super) const TIE: f32 = 0.6;
/// From this whitened correlation on, the second share holds, since a fill alone tells a copy from the
/// next bar.
const COPY_TIE: (f32, f32) = (0.6, 0.9);
/// Tracks that repeat themselves hold the same sound if their whitened correlation is this high, or if
/// their link is this strong and as short as latency. Lower takes in two samples that begin with a click.
const SAME_SOUND: f32 = 0.3;
const SAMPLES_STRENGTH: f32 = 0.2;
/// A track repeats itself if its whitened autocorrelation reaches this. Lower takes in a sampled kit
/// with few takes of each drum.
const REPEATS: f32 = 0.2;
/// A lag under this is likelier a plugin's latency than a part of the rhythm. Lower leaves out 4096
/// samples; higher takes in a sixteenth note.
const LATENCY_S: f32 = 0.095;
/// Of lags that tie, it must also be under this share of the gap to the next. Higher takes in a note
/// of the pattern.
const LATENCY_SHARE: f32 = 0.2;
/// Lower takes bleed for shared sound; higher misses a room microphone on an amplifier.
const MIN_STRENGTH: f32 = 0.12;
/// Overheads may have too little of a kick for that, so between drums this correlation of the onsets
/// will do. Lower follows chance; higher leaves the kick out.
const MIN_DRUM_ONSETS: f32 = 0.1;
/// Steps either way from the lag for which the correlations are kept: about 20 ms.
const KEPT_STEPS: usize = 28;
/// That of the onsets is smoothed over this many steps either way. With fewer, the arrival jumps between
/// a kick's own hits and its bleed; more blur it.
const SMOOTHING_STEPS: f32 = 6.0;
/// Tracks are transformed in batches of this size. Less repeats the work more often.
const BATCH_BYTES: usize = 48 << 20;

/// Two tracks that share sound, if only faintly. Lags say how much later the second is.
pub(in crate::multitrack) struct Link {
    pub(in crate::multitrack) tracks: [usize; 2],
    /// It has not been tested for a drift.
    pub(in crate::multitrack) lag: Lag,
    /// The nearest that fits.
    pub(in crate::multitrack) lag_s: f32,
    /// The highest correlation of the sounds themselves near that lag, which bleed hardly raises.
    pub(in crate::multitrack) correlation: f32,
    pub(in crate::multitrack) are_drums: bool,
    /// The highest point of their whitened correlation: high where the sound takes one main path, and
    /// low where it takes a room's many.
    pub(in crate::multitrack) directness: f32,
    step_s: f32,
    /// Their correlation around that lag.
    onsets: Vec<f32>,
}

impl Link {
    /// The onsets' correlation at a lag, smoothed by a triangle. Zero far from the link's own lag.
    pub(in crate::multitrack) fn onset_fit(&self, lag_s: f32) -> f32 {
        let centre = KEPT_STEPS as f32 + (lag_s - self.lag_s) / self.step_s;
        let weight = |at: usize| triangle((at as f32 - centre) / SMOOTHING_STEPS).max(0.0);
        self.onsets.iter().enumerate().map(|(at, fit)| weight(at) * fit).sum()
    }

    /// The lags at which [`Self::onset_fit`] is known.
    pub(in crate::multitrack) fn lags_s(&self) -> impl Iterator<Item = f32> {
        (0..self.onsets.len()).map(|at| self.lag_s + (at as f32 - KEPT_STEPS as f32) * self.step_s)
    }

    /// From 0 to 1: how much of their sound and of their attacks they share.
    pub(in crate::multitrack) fn strength(&self) -> f32 {
        (self.correlation * self.onsets[KEPT_STEPS].max(0.0)).sqrt()
    }

    /// Whether it is more than faint bleed.
    pub(in crate::multitrack) fn matters(&self) -> bool {
        self.strength() > MIN_STRENGTH
            || (self.are_drums && self.onsets[KEPT_STEPS] > MIN_DRUM_ONSETS)
    }

    /// The track at the other end from `track`, and the sign that makes a lag say how much later
    /// `track` is than that one.
    pub(in crate::multitrack) fn seen_from(&self, track: usize) -> Option<(usize, f32)> {
        let [first, second] = self.tracks;
        (track == second).then_some((first, 1.0)).or((track == first).then_some((second, -1.0)))
    }
}

/// Tries every pair of `samples`, which are at `rate_hz`. The strongest link comes first. `progress` is
/// told the share done, and with `false` leaves the other pairs untried.
pub(in crate::multitrack) fn links(
    samples: &[TrackSample],
    rate_hz: f32,
    reach_s: f32,
    progress: &mut dyn FnMut(f32) -> bool,
) -> Vec<Link> {
    let mut correlator = Correlator::new(samples, rate_hz, reach_s);
    let most_passages = samples.iter().map(|sample| sample.passages.len()).max().unwrap_or(0);
    let batch_len = (BATCH_BYTES / (correlator.passage_bytes() * most_passages.max(1))).max(1);
    let (mut links, mut repeats) = (Vec::new(), Vec::new());
    let (mut tried, pairs) = (0, samples.len() * samples.len().saturating_sub(1) / 2);
    'pairs: for start in (0..samples.len()).step_by(batch_len) {
        let mut batch = Vec::new();
        for (second, sample) in samples.iter().enumerate().skip(start) {
            if !progress(tried as f32 / pairs.max(1) as f32) {
                break 'pairs;
            }
            tried += batch.len();
            let track = correlator.transform(sample);
            if start == 0 {
                repeats
                    .push(correlator.correlate([&track; 2]).is_some_and(|own| is_repeating(&own)));
            }
            for (first, other) in (start..).zip(&batch) {
                let Some(correlations) = correlator.correlate([other, &track]) else { continue };
                let are_samples = repeats[first] && repeats[second];
                links.extend(link([first, second], &correlations, are_samples, samples, rate_hz));
            }
            if batch.len() < batch_len {
                batch.push(track);
            }
        }
    }
    links.sort_by(|a, b| b.strength().total_cmp(&a.strength()));
    links
}

fn is_repeating(Correlations { whitened, .. }: &Correlations) -> bool {
    peak(whitened.get(whitened.len() / 2 + SAME_STEPS * STEP..).unwrap_or_default()) > REPEATS
}

fn link(
    tracks: [usize; 2],
    Correlations { whitened, powers, onsets }: &Correlations,
    are_samples: bool,
    samples: &[TrackSample],
    rate_hz: f32,
) -> Option<Link> {
    let energies = spread(&step_energies(whitened));
    let chances = chance_energies(&energies, powers);
    let score = |at: usize| ((energies[at] - chances[at]).max(0.0) * onsets[at].max(0.0)).sqrt();
    let scores: Vec<f32> = (0..onsets.len()).map(score).collect();
    let tie = if peak(whitened) > COPY_TIE.0 { COPY_TIE.1 } else { TIE };
    let ties = peaks(&scores, tie * peak(&scores), SAME_STEPS);
    let &step = ties.first()?;
    let kept = |curve: &[f32], scale: usize| -> Vec<f32> {
        let at =
            |offset: usize| curve.get((step * scale + offset).checked_sub(KEPT_STEPS * scale)?);
        (0..=2 * KEPT_STEPS * scale).map(|offset| at(offset).copied().unwrap_or(0.0)).collect()
    };
    let near = kept(whitened, STEP);
    let top = peak(&near);
    if energies[step] <= MIN_PROMINENCE * chances[step] && top * top <= MIN_PEAK * chances[step] {
        return None;
    }
    let step_s = STEP as f32 / rate_hz;
    let (lag_s, rival_s) = nearest(&ties, onsets.len(), step_s)?;
    // Where the whitened correlation has a clear peak, that is more exact than the onsets.
    let exact = near.iter().position(|height| height.abs() == top && top > SAME_SOUND);
    let exact_s =
        exact.map_or(lag_s, |at| lag_s + (at as f32 - (KEPT_STEPS * STEP) as f32) / rate_hz);
    let pair = tracks.map(|track| &samples[track]);
    let correlation = correlation_near(pair, (lag_s * rate_hz).round() as isize);
    let is_latency = is_latency(lag_s, rival_s);
    // Hits that repeat correlate wherever they meet, so they must show more.
    let is_sure = top > SAME_SOUND
        || !(are_samples || rival_s.is_some())
        || (is_latency && (correlation * onsets[step]).sqrt() > SAMPLES_STRENGTH);
    let lag = match rival_s.filter(|_| !is_latency) {
        _ if !is_sure => return None,
        Some(rival_s) => Lag::Ambiguous([exact_s, rival_s]),
        None => Lag::Steady(exact_s),
    };
    let are_drums = pair.iter().all(|it| it.shape.has_hits() || it.is_cymbal())
        && pair.iter().any(|it| it.shape.is_drum());
    Some(Link {
        tracks,
        lag,
        lag_s,
        correlation,
        are_drums,
        directness: top,
        step_s,
        onsets: kept(onsets, 1),
    })
}

/// The lags of the nearest two of these peaks, in a correlation of `len` steps.
pub(super) fn nearest(peaks: &[usize], len: usize, step_s: f32) -> Option<(f32, Option<f32>)> {
    let mut lags_s = peaks.iter().map(|&at| (at as f32 - (len / 2) as f32) * step_s);
    Some((lags_s.next()?, lags_s.next()))
}

pub(super) fn is_latency(lag_s: f32, rival_s: Option<f32>) -> bool {
    lag_s.abs() < LATENCY_S
        && rival_s.is_none_or(|rival_s| lag_s.abs() < LATENCY_SHARE * (rival_s - lag_s).abs())
}

/// For each step, the sum around it.
fn spread(steps: &[f32]) -> Vec<f32> {
    (0..steps.len()).map(|step| around(steps, step, SPREAD_STEPS).iter().sum()).collect()
}

/// The `energies` that the tracks would have if they shared no sound: their `powers`' correlation,
/// scaled to fit most lags.
fn chance_energies(energies: &[f32], powers: &[f32]) -> Vec<f32> {
    let mut chances = spread(powers);
    // Where they hardly overlap, there is only rounding to compare.
    let floor = 0.01 * peak(&chances);
    let pairs = energies.iter().zip(&chances).step_by(SPREAD_STEPS).filter(|it| *it.1 > floor);
    let mut ratios: Vec<f32> = pairs.map(|(energy, chance)| energy / chance).collect();
    ratios.sort_by(f32::total_cmp);
    let scale = ratios.get(ratios.len() / 2).copied().unwrap_or(0.0);
    chances.iter_mut().for_each(|chance| *chance = scale * chance.max(floor));
    chances
}

/// The highest magnitude of the plain correlation, at the lags around `lag` samples.
fn correlation_near([first, second]: [&TrackSample; 2], lag: isize) -> f32 {
    let radius = (SPREAD_STEPS * STEP / 2) as isize;
    let (mut sums, mut energies) = (vec![0.0; 2 * radius as usize + 1], [0.0; 2]);
    for passages in first.shared_with(second) {
        let [first, second] = passages.map(|(_, passage)| passage.samples());
        energies = [energies[0] + dot(&first, &first), energies[1] + dot(&second, &second)];
        for (sum, lag) in sums.iter_mut().zip(lag - radius..) {
            let [first, second] = overlap([&first, &second], lag);
            *sum += dot(first, second);
        }
    }
    peak(&sums) / (energies[0].sqrt() * energies[1].sqrt())
}
