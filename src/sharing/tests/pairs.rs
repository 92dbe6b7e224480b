//! One track against another.

use super::*;
use crate::dsp::vector::{distance, dot, variance};

#[test]
fn a_lag_of_up_to_200_ms_is_fixed_and_a_longer_one_is_named() {
    let (process, sound) = (Process::new(), drums(1, RATE, 5.0));
    let mut close = process.played("Close", &sound);
    for lag in [1_024, 2_700, 9_600] {
        let mut late = process.played("Late", &scaled(&delayed(&sound, lag), -1.0));
        assert_eq!(late.advice("Close"), (true, -(lag as f32)));
        assert_eq!(close.advice("Late"), (true, lag as f32));
        let Advice::Apply(fix) = late.against("Close").advice else { unreachable!() };
        late.set_fix(fix);
        let advice = [late.against("Close").advice, close.against("Late").advice];
        assert_eq!(advice, [Advice::AddsUpWell; 2]);
    }
    let found = process.played("Far", &delayed(&sound, 14_400)).against("Close");
    assert_eq!(
        found.verdict.to_string(),
        "Against Close, this track is 300.0 ms late. That is too far for Move track: move it in your DAW."
    );
    assert!(matches!(found.advice, Advice::Unfixable(_)) && found.after.is_none());
}

#[test]
fn a_fix_is_neither_chased_nor_doubled() {
    let (process, sound) = (Process::new(), drums(1, RATE, 4.0));
    let mut kick = process.played("Kick", &sound);
    let mut layer = process.played("Layer", &scaled(&delayed(&sound, 200), -1.0));
    let before = layer.against("Kick");
    let Advice::Apply(fix) = before.advice else { panic!("{}", before.verdict) };
    layer.set_fix(fix);
    let after = layer.against("Kick");
    assert_eq!(after.verdict.headline, "Adds up well with Kick.");
    assert_eq!(kick.against("Layer").verdict.headline, "Adds up well with Layer.");
    assert!(after.now.gain_db > 2.95 && before.after.unwrap().gain_db > 2.95);
    let [theirs, ours] = after.waves.unwrap().sides;
    assert!(distance(&theirs, &ours) < 0.01 * dot(&ours, &ours));

    // Bypass takes the fix out, so the other must not count on it.
    layer.knobs.put(Id::Bypass, 1.0);
    let overview = kick.choose("Layer");
    assert!(matches!(overview.chosen(), Some((row, None)) if row.status == TrackStatus::Bypassed));
}

#[test]
fn a_host_that_takes_the_latency_off_its_position_does_not_make_the_advice_chase_the_fix() {
    for lag in [144, 2_400] {
        let (process, sound) = (Process::new(), drums(1, RATE, 4.0));
        let (mut kick, mut layer) = (process.played("Kick", &sound), process.track("Layer", RATE));
        let fix = TrackFixSettings { delay_s: -(lag as f32) / RATE as f32, ..Default::default() };
        layer.set_fix(fix);
        let latency = fix.latency_samples(RATE as f32);
        layer.tap.set_latency(latency);
        layer.play(-i64::from(latency), &delayed(&sound, lag), 512);
        let advice = [layer.against("Kick").advice, kick.against("Layer").advice];
        assert_eq!(advice, [Advice::AddsUpWell; 2]);
        let tracks = process.session().tracks;
        assert!(tracks.iter().all(|track| track.group.is_some() && !track.has_advice));
    }
}

#[test]
fn a_saved_choice_is_found_by_its_name_and_strangers_get_no_advice() {
    let (process, sound) = (Process::new(), drums(1, RATE, 4.0));
    let mut other_project = process.track("Elsewhere", 44_100.0);
    other_project.play(0, &scaled(&sound, -1.0), 512);
    let _others = [
        process.played("Pad", &saw(311.0, RATE, 4.0)),
        process.played("Copy", &sound),
        process.played("Enemy", &scaled(&sound, -1.0)),
    ];
    let mut own = process.played("Own", &sound);
    assert_eq!(own.against("Pad").advice, Advice::Unrelated);
    assert!(["Elsewhere", "Deleted", ""].iter().all(|name| own.choose(name).chosen.is_none()));

    let session = process.session();
    let pairs: Vec<_> =
        session.pairs.iter().map(|it| (it.reference, it.track, it.invert)).collect();
    assert_eq!((session.tracks.len(), pairs), (5, vec![(2, 3, true), (2, 4, false), (3, 4, true)]));
}

#[test]
fn many_tracks_have_their_pairs_from_their_groups_advice() {
    let (process, sound) = (Process::new(), drums(1, RATE, 4.0));
    let sign = |index: usize| if index == 3 { -1.0 } else { 1.0 };
    let track = |index| process.played("Layer", &scaled(&delayed(&sound, 48 * index), sign(index)));
    let _tracks: Vec<Track> = (0..9).map(track).collect();
    let pairs = process.session().pairs;
    assert_eq!(pairs.len(), 36);
    for pair in pairs {
        assert_eq!(pair.invert, sign(pair.track) != sign(pair.reference));
        assert!((pair.delay_ms + (pair.track - pair.reference) as f32).abs() < 1e-3, "{pair:?}");
    }
}

#[test]
fn a_short_loop_and_a_fast_render_both_leave_evidence_and_the_picture_stands_still() {
    let (process, sound) = (Process::new(), drums(1, RATE, 40.0));
    let late = delayed(&sound, 150);
    let (mut a, mut b) = (process.played("A", &sound), process.played("B", &late));
    assert_eq!(b.advice("A"), (false, -150.0));

    let mut all_waves = Vec::new();
    for pass in 0..8 {
        a.play(0, &sound[..96_000], 256);
        b.play(0, &late[..96_000 - 5_000 * (pass % 2)], 1_000);
        // A comparison stands for three looks.
        let [.., found] = [(); 3].map(|()| b.against("A"));
        all_waves.push(found.waves.unwrap());
    }
    assert_eq!(b.advice("A"), (false, -150.0));
    let [first, last] = [&all_waves[6], &all_waves[7]].map(|waves| &waves.sides[0]);
    assert!(distance(first, last) < 1e-3 * dot(last, last));
    // It stands on a hit.
    let (before, after) = last.split_at(last.len() / 8);
    assert!(variance(before) < 0.1 * variance(after));
}
