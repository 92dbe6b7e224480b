//! Correlation, mono gain, the signal state and the history.

use super::*;

fn triangle(cycles: f64) -> f64 {
    0.25 * (4.0 * (cycles - 0.25 - (cycles - 0.25).round()).abs() - 1.0)
}

/// The signals of K-Meter's phase validation file: 441 Hz triangles at 44.1 kHz.
#[test]
fn delayed_triangles_read_their_published_correlations_with_nothing_between() {
    let mut rig = Rig::new(44_100.0, "");
    let left = render(44_100.0, 1.5, |time| triangle(441.0 * time));
    for (delay, expected) in
        [(0, 1.0), (10, 0.79), (20, 0.30), (30, -0.30), (40, -0.79), (50, -1.0)]
    {
        for row in &rig.rows(&left, &delayed(&left, delay), 100)[50..] {
            assert_near(row.correlation, expected, 0.01);
        }
        let gap = rig.rows(&[0.0; 88_200], &[0.0; 88_200], 100);
        assert!(
            gap[99..].iter().all(|row| row.correlation.is_none() && row.signal == Signal::Silent)
        );
    }
}

#[test]
fn a_slow_phase_sweep_reaches_both_ends() {
    let [left, right] = [441.0, 441.1].map(|hz| render(44_100.0, 11.0, |time| triangle(hz * time)));
    let rows = Rig::new(44_100.0, "").rows(&left, &right, 10);
    assert!(rows[40..60].iter().any(|row| row.correlation.unwrap() <= -0.98));
    assert!(rows[90..].iter().any(|row| row.correlation.unwrap() >= 0.98));
}

#[test]
fn a_quieter_copy_reads_plus_one_at_any_level_and_offset() {
    for (gain, offset) in [(1.0, 0.0), (0.002, 0.0), (0.1, 0.6)] {
        let left = scaled(&saw(110.0, RATE, 0.5), gain);
        let right: Vec<f32> = left.iter().map(|sample| 0.5 * sample - offset).collect();
        let readings = Rig::new(RATE, "").last(&left, &right);
        assert_near(readings.correlation, 1.0, 1e-4);
        assert_near(readings.mono_gain_db, -0.46, 0.005);
    }
}

#[test]
fn mono_gain_tells_cancellation_from_mere_opposite_polarity() {
    let left = noise(1, 24_000);
    let gain_db = |right: &[f32]| Rig::new(RATE, "").last(&left, right).mono_gain_db;
    assert_near(gain_db(&scaled(&left, -1.0)), -60.0, 0.0);
    assert_near(gain_db(&scaled(&left, -0.001)), -3.02, 0.01);
    assert_near(gain_db(&noise(2, 24_000)), -3.0, 0.15);
}

#[test]
fn one_side_alone_is_named_and_has_no_correlation_but_a_pitch() {
    let (tone, nothing) = (saw(110.0, RATE, 0.5), silence(0.5));
    for (left, right, signal) in [(&tone, &nothing, Signal::Left), (&nothing, &tone, Signal::Right)]
    {
        let readings = Rig::new(RATE, "").last(left, right);
        assert_eq!((readings.signal, readings.correlation), (signal, None));
        assert_pitch(&readings, 110.0, 0.5);
    }
}

#[test]
fn a_mono_track_reads_mono_and_plus_one() {
    let readings = Rig::new(RATE, "").last(&saw(110.0, RATE, 0.3), &[]);
    assert_eq!((readings.signal, readings.correlation), (Signal::Mono, Some(1.0)));
}

#[test]
fn a_faster_meter_follows_a_flip_sooner() {
    let tone = sine(200.0, RATE, 0.6);
    let after_flip = |settings| {
        let mut rig = Rig::new(RATE, settings);
        rig.block(&tone, &tone);
        rig.last(&tone[..4800], &scaled(&tone[..4800], -1.0)).correlation
    };
    assert_near(after_flip("meter_speed_ms=20"), -0.99, 0.01);
    assert_near(after_flip(""), 0.02, 0.02);
}

#[test]
fn the_history_runs_with_the_editor_closed_for_over_five_minutes() {
    let mut rig = Rig::new(8_000.0, "");
    rig.feed.controls.watch(false);
    let tone = sine(200.0, 8_000.0, 1.0);
    for second in 0..330 {
        rig.block(&tone, &scaled(&tone, if second == 7 { -1.0 } else { 1.0 }));
    }
    rig.feed.controls.watch(true);
    rig.block(&tone[..400], &tone[..400]);
    let history = &rig.snapshot().history;
    assert!(history.points().len() > 3290);
    assert_near(history.points().nth(77).unwrap().correlation, -0.99, 0.02);
    assert_eq!(history.worst.unwrap().place.time_s.round(), 8.0);

    rig.feed.controls.reset_history();
    rig.block(&tone[..400], &tone[..400]);
    assert_eq!(rig.snapshot().history.worst.unwrap().correlation, Some(1.0));
}

#[test]
fn a_cancelling_fade_in_or_tail_is_not_the_worst_moment() {
    let (tone, mut rig) = (sine(200.0, RATE, 2.0), Rig::new(RATE, ""));
    for (left, right) in [(0.01, -0.01), (1.0, 1.0), (0.01, -0.01), (0.01, -0.01)] {
        rig.block(&scaled(&tone, left), &scaled(&tone, right));
    }
    assert!(rig.snapshot().history.worst.unwrap().correlation.unwrap() > 0.9);
}

#[test]
fn the_worst_moment_is_placed_by_bar_and_beat() {
    let (tone, mut rig) = (sine(200.0, RATE, 1.2), Rig::new(RATE, ""));
    let bars = Some(Bars { number: 15, start_beats: 60.0, numerator: 4, denominator: 4 });
    rig.engine.set_transport(&Transport {
        is_playing: true,
        tempo_bpm: Some(120.0),
        time_s: Some(31.0),
        beats: Some(62.0),
        bars,
    });
    rig.block(&tone, &tone);
    rig.block(&tone[..24_000], &scaled(&tone[..24_000], -1.0));
    assert_eq!(rig.snapshot().history.worst.unwrap().place.bar, Some((17, 2)));
}
