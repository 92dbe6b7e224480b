//! The detectors and the follower around them.

use super::*;
use crate::pitch::Detector;

fn read(settings: &str, audio: &[f32]) -> Readings {
    Rig::new(RATE, settings).last(audio, &[])
}

#[test]
fn auto_reads_the_whole_range_within_half_a_cent() {
    let organ = [0.05, 0.2, 0.04, 0.15, 0.0, 0.08];
    let no_fundamental = [0.0, 0.15, 0.15, 0.1, 0.1];
    for step in 0..=24 {
        let hz = 25.0 * 168f64.powf(f64::from(step) / 24.0);
        let shaped = |levels: &[f64]| render(RATE, 0.5, |time| harmonics(levels, hz * time));
        let rich = (hz < 2_000.0).then(|| [shaped(&organ), shaped(&no_fundamental)]);
        for wave in
            [sine(hz, RATE, 0.5), saw(hz, RATE, 0.5)].into_iter().chain(rich.into_iter().flatten())
        {
            assert_pitch(&read("", &wave), hz, 0.5);
        }
    }
}

#[test]
fn every_detector_reads_bass_and_treble_and_refuses_noise_and_dc() {
    for detector in Detector::IDS {
        let settings = format!("detector={detector} bins_per_octave=48");
        for hz in [41.2, 220.0, 1_760.0] {
            let tolerance = if *detector == "autocorrelation" { 15.0 } else { 5.0 };
            assert_pitch(&read(&settings, &saw(hz, RATE, 0.8)), hz, tolerance);
        }
        for audio in [noise(1, 48_000), vec![0.3; 24_000]] {
            for row in Rig::new(RATE, &settings).rows(&audio, &[], 100) {
                assert!(!row.has_freq && row.freq_hz == 440.0, "{detector}: {row:?}");
                assert!(!format!("{row:?}").contains("NaN"));
            }
        }
    }
}

#[test]
fn the_lowest_bass_strings_are_named() {
    for (hz, name) in [(30.9, "B0"), (41.2, "E1")] {
        assert_eq!(read("", &saw(hz, RATE, 0.4)).note.unwrap().to_string(), name);
    }
}

#[test]
fn the_pitch_is_the_same_at_every_sample_rate() {
    for rate_hz in [8_000.0, 22_050.0, 44_100.0, 48_000.0, 96_000.0, 192_000.0, 384_000.0] {
        for hz in [55.0, 987.0] {
            let readings = Rig::new(rate_hz, "").last(&saw(hz, rate_hz, 0.4), &[]);
            assert_pitch(&readings, hz, 0.5);
            assert_near(
                readings.period_samples,
                (rate_hz / hz) as f32,
                (3e-4 * rate_hz / hz) as f32,
            );
        }
    }
}

#[test]
fn an_inverted_or_half_cancelling_channel_leaves_the_pitch_alone() {
    let left = saw(110.0, RATE, 0.4);
    for right in [scaled(&left, -1.0), delayed(&left, 218)] {
        assert_pitch(&Rig::new(RATE, "").last(&left, &right), 110.0, 0.5);
    }
}

#[test]
fn a_high_note_is_read_within_twenty_milliseconds_and_a_bass_within_forty() {
    for (hz, seconds) in [(220.0, 0.02), (55.0, 0.04)] {
        assert_pitch(&read("", &[silence(0.2), saw(hz, RATE, seconds)].concat()), hz, 30.0);
    }
}

#[test]
fn a_note_in_noise_is_read_within_a_cent() {
    let audio = mixed(&saw(146.8, RATE, 1.0), &scaled(&noise(5, 48_000), 0.3));
    for row in &Rig::new(RATE, "").rows(&audio, &[], 100)[40..] {
        assert_pitch(row, 146.8, 1.0);
    }
}

/// Sine harmonics that fall as a saw's do, with an RMS level of `db` against 0.1.
fn buzz(hz: f64, count: usize, db: f32) -> Vec<f32> {
    let levels: Vec<f64> = (1..=count).map(|k| 1.0 / k as f64).collect();
    let wave = render(RATE, 1.5, |time| harmonics(&levels, hz * time));
    scaled(&wave, 0.1 * 10f32.powf(db / 20.0) / crate::dsp::vector::variance(&wave).sqrt())
}

fn rows_after(seconds: f64, audio: &[f32]) -> Vec<Readings> {
    Rig::new(RATE, "").rows(audio, &[], 100).split_off((100.0 * seconds) as usize)
}

#[test]
fn no_plain_tone_is_ever_missed() {
    let square: Vec<f64> = (1..40).map(|k| 0.3 * f64::from(k % 2) / f64::from(k)).collect();
    for step in 0..=60 {
        let hz = 25.0 * 20f64.powf(f64::from(step) / 60.0);
        let square = render(RATE, 0.5, |time| harmonics(&square, hz * time));
        for wave in [sine(hz, RATE, 0.5), saw(hz, RATE, 0.5), square] {
            rows_after(0.25, &wave).iter().for_each(|row| assert_pitch(row, hz, 3.0));
        }
    }
}

#[test]
fn a_note_over_hum_is_not_read_as_a_lower_one() {
    for (hz, mains_hz) in [(110.0, 60.0), (146.83, 50.0), (41.2, 60.0), (98.0, 50.0), (185.0, 60.0)]
    {
        let audio = mixed(&buzz(hz, 6, 0.0), &buzz(mains_hz, 3, -15.0));
        rows_after(0.5, &audio).iter().for_each(|row| assert_pitch(row, hz, 20.0));
    }
}

#[test]
fn a_bass_note_beside_the_mains_is_not_taken_for_hum() {
    for (hz, mains_hz) in [(49.0, 50.0), (50.0, 60.0), (60.0, 50.0), (61.74, 60.0)] {
        for hum_db in [-100.0, -15.0] {
            let audio = mixed(&buzz(hz, 6, 0.0), &buzz(mains_hz, 3, hum_db));
            rows_after(0.3, &audio).iter().for_each(|row| assert_pitch(row, hz, 20.0));
        }
    }
}

#[test]
fn a_kick_that_dies_fast_on_a_drifting_line_has_its_pitch() {
    let kick = render(RATE, 0.25, |time| {
        0.7 * (-time / 0.05).exp() * ((TAU * 45.0 * time).sin() + 0.4 * (TAU * 4.0 * time).cos())
    });
    rows_after(0.06, &kick).iter().for_each(|row| assert_pitch(row, 45.0, 50.0));
}

#[test]
fn the_steps_of_a_chip_s_bass_are_not_a_note() {
    let stairs = |time: f64| ((55.0 * time).fract() * 32.0).floor();
    let wave = render(RATE, 0.4, |time| (stairs(time) - 15.5).abs() / 32.0);
    for row in rows_after(0.0, &[silence(0.1), wave].concat()).iter().filter(|row| row.has_freq) {
        assert_pitch(row, 55.0, 100.0);
    }
}

#[test]
fn a_bass_is_read_under_an_overtone_three_times_its_height() {
    for hz in [31.0, 41.2, 55.0, 73.4] {
        for levels in [&[0.1, 0.3][..], &[0.1, 0.0, 0.3], &[0.1, 0.0, 0.0, 0.3]] {
            let wave = render(RATE, 0.5, |time| harmonics(levels, hz * time));
            rows_after(0.15, &wave).iter().for_each(|row| assert_pitch(row, hz, 5.0));
        }
    }
}

#[test]
fn a_large_offset_changes_no_reading() {
    let wave = [silence(0.05), scaled(&saw(73.4, RATE, 0.6), 0.01)].concat();
    let raised: Vec<f32> =
        wave.iter().enumerate().map(|(n, x)| x + f32::from(n > 0) * 0.8).collect();
    rows_after(0.3, &raised).iter().for_each(|row| assert_pitch(row, 73.4, 1.0));
}

#[test]
fn the_initial_pitch_stands_until_a_note_and_the_last_note_after_it() {
    let mut rig = Rig::new(RATE, "pitch_initial_hz=123");
    assert_eq!(rig.last(&silence(0.1), &[]).freq_hz, 123.0);
    let held = rig.last(&[sine(330.0, RATE, 0.3), silence(0.3)].concat(), &[]);
    assert!(!held.has_freq && held.note.is_none() && (held.freq_hz - 330.0).abs() < 2.0);
}

#[test]
fn the_limits_and_the_gate_refuse_a_note_and_can_change_while_playing() {
    let tone = scaled(&sine(500.0, RATE, 0.2), 0.1);
    let mut rig = Rig::new(RATE, "");
    for (settings, has_freq) in [
        ("pitch_max_hz=400", false),
        ("pitch_max_hz=4000 pitch_min_hz=600", false),
        ("pitch_min_hz=900 pitch_max_hz=300", true),
        ("pitch_gate_db=-25", false),
        ("pitch_gate_db=-27", true),
    ] {
        rig.set(settings);
        assert_eq!(rig.last(&tone, &[]).has_freq, has_freq, "{settings}");
    }
}

#[test]
fn the_least_clarity_decides_on_a_noisy_note() {
    let audio = mixed(&saw(220.0, RATE, 0.4), &scaled(&noise(5, 19_200), 0.5));
    for detector in ["auto", "mpm"] {
        assert!(read(&format!("detector={detector}"), &audio).has_freq);
        assert!(!read(&format!("detector={detector} pitch_clarity=98"), &audio).has_freq);
    }
}

#[test]
fn a_median_drops_a_blip_and_a_low_rate_reads_seldom() {
    let audio = [sine(400.0, RATE, 0.3), sine(600.0, RATE, 0.04), sine(400.0, RATE, 0.2)].concat();
    let highest = |settings| {
        Rig::new(RATE, settings).rows(&audio, &[], 100)[10..]
            .iter()
            .map(|row| row.freq_hz)
            .fold(0.0, f32::max)
    };
    assert!(highest("") > 590.0 && highest("pitch_median=15") < 410.0);

    let glide = render(RATE, 1.0, |time| 0.5 * (TAU * (300.0 + 50.0 * time) * time).sin());
    let rows = Rig::new(RATE, "pitch_rate_hz=10").rows(&glide, &[], 100);
    assert_eq!(rows.windows(2).filter(|pair| pair[0].freq_hz != pair[1].freq_hz).count(), 10);
}

#[test]
fn autocorrelation_takes_the_first_peak_over_its_threshold() {
    let strong_octave = render(RATE, 0.3, |time| harmonics(&[0.1, 0.3], 150.0 * time));
    assert_pitch(&read("detector=autocorrelation", &strong_octave), 300.0, 40.0);
    assert_pitch(&read("detector=autocorrelation peak_threshold=90", &strong_octave), 150.0, 5.0);
}

#[test]
fn autocorrelation_needs_enough_bins_for_a_narrow_peak_and_survives_down_sampling() {
    let pulses = render(RATE, 0.3, |time| harmonics(&[0.02; 40], 83.0 * time));
    let settings = "detector=autocorrelation pitch_min_hz=60";
    assert!(!read(&format!("{settings} bins_per_octave=4"), &pulses).has_freq);
    assert_pitch(&read(&format!("{settings} bins_per_octave=96"), &pulses), 83.0, 2.0);
    let [coarse, fine] = [8, 1]
        .map(|step| read(&format!("{settings} downsample={step}"), &sine(1_234.0, RATE, 0.3)));
    assert_pitch(&coarse, 1_234.0, 20.0);
    assert!((fine.freq_hz - 1_234.0).abs() < (coarse.freq_hz - 1_234.0).abs());
}

#[test]
fn the_tuning_moves_the_cents() {
    assert_near(read("a4_hz=432", &sine(432.0, RATE, 0.3)).note.map(|note| note.cents), 0.0, 0.1);
}

#[test]
fn listening_to_the_pitch_plays_its_tone_at_the_input_level_with_the_editor_closed() {
    let mut rig = Rig::new(RATE, "listen=pitch");
    rig.feed.controls.watch(false);
    let input = render(RATE, 0.5, |time| harmonics(&[0.0, 0.05, 0.05, 0.05], 200.0 * time));
    let [tone, _] = rig.block(&input, &input);
    assert_pitch(&read("detector=zero_crossing", &tone), 200.0, 1.0);
    let peak = crate::dsp::vector::peak;
    assert_near(Some(peak(&tone[12_000..]) / peak(&input)), 1.0, 0.1);
    assert!(peak(&rig.block(&silence(0.3), &silence(0.3))[0][12_000..]) < 1e-4);
}
