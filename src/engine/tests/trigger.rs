//! How still each trigger mode holds the picture.

use super::*;

const TIME_SPAN: &str = "span=time span_ms=40";

/// Several rising edges to a cycle.
pub(super) fn lumpy(cycles: f64) -> f64 {
    let partial = |k: f64, level: f64| level * (TAU * k * cycles + k * k).sin();
    partial(1.0, 0.1) + partial(2.0, 0.2) + partial(3.0, 0.15) + partial(5.0, 0.1)
}

/// The time of each frame's trigger after the first 0.2 s.
pub(super) fn triggers_s(rate_hz: f64, settings: &str, left: &[f32], right: &[f32]) -> Vec<f64> {
    let rows = Rig::new(rate_hz, &format!("{TIME_SPAN} {settings}")).rows(left, right, 60);
    rows[12..].iter().map(|row| row.trigger_sample.unwrap() / rate_hz).collect()
}

/// From -180 to 180.
pub(super) fn degrees(cycles: f64) -> f64 {
    360.0 * (cycles - cycles.round())
}

/// How far the phase at any trigger is from that at the first, in degrees.
pub(super) fn wander(triggers_s: &[f64], cycles_at: impl Fn(f64) -> f64) -> f64 {
    let first = cycles_at(triggers_s[0]);
    triggers_s.iter().map(|&time| degrees(cycles_at(time) - first).abs()).fold(0.0, f64::max)
}

#[test]
fn steady_waves_stand_still_from_the_lowest_bass_to_the_top_octave() {
    for rate_hz in [44_100.0, 96_000.0] {
        for (hz, gain) in [(27.5, 1.0), (98.0, 0.003), (440.0, 1.0), (3_951.0, 1.0)] {
            let triggers =
                triggers_s(rate_hz, "", &render(rate_hz, 1.0, |time| gain * lumpy(hz * time)), &[]);
            assert!(wander(&triggers, |time| hz * time) < 0.3, "{hz} Hz at {rate_hz}");
            assert!(triggers[47] - triggers[0] > 0.7);
        }
    }
}

#[test]
fn a_saw_is_centred_on_its_edge_whatever_the_stereo_image_or_offset() {
    let (tone, nothing) = (saw(110.0, RATE, 0.6), silence(0.6));
    let raised = mixed(&tone, &[0.9; 28_800]);
    for (left, right) in [(&tone, &scaled(&tone, -1.0)), (&nothing, &tone), (&raised, &tone)] {
        assert!(
            triggers_s(RATE, "", left, right).iter().all(|time| degrees(110.0 * time).abs() < 0.5)
        );
    }
}

#[test]
fn the_wave_keeps_its_place_through_fast_leaps() {
    let keys = [48.0, 72.0, 36.0, 61.0, 62.0, 86.0, 43.0, 55.0];
    let cycles_at = |time: f64| {
        let note = (time / 0.15) as usize;
        key_hz(keys[note]) * time + 0.37 * note as f64
    };
    let mut triggers = triggers_s(RATE, "", &render(RATE, 1.2, |time| lumpy(cycles_at(time))), &[]);
    triggers.retain(|time| (0.02..0.13).contains(&(time % 0.15)));
    assert!(triggers.len() > 35 && wander(&triggers, cycles_at) < 2.0);
}

#[test]
fn vibrato_noise_a_staircase_and_a_strong_octave_do_not_shake_it() {
    let vibrato = |time: f64| 220.0 * time + 0.35 * (TAU * 6.0 * time).sin();
    assert!(
        wander(
            &triggers_s(RATE, "", &render(RATE, 1.0, |time| lumpy(vibrato(time))), &[]),
            vibrato
        ) < 1.5
    );

    let staircase =
        render(RATE, 1.0, |time| ((82.0 * time).fract() * 32.0 - 16.0).abs().floor() / 32.0);
    let strong_octave = render(RATE, 1.0, |time| harmonics(&[0.04, 0.3, 0.03, 0.15], 82.0 * time));
    let noisy = mixed(&saw(82.0, RATE, 1.0), &scaled(&noise(1, 48_000), 0.45));
    for audio in [staircase, strong_octave, noisy] {
        assert!(wander(&triggers_s(RATE, "", &audio, &[]), |time| 82.0 * time) < 2.0);
    }
}

#[test]
fn a_sound_that_passes_through_one_of_its_overtones_does_not_hop() {
    let audio = render(RATE, 2.0, |time| harmonics(&[0.0, 0.3 * (1.0 - time), 0.3], 103.0 * time));
    assert!(wander(&triggers_s(RATE, "", &audio, &[]), |time| 103.0 * time) < 10.0);
}

#[test]
fn no_mode_runs_backwards_or_shows_the_future_when_a_bass_note_is_gated() {
    let audio = render(RATE, 2.0, |time| {
        if time % 0.6 < 0.31 {
            lumpy(key_hz(if time < 0.6 { 50.0 } else { 24.0 }) * time)
        } else {
            0.0
        }
    });
    for mode in ["lock", "edge", "period", "beat", "free"] {
        for span in ["span=cycles", TIME_SPAN] {
            let mut rig = Rig::new(RATE, &format!("trigger={mode} {span}"));
            let mut last = f64::MIN;
            for (frame, block) in audio.chunks(800).enumerate() {
                rig.block(block, &[]);
                let centre = rig.engine.readings().trigger_sample.unwrap_or(last);
                let end = centre + 0.5 * rig.snapshot().trace.frame().span;
                assert!(
                    centre >= last && end <= 800.0 * (frame + 1) as f64 + 0.01,
                    "{mode} {span} {frame}"
                );
                last = centre;
            }
            assert!(last > 1.4 * RATE);
        }
    }
}

#[test]
fn the_edge_trigger_crosses_its_level_and_hysteresis_ignores_ripples() {
    let tone = sine(100.0, RATE, 0.5);
    let phase = |settings: &str| {
        degrees(100.0 * triggers_s(RATE, &format!("trigger=edge {settings}"), &tone, &[])[5])
    };
    assert!((phase("edge_level=0.25") - 30.0).abs() < 0.1);
    assert!((phase("edge_level=0.25 edge_direction=falling") - 150.0).abs() < 0.1);

    let rippled = render(RATE, 1.0, |time| {
        0.5 * (TAU * 97.0 * time).sin() + 0.05 * (TAU * 2_910.0 * time).cos()
    });
    let wander = |settings| wander(&triggers_s(RATE, settings, &rippled, &[]), |time| 97.0 * time);
    assert!(
        wander("trigger=edge edge_hysteresis=30") < 0.1
            && wander("trigger=edge edge_hysteresis=0") > 5.0
    );
}

#[test]
fn the_period_trigger_passes_over_the_extra_crossings_of_an_overtone() {
    let audio = render(RATE, 1.5, |time| harmonics(&[0.2, 0.3], 97.0 * time));
    let wander =
        |settings| wander(&triggers_s(RATE, settings, &audio, &[])[20..], |time| 97.0 * time);
    assert!(wander("trigger=period") < 0.2 && wander("trigger=edge") > 90.0);
}

#[test]
fn the_free_trigger_shows_the_newest_audio() {
    let readings =
        Rig::new(RATE, "trigger=free span=time span_ms=100").last(&sine(100.0, RATE, 0.5), &[]);
    assert_near(readings.trigger_sample.map(|sample| sample as f32), 21_600.0, 0.01);
}

#[test]
fn the_beat_trigger_follows_the_song_through_a_loop_and_a_tempo_change() {
    let (mut sweep, mut strobe) =
        (Rig::new(RATE, "trigger=beat span=beats span_beats=2"), Rig::new(RATE, "trigger=beat"));
    let mut start = 0.0;
    for (tempo_bpm, beats) in [(100.0, 0.0), (100.0, 7.25), (150.0, 0.5)] {
        let beat_len = 60.0 / tempo_bpm * RATE;
        for rig in [&mut sweep, &mut strobe] {
            rig.engine.set_transport(&Transport {
                is_playing: true,
                tempo_bpm: Some(tempo_bpm),
                beats: Some(beats),
                ..Transport::default()
            });
            rig.block(&noise(1, 43_200), &[]);
        }
        let frame = *sweep.snapshot().trace.frame();
        assert!((frame.span - 2.0 * beat_len).abs() < 1e-3);
        assert!((frame.sweep.unwrap() - (beats + 43_200.0 / beat_len) / 2.0 % 1.0).abs() < 1e-6);
        let centre = strobe.engine.readings().trigger_sample.unwrap();
        assert!(centre > start && degrees(beats + (centre - start) / beat_len).abs() < 1e-3);
        start += 43_200.0;
    }
}

#[test]
fn a_span_in_cycles_keeps_its_size_across_notes_and_falls_back_on_time() {
    let mut rig = Rig::new(RATE, "span_cycles=4");
    for (audio, span) in [
        (saw(55.0, RATE, 0.5), 4.0 * 48_000.0 / 55.0),
        (saw(800.0, RATE, 0.5), 240.0),
        (noise(1, 48_000), 1920.0),
    ] {
        rig.block(&audio, &[]);
        assert_near(Some(rig.snapshot().trace.frame().span as f32), span, 0.5);
    }
}

#[test]
fn a_long_span_is_still_locked() {
    let rows = Rig::new(RATE, "span=time span_ms=1000").rows(&saw(41.2, RATE, 2.0), &[], 60);
    assert!(
        rows[70..].iter().all(|row| degrees(41.2 * row.trigger_sample.unwrap() / RATE).abs() < 1.0)
    );
}
