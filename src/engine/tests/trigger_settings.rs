//! The effect of each setting of the lock trigger.

use super::trigger::{degrees, lumpy, triggers_s, wander};
use super::*;

const HZ: f64 = 103.0;

fn wander_with(settings: &str, audio: &[f32]) -> f64 {
    wander(&triggers_s(RATE, settings, audio, &[]), |time| HZ * time)
}

fn last_phase(settings: &str, audio: &[f32]) -> f64 {
    degrees(HZ * triggers_s(RATE, settings, audio, &[]).last().unwrap())
}

/// The root mean square of the steps in phase from frame to frame.
fn jitter(settings: &str, audio: &[f32]) -> f64 {
    let triggers = triggers_s(RATE, settings, audio, &[]);
    let squares = triggers.windows(2).map(|pair| degrees(HZ * (pair[1] - pair[0])).powi(2));
    (squares.sum::<f64>() / triggers.len() as f64).sqrt()
}

fn noisy_saw() -> Vec<f32> {
    mixed(&saw(HZ, RATE, 1.5), &scaled(&noise(1, 72_000), 0.3))
}

/// The two halves of a cycle take turns at having the better edge.
fn rival_edges() -> Vec<f32> {
    render(RATE, 1.5, |time| harmonics(&[0.06 * (TAU * 0.4 * time).cos(), 0.3, 0.15], HZ * time))
}

#[test]
fn a_wider_trigger_looks_further_ahead_and_tells_similar_edges_apart() {
    let lag_s = |settings| 1.5 - triggers_s(RATE, settings, &noisy_saw(), &[]).last().unwrap();
    assert!(lag_s("trigger_width_ms=100") >= 0.05 && lag_s("") < 0.04);
    let bass = render(RATE, 1.5, |time| harmonics(&[0.1, 0.0, 0.0, 0.3], 31.0 * time));
    let wander = |settings| wander(&triggers_s(RATE, settings, &bass, &[]), |time| 31.0 * time);
    assert!(
        wander("pitch_tracking=off") < 3.0
            && wander("pitch_tracking=off trigger_width_ms=5") > 45.0
    );
}

#[test]
fn buffer_strength_keeps_the_picture_from_hopping_between_edges() {
    assert!(wander_with("", &rival_edges()) < 5.0);
    assert!(wander_with("buffer_strength=0", &rival_edges()) > 150.0);
}

#[test]
fn a_fully_responsive_buffer_learns_the_noise_and_drifts_with_it() {
    let audio = mixed(&saw(HZ, RATE, 10.0), &scaled(&noise(1, 480_000), 0.5));
    let wander = |share: u8| {
        wander_with(&format!("pitch_tracking=off buffer_responsiveness={share}"), &audio)
    };
    assert!(wander(100) > 1.5 * wander(0), "{} {}", wander(100), wander(0));
}

#[test]
fn a_narrow_window_follows_one_cycle_and_a_wide_one_averages_many() {
    let jitter =
        |cycles: f32| jitter(&format!("pitch_tracking=off buffer_window={cycles}"), &noisy_saw());
    assert!(jitter(0.3) > 1.3 * jitter(4.0));
}

#[test]
fn the_edge_direction_picks_the_rising_or_the_falling_edge() {
    let tone = sine(HZ, RATE, 0.5);
    assert!(last_phase("", &tone).abs() < 0.5);
    assert!(last_phase("edge_direction=falling", &tone).abs() > 179.5);
}

#[test]
fn without_edge_strength_the_wave_stands_still_but_anywhere() {
    let tone = saw(HZ, RATE, 0.5);
    assert!(
        wander_with("edge_strength=0", &tone) < 0.1
            && last_phase("edge_strength=0", &tone).abs() > 5.0
    );
    assert!(last_phase("", &tone).abs() < 0.5);
}

/// It crosses zero upward 19° before its fundamental does.
fn lopsided(time: f64) -> f64 {
    0.3 * (TAU * HZ * time).sin() + 0.125 * (2.0 * TAU * HZ * time).cos()
}

#[test]
fn sign_triggering_gives_a_triangle_an_edge() {
    let triangle =
        render(RATE, 1.0, |time| ((HZ * time + 0.25).fract() - 0.5).abs().mul_add(-2.0, 0.5));
    let audio = mixed(&triangle, &scaled(&noise(1, 48_000), 0.1));
    let jitter = |share: u8| {
        jitter(&format!("pitch_tracking=off buffer_strength=0 sign_strength={share}"), &audio)
    };
    assert!(jitter(100) < 0.8 * jitter(0), "{} {}", jitter(100), jitter(0));
}

#[test]
fn the_post_trigger_reaches_the_zero_crossing_only_within_its_radius() {
    let audio = render(RATE, 0.5, lopsided);
    assert!((last_phase("post_trigger=on post_radius_ms=1", &audio) + 19.0).abs() < 0.3);
    let moved = last_phase("", &audio) - last_phase("post_trigger=on post_radius_ms=0.05", &audio);
    assert!((moved - 360.0 * HZ * 0.00005).abs() < 0.05);
}

#[test]
fn a_responsive_mean_lets_the_post_trigger_follow_a_step_in_offset() {
    let audio = render(RATE, 1.0, |time| {
        0.4 * (TAU * HZ * time).sin() + if time > 0.3 { 0.2 } else { 0.0 }
    });
    let phase = |share: u8| {
        last_phase(&format!("post_trigger=on post_radius_ms=2 mean_responsiveness={share}"), &audio)
    };
    assert!(phase(100).abs() < 0.5 && (phase(0) + 30.0).abs() < 0.5);
}

#[test]
fn pitch_tracking_carries_the_picture_to_a_new_note() {
    let cycles_at = |time: f64| time * [HZ, 1.5 * HZ, 0.8 * HZ, 1.9 * HZ][(time / 0.4) as usize];
    let audio = render(RATE, 1.6, |time| lumpy(cycles_at(time)));
    let wander = |settings| {
        let mut triggers = triggers_s(RATE, settings, &audio, &[]);
        triggers.retain(|time| (0.05..0.35).contains(&(time % 0.4)));
        wander(&triggers, cycles_at)
    };
    assert!(wander("") < 1.0 && wander("pitch_tracking=off") > 20.0);
}
