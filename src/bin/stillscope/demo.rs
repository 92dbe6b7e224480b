//! A synthesised band, with the faults of a real session: a snare microphone that is inverted,
//! overheads that are late, a lead that vanishes in mono, and keys with one channel late.

use std::f64::consts::TAU;
use stillscope::Recording;

pub(crate) const RATE_HZ: f32 = 48_000.0;
const LENGTH_S: f64 = 24.0;
/// The bass begins alone, so that the scope and the pitch can be seen on one note.
const KIT_FROM_S: f64 = 4.0;
const LEAD_S: [f64; 2] = [8.0, 16.0];
const KEYS_S: [f64; 2] = [16.0, 24.0];
/// On the overheads: 512 samples that a plugin did not report.
const LATENCY_MS: f64 = 10.667;
/// On the keys' right channel: a microphone 2.2 m further away.
const LATE_MS: f64 = 6.5;
const BLOCK: usize = 480;

fn render(mut wave: impl FnMut(f64) -> f64) -> Vec<f32> {
    let times_s = (0..(LENGTH_S * f64::from(RATE_HZ)) as u32).map(f64::from);
    times_s.map(|position| wave(position / f64::from(RATE_HZ)) as f32).collect()
}

/// The sum of some sources, each at a gain and so many milliseconds late.
fn mixed(sources: &[(&[f32], f32, f64)]) -> Vec<f32> {
    let mut sum = render(|_| 0.0);
    for &(source, gain, delay_ms) in sources {
        let delay = (0.001 * delay_ms * f64::from(RATE_HZ)).round() as usize;
        sum[delay..].iter_mut().zip(source).for_each(|(sum, sample)| *sum += gain * sample);
    }
    sum
}

/// White, from a linear congruential generator.
fn noise(mut state: u32) -> impl FnMut() -> f64 {
    move || {
        state = state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        f64::from(state.cast_signed()) / f64::from(i32::MAX)
    }
}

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

/// Plays the `keys` over and over during `span_s`. `note` takes a key's frequency and its age.
fn line(span_s: [f64; 2], note_s: f64, keys: &[f64], note: impl Fn(f64, f64) -> f64) -> Vec<f32> {
    render(|time_s| {
        if !(span_s[0]..span_s[1]).contains(&time_s) {
            return 0.0;
        }
        let (key, age_s) = (keys[(time_s / note_s) as usize % keys.len()], time_s % note_s);
        note(key_hz(key), age_s) * ramps(age_s, note_s, 0.004)
    })
}

/// Strikes at each `x` of a pattern of sixteenths at 120 bpm. `hit` takes the time since then.
fn drum(pattern: &[u8; 32], mut hit: impl FnMut(f64) -> f64) -> Vec<f32> {
    const STEP_S: f64 = 0.125;
    let mut struck_s = None;
    render(|time_s| {
        let step = (time_s / STEP_S).floor();
        if time_s >= KIT_FROM_S && pattern[step as usize % pattern.len()] == b'x' {
            struck_s = Some(step * STEP_S);
        }
        struck_s.map_or(0.0, |at_s| hit(time_s - at_s) * ramps(time_s, LENGTH_S, 0.01))
    })
}

/// The kick, the snare and the hi-hat, as they would sound with no distance.
fn kit() -> [Vec<f32>; 3] {
    let [mut beater, mut wires, mut metal] = [1, 2, 3].map(noise);
    let decay = |age_s: f64, time_s: f64| (-age_s / time_s).exp();
    let kick = drum(b"x.....x.x.......x.....x...x....x", |age_s| {
        let cycles = 62.0 * age_s + 1.5 * (1.0 - decay(age_s, 0.015));
        0.3 * (TAU * cycles).sin() * decay(age_s, 0.07) + 0.06 * beater() * decay(age_s, 0.006)
    });
    let snare = drum(b"....x.......x.......x.......x.x.", |age_s| {
        let head = (TAU * 190.0 * age_s).sin() + 0.5 * (TAU * 335.0 * age_s).sin();
        0.17 * head * decay(age_s, 0.04) + 0.04 * wires() * decay(age_s, 0.06)
    });
    let mut last = 0.0;
    let hat = drum(b"x.x.x.x.x.x.x.x.x.x.x.x.x.x.x...", |age_s| {
        let new = metal();
        0.03 * (new - std::mem::replace(&mut last, new)) * decay(age_s, 0.025)
    });
    [kick, snare, hat]
}

/// Plucked notes that grow darker as they fade.
fn bass() -> Vec<f32> {
    line([0.0, LENGTH_S], 1.0, &[33.0, 36.0, 38.0, 40.0, 33.0, 38.0, 36.0, 35.0], |hz, age_s| {
        0.14 * saw(hz * age_s, 40, 0.8 + 0.18 * (-age_s / 0.25).exp()) * (-0.4 * age_s).exp()
    })
}

fn lead() -> Vec<f32> {
    line(LEAD_S, 0.5, &[69.0, 72.0, 76.0, 72.0, 74.0, 69.0, 71.0, 76.0], |hz, age_s| {
        0.11 * saw(hz * age_s, 10, 0.8) * (-1.5 * age_s).exp()
    })
}

/// Struck fifths and octaves.
fn keys() -> Vec<f32> {
    line(KEYS_S, 0.25, &[57.0, 60.0, 64.0, 62.0, 55.0, 60.0, 59.0, 52.0], |hz, age_s| {
        let chord = [1.0, 1.498, 2.003].map(|ratio| saw(ratio * hz * age_s, 16, 0.95));
        0.07 * chord.iter().sum::<f64>() * (-5.0 * age_s).exp()
    })
}

struct Track {
    name: &'static str,
    colour: [u8; 3],
    channels: Vec<Vec<f32>>,
    position: usize,
}

impl Track {
    fn new(name: &'static str, colour: [u8; 3], channels: Vec<Vec<f32>>) -> Self {
        Self { name, colour, channels, position: 0 }
    }
}

fn band() -> Vec<Track> {
    let ([kick, snare, hat], lead, keys) = (kit(), lead(), keys());
    // Each microphone hears every drum, at its own level and distance.
    let microphone = |gains: [f32; 3], delays_ms: [f64; 3]| {
        let drums = [&kick, &snare, &hat];
        mixed(&[0, 1, 2].map(|drum| (&drums[drum][..], gains[drum], delays_ms[drum])))
    };
    let overhead = |hat_gain, delays_ms: [f64; 3]| {
        microphone([0.3, 0.4, hat_gain], delays_ms.map(|ms| ms + LATENCY_MS))
    };
    let overheads = vec![overhead(0.9, [2.9, 2.4, 2.0]), overhead(0.6, [2.9, 2.4, 2.3])];
    let under_snare = microphone([-0.25, -0.7, -0.1], [1.0, 0.4, 1.3]);
    vec![
        Track::new("Kick", [242, 196, 88], vec![microphone([1.0, 0.25, 0.1], [0.0, 1.2, 2.0])]),
        Track::new("Snare top", [82, 180, 255], vec![microphone([0.2, 1.0, 0.3], [1.2, 0.0, 0.9])]),
        Track::new("Snare bottom", [224, 108, 168], vec![under_snare]),
        Track::new("Overheads", [150, 214, 110], overheads),
        Track::new("Bass", [160, 140, 240], vec![bass()]),
        Track::new("Lead", [250, 150, 90], vec![lead.clone(), mixed(&[(&lead, -1.0, 0.0)])]),
        Track::new("Keys", [90, 210, 210], vec![keys.clone(), mixed(&[(&keys, 1.0, LATE_MS)])]),
    ]
}

/// The name and both sides of the mix, and then of each stereo track.
pub(crate) fn stereo_sounds() -> Vec<(&'static str, [Vec<f32>; 2])> {
    let tracks = band();
    let mix = [0, 1].map(|side| {
        let sides = tracks.iter().map(|track| &track.channels[side % track.channels.len()]);
        mixed(&sides.map(|side| (&side[..], 1.0, 0.0)).collect::<Vec<_>>())
    });
    let stereo = |track: Track| Some((track.name, track.channels.try_into().ok()?));
    [("Mix", mix)].into_iter().chain(tracks.into_iter().filter_map(stereo)).collect()
}

impl Recording for Track {
    fn sample_rate_hz(&self) -> f32 {
        RATE_HZ
    }

    fn duration_s(&self) -> f64 {
        LENGTH_S
    }

    fn caption(&self, _: f64) -> String {
        self.name.to_owned()
    }

    fn colour(&self) -> Option<[u8; 3]> {
        Some(self.colour)
    }

    fn read(&mut self, left: &mut Vec<f32>, right: &mut Vec<f32>) {
        for (side, channel) in [left, right].into_iter().zip(&self.channels) {
            side.extend(channel.iter().skip(self.position).take(BLOCK));
        }
        self.position += BLOCK;
    }

    fn seek(&mut self, time_s: f64) -> f64 {
        self.position = (time_s * f64::from(RATE_HZ)) as usize;
        self.position as f64 / f64::from(RATE_HZ)
    }
}

/// The band's master, which has no sound of its own.
pub(crate) struct Demo;

impl Recording for Demo {
    fn sample_rate_hz(&self) -> f32 {
        RATE_HZ
    }

    fn duration_s(&self) -> f64 {
        LENGTH_S
    }

    fn caption(&self, _: f64) -> String {
        "Demo mix".to_owned()
    }

    fn take_tracks(&mut self) -> Vec<Box<dyn Recording>> {
        band().into_iter().map(|track| Box::new(track) as _).collect()
    }

    fn read(&mut self, _: &mut Vec<f32>, _: &mut Vec<f32>) {}

    fn seek(&mut self, time_s: f64) -> f64 {
        time_s
    }
}
