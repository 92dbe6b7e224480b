//! Faults inside healthy music: finding them, placing them, and choosing the fix.

use super::mono::{fixed, only_fault, pink, report};
use super::*;
use crate::findings::{Cause, Finding, List, Remedy, Severity};
use crate::fix::BassSource;
use crate::stereo::Band;

/// Notes of eight harmonics, `per_s` a second, from `low_key` up to an octave above it.
fn tune(seed: u64, low_key: f64, per_s: f64, seconds: f64) -> Vec<f32> {
    let levels = [0.1, 0.06, 0.04, 0.03, 0.02, 0.015, 0.01, 0.01];
    render(RATE, seconds, |time| {
        let key = low_key + Random(seed + (time * per_s) as u64 * 977).below(13) as f64;
        let age = time % per_s.recip();
        let envelope = (age.min(per_s.recip() - age) * 200.0).min(1.0) * (-2.0 * age).exp();
        envelope * harmonics(&levels, key_hz(key) * age)
    })
}

fn kicks(seconds: f64) -> Vec<f32> {
    render(RATE, seconds, |time| {
        let age = time % 0.5;
        0.4 * (-age * 22.0).exp() * (TAU * (55.0 * age + 2.0 * (1.0 - (-age * 40.0).exp()))).sin()
    })
}

/// A mono kick and keys, over a quiet stereo wash.
fn band(seconds: f64) -> [Vec<f32>; 2] {
    let centre = mixed(
        &mixed(&kicks(seconds), &tune(1, 52.0, 2.0, seconds)),
        &scaled(&pink(3, seconds), 0.2),
    );
    [1, 2].map(|seed| mixed(&centre, &scaled(&pink(seed, seconds), 0.08)))
}

fn with(mix: &[Vec<f32>; 2], left: &[f32], right: &[f32]) -> [Vec<f32>; 2] {
    [mixed(&mix[0], left), mixed(&mix[1], right)]
}

fn inverted_during(samples: &[f32], start_s: f64, end_s: f64) -> Vec<f32> {
    let sign = |n: usize| if (start_s..end_s).contains(&(n as f64 / RATE)) { -1.0 } else { 1.0 };
    samples.iter().enumerate().map(|(n, sample)| sample * sign(n)).collect()
}

/// As heard in a hall: the sound through a long, random response.
fn in_hall(samples: &[f32], seed: u64) -> Vec<f32> {
    let decay = |(n, tap): (usize, f32)| 0.04 * tap * (n as f32 / 12_000.0 - 4.0).exp();
    let response: Vec<f32> = noise(seed, 48_000).into_iter().enumerate().map(decay).collect();
    let (padded, mut wet) = ([&vec![0.0; 48_000], samples].concat(), samples.to_vec());
    crate::dsp::correlate::Correlator::new(padded.len()).process(&padded, &response, &mut wet);
    wet
}

#[track_caller]
fn assert_spans(finding: &Finding, start_s: f64, end_s: f64, tolerance_s: f64) {
    let errors = [finding.start_s - start_s, finding.end_s - end_s];
    assert!(errors.iter().all(|error| error.abs() <= tolerance_s), "{finding:?}");
}

impl Rig {
    /// Plays from `start_s` in a song at 120 bpm.
    fn play_from(&mut self, start_s: f64, left: &[f32], right: &[f32]) {
        let bars = Bars { number: 0, start_beats: 0.0, numerator: 4, denominator: 4 };
        self.engine.set_transport(&Transport {
            is_playing: true,
            tempo_bpm: Some(120.0),
            time_s: Some(start_s),
            beats: Some(2.0 * start_s),
            bars: Some(bars),
        });
        self.block(left, right);
    }

    /// As an editor that is opened after the song has stopped finds it.
    fn list(&mut self) -> List {
        self.engine.set_transport(&Transport::default());
        self.feed.controls.watch(true);
        for _ in 0..30 {
            self.block(&[0.0; 800], &[0.0; 800]);
        }
        self.reader.song.get().list().clone()
    }
}

#[test]
fn one_inverted_bar_is_found_with_its_times_and_gets_no_fix_that_spoils_the_rest() {
    let [left, right] = band(20.0);
    let mix = [left, inverted_during(&right, 12.0, 13.5)];
    let (fault, report) = only_fault(&mix, Cause::Inverted);
    assert_spans(&fault, 12.0, 13.5, 0.3);
    assert!(report.verdict.contains(" in mono from 0:12 to 0:14."), "{}", report.verdict);
    assert!(Fixer::new(&report).is_none());
    let column = |time_s: f64| report.map.columns().nth((time_s / report.map.column_s()) as usize);
    let gain_db = |time_s| column(time_s).unwrap()[12].unwrap().mono_gain_db;
    assert!(gain_db(12.7) < -10.0 && gain_db(10.0) > -1.0);
}

#[test]
fn a_mix_that_is_wide_already_still_shows_a_flipped_bar_and_a_late_side() {
    let centre = scaled(&pink(3, 10.0), 0.2);
    let [left, right] = [1, 2].map(|seed| mixed(&centre, &scaled(&pink(seed, 10.0), 0.24)));
    let flipped = report(RATE, &left, &inverted_during(&right, 6.0, 8.0));
    assert!(flipped.verdict.ends_with("One side is inverted."), "{}", flipped.verdict);
    assert_spans(&flipped.findings[0], 6.0, 8.0, 0.3);
    let (fault, _) = only_fault(&[left.clone(), delayed(&right, 120)], Cause::Delay);
    assert_near(fault.delay_ms, 2.5, 0.01);
    // Half a millisecond is what any spaced pair has, and here it loses under 6 dB.
    let [note] = &report(RATE, &left, &delayed(&right, 24)).findings[..] else { panic!("no note") };
    assert_eq!((note.severity, note.cause), (Severity::Note, Cause::Delay));
    assert_near(note.delay_ms, 0.5, 0.01);
}

#[test]
fn a_flip_is_not_offered_even_when_most_of_the_song_needs_it() {
    let [left, right] = band(20.0);
    let (_, report) = only_fault(&[left, inverted_during(&right, 3.0, 20.0)], Cause::Inverted);
    assert!(report.inverted == Some(true) && Fixer::new(&report).is_none());
}

#[test]
fn an_inverted_lead_is_found_in_its_range_even_when_panned() {
    let lead = scaled(&tune(7, 72.0, 3.0, 12.0), 0.5);
    for right_gain in [-1.0, -0.7] {
        let mix = with(&band(12.0), &lead, &scaled(&lead, right_gain));
        let (fault, report) = only_fault(&mix, Cause::InvertedPart);
        assert_spans(&fault, 0.0, 12.0, 1.0);
        assert!(
            fault.low_hz > 400.0 && fault.low_hz < 1_000.0 && fault.high_hz > 1_000.0,
            "{fault:?}"
        );
        assert!(report.correlation.unwrap() > 0.5 && Fixer::new(&report).is_none());
    }
}

#[test]
fn a_widened_part_is_found_with_its_delay_and_gets_words_but_no_fix() {
    let lead = tune(7, 64.0, 3.0, 12.0);
    for (samples, is_left_late) in [(300, false), (1_000, true), (2_600, false)] {
        let mut sides = [lead.clone(), delayed(&lead, samples)];
        sides.rotate_left(is_left_late.into());
        let (fault, report) =
            only_fault(&with(&band(12.0), &sides[0], &sides[1]), Cause::DelayedPart);
        let delay_ms = samples as f32 / if is_left_late { -48.0 } else { 48.0 };
        assert_near(fault.delay_ms, delay_ms, 0.1);
        assert!(fault.text.contains("Haas") && Fixer::new(&report).is_none());
    }
}

#[test]
fn a_sounding_fault_is_not_taken_for_the_one_just_before_it() {
    let (lead, keys) = (scaled(&tune(7, 72.0, 3.0, 10.0), 0.7), tune(9, 64.0, 3.0, 10.0));
    let sides = [[&lead[..], &keys].concat(), [scaled(&lead, -1.0), delayed(&keys, 300)].concat()];
    let [mut left, mut right] = with(&band(20.0), &sides[0], &sides[1]);
    let (mut engine, (mut feed, reader)) = (Engine::new(RATE as f32).unwrap(), editor_feed());
    feed.steer(&mut engine, false);
    engine.set_transport(&Transport { is_playing: true, time_s: Some(0.0), ..Default::default() });
    engine.process(&mut left, Some(&mut right));
    feed.publish(&mut engine);
    let song = reader.song.get();
    let [first, second] = [Cause::InvertedPart, Cause::DelayedPart]
        .map(|cause| song.faults().find(|fault| fault.cause == cause).unwrap());
    let between_s = first.end.time_s + 0.5;
    assert!(second.is_part_of(first, between_s) && !second.is_part_of(first, between_s + 1.0));
    assert_eq!(
        [first, second].map(|it| song.listed_as(it, between_s)),
        [Some(first), Some(second)]
    );
}

#[test]
fn a_delay_of_nearly_60_ms_is_found_and_mended_beyond_the_fine_setting() {
    let [left, _] = band(6.0);
    let mix = [left.clone(), delayed(&left, 2_850)];
    let (fault, found) = only_fault(&mix, Cause::Delay);
    assert_near(fault.delay_ms, 59.375, 0.01);
    let [left, right] = fixed(&found, &mix);
    assert!(report(RATE, &left, &right).correlation.unwrap() > 0.99);

    let mut rig = Rig::new(RATE, "");
    rig.block(&mix[0], &mix[1]);
    let fix = rig.remedy().unwrap().fix(FixSettings::default());
    Settings::values_for(fix).for_each(|(id, value)| rig.settings.put(id, value));
    assert_near(Some(rig.settings.get(Id::FixDelayMs)), 0.375, 0.005);
    let readings = rig.last(&mix[0], &mix[1]);
    assert!(readings.correlation.unwrap() > 0.99 && readings.is_safe_in_mono == Some(true));
}

#[test]
fn a_delay_that_moves_is_named_and_gets_no_fixed_delay() {
    let ([left, _], sinc) = (band(12.0), crate::dsp::interpolate::Sinc::new());
    let drifting = |n: usize| sinc.at(&left, n as f64 * (1.0 - 30e-6) - 12.0);
    let mix = [left.clone(), (0..left.len()).map(drifting).collect()];
    let (fault, report) = only_fault(&mix, Cause::DriftingDelay);
    assert_near(fault.delay_ms, 0.43, 0.03);
    assert!(
        report.verdict.contains("The delay moves: right is 0.2") && Fixer::new(&report).is_none()
    );
    let mut rig = Rig::new(RATE, "");
    rig.block(&mix[0], &mix[1]);
    assert_eq!(rig.snapshot().now.fault().map(|now| now.cause), Some(Cause::DriftingDelay));
    assert_eq!(rig.remedy(), None);
}

#[test]
fn a_sub_that_cancels_under_a_mono_kick_is_found_and_repaired() {
    let sub = |hz: f64| scaled(&sine(hz, RATE, 12.0), 0.3);
    for (right, cause) in [
        (scaled(&sub(44.0), -1.0), Cause::InvertedPart),
        (sub(44.5), Cause::Wide),
        (sub(45.5), Cause::Wide),
    ] {
        let mix = with(&band(12.0), &sub(44.0), &right);
        let (fault, before) = only_fault(&mix, cause);
        assert!(fault.low_hz <= 45.0 && (44.0..120.0).contains(&fault.high_hz), "{fault:?}");
        let [left, right] = fixed(&before, &mix);
        let after = report(RATE, &left, &right);
        assert_eq!(after.verdict, "Safe in mono.");
        let sub_db = |report: &Report, in_mono: f32| {
            let db =
                |band: &Band| band.level_db().unwrap() + in_mono * band.mono_gain_db().unwrap();
            10.0 * report.bands[2..4]
                .iter()
                .map(|band| 10f32.powf(0.1 * db(band)))
                .sum::<f32>()
                .log10()
        };
        assert_near(Some(sub_db(&after, 1.0)), sub_db(&before, 0.0), 1.0);
        assert_near(after.bands[20].correlation(), before.bands[20].correlation().unwrap(), 0.01);
    }
}

#[test]
fn the_bass_repair_takes_the_side_that_holds_another_passages_bass() {
    let (sub, rest) = (scaled(&sine(44.0, RATE, 6.0), 0.3), silence(6.0));
    let keys = tune(1, 64.0, 2.0, 12.0);
    let (left, right) = ([&sub[..], &rest].concat(), [scaled(&sub, -1.0), sub.clone()].concat());
    let mut rig = Rig::new(RATE, "");
    rig.play_from(6.0, &keys[288_000..], &mixed(&keys, &right)[288_000..]);
    rig.play_from(0.0, &mixed(&keys, &left)[..288_000], &mixed(&keys, &right)[..288_000]);
    let health = rig.reader.song.get().list().health.clone();
    let Some(Remedy::Bass(bass)) = rig.snapshot().remedy(&health) else { panic!("no repair") };
    assert_eq!(bass.source, BassSource::Right);
}

#[test]
fn a_hall_hard_panning_a_wide_pad_and_a_fade_stay_safe() {
    let (keys, lead) = (tune(1, 45.0, 1.0, 20.0), tune(7, 69.0, 2.0, 20.0));
    let dry = mixed(&keys, &lead);
    let pad = |cents: f64| {
        let note = |key: f64| saw(key_hz(key + cents / 100.0), RATE, 20.0);
        scaled(&[60.0, 64.0, 67.0].map(note).iter().fold(note(55.0), |a, b| mixed(&a, b)), 0.15)
    };
    let cymbal = |late: usize| {
        let hiss: Vec<f32> =
            noise(4, 72_001).array_windows().map(|[a, b]| 0.02 * (a - b)).collect();
        delayed(&[silence(5.0), hiss, silence(13.5)].concat(), late)
    };
    // Its tail is out of phase, as some reverbs leave it.
    let fade = |sign: f32| {
        let gain = |n: usize| (-(n as f32 / 12_000.0 - 60.0).max(0.0)).exp();
        dry.iter()
            .enumerate()
            .map(|(n, x)| x * gain(n) * if gain(n) < 0.01 { sign } else { 1.0 })
            .collect()
    };
    for (name, [left, right]) in [
        ("band", band(20.0)),
        ("hall", [1, 2].map(|seed| mixed(&dry, &in_hall(&dry, seed)))),
        ("hard panning", [keys.clone(), lead.clone()]),
        ("pad", with(&band(20.0), &pad(-9.0), &pad(11.0))),
        ("a cymbal in spaced microphones", with(&band(20.0), &cymbal(0), &cymbal(3))),
        ("fade", [fade(1.0), fade(-1.0)]),
    ] {
        let report = report(RATE, &left, &right);
        assert_eq!(report.verdict, "Safe in mono.", "{name}: {:#?}", report.findings);
        let rows = Rig::new(RATE, "").rows(&left, &right, 10);
        assert!(rows.iter().all(|row| row.is_safe_in_mono != Some(false)), "{name}");
    }
}

#[test]
fn a_single_inverted_hit_is_not_called_safe() {
    let hit = &kicks(0.5)[..9_600];
    assert!(report(RATE, hit, &scaled(hit, -1.0)).verdict.starts_with("The sound cancels in mono"));
    // Live, hits with long silences between them add up.
    let sparse = [hit, &silence(2.8)].concat().repeat(4);
    let rows = Rig::new(RATE, "").rows(&sparse, &scaled(&sparse, -1.0), 10);
    assert!(rows.iter().all(|row| row.is_safe_in_mono != Some(true)));
    assert!(rows.iter().any(|row| row.is_safe_in_mono == Some(false)));
}

#[test]
fn the_live_verdict_comes_within_1_2_s_and_goes_within_2_5_s_at_any_rate() {
    for rate_hz in [8_000.0, 44_100.0, 64_000.0, 96_000.0] {
        let left = noise(1, 12 * rate_hz as usize);
        let scale = rate_hz / RATE;
        let right = inverted_during(&left, 4.0 * scale, 8.0 * scale);
        let rows = Rig::new(rate_hz, "").rows(&left, &right, 10);
        let is = |rows: &[Readings], verdict| rows.iter().all(|row| row.is_safe_in_mono == verdict);
        assert!(is(&rows[..5], None) && is(&rows[12..40], Some(true)), "{rate_hz} Hz");
        assert!(is(&rows[51..80], Some(false)) && is(&rows[104..], Some(true)), "{rate_hz} Hz");
    }
}

#[test]
fn findings_are_kept_by_bar_with_the_editor_closed_and_a_replay_replaces_them() {
    let ([left, right], mut rig) = (band(20.0), Rig::new(RATE, ""));
    rig.feed.controls.watch(false);
    let faulty = inverted_during(&inverted_during(&right, 4.2, 7.7), 14.2, 15.8);
    rig.play_from(3_600.0, &left, &faulty);
    let bars = |list: List| -> Vec<_> {
        list.episodes.iter().map(|it| (it.start.bar.unwrap().0, it.end.bar.unwrap().0)).collect()
    };
    assert_eq!(bars(rig.list()), [(1_803, 1_804), (1_808, 1_808)]);

    // Neither sound while the song is stopped nor a bypassed pass is recorded.
    rig.block(&left, &right);
    rig.set("bypass=on");
    rig.play_from(3_600.0, &left, &right);
    rig.set("bypass=off");
    assert_eq!(rig.list().episodes.len(), 2);

    rig.play_from(3_603.0, &left[144_000..432_000], &right[144_000..432_000]);
    assert_eq!(bars(rig.list()), [(1_808, 1_808)]);
    rig.reader.song.clear();
    assert_eq!(rig.list(), List::default());
}

#[test]
fn a_part_is_found_in_a_short_loop_and_a_short_replay_does_not_hide_it() {
    let lead = scaled(&tune(7, 72.0, 3.0, 2.0), 0.5);
    let ([left, right], mut rig) =
        (with(&band(2.0), &lead, &scaled(&lead, -1.0)), Rig::new(RATE, ""));
    (0..4).for_each(|_| rig.play_from(8.0, &left, &right));
    let found = rig.list().episodes;
    assert!(found.len() == 1 && found[0].is_fault() && found[0].duration_s() >= 1.5, "{found:?}");
    rig.engine.reset();
    rig.play_from(8.0, &left[..57_600], &right[..57_600]);
    let again = rig.list().episodes;
    assert_eq!(
        (again[0].start.time_s, again[0].end.time_s),
        (found[0].start.time_s, found[0].end.time_s)
    );
}

#[test]
fn a_song_longer_than_the_timeline_never_loses_a_fault_unnoticed() {
    let (mut left, mut rig) = (noise(1, 8_000 * 6), Rig::new(8_000.0, ""));
    let mut inverted = scaled(&left, -1.0);
    rig.play_from(0.0, &left, &inverted);
    rig.play_from(2_048.0, &left, &left);
    assert!(rig.list().episodes.is_empty() && rig.reader.song.get().has_lost_faults());

    let mut reporter = Reporter::new(8_000.0).unwrap();
    reporter.process(&mut left, Some(&mut inverted));
    (0..350).for_each(|_| reporter.process(&mut left.clone(), Some(&mut left)));
    let report = reporter.finish();
    assert_spans(&report.findings[0], 0.0, 6.0, 0.3);
    assert!(report.findings.len() == 1 && report.map.columns().len() <= 720);
}

#[test]
fn a_closed_editors_song_has_a_verdict_and_a_fix_and_is_saved_and_loaded_without_allocating() {
    let (left, mut rig) = (noise(1, 6 * 48_000), Rig::new(RATE, "fix_invert=true"));
    let right = scaled(&delayed(&left, 240), -1.0);
    rig.feed.controls.watch(false);
    rig.play_from(10.0, &left, &right);
    let song = rig.reader.song.get();
    let fix = song.remedy(song.faults().next().unwrap()).unwrap();
    assert!(fix.invert_right && (fix.left_delay_s - 0.005).abs() < 1e-6, "{fix}");
    assert!(song.verdict().text.ends_with("Right is 5.0 ms late."));
    assert_near(song.mono_gain_db(), -3.0, 0.3);

    let (saved, mut loaded) = (rig.reader.song.save(), Rig::new(RATE, "fix_invert=true"));
    loaded.reader.song.load(saved.each_ref().map(String::as_str));
    assert_eq!(loaded.reader.song.save(), saved);
    loaded.block(&left[..4_800], &left[..4_800]);
    assert_eq!(loaded.reader.song.save(), saved);
    loaded.play_from(100.0, &left, &scaled(&left, -1.0));
    let [before, after] = [rig.list(), loaded.list()].map(|list| list.episodes);
    assert!(after.len() == 1 && after[0].is_loaded && !after[0].is_outdated);
    assert_eq!((after[0].start, after[0].cause), (before[0].start, before[0].cause));
}

#[test]
fn a_mono_track_and_an_unplayed_one_each_have_their_verdict() {
    let mut rig = Rig::new(RATE, "");
    assert_eq!(rig.reader.song.get().verdict().text, "Not heard yet.");
    rig.play_from(0.0, &noise(1, 48_000), &[]);
    assert_eq!(rig.reader.song.get().verdict().text, "Mono track: nothing to cancel.");
}

#[test]
fn the_findings_that_a_release_saved_load_whole_and_rubbish_loses_only_its_own_field() {
    let state: serde_json::Value =
        serde_json::from_str(include_str!("../../../tests/fixtures/state-findings.json")).unwrap();
    let [timeline, accepted] =
        ["findings", "accepted"].map(|key| state["fields"][key].as_str().unwrap());
    let shared = editor_feed().1.song;
    let listed = |fields| {
        shared.load(fields);
        let brief =
            |it: &crate::findings::Episode| (it.cause, it.start.bar, it.end.time_s, it.is_accepted);
        shared.get().list().episodes.iter().map(brief).collect::<Vec<_>>()
    };
    let inverted = (Cause::Inverted, Some((32, 1)), 64.75, false);
    let late = |is_accepted| (Cause::Delay, Some((35, 4)), 72.0, is_accepted);
    assert_eq!(listed([timeline, accepted]), [inverted, late(true)]);
    assert_near(shared.get().mono_gain_db(), -1.907, 0.001);
    assert_eq!(shared.get().loaded_s(), Some(13.75));

    let beyond_the_bands = accepted.replace("\"bands\":[", "\"bands\":[9");
    for rubbish in ["", "[", &beyond_the_bands] {
        assert!(listed([timeline, rubbish]).contains(&late(false)));
    }
    assert_eq!(listed([&timeline[..1_000], accepted]), []);
    assert_eq!(shared.save(), ["", accepted]);
}

#[test]
fn a_fault_from_the_first_sample_starts_in_the_first_bar() {
    for rate_hz in [44_100.0, 48_000.0] {
        let (mut rig, left) = (Rig::new(rate_hz, ""), noise(1, 96_000));
        // A host runs a plugin before it plays, so the song starts anywhere in a frame.
        for waited in (0..4_000).step_by(700) {
            rig.block(&vec![0.0; waited], &vec![0.0; waited]);
            rig.play_from(0.0, &left, &scaled(&left, -1.0));
            assert_eq!(rig.list().episodes[0].start.bar, Some((1, 1)));
        }
    }
}
