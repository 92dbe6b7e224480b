use super::blame::Blame;
use super::*;
use crate::dsp::signals::{Random, delayed, noise, scaled};
use crate::engine::{Report, Reporter};
use crate::findings::LossMap;

const RATE_HZ: usize = 16_000;
const LEN: usize = 16 * RATE_HZ;

type Stereo = [Vec<f32>; 2];

/// Noise in a rhythm of its own.
fn part(seed: u64) -> Vec<f32> {
    let (mut samples, mut random) = (noise(seed, LEN), Random(!seed));
    for beat in samples.chunks_mut(RATE_HZ / 2) {
        let gain = 0.1 + 0.4 * random.unit() as f32;
        beat.iter_mut().for_each(|sample| *sample *= gain);
    }
    samples
}

fn centred(seed: u64) -> Stereo {
    [part(seed), part(seed)]
}

fn inverted(seed: u64) -> Stereo {
    [part(seed), scaled(&part(seed), -1.0)]
}

fn widened(seed: u64) -> Stereo {
    [part(seed), delayed(&part(seed), RATE_HZ / 100)]
}

/// Unrelated channels, which lose 3 dB and are no fault.
fn wide(seed: u64) -> Stereo {
    [part(seed), part(seed).into_iter().zip(noise(99, LEN)).map(|(a, b)| a * b.signum()).collect()]
}

fn mixed(tracks: &[Stereo], faders: &[f32]) -> Stereo {
    let sample = |side: usize, n: usize| {
        tracks.iter().zip(faders).map(|(it, fader)| fader * it[side][n]).sum()
    };
    [0, 1].map(|side| (0..LEN).map(|n| sample(side, n)).collect())
}

fn report(audio: &Stereo) -> Report {
    let ([mut left, mut right], mut reporter) =
        (audio.clone(), Reporter::new(RATE_HZ as f32).unwrap());
    reporter.process(&mut left, Some(&mut right));
    reporter.finish()
}

fn profile(report: &Report) -> Profile<'_> {
    Profile { map: &report.map, findings: &report.findings }
}

fn blames(mix: &Stereo, tracks: &[Stereo]) -> Vec<Blame> {
    let reports: Vec<_> = tracks.iter().map(report).collect();
    blame(Mix::Bus(profile(&report(mix))), &reports.iter().map(profile).collect::<Vec<_>>())
}

fn named(blames: &[Blame]) -> Vec<Vec<usize>> {
    blames.iter().map(|it| it.tracks().iter().map(|&(track, _)| track).collect()).collect()
}

#[test]
fn the_inverted_track_is_named_through_saturation_and_its_muted_like_is_not() {
    let tracks = [centred(1), inverted(2), inverted(3), centred(4)];
    let mix = mixed(&tracks, &[0.3, 0.0, 2.0, 0.5]);
    let mastered = mix.map(|side| side.iter().map(|sample| (3.0 * sample).tanh()).collect());
    assert_eq!(named(&blames(&mastered, &tracks)), [[2]]);
}

#[test]
fn a_track_is_not_named_for_a_passage_in_which_it_is_muted() {
    let tracks = [centred(1), inverted(2), inverted(3)];
    let passages =
        [[0.3, 1.0, 0.0], [0.3, 0.0, 0.0], [0.3, 0.0, 1.0]].map(|it| mixed(&tracks, &it));
    let mix = [0, 1].map(|side| passages.iter().flat_map(|it| it[side].clone()).collect());
    let mut names = named(&blames(&mix, &tracks.map(|track| track.map(|side| side.repeat(3)))));
    names.sort();
    assert_eq!(names, [[1], [2]]);
}

#[test]
fn a_haas_delay_is_named_before_a_wide_track_with_more_side() {
    let tracks = [wide(1), widened(2), centred(3)];
    assert_eq!(named(&blames(&mixed(&tracks, &[1.1, 1.0, 0.3]), &tracks)), [[1]]);
}

#[test]
fn a_haas_delay_is_named_among_tracks_that_are_panned_in_the_mix() {
    let tracks = [centred(1), widened(2), centred(3)];
    let [left, _] = mixed(&tracks, &[1.0, 1.0, 0.0]);
    let [_, right] = mixed(&tracks, &[0.0, 1.0, 1.0]);
    assert_eq!(named(&blames(&[left, right], &tracks)), [[1]]);
}

#[test]
fn a_mix_whose_own_channel_is_inverted_or_late_blames_the_bus() {
    let tracks = [centred(1), wide(2), inverted(3), centred(4)];
    let [left, right] = mixed(&tracks, &[1.0, 0.7, 0.0, 1.0]);
    for right in [scaled(&right, -1.0), delayed(&right, 80)] {
        assert_eq!(blames(&[left.clone(), right], &tracks), [Blame::Bus]);
    }
}

/// The tracks that are found from their own faults, in a mix whose own findings are set aside.
fn masked(mix: &Stereo, tracks: &[Stereo]) -> Vec<(usize, String)> {
    let (mix, reports): (_, Vec<_>) = (report(mix), tracks.iter().map(report).collect());
    let mix = Mix::Bus(Profile { map: &mix.map, findings: &[] });
    let found = masked_faults(mix, &reports.iter().map(profile).collect::<Vec<_>>(), &[]);
    found.into_iter().map(|(finding, blame)| (blame.tracks()[0].0, finding.summary)).collect()
}

#[test]
fn a_tracks_own_fault_is_found_in_the_mix_and_that_of_a_muted_one_is_not() {
    let tracks = [centred(1), inverted(2), inverted(3)];
    let inverted = "A part cancels in mono. It is inverted on one side.".to_owned();
    assert_eq!(masked(&mixed(&tracks, &[1.0, 0.0, 0.5]), &tracks), [(2, inverted)]);
    let late = "A part sounds hollow in mono. Its right side is 10.0 ms late.".to_owned();
    let tracks = [centred(1), widened(2)];
    assert_eq!(masked(&mixed(&tracks, &[1.0, 0.7]), &tracks), [(1, late)]);
}

#[test]
fn a_track_that_fits_only_the_hiss_in_a_rest_is_not_found_in_the_mix() {
    let mut tracks = [centred(1), inverted(2)];
    tracks[0].iter_mut().for_each(|side| side[LEN / 4..].fill(0.0));
    assert_eq!(masked(&mixed(&tracks, &[1.0, 0.0005]), &tracks), []);
}

#[test]
fn a_passing_flip_is_left_to_the_mixs_own_detectors() {
    let mut tracks = [centred(1), centred(2)];
    tracks[1][1][..LEN / 4].iter_mut().for_each(|sample| *sample = -*sample);
    assert!(report(&tracks[1]).has_fault());
    assert_eq!(masked(&mixed(&tracks, &[1.0, 0.7]), &tracks), []);
}

#[test]
fn a_fault_that_was_mended_after_the_bounce_is_not_found_in_the_mix() {
    let mix = mixed(&[centred(1), centred(2)], &[1.0, 0.7]);
    assert_eq!(masked(&mix, &[centred(1), inverted(2)]), []);
}

#[test]
fn nothing_is_blamed_for_a_mix_of_other_tracks() {
    let mut late_entry = inverted(1);
    late_entry.iter_mut().for_each(|side| side[..LEN * 3 / 4].fill(0.0));
    assert_eq!(blames(&inverted(2), &[late_entry]), [Blame::Unknown]);
    assert_eq!(blames(&inverted(2), &[]), [Blame::Unknown]);
}

#[test]
fn maps_may_start_late_have_holes_and_differ_in_column_length() {
    let tracks = [centred(1), inverted(2), inverted(3)];
    let (mix, reports) = (report(&mixed(&tracks, &[0.4, 0.0, 1.0])), tracks.each_ref().map(report));
    let maps = [
        reports[0].map.replayed(64, |slot| slot >= 9),
        reports[1].map.replayed(32, |slot| slot >= 3),
        reports[2].map.replayed(64, |slot| slot >= 2 && !(20..24).contains(&slot)),
    ];
    let profiles: Vec<_> = maps.iter().map(|map| Profile { map, findings: &[] }).collect();
    assert_eq!(named(&blame(Mix::Bus(profile(&mix)), &profiles)), [[2]]);
}

#[test]
fn the_rest_of_the_mix_is_at_its_faders_and_without_a_mix_equally_loud() {
    let tracks = [centred(1), wide(2), inverted(3), [vec![0.0; LEN], vec![0.0; LEN]]];
    let (mix, reports) =
        (report(&mixed(&tracks, &[2.0, 0.5, 0.0, 1.0])), tracks.each_ref().map(report));
    let profiles = reports.each_ref().map(profile);
    let cases = [
        (Some(Mix::Bus(profile(&mix))), [-3.0, 0.0, -0.1, -0.1]),
        (None, [-6.0, -3.0, -1.2, -3.0]),
    ];
    for (mix, expected_db) in cases {
        let gains_db = rest_gains_db(mix, &profiles);
        assert!(gains_db.iter().zip(expected_db).all(|(a, b)| (a - b).abs() < 0.4), "{gains_db:?}");
    }
}

#[test]
fn an_empty_mix_has_no_blame_and_a_silent_rest() {
    let (empty, track) = (LossMap::new(2), report(&wide(1)));
    let mix = Mix::Bus(Profile { map: &empty, findings: &[] });
    assert!(blame(mix, &[profile(&track)]).is_empty());
    assert_eq!(rest_gains_db(Some(mix), &[profile(&track); 2]), [0.0; 2]);
}

#[test]
fn the_words_name_the_tracks_or_the_bus() {
    let (report, names) = (report(&inverted(1)), ["Pad", "Lead"]);
    let text = |blame: Blame| blame.text(&report.findings[0], &names);
    assert_eq!(
        text(Blame::Tracks(vec![(1, 0.6), (0, 0.3)])),
        "The sound cancels in mono. One side is inverted. It comes from Lead (60%) and Pad (30%). \
         Undo the polarity flip or widener there."
    );
    assert!(text(Blame::Bus).contains("it comes from the mix bus"));
}
