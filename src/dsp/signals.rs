//! Test signals, for the unit tests and, through `#[path]`, the other tests and the benchmarks.
#![allow(dead_code, reason = "each test crate uses its own part")]

use std::f64::consts::TAU;

/// A seeded generator (SplitMix64), so that every run sees the same cases.
pub struct Random(pub u64);

impl Random {
    pub fn next_u64(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        mixed ^ (mixed >> 31)
    }

    /// From 0 up to, but not including, 1.
    pub fn unit(&mut self) -> f64 {
        (self.next_u64() >> 11) as f64 / (1u64 << 53) as f64
    }

    /// From 0 up to, but not including, `end`.
    pub fn below(&mut self, end: usize) -> usize {
        (self.unit() * end as f64) as usize
    }
}

/// `seconds` of `wave`, which is given the time in seconds.
pub fn render(rate_hz: f64, seconds: f64, mut wave: impl FnMut(f64) -> f64) -> Vec<f32> {
    let len = (rate_hz * seconds).round() as usize;
    (0..len).map(|n| wave(n as f64 / rate_hz) as f32).collect()
}

/// A sine of amplitude 0.5 that starts upward from zero.
pub fn sine(freq_hz: f64, rate_hz: f64, seconds: f64) -> Vec<f32> {
    render(rate_hz, seconds, |time| 0.5 * (TAU * freq_hz * time).sin())
}

/// A band-limited saw of up to 40 harmonics that steps upward at time zero.
pub fn saw(freq_hz: f64, rate_hz: f64, seconds: f64) -> Vec<f32> {
    let count = ((0.45 * rate_hz / freq_hz) as usize).clamp(1, 40);
    let levels: Vec<f64> = (1..=count).map(|k| 0.3 / k as f64).collect();
    render(rate_hz, seconds, |time| harmonics(&levels, freq_hz * time))
}

/// The sum of sine harmonics with the given levels, `cycles` into the wave.
pub fn harmonics(levels: &[f64], cycles: f64) -> f64 {
    let (sin, cos) = (TAU * cycles).sin_cos();
    let (mut previous, mut current, mut sum) = (0.0, sin, 0.0);
    for level in levels {
        sum += level * current;
        (previous, current) = (current, 2.0 * cos * current - previous);
    }
    sum
}

/// White noise between -0.5 and 0.5.
pub fn noise(seed: u64, len: usize) -> Vec<f32> {
    let mut random = Random(seed);
    (0..len).map(|_| random.unit() as f32 - 0.5).collect()
}

pub fn scaled(samples: &[f32], gain: f32) -> Vec<f32> {
    samples.iter().map(|sample| sample * gain).collect()
}

pub fn mixed(a: &[f32], b: &[f32]) -> Vec<f32> {
    a.iter().zip(b).map(|(a, b)| a + b).collect()
}

/// The same length, starting `delay_samples` later.
pub fn delayed(samples: &[f32], delay_samples: usize) -> Vec<f32> {
    let zeros = std::iter::repeat_n(0.0, delay_samples);
    zeros.chain(samples.iter().copied()).take(samples.len()).collect()
}

/// A tone, noise, silence, DC or a click, at any level, at times with samples that are no sound.
pub fn hostile(random: &mut Random, len: usize, rate_hz: f64) -> Vec<f32> {
    let (kind, step) = (random.below(7), 10.0 * 2000f64.powf(random.unit()) / rate_hz);
    let gain = [1.0, 1.0, 1e-4, 1e-9, 1e-40, 150.0, 1e30][random.below(7)];
    let wave = |n: usize| match kind {
        0 | 1 => harmonics(&[0.4, 0.2], step * n as f64),
        2 => (step * n as f64).fract().round() - 0.5,
        3 => random.unit() - 0.5,
        4 => f64::from(n == 3),
        5 => 0.5,
        _ => 0.0,
    };
    let mut samples: Vec<f32> = (0..len).map(wave).map(|sample| (gain * sample) as f32).collect();
    if let Some(sample) = samples.get_mut(random.below(3 * len)) {
        *sample = [f32::NAN, f32::INFINITY, f32::MIN, -0.0][random.below(4)];
    }
    samples
}
