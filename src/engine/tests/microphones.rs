//! Spaced microphones, and the faults of a whole channel that cancel nothing exactly.

use super::mono::{delay, fixed, only_fault, pink, report, shaped};
use super::*;
use crate::findings::{Cause, Now, Severity};
use realfft::num_complex::Complex32;
use std::f64::consts::PI;

/// Five sources around a spaced pair, in a room: only the long waves agree.
fn overheads(seconds: f64) -> [Vec<f32>; 2] {
    [0, 1].map(|side| {
        let room =
            shaped(10 + side, RATE, seconds, |hz| Complex32::ONE * (hz / 150.0).min(4.0) as f32);
        let source = |(seed, delay_ms): (u64, f64)| {
            shaped(seed, RATE, seconds, delay(0.001 * delay_ms * side as f64, 1.0))
        };
        let sources = (1..).zip([-0.8, -0.45, 0.0, 0.35, 0.9]).map(source);
        scaled(&sources.fold(room, |sum, source| mixed(&sum, &source)), 0.1)
    })
}

/// The share of the time in which the live verdict is "safe".
fn green_share([left, right]: &[Vec<f32>; 2]) -> f32 {
    let rows = Rig::new(RATE, "").rows(left, right, 10);
    rows.iter().filter(|row| row.is_safe_in_mono == Some(true)).count() as f32 / rows.len() as f32
}

#[test]
fn a_pairs_own_spacing_is_no_fault() {
    let pair = overheads(10.0);
    assert_eq!(report(RATE, &pair[0], &pair[1]).findings, []);
    assert!(green_share(&pair) > 0.85);
}

#[test]
fn an_inverted_microphone_is_never_green_and_one_flip_mends_it() {
    let [left, right] = overheads(10.0);
    let faulty = [left.clone(), scaled(&right, -1.0)];
    let (_, found) = only_fault(&faulty, Cause::Inverted);
    assert!(fixed(&found, &faulty) == [left, right]);
    assert_eq!(green_share(&faulty), 0.0);
}

#[test]
fn a_late_microphone_is_brought_back_to_the_pairs_own_spacing() {
    let [left, right] = overheads(10.0);
    for (samples, gain) in [(150, 1.0), (200, -1.0), (2_048, 1.0)] {
        let faulty = [left.clone(), scaled(&delayed(&right, samples), gain)];
        let (fault, found) = only_fault(&faulty, Cause::Delay);
        assert_near(fault.delay_ms, samples as f32 / 48.0, 0.15);
        let [left, right] = fixed(&found, &faulty);
        assert_eq!(report(RATE, &left, &right).findings, [], "{samples} samples");
        assert_eq!(green_share(&faulty), 0.0);
    }
}

#[test]
fn a_pair_that_is_inverted_for_a_passage_gets_its_times_and_no_fix() {
    let [left, mut right] = overheads(12.0);
    right[240_000..432_000].iter_mut().for_each(|sample| *sample = -*sample);
    let (fault, found) = only_fault(&[left, right], Cause::Inverted);
    assert_near(Some(fault.start_s as f32), 5.0, 0.5);
    assert_near(Some(fault.end_s as f32), 9.0, 0.5);
    assert!(Fixer::new(&found).is_none());
}

#[test]
fn two_talkers_are_one_finding_that_says_what_a_shift_would_cost_and_offers_none() {
    let talker = |seed: u64| {
        let is_turn = |n: usize| (n / 144_000) as u64 % 2 == seed % 2;
        let voice = pink(seed, 12.0).into_iter().enumerate();
        voice.map(|(n, sample)| sample * f32::from(is_turn(n))).collect::<Vec<_>>()
    };
    let bleed = |seed| scaled(&delayed(&talker(seed), 120), 0.4);
    let pair = [mixed(&talker(1), &bleed(2)), mixed(&talker(2), &bleed(1))];
    let (fault, found) = only_fault(&pair, Cause::Spaced);
    assert!(fault.text.contains("from left 2.5 ms to right 2.5 ms late"), "{}", fault.text);
    assert!(fault.text.contains("another source 5.0 ms apart") && Fixer::new(&found).is_none());
}

#[test]
fn a_mix_that_is_too_wide_is_not_called_inverted() {
    // As in any mix, the bass is the narrowest part.
    let side = shaped(2, RATE, 8.0, |hz| Complex32::ONE * (hz / 100.0).min(3.0) as f32);
    let mix = [1.0, -1.0].map(|gain| scaled(&mixed(&pink(1, 8.0), &scaled(&side, gain)), 0.2));
    let (fault, found) = only_fault(&mix, Cause::Wide);
    assert!(fault.text.contains("too wide") && Fixer::new(&found).is_none(), "{}", fault.text);
    assert_eq!(green_share(&mix), 0.0);
}

#[test]
fn a_widener_that_leaves_the_mono_sum_as_it_was_is_safe() {
    let dry = pink(1, 8.0);
    for depth in [0.5, 0.9] {
        let [left, right] =
            [depth, -depth].map(|gain| mixed(&dry, &scaled(&delayed(&dry, 900), gain)));
        assert_eq!(report(RATE, &left, &right).findings, [], "{depth}");
    }
}

#[test]
fn a_side_that_drops_out_is_a_fault_with_its_times_but_a_start_on_one_side_is_none() {
    let left = pink(1, 10.0);
    for floor in [0.0, 1e-3] {
        let mut right = left.clone();
        right[192_000..336_000].copy_from_slice(&scaled(&noise(2, 144_000), floor));
        let pair = [left.clone(), right];
        let (_, found) = only_fault(&pair, Cause::OneSided);
        assert!(
            found.verdict.starts_with("The right side is missing from 0:04 to 0:07."),
            "{}",
            found.verdict
        );
        assert_eq!(
            Rig::new(RATE, "").rows(&pair[0], &pair[1], 10)[65].is_safe_in_mono,
            Some(false)
        );
    }
    let late_entry = [&silence(4.0), &left[192_000..]].concat();
    assert_eq!(report(RATE, &left, &late_entry).findings, []);
}

#[test]
fn mid_and_side_are_named_only_if_they_last_throughout() {
    let (mid, side) = (pink(1, 16.0), scaled(&pink(2, 16.0), 0.4));
    only_fault(&[mid.clone(), side.clone()], Cause::MidSide);
    let joined_by_the_band = [&side[..288_000], &mid[288_000..]].concat();
    assert_eq!(report(RATE, &mid, &joined_by_the_band).findings, []);
}

#[test]
fn a_heavy_loss_that_is_not_yet_proven_is_named_and_never_green() {
    let held = |cycles: f64| {
        let tone = render(RATE, 4.0, |time| 0.2 * (TAU * (330.0 * time + cycles)).sin());
        mixed(&scaled(&pink(1, 4.0), 0.2), &tone)
    };
    let (mut rig, left, right) = (Rig::new(RATE, ""), held(0.0), held(0.37));
    assert!(rig.rows(&left, &right, 10).iter().all(|row| row.is_safe_in_mono.is_none()));
    assert!(matches!(rig.snapshot().now, Now::Losing([250.0..330.0, 330.0..450.0])));
    // The plugin never said "safe" of it, so neither does a report.
    assert!(report(RATE, &left, &right).has_fault());
}

#[test]
fn a_quiet_count_in_is_a_note_and_the_same_at_full_level_a_fault() {
    let song = pink(1, 14.0);
    for (gain, severity) in [(0.1, Severity::Note), (1.0, Severity::Fault)] {
        let [left, right] =
            [gain, -gain].map(|it| [&scaled(&song[..96_000], it), &song[96_000..]].concat());
        let findings = report(RATE, &left, &right).findings;
        assert!(findings.len() == 1 && findings[0].severity == severity, "{findings:#?}");
    }
}

#[test]
fn a_widened_part_that_plays_alone_for_a_while_is_one_finding() {
    let hats = scaled(&noise(2, 960_000), 0.2);
    let mut rest = scaled(&pink(1, 20.0), 0.3);
    rest[384_000..576_000].fill(0.0);
    let mix = [mixed(&rest, &hats), mixed(&rest, &delayed(&hats, 960))];
    let (fault, _) = only_fault(&mix, Cause::DelayedPart);
    assert!(fault.start_s < 2.0 && fault.end_s > 19.0, "{fault:?}");
}

#[test]
fn a_range_that_loses_only_in_its_loud_notes_is_a_fault_in_the_plugin_and_in_a_report() {
    let notes = |cycles: f64| {
        let gate = |time: f64| (PI * (time % 4.0).min(1.0)).sin();
        let tone =
            render(RATE, 16.0, |time| 0.5 * gate(time) * (TAU * (330.0 * time + cycles)).sin());
        mixed(&scaled(&pink(1, 16.0), 0.1), &tone)
    };
    let (mut rig, song) = (Rig::new(RATE, ""), [notes(0.0), notes(0.37)]);
    let (fault, _) = only_fault(&song, Cause::Wide);
    assert!(rig.rows(&song[0], &song[1], 60).iter().all(|row| row.is_safe_in_mono != Some(false)));
    let listed = rig.reader.song.get().list().episodes.clone();
    assert!(listed[0].is_fault() && listed[0].range_hz() == [fault.low_hz, fault.high_hz]);
}
