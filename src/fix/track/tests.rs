use super::*;
use crate::dsp::signals::{Random, delayed, hostile, noise, render, scaled, sine};
use crate::dsp::vector::{distance, peak};
use std::f64::consts::TAU;

const RATE: f32 = 48_000.0;

fn settings(invert: bool, delay_s: f32, rotation_hz: f32, rotation_q: f32) -> TrackFixSettings {
    TrackFixSettings { invert, delay_s, rotation_hz, rotation_q }
}

/// Plays mono `input` in blocks, with the settings that `at` gives for each block's first sample.
fn play(
    input: &[f32],
    rate_hz: f32,
    block_len: usize,
    latency: u32,
    at: impl Fn(usize) -> TrackFixSettings,
) -> Vec<f32> {
    let (mut fix, mut output) = (TrackFix::new(rate_hz), input.to_vec());
    for (index, block) in output.chunks_mut(block_len).enumerate() {
        fix.process(block, None, at(index * block_len), latency);
    }
    output
}

fn bits(samples: &[f32]) -> Vec<u32> {
    samples.iter().map(|sample| sample.to_bits()).collect()
}

#[test]
fn when_off_every_bit_is_kept_and_a_latency_only_delays_it() {
    let mut input = noise(1, 4000);
    input[10..15].copy_from_slice(&[f32::NAN, f32::INFINITY, 1e-40, -0.0, 1e9]);
    let latency = settings(false, -0.001, 0.0, 0.5).latency_samples(RATE);
    for latency in [0, latency] {
        let output = play(&input, RATE, 64, latency, |_| settings(false, 0.0, 0.0, 1.7));
        assert_eq!(bits(&output), bits(&delayed(&input, latency as usize)));
    }
}

#[test]
fn the_latency_is_one_of_two_constants_and_only_for_an_earlier_track() {
    let latencies = [0.2, 0.0, -1e-7, -0.02, -0.020_1, -0.22]
        .map(|s| settings(true, s, 80.0, 1.0).rounded().latency_samples(RATE));
    assert_eq!(latencies, [0, 0, 976, 976, 10_576, 10_576]);
}

#[test]
fn a_rounded_delay_of_whole_samples_is_exact_from_the_first_sample() {
    let input = noise(2, 200_000);
    for rate_hz in [8_000.0, 44_100.0, 384_000.0] {
        let reach = (TrackFixSettings::REACH_S * rate_hz) as i32;
        for samples in [-reach - 7, -160, -101, -1, 1, 77, 160, reach + 7] {
            let fix = settings(true, samples as f32 / rate_hz, 0.0, 0.5).rounded();
            let latency = fix.latency_samples(rate_hz);
            let expected = scaled(&delayed(&input, (latency as i32 + samples) as usize), -1.0);
            assert!(
                play(&input, rate_hz, 100, latency, |_| fix) == expected,
                "{rate_hz} {samples}"
            );
        }
    }
}

#[test]
fn an_earlier_track_stays_in_place_until_the_host_knows_its_latency() {
    let input = noise(3, 1000);
    assert_eq!(play(&input, RATE, 64, 0, |_| settings(false, -0.01, 0.0, 0.5)), input);
}

#[test]
fn a_sine_comes_out_equally_loud_at_the_phase_that_the_response_states() {
    let fixes = [settings(true, -0.019_99, 80.0, 4.0), settings(false, 0.001_234, 2500.0, 0.05)];
    for (fix, rate_hz) in fixes.into_iter().flat_map(|fix| [(fix, 8_000.0), (fix, 384_000.0)]) {
        for freq_hz in [30.0, 80.0, 2000.0] {
            let (latency, rate) = (fix.latency_samples(rate_hz), f64::from(rate_hz));
            let output = play(&sine(freq_hz, rate, 0.4), rate_hz, 512, latency, |_| fix);
            let phase =
                fix.response(rate_hz)(freq_hz).arg() - TAU * freq_hz * f64::from(latency) / rate;
            let expected = render(rate, 0.4, |time| 0.5 * (TAU * freq_hz * time + phase).sin());
            let half = output.len() / 2;
            let error = distance(&output[half..], &expected[half..]) / half as f32;
            assert!(error < 1e-6, "{fix} at {freq_hz} of {rate_hz} Hz: {error}");
        }
    }
}

#[test]
fn switching_and_sweeping_do_not_click() {
    let input = sine(70.0, RATE.into(), 2.0);
    let on = settings(true, 0.013_33, 60.0, 4.0);
    let switched = |n: usize| if n / 7000 % 2 == 1 { on } else { TrackFixSettings::default() };
    let swept = |n: usize| settings(false, n as f32 * 1e-7, (n as f32 / 2000.0).powi(2), 1.0);
    let bend = |samples: &[f32]| {
        peak(&samples.windows(3).map(|it| it[0] - 2.0 * it[1] + it[2]).collect::<Vec<_>>())
    };
    for output in [play(&input, RATE, 50, 0, switched), play(&input, RATE, 50, 0, swept)] {
        assert!(bend(&output[2000..]) < 3.0 * bend(&input) && peak(&output) < 0.7);
    }
}

#[test]
fn the_block_size_changes_nothing_and_both_channels_are_alike() {
    let input = noise(4, 24_000);
    let at = |n: usize| match n / 1200 % 5 {
        0 | 1 => TrackFixSettings::default(),
        step => settings(step == 3, 0.000_71 * step as f32, 90.0 * (step - 2) as f32, 1.0),
    };
    let expected = play(&input, RATE, 1, 0, at);
    let (mut fix, mut left, mut right) = (TrackFix::new(RATE), input.clone(), input);
    for (index, (left, right)) in left.chunks_mut(600).zip(right.chunks_mut(600)).enumerate() {
        fix.process(left, Some(right), at(600 * index), 0);
    }
    assert!(left == expected && right == expected);
}

#[test]
fn nothing_sticks_after_hostile_audio_and_settings() {
    let mut random = Random(5);
    let (mut fix, steady) = (TrackFix::new(RATE), settings(false, 0.003_21, 100.0, 4.0));
    for round in 0..400 {
        let mut number =
            || [f32::NAN, f32::INFINITY, -1.0, 0.0, 1e-30, 0.01, 300.0][random.below(7)];
        let wild = settings(true, number(), number(), number());
        let (settings, latency) = if round < 300 { (wild, u32::MAX) } else { (steady, 0) };
        fix.process(&mut hostile(&mut random, 700, RATE.into()), None, settings, latency);
    }
    let mut tail = vec![0.0; 96_000];
    fix.process(&mut tail, None, steady, 0);
    assert!(tail.iter().all(|sample| sample.is_normal() || *sample == 0.0));
    assert_eq!(peak(&tail[90_000..]), 0.0);
}

#[test]
fn a_reset_starts_a_new_bounce() {
    let (input, on) = (noise(6, 3000), settings(true, 0.002_01, 200.0, 1.0));
    let (mut fix, mut output) = (TrackFix::new(RATE), input.clone());
    fix.process(&mut noise(7, 500), None, TrackFixSettings::default(), 0);
    fix.process(&mut noise(8, 500), None, on, 0);
    fix.reset();
    fix.process(&mut output, None, on, 0);
    assert_eq!(output, play(&input, RATE, 64, 0, |_| on));
}

#[test]
fn settings_display_in_words() {
    let words = "inverted, 2.31 ms earlier, phase rotated at 80 Hz (Q 0.70)";
    assert_eq!(settings(true, -0.002_31, 80.0, 0.7).to_string(), words);
    assert_eq!(TrackFixSettings::default().to_string(), "unchanged");
}
