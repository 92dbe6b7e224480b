//! Whether the lag between two tracks holds, from the cross-correlation of each second by itself.
//!
//! The correlation is analytic, so its magnitude is a Hilbert envelope, which depends on neither
//! polarity nor phase. A passage with a sharp peak votes for every lag at which it fits nearly as well.

use super::Lag;
use super::curve::{around, overlap, peaks};
use super::link::Link;
use super::sampler::TrackSample;
use super::trajectory::{PassagePeak, Trajectory};
use super::whitener::{STEP, Whitened, Whitener, whitened_rate_hz};
use crate::dsp::fft::Fft;
use crate::dsp::interpolate::parabola;
use crate::dsp::vector::{dot, mean, peak};
use realfft::num_complex::Complex32;

/// Shorter passages drown a peak in chance; longer ones smear a moving source and merge talkers.
const PASSAGE_S: f32 = 0.89;
/// Lags this near a peak are its surroundings: its reflections, and not a rival. Shorter takes a
/// room for a repeat; longer reaches the next sixteenth note.
const SURROUNDINGS_S: f32 = 0.04;
/// A passage votes if its peak is this far above the mean of those. Chance reaches about 4; higher
/// misses a source that moves.
const MIN_SHARPNESS: f32 = 6.0;
/// A peak with this share of the highest fits as well. Lower refuses sequenced music; higher trusts
/// chance.
const TIE: f32 = 0.7;
/// A passage with such ties votes only if it correlates this well. Lower takes in two samples that
/// begin with a click; higher misses a compressor.
const COPY: f32 = 0.6;
/// A passage votes for the lags that reach this share of its peak. Lower overlooks a small drift;
/// higher takes the drums of one kit for a drift.
const VOTE_SHARE: f32 = 0.5;
/// A lag holds if it has this share of the votes. Lower shifts a track for one of two talkers;
/// higher is upset by a few passages of another drum.
const HOLDS: f32 = 0.8;
/// The passages are believed if this share of the sound votes. Lower follows chance likenesses;
/// higher misses a source that moves fast.
const MIN_VOTING_SHARE: f32 = 0.5;
/// How far either way from a link's lag a drift is followed.
const LINK_REACH_S: f32 = 0.1;

pub(super) struct PassageCorrelator {
    rate_hz: f32,
    passage_steps: usize,
    reach_steps: usize,
    whiteners: [Whitener; 2],
    fft: Fft,
    size: usize,
    /// From the start of the next passage.
    reference: Whitened,
    /// From the reach before that.
    track: Whitened,
    votes: Votes,
}

/// A passage weighs as much as it is loud.
struct Votes {
    /// The weight of the passages that fit at each lag, from the track's earliest to its latest.
    by_lag: Vec<f32>,
    voting_weight: f32,
    total_weight: f32,
    trajectory: Trajectory,
}

impl PassageCorrelator {
    /// Searches `reach_s` either way.
    pub(super) fn new(sample_rate_hz: f32, reach_s: f32) -> Self {
        let rate_hz = whitened_rate_hz(sample_rate_hz);
        let [passage_steps, reach_steps] =
            [PASSAGE_S, reach_s].map(|seconds| (seconds * rate_hz / STEP as f32).ceil() as usize);
        let size = ((passage_steps + 2 * reach_steps) * STEP).next_power_of_two();
        let mut track = Whitened::default();
        track.resize(reach_steps);
        Self {
            rate_hz,
            passage_steps,
            reach_steps,
            whiteners: [(); 2].map(|()| Whitener::new(sample_rate_hz)),
            fft: Fft::new(size),
            size,
            reference: Whitened::default(),
            track,
            votes: Votes {
                by_lag: vec![0.0; 2 * reach_steps * STEP + 1],
                voting_weight: 0.0,
                total_weight: 0.0,
                trajectory: Trajectory::new(),
            },
        }
    }

    /// Takes the same stretch of the reference and the track, as left and right.
    pub(super) fn process(&mut self, [reference, track]: [[&[f32]; 2]; 2]) {
        self.reference.extend(&self.whiteners[0].process(reference));
        self.track.extend(&self.whiteners[1].process(track));
        while self.track.powers.len() >= self.span_steps() {
            self.add_passage();
        }
    }

    /// A drift or two sources. `None` if one lag holds, or none shows.
    pub(super) fn finish(mut self) -> Option<Lag> {
        let passages = self.reference.powers.len().div_ceil(self.passage_steps);
        self.reference.resize(passages * self.passage_steps);
        for _ in 0..passages {
            self.track.resize(self.span_steps().max(self.track.powers.len()));
            self.add_passage();
        }
        let Votes { by_lag, voting_weight, total_weight, trajectory } = self.votes;
        let is_divided = voting_weight > MIN_VOTING_SHARE * total_weight
            && peak(&by_lag) < HOLDS * voting_weight;
        is_divided.then(|| trajectory.lag())?
    }

    /// How much of the track one passage of the reference meets.
    fn span_steps(&self) -> usize {
        self.passage_steps + 2 * self.reach_steps
    }

    fn add_passage(&mut self) {
        if peak(&self.reference.samples[..self.passage_steps * STEP]) > 0.0 {
            let envelope = self.envelope();
            self.vote(&envelope);
        }
        self.reference.drop_first(self.passage_steps);
        self.track.drop_first(self.passage_steps);
    }

    fn envelope(&mut self) -> Vec<f32> {
        let inputs = [(&self.reference, self.passage_steps), (&self.track, self.span_steps())];
        let [reference, track] = inputs.map(|(input, steps)| {
            let mut samples = input.samples[..steps * STEP].to_vec();
            samples.resize(self.size, 0.0);
            let mut bins = vec![Complex32::ZERO; self.size / 2 + 1];
            self.fft.forward(&mut samples, &mut bins);
            bins
        });
        let [real, imaginary] = [Complex32::ONE, Complex32::I].map(|phase| {
            let factor = phase / self.size as f32;
            let mut bins: Vec<_> =
                track.iter().zip(&reference).map(|(y, x)| y * x.conj() * factor).collect();
            let mut correlation = vec![0.0; self.size];
            self.fft.inverse(&mut bins, &mut correlation);
            correlation
        });
        let terms = real.into_iter().zip(imaginary).take(self.votes.by_lag.len());
        terms.map(|(re, im)| (re * re + im * im).sqrt()).collect()
    }

    fn vote(&mut self, envelope: &[f32]) {
        let (radius, top) = ((SURROUNDINGS_S * self.rate_hz) as usize, peak(envelope));
        let ties = peaks(envelope, TIE * top, radius);
        // The nearest, so that a loop's passages all choose alike.
        let Some(&best) = ties.first() else { return };
        let len = self.passage_steps * STEP;
        let [x, y] = [&self.reference.samples[..len], &self.track.samples[best..][..len]];
        // Two different samples also peak sharply, but on every beat.
        let is_shared = ties.len() == 1 || top > COPY * (dot(x, x) * dot(y, y)).sqrt();
        let is_sharp = envelope[best] > MIN_SHARPNESS * mean(around(envelope, best, radius));
        let [reference, track] = [&self.reference.powers[..], &self.track.powers[best / STEP..]]
            .map(|powers| mean(&powers[..self.passage_steps]));
        let (votes, weight) = (&mut self.votes, (reference * track).sqrt());
        votes.total_weight += weight;
        if weight > 0.0 && is_shared && is_sharp {
            votes.voting_weight += weight;
            for (votes, &height) in votes.by_lag.iter_mut().zip(envelope) {
                *votes += if height > VOTE_SHARE * top { weight } else { 0.0 };
            }
            let fraction = match *around(envelope, best, 1) {
                [before, middle, after] => parabola(before, middle, after).0,
                _ => 0.0,
            };
            let lag_s = (best as f32 - (envelope.len() / 2) as f32 + fraction) / self.rate_hz;
            let balance_db = 10.0 * (track / reference).log10();
            votes.trajectory.push(PassagePeak { lag_s, weight, balance_db });
        }
    }
}

/// A drift or two sources around the lag of a `link` between two `samples`, which are at `rate_hz`.
pub(in crate::multitrack) fn unsteady_lag(
    link: &Link,
    samples: &[TrackSample],
    rate_hz: f32,
) -> Option<Lag> {
    let [first, second] = link.tracks.map(|track| &samples[track]);
    let lag = (link.lag_s * rate_hz).round() as isize;
    let mut correlator = PassageCorrelator::new(rate_hz, LINK_REACH_S);
    for passages in first.shared_with(second) {
        let [first, second] = passages.map(|(_, passage)| passage.samples());
        correlator.process(overlap([&first, &second], lag).map(|side| [side; 2]));
    }
    let whole = |lags_s: [f32; 2]| lags_s.map(|lag_s| lag_s + link.lag_s);
    Some(match correlator.finish()? {
        Lag::TwoSources(lags_s) => Lag::TwoSources(whole(lags_s)),
        Lag::Drifting(ends_s) => Lag::Drifting(whole(ends_s)),
        lag => lag,
    })
}
