//! Which tracks are buses, and hold the sound of others.
//!
//! Each track is fitted to the rest by non-negative least squares, one short segment at a time, since
//! faders move. A close microphone is fitted well too, by the others that hear its source. But those
//! then resemble each other as much as a single-factor model predicts, and leave the residual that it
//! predicts. A bus's tracks resemble each other less, and leave less.

use crate::dsp::correlate::Correlator;
use crate::dsp::interpolate::cosine_peak;
use crate::dsp::vector::dot;
use crate::fix::{TrackFixSettings, with_track_fix};
use crate::multitrack::lag::{SEGMENT, TrackSample};
use crate::multitrack::nnls::{gram, nnls};
use std::collections::BTreeSet;

/// What a fit must show.
#[derive(Clone, Copy)]
struct Proof {
    /// So many inputs that correlate so much with the bus.
    inputs: (usize, f32),
    /// As a share of the predicted residual.
    most_residual: f32,
}

/// Microphones leave all that is predicted, or 0.9 of it once they are lined up. Lower misses a bus
/// with an equaliser and a compressor.
const ON_TIME: Proof = Proof { inputs: (2, 0.0), most_residual: 0.8 };
/// Sources that are equally far from a microphone make it look like a late bus, down to about 0.65.
const LATE: Proof = Proof { inputs: (3, 0.1), most_residual: 0.55 };
/// Added to the residual, or else rounding would tell copies from each other.
const FLOOR: f32 = 0.01;
/// An input correlates this much with the bus. With less, a track is its bus plus an inverted other.
const LEAST_CORRELATION: f32 = 0.03;
/// A track that correlates this much may be the same sum again, as the master is of the only bus.
const TWIN: f32 = 0.9;
/// A limiter's look-ahead makes a bus in a file this late at most.
const LATEST_S: f32 = 0.1;
/// More only cost time.
const MOST_SEGMENTS: usize = 8;

/// `applied` has each track's fix. The `samples` are from before those, but a bus may hear them.
pub(super) fn buses(
    samples: &[TrackSample],
    applied: &[TrackFixSettings],
    rate_hz: f32,
) -> Vec<usize> {
    let places: BTreeSet<_> =
        samples.iter().flat_map(TrackSample::segments).map(|it| it.0).collect();
    let mut correlator = Correlator::new(SEGMENT + (LATEST_S * rate_hz) as usize);
    let mut verdicts = vec![Vec::new(); samples.len()];
    for &place in places.iter().step_by(places.len().div_ceil(MOST_SEGMENTS).max(1)) {
        let segment = Segment::new(samples, applied, place, rate_hz);
        for (index, signal) in segment.signals.iter().enumerate().filter(|(_, it)| !it.is_fixed) {
            let is_bus = segment.is_sum(signal.track, &segment.gram[index], ON_TIME)
                || segment.is_sum(signal.track, &segment.late(signal, &mut correlator), LATE);
            verdicts[signal.track].push(is_bus);
        }
    }
    // In some segments only one of a bus's tracks plays.
    let is_bus = |verdicts: &[bool]| 3 * verdicts.iter().filter(|&&it| it).count() > verdicts.len();
    (0..samples.len()).filter(|&track| is_bus(&verdicts[track])).collect()
}

/// One segment of a track: at unit energy, and without the bass, in which any two microphones agree.
struct Signal {
    track: usize,
    is_fixed: bool,
    samples: Vec<f32>,
}

impl Signal {
    /// `None` if the track is silent there.
    fn new(track: usize, sample: &TrackSample, place: usize) -> Option<Self> {
        let (_, audio) = sample.segments().find(|&(own, _)| own == place)?;
        let slope = |&[a, _, b]: &[i16; 3]| f32::from(b) - f32::from(a);
        let mut samples: Vec<f32> = audio.array_windows().map(slope).collect();
        let gain = Some(dot(&samples, &samples).sqrt().recip()).filter(|gain| gain.is_finite())?;
        samples.iter_mut().for_each(|sample| *sample *= gain);
        samples.resize(SEGMENT, 0.0);
        Some(Self { track, is_fixed: false, samples })
    }

    fn through(&self, fix: TrackFixSettings, rate_hz: f32) -> Self {
        let samples = with_track_fix(self.samples.clone(), fix, rate_hz);
        Self { track: self.track, is_fixed: true, samples }
    }
}

/// All that sounds in one segment, without and with any fixes.
struct Segment {
    rate_hz: f32,
    signals: Vec<Signal>,
    gram: Vec<Vec<f32>>,
    total: Vec<f32>,
}

impl Segment {
    fn new(
        samples: &[TrackSample],
        applied: &[TrackFixSettings],
        place: usize,
        rate_hz: f32,
    ) -> Self {
        let (mut signals, mut total) = (Vec::new(), vec![0.0; SEGMENT]);
        for (track, (sample, &fix)) in samples.iter().zip(applied).enumerate() {
            let Some(signal) = Signal::new(track, sample, place) else { continue };
            total.iter_mut().zip(&signal.samples).for_each(|(total, sample)| *total += sample);
            signals
                .extend((fix != TrackFixSettings::default()).then(|| signal.through(fix, rate_hz)));
            signals.push(signal);
        }
        let gram = gram(&Vec::from_iter(signals.iter().map(|signal| &signal.samples)));
        Self { rate_hz, signals, gram, total }
    }

    /// Its correlation with each unfixed signal, once it is made as much earlier as suits all the others best.
    fn late(&self, signal: &Signal, correlator: &mut Correlator) -> Vec<f32> {
        let others =
            Vec::from_iter(self.total.iter().zip(&signal.samples).map(|(all, own)| all - own));
        let mut sums = vec![0.0; (LATEST_S * self.rate_hz) as usize];
        correlator.process(&signal.samples, &others, &mut sums);
        let peaks = sums.array_windows().zip(1..).filter(|([a, b, c], _)| b >= a && b >= c);
        let peaks = peaks.map(|(&[a, b, c], lag)| (lag, cosine_peak(a, b, c)));
        let highest = peaks.max_by(|(_, a), (_, b)| a.1.total_cmp(&b.1));
        let lag = highest.map_or(0.0, |(lag, (fraction, _))| lag as f32 + fraction);
        let earlier = TrackFixSettings { delay_s: -lag / self.rate_hz, ..Default::default() };
        let earlier = signal.through(earlier, self.rate_hz);
        // Tracks that are lined up all reach the overheads at one lag.
        let correlation = |other: &Signal| {
            if other.is_fixed { 0.0 } else { dot(&earlier.samples, &other.samples) }
        };
        self.signals.iter().map(correlation).collect()
    }

    /// Whether `track`, which has these `correlations` with the signals, is a sum of others.
    fn is_sum(&self, track: usize, correlations: &[f32], proof: Proof) -> bool {
        let Proof { inputs: (count, least), most_residual } = proof;
        [f32::MAX, TWIN].into_iter().any(|most| {
            let is_input = |&index: &usize| {
                self.signals[index].track != track
                    && (LEAST_CORRELATION..most).contains(&correlations[index])
            };
            let inputs: Vec<usize> = (0..self.signals.len()).filter(is_input).collect();
            let (used, residual) = self.fit(&inputs, correlations);
            // The signal-to-noise ratios of independent views of one source add up.
            let ratio: f32 =
                used.iter().map(|it| it * it / (1.0 - it * it).max(f32::EPSILON)).sum();
            used.iter().filter(|&&it| it > least).count() >= count
                && residual + FLOOR < most_residual / (1.0 + ratio)
        })
    }

    /// The correlations of the `inputs` that the best fit uses, and the share of the energy that it leaves.
    fn fit(&self, inputs: &[usize], correlations: &[f32]) -> (Vec<f32>, f32) {
        let of_inputs = |all: &[f32]| Vec::from_iter(inputs.iter().map(|&input| all[input]));
        let gram: Vec<Vec<f32>> =
            inputs.iter().map(|&input| of_inputs(&self.gram[input])).collect();
        let correlations = of_inputs(correlations);
        let faders = nnls(&gram, &correlations, vec![0.0; inputs.len()]);
        let fitted = dot(&faders, &Vec::from_iter(gram.iter().map(|row| dot(row, &faders))));
        let residual = 1.0 - 2.0 * dot(&faders, &correlations) + fitted;
        let used = correlations.into_iter().zip(faders).filter(|&(_, fader)| fader > 0.0);
        (used.map(|(correlation, _)| correlation).collect(), residual)
    }
}
