//! The lock trigger through drums, from note to note, and while the sound changes.

use super::trigger::{degrees, lumpy, triggers_s, wander};
use super::*;

/// A sine that falls from 150 to 50 Hz, at twice the height of [`bass`].
fn kick(age_s: f64) -> f64 {
    let cycles = 50.0 * age_s + 3.0 * (1.0 - (-age_s / 0.03).exp());
    (-age_s / 0.12).exp() * (TAU * cycles).sin()
}

fn bass(cycles: f64) -> f64 {
    harmonics(&std::array::from_fn::<_, 12, _>(|k| 0.3 / (k + 1) as f64), cycles)
}

/// The phase in a melody of half-second notes, each of which starts anywhere in its cycle.
fn melody(keys: &[f64], time: f64) -> f64 {
    let note = (2.0 * time) as usize;
    key_hz(keys[note]) * time + 0.37 * note as f64
}

/// How far the phase strays over all the frames that show one note only.
fn wander_over(rate_hz: f64, keys: &[f64], wave: impl Fn(f64, f64) -> f64) -> f64 {
    let audio = render(rate_hz, 0.5 * keys.len() as f64, |time| wave(melody(keys, time), time));
    let mut triggers = triggers_s(rate_hz, "", &audio, &[]);
    triggers.retain(|time| (0.02..0.48).contains(&(time % 0.5)));
    triggers.dedup();
    assert!(triggers.len() > 14 * keys.len(), "the picture stood for too long");
    wander(&triggers, |time| melody(keys, time))
}

#[test]
fn a_bass_stands_still_under_a_kick_twice_its_height() {
    for rate_hz in [44_100.0, 96_000.0] {
        let wave = |cycles, time: f64| bass(cycles) + kick((time + 0.25) % 0.5);
        let wander = wander_over(rate_hz, &[33.0, 40.0, 31.0, 38.0], wave);
        assert!(wander < 6.0, "{wander} at {rate_hz}");
    }
}

#[test]
fn a_note_that_starts_with_a_kick_takes_the_place_of_the_last() {
    let wave = |cycles, time: f64| bass(cycles) + if time < 0.5 { 0.0 } else { kick(time % 0.5) };
    let wander = wander_over(RATE, &[36.0, 41.0, 34.0, 39.0], wave);
    assert!(wander < 6.0, "{wander}");
}

#[test]
fn a_note_that_noise_drowns_for_a_moment_keeps_its_place() {
    let mut random = Random(1);
    let audio = render(RATE, 1.5, |time| {
        lumpy(82.0 * time)
            + if (0.7..0.8).contains(&time) { 40.0 * (random.unit() - 0.5) } else { 0.0 }
    });
    let wander = wander(&triggers_s(RATE, "", &audio, &[]), |time| 82.0 * time);
    assert!(wander < 10.0, "{wander}");
}

#[test]
fn every_note_of_an_fm_bass_rests_where_the_first_did() {
    let wave = |cycles: f64, time: f64| {
        let index = 1.0 + 4.5 * (-(time % 0.5) / 0.25).exp();
        0.5 * (TAU * cycles + index * (TAU * cycles).sin()).sin()
    };
    for rate_hz in [44_100.0, 96_000.0] {
        let wander = wander_over(rate_hz, &[33.0, 45.0, 36.0, 43.0, 31.0, 38.0], wave);
        assert!(wander < 8.0, "{wander} at {rate_hz}");
    }
}

#[test]
fn a_leap_to_near_the_octave_is_a_new_note_and_no_glide() {
    let wander = wander_over(RATE, &[33.0, 46.0, 35.0, 48.0], |cycles, _| lumpy(cycles));
    assert!(wander < 2.0, "{wander}");
}

#[test]
fn a_vowel_with_deep_vibrato_and_tremolo_does_not_hop() {
    let cycles_at = |time: f64| 370.0 * time + 0.55 * (TAU * 6.0 * time).sin();
    let audio = render(RATE, 2.0, |time| {
        let vowel = harmonics(&[0.05, 0.03, 0.05, 0.15, 0.25, 0.15, 0.05], cycles_at(time));
        vowel * (1.0 + 0.5 * (TAU * 4.0 * time).sin())
    });
    let wander = wander(&triggers_s(RATE, "", &audio, &[]), cycles_at);
    assert!(wander < 2.0, "{wander}");
}

#[test]
fn a_wave_of_three_nearly_equal_thirds_is_held_by_its_whole_cycle() {
    let audio =
        render(RATE, 1.5, |time| harmonics(&[0.04, 0.03, 0.4, 0.02, 0.0, 0.2], 118.0 * time));
    let triggers = triggers_s(RATE, "", &audio, &[]);
    assert!(triggers.windows(2).all(|pair| degrees(118.0 * (pair[1] - pair[0])).abs() < 0.5));
}

#[test]
fn an_editor_that_opens_again_shows_nothing_from_before() {
    for rate_hz in [48_000.0, 96_000.0] {
        let mut rig = Rig::new(rate_hz, "trigger=free span=time span_ms=100");
        let quiet = vec![0.0; rate_hz as usize / 60];
        rig.block(&sine(100.0, rate_hz, 1.0), &[]);
        assert!(rig.snapshot().trace.peak() > 0.49);
        for is_open in [false, true] {
            rig.feed.controls.watch(is_open);
            rig.block(&quiet, &[]);
        }
        let snapshot = rig.snapshot();
        assert_eq!(snapshot.trace.peak(), 0.0);
        assert!(snapshot.field.iter().flat_map(|side| side.iter()).all(|&point| point == 0.0));
    }
}
