//! Every lag at which the newest sound nearly repeats, seen through windows that grow with the lag.
//!
//! A high note is judged on a few milliseconds and need not wait for a bass-length window. Each
//! lag is tried on the pyramid level where it is a few dozen samples, and through three windows:
//! the short one answers first, the long one sees through noise.

use crate::dsp::pyramid::{Level, Pyramid};
use crate::dsp::repeat::{Dip, miss_from_sums};
use crate::dsp::vector::{lower, mean};
use multiversion::multiversion;

/// Lags computed side by side. The outer two only serve as neighbours.
const LANES: usize = 16;
const NEW_LAGS: usize = LANES - 2;
/// Each level tries lags from here to twice this; the first level also tries all shorter ones.
pub(super) const FIRST_LAG: usize = 3 * NEW_LAGS;
/// Where shorter lags miss by less than this on average, a dip is only a ripple on flat ground.
const LEAST_CONTRAST: f32 = 0.1;
const MAX_DIPS: usize = 192;
/// The most samples of one level that a search reads.
const MAX_REACH: usize = 1024;

/// A window is so many periods long, but never shorter than so many seconds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Window {
    Short,
    Medium,
    Long,
}

impl Window {
    const ALL: [Self; 3] = [Self::Short, Self::Medium, Self::Long];

    /// In the samples that `lag` and `rate_hz` count.
    pub(super) fn len(self, lag: f32, rate_hz: f32) -> f32 {
        let (periods, least_s) = match self {
            Self::Short => (0.6, 0.006),
            Self::Medium => (1.0, 0.015),
            Self::Long => (2.3, 0.022),
        };
        (periods * lag).max(least_s * rate_hz)
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Candidate {
    pub(super) dip: Dip,
    pub(super) window: Window,
    /// The miss over the mean miss of all shorter lags. Slow rumble repeats at any short lag, and
    /// this tells that from a period.
    pub(super) contrast_miss: f32,
    /// The power in the window, on the candidate's own level.
    pub(super) power: f32,
}

pub(super) struct DipSearch {
    /// The level's samples without their mean, newest first.
    reversed: Vec<f32>,
    sums: Vec<f32>,
    energies: Vec<f32>,
    /// The integral of the miss over all lags so far, for each window.
    areas: [f32; 3],
    found: Vec<Candidate>,
}

impl DipSearch {
    pub(super) fn new() -> Self {
        Self {
            reversed: vec![0.0; MAX_REACH],
            sums: vec![0.0; MAX_REACH + 1],
            energies: vec![0.0; MAX_REACH + 1],
            areas: [0.0; 3],
            found: Vec::with_capacity(MAX_DIPS),
        }
    }

    /// The dips under `max_miss` up to about `max_lag`, roughly in order of lag.
    pub(super) fn process(
        &mut self,
        pyramid: &Pyramid,
        max_lag: f32,
        max_miss: f32,
    ) -> &[Candidate] {
        self.found.clear();
        self.areas = [0.0; 3];
        for (index, level) in pyramid.levels().iter().enumerate() {
            let rate_hz = pyramid.rate_hz() / level.step;
            let first = if index == 0 { 2 } else { FIRST_LAG };
            let end = (2 * FIRST_LAG).min((max_lag / level.step) as usize + 2);
            if first >= end {
                break;
            }
            let longest = end + LANES;
            self.load(level, longest + Window::Long.len(longest as f32, rate_hz) as usize);
            for lag in (first..end).step_by(NEW_LAGS) {
                self.search(lag - 1, level.step, rate_hz, max_miss);
            }
        }
        &self.found
    }

    fn load(&mut self, level: &Level, reach: usize) {
        let samples = level.ring.latest(reach.min(MAX_REACH));
        let mean = mean(samples);
        let (mut sum, mut energy) = (0.0, 0.0);
        let totals = self.sums[1..].iter_mut().zip(&mut self.energies[1..]);
        for ((sample, slot), totals) in samples.iter().rev().zip(&mut self.reversed).zip(totals) {
            *slot = sample - mean;
            sum += *slot;
            energy += *slot * *slot;
            (*totals.0, *totals.1) = (sum, energy);
        }
    }

    /// Tries the [`LANES`] lags from `first` on.
    fn search(&mut self, first: usize, step: f32, rate_hz: f32, max_miss: f32) {
        let mut differences = [0.0; LANES];
        let mut summed = 0;
        for window in Window::ALL {
            let len = window.len((first + LANES / 2) as f32, rate_hz) as usize;
            add_differences(&mut differences, &self.reversed[summed..], first, len - summed);
            summed = len;
            let misses = self.misses(&differences, first, len);
            let mean = self.sums[len] / len as f32;
            let power = self.energies[len] / len as f32 - mean * mean;
            let area = &mut self.areas[window as usize];
            for (index, &[before, at, after]) in misses.array_windows().enumerate() {
                *area += lower(at, 2.0) * step;
                // A sharp dip can lie well below its nearest sample.
                if (at > before) | (at >= after) | (at > max_miss + 0.25) {
                    continue;
                }
                let dip = Dip::between([before, at, after], first + index + 1, step);
                let contrast_miss = dip.miss / (*area / dip.lag).min(1.0);
                if contrast_miss < max_miss
                    && *area > LEAST_CONTRAST * dip.lag
                    && self.found.len() < MAX_DIPS
                {
                    self.found.push(Candidate { dip, window, contrast_miss, power });
                }
            }
        }
    }

    fn misses(&self, differences: &[f32; LANES], first: usize, len: usize) -> [f32; LANES] {
        #[inline(always)]
        fn lanes(value: impl Fn(usize) -> f32) -> [f32; LANES] {
            let mut values = [0.0; LANES];
            for (lane, slot) in values.iter_mut().enumerate() {
                *slot = value(lane);
            }
            values
        }
        let totals = |running: &[f32]| -> [f32; LANES] {
            let (starts, ends) = (&running[first..][..LANES], &running[first + len..][..LANES]);
            lanes(|lane| ends[lane] - starts[lane])
        };
        let (sums, energies) = (totals(&self.sums), totals(&self.energies));
        let (sum, energy, len) = (self.sums[len], self.energies[len], len as f32);
        lanes(|lane| {
            let mean = 0.5 * (sum + sums[lane]) / len;
            let centred = |energy: f32, sum: f32| energy + mean * (len * mean - 2.0 * sum);
            miss_from_sums(
                differences[lane],
                centred(energy, sum),
                centred(energies[lane], sums[lane]),
            )
        })
    }
}

/// Adds `len` squared differences at each of the lags from `first` on.
#[multiversion(targets("x86_64+avx2"))]
fn add_differences(totals: &mut [f32; LANES], samples: &[f32], first: usize, len: usize) {
    let mut sums = *totals;
    for (sample, earlier) in samples[..len].iter().zip(samples[first..].array_windows::<LANES>()) {
        for lane in 0..LANES {
            let difference = sample - earlier[lane];
            sums[lane] += difference * difference;
        }
    }
    *totals = sums;
}
