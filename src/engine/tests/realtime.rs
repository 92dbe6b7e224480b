//! The promises of the audio thread.

use super::*;

/// Two notes in noise, late on the right.
fn music(rate_hz: f64) -> [Vec<f32>; 2] {
    let notes = [saw(82.4, rate_hz, 0.7), saw(311.0, rate_hz, 0.8)].concat();
    let left = mixed(&notes, &scaled(&noise(1, notes.len()), 0.05));
    let right = delayed(&left, 57);
    [left, right]
}

/// Every other test here relies on the guard, which only debug builds have.
#[cfg(debug_assertions)]
#[test]
fn the_allocation_guard_stops_a_process_that_allocates() {
    if std::env::var_os("STILLSCOPE_TEST_ALLOCATES").is_some() {
        return assert_no_alloc(|| drop(std::hint::black_box(Box::new(1))));
    }
    let mut command = std::process::Command::new(std::env::current_exe().unwrap());
    let output = command
        .arg("the_allocation_guard_stops")
        .env("STILLSCOPE_TEST_ALLOCATES", "1")
        .output()
        .unwrap();
    assert!(!output.status.success());
}

#[test]
fn random_block_sizes_give_the_same_readings_audio_and_midi() {
    let [left, right] = music(44_100.0);
    let run = |block_len: &mut dyn FnMut() -> usize| {
        let mut rig = Rig::new(44_100.0, "midi_out=on midi_bend=on fix_delay_ms=0.37 listen=pitch");
        let (mut done, mut output, mut rows) = (0, Vec::new(), Vec::new());
        for row_end in (4410..=left.len()).step_by(4410) {
            while done < row_end {
                let end = row_end.min(done + block_len());
                output.extend_from_slice(&rig.block(&left[done..end], &right[done..end])[0]);
                done = end;
            }
            let mut snapshot = Snapshot::new();
            rig.engine.analysis.fill(&mut snapshot);
            rows.push((rig.engine.readings(), snapshot.diagnosed, snapshot.now));
        }
        (rows, output, rig.midi)
    };
    let (fixed, mut random) = (run(&mut || 4410), Random(1));
    assert!(fixed.2.len() > 3);
    assert!(run(&mut || 1 + random.below(300)) == fixed);
}

#[test]
fn later_audio_changes_no_earlier_reading() {
    let [left, right] = music(RATE);
    let whole = Rig::new(RATE, "").rows(&left, &right, 100);
    let other_ending =
        Rig::new(RATE, "").rows(&[&left[..48_000], &silence(0.5)].concat(), &right, 100);
    assert_eq!(whole[..100], other_ending[..100]);
    assert_ne!(whole[110], other_ending[110]);
}

#[test]
fn bad_samples_pass_untouched_and_readings_recover_within_a_second() {
    let mut rig = Rig::new(RATE, "");
    let tone = saw(110.0, RATE, 1.0);
    for bad in [f32::NAN, f32::INFINITY, -1e30, 99.0, 1e-42] {
        let left = [&[bad], &tone[1..]].concat();
        let [out, _] = rig.block(&left, &scaled(&tone, -0.5));
        assert!(out.iter().zip(&left).all(|(a, b)| a.to_bits() == b.to_bits()));
        assert_near(rig.engine.readings().correlation, -1.0, 0.02);
        assert_pitch(&rig.engine.readings(), 110.0, 0.5);
    }
}

#[test]
fn after_a_burst_silence_leaves_nothing_subnormal_and_stops_the_snapshots() {
    let mut rig = Rig::new(8_000.0, "fix_delay_ms=0.03 listen=pitch");
    rig.feed.controls.solo(Some([50.0, 200.0]));
    let [left, right] = music(8_000.0);
    rig.block(&left, &right);
    for second in 0..60 {
        let output = rig.block(&[0.0; 8_000], &[0.0; 8_000]);
        assert!(output.iter().flatten().all(|sample| !sample.is_subnormal()));
        assert!(second < 4 || !rig.reader.snapshots.update());
        assert_eq!(rig.snapshot().meter.signal, Signal::Silent);
    }
}

#[test]
fn with_the_editor_closed_neither_pitch_nor_scope_runs() {
    let ([left, right], mut rig) = (music(RATE), Rig::new(RATE, ""));
    rig.feed.controls.watch(false);
    let readings = rig.last(&left, &right);
    assert!(
        readings.correlation.is_some() && !readings.has_freq && readings.trigger_sample.is_none()
    );
    assert!(!rig.reader.snapshots.update());
}

#[test]
fn a_reset_engine_reads_like_a_new_one() {
    let ([left, right], mut rig) = (music(RATE), Rig::new(RATE, ""));
    let fresh = rig.rows(&left, &right, 100);
    rig.block(&left[..777], &right[..777]);
    assert_no_alloc(|| rig.engine.reset());
    assert_eq!(rig.rows(&left, &right, 100), fresh);
}

#[test]
fn sample_rates_outside_the_limits_are_refused_by_name() {
    for rate_hz in [7_999.0, 384_001.0, f32::NAN] {
        assert!(Engine::new(rate_hz).err().unwrap().to_string().contains("8000 to 384000 Hz"));
    }
}

/// The host tests do this through the wrapper, but have no editor open.
#[test]
fn any_settings_audio_and_transport_give_finite_readings() {
    let absurd = [None, Some(0.0), Some(-3.0), Some(1.0), Some(97.3), Some(1e300), Some(f64::NAN)];
    for seed in 0..30 {
        let mut random = Random(seed);
        let rate_hz =
            [8_000.0, 11_025.0, 31_999.0, 44_100.0, 79_999.0, 384_000.0][seed as usize % 6];
        let mut rig = Rig::new(rate_hz, "");
        for _ in 0..60 {
            for _ in 0..random.below(6) {
                let id = Id::ALL[1 + random.below(Id::COUNT - 1)];
                let (range, share) =
                    (id.spec().range(), [0.0, 1.0, random.unit() as f32][random.below(3)]);
                rig.settings.put(id, range.min + share * (range.max - range.min));
            }
            let [tempo_bpm, time_s, beats] = [(); 3].map(|()| absurd[random.below(absurd.len())]);
            let bars = beats.map(|start_beats| Bars {
                number: i32::MAX,
                start_beats,
                numerator: random.below(5) as i32,
                denominator: 4,
            });
            rig.engine.set_transport(&Transport {
                is_playing: random.below(4) > 0,
                tempo_bpm,
                time_s,
                beats,
                bars,
            });
            rig.feed.controls.watch(random.below(20) > 0);
            let len = random.below(rate_hz as usize / 7);
            let left = hostile(&mut random, len, rate_hz);
            let right = if random.below(2) == 0 {
                hostile(&mut random, len, rate_hz)
            } else {
                delayed(&left, 9)
            };
            let readings = rig.last(&left, &right);
            let song = rig.reader.song.get();
            let snapshot = rig.snapshot();
            let shown = format!(
                "{readings:?} {:?} {:?} {:?}",
                (snapshot.diagnosed, snapshot.now, song.list()),
                snapshot.tuner,
                snapshot.trace.frame()
            );
            assert!(!shown.contains("NaN") && !shown.contains("inf"), "seed {seed}: {shown}");
        }
    }
}
