//! A synthesised demo: one bass line in three states of health, a wide pad, and a mix with a lead that
//! cancels. For the Tracks view, a kick that fights the bass plays beside it.

use std::f64::consts::TAU;
use stillscope::Recording;

const RATE_HZ: f64 = 48_000.0;
const SCENE_S: f64 = 8.0;
const BLOCK: usize = 480;
/// The right channel of the second scene is this late: a microphone 2.2 m further away.
const LATE_S: f64 = 0.0065;

pub(crate) const SCENES: [&str; 5] = [
    "A healthy bass line",
    "The right channel is late",
    "The right channel is inverted",
    "A wide pad",
    "The lead cancels in mono",
];

fn key_hz(key: f64) -> f64 {
    440.0 * ((key - 69.0) / 12.0).exp2()
}

/// The sum of `count` harmonics that fall by `rolloff` each, over the harmonic's number.
fn saw(cycles: f64, count: usize, rolloff: f64) -> f64 {
    let (sin, cos) = (TAU * cycles).sin_cos();
    let (mut previous, mut current, mut level, mut sum) = (0.0, sin, 1.0, 0.0);
    for harmonic in 1..=count {
        sum += level * current / harmonic as f64;
        (previous, current, level) = (current, 2.0 * cos * current - previous, level * rolloff);
    }
    sum
}

fn ramps(age_s: f64, length_s: f64, ramp_s: f64) -> f64 {
    (age_s.min(length_s - age_s) / ramp_s).clamp(0.0, 1.0)
}

/// The bass line's note, and how long it has lasted.
fn bass_note(time_s: f64) -> (f64, f64) {
    const KEYS: [f64; 8] = [33.0, 36.0, 38.0, 40.0, 33.0, 38.0, 36.0, 35.0];
    (key_hz(KEYS[time_s.rem_euclid(8.0) as usize % KEYS.len()]), time_s.rem_euclid(1.0))
}

/// An 808 that is tuned to the bass, and falls into the opposite of its phase.
fn kick(time_s: f64) -> f64 {
    let (hz, age_s) = bass_note(time_s);
    let cycles = hz * age_s - (-age_s / 0.004).exp();
    -0.6 * (TAU * cycles).sin() * (-age_s / 0.22).exp() * ramps(age_s, 1.0, 0.001)
}

/// Plucked notes that grow darker as they fade.
fn bass(time_s: f64) -> f64 {
    let (hz, age_s) = bass_note(time_s);
    let wave = saw(hz * age_s, 60, 0.8 + 0.18 * (-age_s / 0.25).exp());
    0.36 * wave * (-0.4 * age_s).exp() * ramps(age_s, 1.0, 0.004)
}

/// A centred chord, with a detuned copy of it on each side.
fn pad(time_s: f64) -> [f64; 2] {
    let chord = |cents: f64| -> f64 {
        let note = |key: f64| saw(key_hz(key + cents / 100.0) * time_s + key * cents, 24, 0.92);
        [45.0, 52.0, 57.0, 60.0, 64.0].map(note).iter().sum()
    };
    let middle = chord(0.0);
    [-17.0, 13.0].map(|cents| 0.055 * (middle + 1.1 * chord(cents)) * ramps(time_s, SCENE_S, 0.3))
}

/// A tune over the bass line, two notes to each of its own.
fn lead(time_s: f64) -> f64 {
    const KEYS: [f64; 8] = [69.0, 72.0, 76.0, 72.0, 74.0, 69.0, 71.0, 76.0];
    let (age_s, key) = (time_s % 0.5, KEYS[(2.0 * time_s) as usize % KEYS.len()]);
    0.09 * saw(key_hz(key) * age_s, 10, 0.8) * (-1.5 * age_s).exp() * ramps(age_s, 0.5, 0.01)
}

pub(crate) struct Demo {
    position: usize,
    end: usize,
    is_kick: bool,
}

impl Demo {
    pub(crate) fn scenes(scenes: std::ops::Range<usize>) -> Self {
        let start_of = |scene: usize| scene * (SCENE_S * RATE_HZ) as usize;
        Self { position: start_of(scenes.start), end: start_of(scenes.end), is_kick: false }
    }
}

impl Recording for Demo {
    fn sample_rate_hz(&self) -> f32 {
        RATE_HZ as f32
    }

    fn duration_s(&self) -> f64 {
        self.end as f64 / RATE_HZ
    }

    fn caption(&self, time_s: f64) -> String {
        if self.is_kick {
            return "Kick".to_owned();
        }
        let scene = ((time_s / SCENE_S) as usize).min(SCENES.len() - 1);
        format!("Demo {} of {}: {}", scene + 1, SCENES.len(), SCENES[scene])
    }

    fn is_medley(&self) -> bool {
        true
    }

    fn take_companion(&mut self) -> Option<Box<dyn Recording>> {
        Some(Box::new(Self { is_kick: true, ..*self }))
    }

    fn read(&mut self, left: &mut Vec<f32>, right: &mut Vec<f32>) {
        let end = self.end.min(self.position + BLOCK);
        for position in self.position..end {
            let time_s = position as f64 / RATE_HZ;
            let age_s = time_s % SCENE_S;
            let frame = match (time_s / SCENE_S) as usize {
                _ if self.is_kick => [kick(age_s); 2],
                0 => [bass(age_s), 0.9 * bass(age_s)],
                1 => [bass(age_s), bass(age_s - LATE_S)],
                2 => [bass(age_s), -0.8 * bass(age_s)],
                3 => pad(age_s),
                _ => [1.0, -1.0].map(|sign| 0.8 * bass(age_s) + sign * lead(age_s)),
            };
            left.push(frame[0] as f32);
            right.push(frame[1] as f32);
        }
        self.position = end;
    }

    fn seek(&mut self, time_s: f64) -> f64 {
        self.position = ((time_s * RATE_HZ) as usize).min(self.end);
        self.position as f64 / RATE_HZ
    }
}
