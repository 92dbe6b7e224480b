use super::comparison::compare;
use super::*;
use crate::dsp::signals::{Random, delayed, harmonics, hostile, mixed, noise, render, scaled};
use crate::fix::{TrackFix, TrackFixSettings};
use std::f64::consts::TAU;

const RATE: f32 = 48_000.0;
/// At 120 beats a minute.
const BEAT_S: f64 = 0.5;

fn off() -> TrackFixSettings {
    TrackFixSettings::default()
}

/// A hit on every beat, `late_s` after it. `sound` gets the beat's number and the time into it.
fn beats(seconds: f64, late_s: f64, mut sound: impl FnMut(usize, f64) -> f64) -> Vec<f32> {
    render(RATE.into(), seconds, |time| match time - 0.1 - late_s {
        ..0.0 => 0.0,
        time => sound((time / BEAT_S) as usize, time % BEAT_S),
    })
}

fn kick(seconds: f64) -> Vec<f32> {
    let cycles = |time: f64| 52.0 * time + 0.3 * (1.0 - (-time / 0.01).exp());
    beats(seconds, 0.0, |_, time| 0.8 * (TAU * cycles(time)).sin() * (-time / 0.1).exp())
}

/// `phase` gives each note's starting phase in cycles.
fn bass(seconds: f64, late_s: f64, phase: impl Fn(usize) -> f64) -> Vec<f32> {
    beats(seconds, late_s, |note, time| {
        let level = (time / 0.003).min((0.4 - time) / 0.02).clamp(0.0, 1.0) * (-time / 0.3).exp();
        level * harmonics(&[0.5, 0.1], 52.0 * time + phase(note))
    })
}

/// A drum that rings at 200 Hz, from `phase` in cycles, under noise of its own.
fn snare(seed: u64, late_s: f64, phase: f64) -> Vec<f32> {
    let mut random = Random(seed);
    beats(3.0, late_s, |_, time| {
        let ring = 0.5 * (TAU * (200.0 * time + phase)).sin() * (-time / 0.08).exp();
        ring + 0.5 * (random.unit() - 0.5) * (-time / 0.02).exp()
    })
}

/// The track as a host would play it.
fn fixed(track: &[f32], fix: TrackFixSettings, rate_hz: f32) -> Vec<f32> {
    let latency = fix.latency_samples(rate_hz);
    let mut output = [track, &vec![0.0; latency as usize]].concat();
    TrackFix::new(rate_hz).process(&mut output, None, fix, latency);
    output.split_off(latency as usize)
}

fn advised(comparison: &Comparison) -> TrackFixSettings {
    match comparison.advice(off()) {
        Advice::Apply(fix) => fix,
        other => panic!("{other:?}"),
    }
}

#[test]
fn a_copy_is_timed_to_a_fraction_of_a_sample_at_any_rate_level_and_offset() {
    for (rate_hz, late_samples) in [(8e3, -150.4), (44.1e3, 0.5), (48e3, 930.25), (192e3, -77.7)] {
        let mut random = Random(1);
        let partials: Vec<_> =
            (0..30).map(|_| (50.0 + 3000.0 * random.unit(), random.unit())).collect();
        let wave =
            |time: f64| partials.iter().map(|(hz, at)| (TAU * (hz * time + at)).sin()).sum::<f64>();
        let reference = render(rate_hz, 2.0, |time| 0.02 * wave(time));
        let track = render(rate_hz, 2.0, |time| 0.1 - 2e-4 * wave(time - late_samples / rate_hz));
        let fix = advised(&compare(&reference, &track, rate_hz as f32));
        let error = f64::from(fix.delay_s) * rate_hz + late_samples;
        assert!(fix.invert && !fix.rotates() && error.abs() < 0.03, "{rate_hz} Hz: {fix}, {error}");
        assert_eq!(fix, fix.rounded());
    }
}

#[test]
fn a_late_copy_of_a_kick_or_a_bass_is_moved_by_exactly_its_delay() {
    for sound in [kick(3.0), bass(3.0, 0.0, |note| 0.3 * note as f64)] {
        for samples in [30, 333, 900] {
            let fix = advised(&compare(&sound, &scaled(&delayed(&sound, samples), -1.0), RATE));
            let exact =
                TrackFixSettings { invert: true, delay_s: -(samples as f32) / RATE, ..off() };
            assert_eq!(fix, exact.rounded());
        }
    }
}

#[test]
fn an_inverted_bass_is_only_inverted_and_then_adds_up_well() {
    let comparison = compare(&kick(3.0), &bass(3.0, 0.0, |_| 0.8), RATE);
    let fix = advised(&comparison);
    assert_eq!(fix, TrackFixSettings { invert: true, ..off() });
    let sentence = comparison.verdict("Kick", off()).to_string();
    assert!(
        sentence.starts_with("Against Kick, ") && sentence.contains(" Hz loses "),
        "{sentence}"
    );
    assert!(sentence.ends_with(" dB. Invert this track."), "{sentence}");
    assert_eq!(comparison.verdict("Kick", fix).to_string(), "Adds up well with Kick.");
    assert!(comparison.sum(fix).gain_db > comparison.sum(off()).gain_db + 6.0);
}

#[test]
fn the_sum_foretells_what_the_fix_does_to_the_audio() {
    let (reference, track) = (kick(4.0), bass(4.0, 0.0, |_| 0.05));
    let comparison = compare(&reference, &track, RATE);
    let fix = advised(&comparison);
    let foretold = comparison.sum(fix);
    let heard = compare(&reference, &fixed(&track, fix, RATE), RATE).sum(off());
    assert!(fix.rotates() && heard.gain_db > 2.5, "{fix}: {}", heard.gain_db);
    assert!((heard.gain_db - foretold.gain_db).abs() < 0.05);
    for (heard, foretold) in heard.bands.iter().zip(foretold.bands).filter(|(it, _)| it.matters) {
        assert!((heard.gain_db - foretold.gain_db).abs() < 0.3, "{heard:?} {foretold:?}");
    }
}

#[test]
fn attacks_are_brought_together_though_a_cycle_apart_sums_as_loud() {
    let comparison = compare(&snare(1, 0.0, 0.0), &snare(2, 0.005, 0.0), RATE);
    let fix = advised(&comparison);
    assert!((fix.delay_s + 0.005).abs() < 0.000_2 && !fix.invert, "{fix}");
    let sentence = comparison.verdict("Top", off()).to_string();
    assert!(sentence.contains(" ms late") && sentence.contains(" ms earlier"), "{sentence}");
}

#[test]
fn a_bass_that_is_played_late_keeps_its_groove() {
    let fix = advised(&compare(&kick(4.0), &bass(4.0, 0.015, |_| 0.55), RATE));
    assert!(fix.delay_s.abs() < 0.002, "{fix}");
}

#[test]
fn a_saw_in_tune_with_the_kick_is_not_moved_to_put_its_second_edge_on_the_hit() {
    let note = |time: f64| ([55.0, 65.4, 73.4, 82.4, 55.0, 73.4][time as usize], time % 1.0);
    let ramps = |age: f64, ramp_s: f64| (age.min(1.0 - age) / ramp_s).min(1.0);
    let kick = render(RATE.into(), 6.0, |time| {
        let (hz, age) = note(time);
        -0.6 * (TAU * (hz * age - (-age / 0.004).exp())).sin()
            * (-age / 0.22).exp()
            * ramps(age, 0.001)
    });
    let levels: Vec<f64> = (1..60).map(|k| 0.3 * 0.95f64.powi(k) / f64::from(k)).collect();
    let saw = render(RATE.into(), 6.0, |time| {
        let (hz, age) = note(time);
        harmonics(&levels, hz * age) * ramps(age, 0.004)
    });
    let fix = advised(&compare(&kick, &saw, RATE));
    assert!(fix.invert && fix.delay_s.abs() < 0.002, "{fix}");
}

#[test]
fn a_notch_is_mended_though_the_whole_hardly_changes() {
    let sound = mixed(&kick(3.0), &scaled(&noise(3, 144_000), 0.1));
    let fix = advised(&compare(&sound, &delayed(&sound, 3), RATE));
    assert_eq!(fix, TrackFixSettings { delay_s: -3.0 / RATE, ..off() }.rounded());
}

#[test]
fn advice_from_one_window_stands_in_the_next() {
    let reference = mixed(&kick(8.0), &scaled(&noise(4, 384_000), 0.02));
    let track = bass(8.0, 0.004, |note| 0.1 + 0.02 * (note % 3) as f64);
    let window =
        |start: usize| compare(&reference[start..][..144_000], &track[start..][..144_000], RATE);
    let fix = advised(&window(0));
    for start in (1..7).map(|step| 37_003 * step) {
        assert_eq!(window(start).advice(fix), Advice::AddsUpWell, "{start}");
    }
}

#[test]
fn a_fix_that_harms_is_advised_away() {
    let sound = noise(5, 96_000);
    let comparison = compare(&sound, &sound, RATE);
    let inverted = TrackFixSettings { invert: true, ..off() };
    assert_eq!(comparison.advice(off()), Advice::AddsUpWell);
    let words = "Against DI, the whole sound cancels. Turn this track's fix off.";
    assert_eq!(comparison.verdict("DI", inverted).to_string(), words);
}

#[test]
fn a_bass_whose_notes_each_meet_the_kick_differently_is_said_to() {
    let comparison = compare(&kick(6.0), &bass(6.0, 0.0, |note| 0.382 * note as f64), RATE);
    assert_eq!(comparison.advice(off()), Advice::Varies);
    assert!(comparison.is_related());
}

#[test]
fn tracks_that_share_only_a_rhythm_are_unrelated() {
    let hats = |seed: u64| {
        let sample = noise(seed, 24_002);
        beats(4.0, 0.004, move |_, time| {
            let at = (time * f64::from(RATE)) as usize;
            f64::from(sample[at + 1] - sample[at]) * (-time / 0.02).exp()
        })
    };
    let shaker = |seed: u64| {
        let mut random = Random(seed);
        beats(4.0, 0.0, move |_, time| (random.unit() - 0.5) * (-time / 0.05).exp())
    };
    for (reference, track) in [(kick(4.0), hats(1)), (shaker(2), shaker(3)), (shaker(4), hats(5))] {
        let comparison = compare(&reference, &track, RATE);
        assert_eq!(comparison.advice(off()), Advice::Unrelated);
    }
}

#[test]
fn silence_and_short_stretches_are_too_little_sound() {
    let sound = noise(6, 96_000);
    for track in [&[][..], &sound[..24_000], &[0.3; 96_000], &[f32::NAN; 96_000]] {
        let comparison = compare(&sound, track, RATE);
        assert_eq!(comparison.advice(off()), Advice::TooLittleSound);
    }
}

#[test]
fn hostile_audio_gives_finite_readings() {
    let mut random = Random(7);
    for _ in 0..40 {
        let [reference, track] = [(); 2].map(|()| hostile(&mut random, 16_000, 8_000.0));
        for comparison in [&track, &reference].map(|track| compare(&reference, track, 8_000.0)) {
            let sum = comparison.sum(off());
            assert!(sum.gain_db < 3.02);
            assert!(sum.bands.iter().all(|band| (band.gain_db + band.level_db).is_finite()));
            assert!(comparison.verdict("Other", off()).to_string().contains("Other"));
        }
    }
}

fn pairing(reference: [&[f32]; 2], track: [&[f32]; 2], block_len: usize) -> Pairing {
    let mut aligner = Aligner::new(RATE).unwrap();
    for start in (0..track[0].len()).step_by(block_len) {
        let end = track[0].len().min(start + block_len);
        aligner.process(reference.map(|it| &it[start..end]), track.map(|it| &it[start..end]));
    }
    aligner.finish("Top")
}

#[test]
fn files_get_the_live_advice_in_blocks_of_any_size() {
    let (reference, track) = (snare(1, 0.003, 0.0), snare(2, 0.0, 0.3));
    let live = advised(&compare(&reference, &track, RATE));
    for block_len in [37, 10_000] {
        assert_eq!(pairing([&reference; 2], [&track; 2], block_len).fix, Some(live));
    }
}

#[test]
fn two_tracks_whose_channels_cancel_are_compared_by_their_sides() {
    let (early, late) = (noise(9, 96_000), delayed(&noise(9, 96_000), 48));
    let [early_right, late_right] = [scaled(&early, -1.0), scaled(&late, -1.0)];
    let both = pairing([&early, &early_right], [&late, &late_right], 4096);
    assert_eq!((both.invert, both.delay_s), (false, -0.001));
    let one = pairing([&early, &early_right], [&late; 2], 4096);
    assert!(one.fix.is_none() && one.verdict.starts_with("The channels of Top cancel"));
}

#[test]
fn a_long_rest_does_not_dilute_the_evidence() {
    let reference = noise(10, 60 * 48_000);
    let mut track = scaled(&reference, -1.0);
    track[4 * 48_000..].fill(0.0);
    assert!(pairing([&reference; 2], [&track; 2], 4096).fixed_gain_db > Some(2.5));
}

#[test]
fn the_fixer_plays_what_the_host_would_in_blocks_shorter_than_its_latency() {
    let (reference, track) = (kick(3.0), bass(3.0, 0.004, |_| 0.05));
    let pairing = pairing([&reference; 2], [&track; 2], 4096);
    let (mut fixer, mut output) = (TrackFixer::new(&pairing).unwrap(), Vec::new());
    for block in track.chunks(100) {
        let mut planes = [block.iter().copied().map(f64::from).collect()];
        fixer.process(&mut planes);
        output.append(&mut planes[0]);
    }
    output.extend(fixer.finish().concat());
    assert!(pairing.delay_s < 0.0);
    let expected = fixed(&track, pairing.fix.unwrap(), RATE);
    assert!(output.into_iter().eq(expected.into_iter().map(f64::from)));
}

#[test]
fn a_long_lag_is_named_after_one_pass_and_fixed_to_a_fraction_of_a_sample_after_two() {
    let reference = noise(11, 144_000);
    let fraction = TrackFixSettings { delay_s: 20.4 / RATE, ..off() };
    let track = delayed(&fixed(&reference, fraction, RATE), 12_000);
    let named = pairing([&reference; 2], [&track; 2], 4096);
    assert!(named.outcome == "out_of_range" && named.fix.is_none() && named.delay_s == 0.0);
    assert!(named.verdict.starts_with("Against Top, this track is 250.5 ms late."), "{named:?}");

    let mut aligner = Aligner::new(RATE).unwrap();
    for is_first in [true, false] {
        aligner.process([&reference; 2], [&track; 2]);
        assert_eq!(aligner.rewind(), is_first);
    }
    let pairing = aligner.finish("Top");
    assert!((pairing.delay_s * RATE + 12_020.4).abs() < 0.15, "{pairing:?}");
    let mut fixer = TrackFixer::new(&pairing).unwrap();
    let mut planes = [track.iter().copied().map(f64::from).collect()];
    fixer.process(&mut planes);
    let output = [planes.concat(), fixer.finish().concat()].concat();
    let output: Vec<f32> = output.into_iter().map(|sample| sample as f32).collect();
    assert_eq!(output.len(), track.len());
    assert!(compare(&reference[..120_000], &output, RATE).sum(off()).gain_db > 2.9);
}

#[test]
fn a_kick_behind_a_plugins_latency_is_moved_to_the_overheads_that_hear_it() {
    let (rumble, mut level) = (noise(12, 8 * RATE as usize), 0.0);
    let mut rumble = rumble.into_iter().map(|sample| {
        level += 0.02 * (f64::from(sample) - level);
        level
    });
    let boom = |time: f64| (-time / 0.05).exp();
    let kick = beats(8.0, 0.0, |_, time| 4.0 * boom(time) * rumble.next().unwrap_or(0.0));
    let overheads = mixed(&scaled(&kick, 0.3), &scaled(&noise(13, kick.len()), 0.02));
    let late = delayed(&kick, 1024);
    let mut aligner = Aligner::new(RATE).unwrap();
    aligner.process([&overheads; 2], [&late; 2]);
    assert!(aligner.rewind());
    aligner.process([&overheads; 2], [&late; 2]);
    let pairing = aligner.finish("Overheads");
    assert!((pairing.delay_s * RATE + 1024.0).abs() < 1.0 && !pairing.invert, "{pairing:?}");
}
