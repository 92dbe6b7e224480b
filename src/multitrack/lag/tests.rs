use super::*;
use crate::dsp::signals::{Random, delayed, hostile, mixed, noise, scaled};

const RATE: usize = 16_000;

fn lag_at(rate_hz: f32, reference: &[f32], track: &[f32]) -> Option<Lag> {
    let mut search = LagSearch::new(rate_hz, 5.0);
    search.process([[reference; 2], [track; 2]]);
    search.finish(0.02)
}

fn lag(reference: &[f32], track: &[f32]) -> Option<Lag> {
    lag_at(RATE as f32, reference, track)
}

#[track_caller]
fn assert_steady(found: Option<Lag>, lag_s: f32, within_s: f32) {
    assert!(matches!(found, Some(Lag::Steady(it)) if (it - lag_s).abs() < within_s), "{found:?}");
}

/// 12 s in eighths of a second. Each step with a seed has a burst of that noise.
fn hits(mut seed: impl FnMut(usize) -> Option<u64>) -> Vec<f32> {
    let burst = |seed| {
        let decay = |(index, sample): (usize, f32)| sample * (-(index as f32) / 300.0).exp();
        noise(seed, RATE / 8).into_iter().enumerate().map(decay).collect()
    };
    (0..96).flat_map(|step| seed(step).map_or(vec![0.0; RATE / 8], burst)).collect()
}

/// A rhythm that never repeats.
fn plays(step: usize) -> bool {
    Random(step as u64 + 1).below(5) < 2
}

#[test]
fn a_lag_of_seconds_is_found_either_way_at_any_rate() {
    for (rate_hz, samples) in [(8e3, 39_000), (44.1e3, 2048), (192e3, 100_000)] {
        let sound = noise(1, 4 * rate_hz as usize + samples);
        let (late, lag_s) = (scaled(&delayed(&sound, samples), -0.1), samples as f32 / rate_hz);
        assert_steady(lag_at(rate_hz, &sound, &late), lag_s, 0.001);
        assert_steady(lag_at(rate_hz, &late, &sound), -lag_s, 0.001);
    }
}

#[test]
fn a_near_lag_is_left_to_the_fine_search_even_beside_a_louder_echo() {
    let sound = noise(2, 6 * RATE);
    let echo = mixed(&delayed(&sound, 80), &scaled(&delayed(&sound, 4000), 1.05));
    assert_eq!([lag(&sound, &delayed(&sound, 100)), lag(&sound, &echo)], [None; 2]);
}

#[test]
fn a_drum_is_found_in_a_microphone_that_hears_louder_ones() {
    let drum = hits(|step| plays(step).then_some(step as u64 + 1));
    let kit = mixed(&scaled(&drum, 0.3), &hits(|step| Some(step as u64 + 1000)));
    assert_steady(lag(&drum, &delayed(&kit, 20_000)), 1.25, 0.001);
}

#[test]
fn a_loop_needs_a_fill_unless_its_lag_is_as_short_as_latency() {
    // Cut from the middle, so that neither has a start to tell.
    let pair = |sound: &[f32], samples: usize| {
        lag(&sound[RATE..][..10 * RATE], &sound[RATE - samples..][..10 * RATE])
    };
    let plain = hits(|step| (step % 4 == 0).then_some(1));
    let filled = hits(|step| (step % 4 == 0 || step % 32 > 26).then_some(1 + step as u64 % 4));
    assert!(matches!(pair(&plain, 6000), Some(Lag::Ambiguous(_))));
    assert_steady(pair(&filled, 6000), 0.375, 0.001);
    assert_steady(pair(&plain, 640), 0.04, 0.001);
}

#[test]
fn tracks_that_share_only_a_rhythm_have_no_lag() {
    let played = |seed: u64| hits(|step| plays(step).then_some(seed + step as u64));
    let sequenced = |seed: u64| hits(|step| plays(step).then_some(seed));
    for [reference, track] in [[1, 1000].map(played), [1, 2].map(sequenced)] {
        assert_eq!(lag(&reference, &delayed(&track, 4000)), None);
    }
}

#[test]
fn two_drums_on_the_same_beats_are_layers_behind_latency() {
    let layer = |seed: u64| hits(|step| (step % 4 == 0).then_some(seed + step as u64));
    let found = lag(&layer(1), &delayed(&layer(1000), 370));
    assert!(matches!(found, Some(Lag::Layers(it)) if (it - 0.023).abs() < 0.002), "{found:?}");
}

#[test]
fn late_bleed_does_not_move_a_track_that_is_played_in_time() {
    let played = |seed: u64| hits(|step| plays(step).then_some(seed + step as u64));
    let overdub = mixed(&played(1000), &scaled(&delayed(&played(1), 900), 0.05));
    assert_eq!(lag(&played(1), &overdub), None);
}

#[test]
fn a_drift_is_measured_from_its_start_to_its_end() {
    let sound = noise(3, 20 * RATE);
    // 100 ms late, and one sample more every half second.
    let slow: Vec<f32> = (0..sound.len())
        .map(|index| index.checked_sub(1600 + index / 8000).map_or(0.0, |at| sound[at]))
        .collect();
    let Some(Lag::Drifting([from_s, to_s])) = lag(&sound, &slow) else { panic!() };
    assert!((from_s - 0.1).abs() < 2e-4 && (to_s - 0.1024).abs() < 2e-4, "{from_s} {to_s}");
}

#[test]
fn samples_that_meet_differently_on_each_chord_do_not_drift() {
    let kick = hits(|step| (step % 4 == 0).then_some(1));
    let body = hits(|step| (step % 4 == 0).then_some(2));
    let click =
        |index: usize| index.checked_sub(index / (4 * RATE) * 12).map_or(0.0, |at| kick[at]);
    let bass: Vec<f32> = (0..kick.len()).map(|index| 0.6 * click(index) + body[index]).collect();
    assert_eq!(lag(&kick, &bass), None);
}

#[test]
fn two_talkers_in_turn_give_two_lags() {
    let talker = |who: usize| hits(|step| (step / 24 % 2 == who).then_some(step as u64 + 1));
    let microphone = |own, other| mixed(&talker(own), &scaled(&delayed(&talker(other), 48), 0.3));
    let Some(Lag::TwoSources(lags_s)) = lag(&microphone(0, 1), &microphone(1, 0)) else { panic!() };
    assert!((lags_s[0] + 0.003).abs() < 1e-4 && (lags_s[1] - 0.003).abs() < 1e-4, "{lags_s:?}");
}

#[test]
fn silence_has_no_lag_and_hostile_audio_no_endless_one() {
    let (sound, mut random) = (noise(4, 2 * RATE), Random(5));
    for other in [&[][..], &[0.0; 2 * RATE], &[f32::NAN; 2 * RATE]] {
        let sound = &sound[..other.len()];
        assert_eq!([lag(sound, other), lag(other, sound)], [None; 2]);
    }
    for _ in 0..20 {
        let sound = hostile(&mut random, 3 * RATE, RATE as f64);
        let found = format!("{:?}", lag(&sound, &delayed(&sound, 999)));
        assert!(!found.contains("NaN") && !found.contains("inf"), "{found}");
    }
}
