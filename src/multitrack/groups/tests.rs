use super::*;
use crate::dsp::signals::{Random, delayed, hostile, mixed, noise, scaled};
use crate::fix::with_track_fix;

const RATE_HZ: f32 = 48_000.0;
const LEN: usize = 10 * RATE_HZ as usize;

fn options() -> GroupOptions {
    GroupOptions {
        reach_s: 5.0,
        may_rotate: true,
        moves_rooms: false,
        held: vec![],
        buses: vec![],
        applied: vec![],
    }
}

fn solved(tracks: &[Vec<f32>], options: GroupOptions) -> Grouping {
    group(&tracks.iter().map(Vec::as_slice).collect::<Vec<_>>(), RATE_HZ, options)
}

/// Each track's delay in samples, and whether it is inverted.
fn moves(grouping: &Grouping) -> Vec<(i32, bool)> {
    let of = |it: &TrackAdvice| ((it.fix.delay_s * RATE_HZ).round() as i32, it.fix.invert);
    grouping.tracks.iter().map(of).collect()
}

fn roles(grouping: &Grouping) -> Vec<Role> {
    grouping.tracks.iter().map(|it| it.role).collect()
}

fn fixes(grouping: &Grouping) -> Vec<TrackFixSettings> {
    grouping.tracks.iter().map(|it| it.fix).collect()
}

/// A burst of noise, low-passed by `smoothing`, on each `x` of the sixteenths. No two are alike.
fn drum(seed: u64, steps: &str, smoothing: f32) -> Vec<f32> {
    let (mut level, mut state, steps) = (0.0, 0.0, steps.as_bytes());
    let hit = |(index, noise): (usize, f32)| {
        let is_hit = index % 6000 == 3000 && steps[index / 6000 % steps.len()] == b'x';
        level = if is_hit { 1.0 } else { 0.999 * level + 1e-7 };
        state += smoothing * (noise - state);
        level * state / smoothing.sqrt()
    };
    noise(seed, LEN).into_iter().enumerate().map(hit).collect()
}

/// A held sound in phrases, each with a soft attack.
fn voice(seed: u64) -> Vec<f32> {
    let (mut random, mut level, mut target) = (Random(seed), 0.0, 0.0);
    let phrase = |(index, noise): (usize, f32)| {
        target = if index % 9000 == 0 { random.unit() as f32 } else { target };
        level += 0.002 * (target - level);
        level * noise
    };
    noise(seed, LEN).into_iter().enumerate().map(phrase).collect()
}

/// Each source at a gain and a delay in samples.
fn microphone(paths: &[(&[f32], f32, usize)]) -> Vec<f32> {
    let heard = paths.iter().map(|&(source, gain, delay)| scaled(&delayed(source, delay), gain));
    heard.reduce(|sum, path| mixed(&sum, &path)).unwrap()
}

/// Kick, snare and overheads. The overheads hear the kick after 150 samples and the snare after 110.
fn kit() -> Vec<Vec<f32>> {
    let [kick, snare] = [drum(1, "x.....x.x.x.....", 0.05), drum(2, "....x.......x..x", 0.4)];
    vec![
        microphone(&[(&kick, 1.0, 0), (&snare, 0.05, 70)]),
        microphone(&[(&snare, 1.0, 0), (&kick, 0.05, 70)]),
        microphone(&[(&kick, 0.3, 150), (&snare, 0.5, 110), (&drum(3, "x.", 1.0), 0.1, 0)]),
    ]
}

/// The kit through many reflections, the first after 20 ms.
fn room(kit: &[Vec<f32>]) -> Vec<f32> {
    let (sound, mut random) = (mixed(&kit[0], &kit[1]), Random(9));
    let mut paths = vec![(&sound[..], 1.0, 960)];
    for _ in 0..60 {
        let later = 200 + random.below(6000);
        paths.push((
            &sound,
            (random.unit() as f32 - 0.5) * (1.0 - later as f32 / 9000.0),
            960 + later,
        ));
    }
    microphone(&paths)
}

/// Through reflections of noise that start after `delay` samples, and fall by 9 dB in every `decay`.
fn reverberated(sound: &[f32], seed: u64, delay: usize, decay: f32) -> Vec<f32> {
    let mut random = Random(seed);
    let reflection = |later: usize| {
        let gain = (random.unit() as f32 - 0.5) * (-(later as f32) / decay).exp();
        (sound, gain, delay + later + random.below(20))
    };
    microphone(&Vec::from_iter((0..3 * decay as usize).step_by(20).map(reflection)))
}

/// The level of the sum at equal loudness, over that of unrelated tracks.
fn measured_gain_db(tracks: &[Vec<f32>], fixes: &[TrackFixSettings]) -> f32 {
    let level = |track: &[f32]| crate::dsp::vector::variance(track).sqrt();
    let fixed = tracks.iter().zip(fixes).map(|(it, &fix)| with_track_fix(it.clone(), fix, RATE_HZ));
    let sum = fixed.map(|it| scaled(&it, level(&it).recip())).reduce(|a, b| mixed(&a, &b)).unwrap();
    20.0 * (level(&sum) / (tracks.len() as f32).sqrt()).log10()
}

#[test]
fn a_kit_is_brought_forward_to_its_earliest_microphone_and_sums_as_predicted() {
    let (kit, off) = (kit(), [TrackFixSettings::default(); 3]);
    let grouping = solved(&kit, options());
    assert_eq!(moves(&grouping), [(0, false), (-40, false), (-150, false)]);
    let Group { members, now, after, has_advice, .. } = &grouping.groups[0];
    assert_eq!((&members[..], *has_advice), (&[0, 1, 2][..], true));
    assert!((now.gain_db - measured_gain_db(&kit, &off)).abs() < 0.1);
    assert!((after.gain_db - measured_gain_db(&kit, &fixes(&grouping))).abs() < 0.05);
}

#[test]
fn a_scrambled_kit_ends_as_it_does_unscrambled() {
    let mut kit = kit();
    kit[1] = scaled(&delayed(&kit[1], 1024), -1.0);
    kit[2] = delayed(&kit[2], 70_000);
    let grouping = solved(&kit, options());
    assert_eq!(moves(&grouping), [(0, false), (-1064, true), (-70_150, false)]);
    let text = grouping.group_text(0, &["A", "B", "C"]);
    assert!(text.starts_with("A, B and C share sound, but are up to 1461 ms apart."), "{text}");
}

#[test]
fn a_lag_beyond_the_reach_is_named_and_not_mended() {
    let source = voice(1);
    let grouping =
        solved(&[delayed(&source, 24_000), source], GroupOptions { reach_s: 0.2, ..options() });
    assert_eq!(moves(&grouping), [(0, false); 2]);
    let text = grouping.track_text(0, &["Amp", "DI"]).unwrap();
    assert!(text.starts_with("Against DI, this track is 500."), "{text}");
}

#[test]
fn a_group_that_has_its_fixes_gets_no_more_advice() {
    let mut kit = kit();
    kit[2] = scaled(&delayed(&kit[2], 512), -1.0);
    let applied = fixes(&solved(&kit, options()));
    let again = solved(&kit, GroupOptions { applied: applied.clone(), ..options() });
    assert_eq!((fixes(&again), again.groups[0].has_advice), (applied, false));
    assert_eq!(again.group_text(0, &["A", "B", "C"]), "A, B and C share sound, and add up well.");
}

#[test]
fn a_notch_that_no_move_mends_is_still_named() {
    let source = drum(1, "x..x..x.x...x.x.", 1.0);
    let rotation = TrackFixSettings { rotation_hz: 2500.0, rotation_q: 2.0, ..Default::default() };
    let tracks = [with_track_fix(source.clone(), rotation, RATE_HZ), source];
    let grouping = solved(&tracks, GroupOptions { may_rotate: false, ..options() });
    let text = grouping.group_text(0, &["Amp", "DI"]);
    assert!(
        text.starts_with("Amp and DI share sound, and need no move. In their sum, 2"),
        "{text}"
    );
}

#[test]
fn a_held_track_stays_and_the_others_come_to_it() {
    let mut kit = kit();
    kit[2] = scaled(&kit[2], -1.0);
    let grouping = solved(&kit, GroupOptions { held: vec![2], ..options() });
    assert_eq!(moves(&grouping), [(150, true), (110, true), (0, false)]);
}

#[test]
fn a_room_keeps_its_distance_unless_it_is_asked_to_move() {
    let mut kit = kit();
    kit.push(room(&kit));
    let kept = solved(&kit, options());
    assert_eq!((kept.tracks[3].role, kept.tracks[3].group), (Role::Room, Some(0)));
    assert_eq!(moves(&kept).iter().map(|it| it.0).collect::<Vec<_>>(), [0, -40, -150, 0]);
    let moved = moves(&solved(&kit, GroupOptions { moves_rooms: true, ..options() }));
    assert!((moved[3].0 + 980).abs() < 30, "{moved:?}");
}

#[test]
fn a_room_and_a_reverb_keep_their_distance_unless_they_are_asked_to_move() {
    for delay in [960, 4000] {
        let mut kit = kit();
        kit.push(reverberated(&mixed(&kit[0], &kit[1]), 9, delay, 2500.0));
        let kept = solved(&kit, options());
        assert_eq!((kept.tracks[3].role, kept.tracks[3].group), (Role::Room, Some(0)));
        assert_eq!(moves(&kept).iter().map(|it| it.0).collect::<Vec<_>>(), [0, -40, -150, 0]);
        let moved = moves(&solved(&kit, GroupOptions { moves_rooms: true, ..options() }));
        assert!((moved[3].0 + delay as i32).abs() < 480, "{moved:?}");
    }
}

/// Close microphones on short drums, overheads with their ring, and a room that is little wetter.
fn kit_in_a_dry_room() -> Vec<Vec<f32>> {
    let damped = |drum: Vec<f32>| -> Vec<f32> {
        let decay = |index: usize| (-(((index + 3000) % 6000) as f32) / 600.0).exp();
        drum.into_iter().enumerate().map(|(index, it)| it * decay(index)).collect()
    };
    let drums = [drum(1, "x.....x.x.x.....", 0.05), drum(2, "....x.......x..x", 0.4)].map(damped);
    let both = mixed(&drums[0], &drums[1]);
    let far = [reverberated(&both, 1, 20, 900.0), reverberated(&both, 2, 700, 1700.0)];
    [drums, far].concat()
}

#[test]
fn a_dry_room_is_told_by_the_overheads_before_it() {
    let kit = kit_in_a_dry_room();
    assert_eq!(roles(&solved(&kit, options()))[2..], [Role::Member, Role::Room]);
}

#[test]
fn late_overheads_and_a_late_copy_of_them_are_no_room() {
    let mut kit = kit_in_a_dry_room();
    kit[3] = delayed(&kit[2], 1024);
    assert_eq!(roles(&solved(&kit, options())), [Role::Member; 4]);
    kit.remove(2);
    assert_eq!(roles(&solved(&kit, options())), [Role::Member; 3]);
}

#[test]
fn a_late_amplifier_that_has_flattened_every_attack_comes_to_its_di() {
    let di = mixed(&drum(1, "x..x.x..", 0.05), &scaled(&voice(2), 0.05));
    let amplifier = delayed(&di, 600).into_iter().map(|it| -0.1 * (300.0 * it).tanh()).collect();
    let moves = moves(&solved(&[di, amplifier], options()));
    assert_eq!((moves[0].0, moves[1].0, moves[0].1 != moves[1].1), (0, -600, true));
}

#[test]
fn claps_and_a_shaker_with_the_kit_in_their_headphones_are_left_alone() {
    let kit = kit();
    let cue = mixed(&kit[0], &kit[1]);
    let claps = drum(7, "....x.......x..x", 0.4);
    let shaker = (0..4).fold(drum(8, "x.", 1.0), |sound, _| {
        sound.windows(2).map(|pair| 0.5 * (pair[1] - pair[0])).collect()
    });
    for overdub in [claps, shaker] {
        let overdub = microphone(&[(&overdub, 1.0, 100), (&cue, 0.05, 300)]);
        let grouping = solved(&[&kit[..], &[overdub]].concat(), options());
        assert_eq!(roles(&grouping), [Role::Member, Role::Member, Role::Member, Role::Alone]);
    }
}

#[test]
fn a_late_microphone_on_a_cymbal_that_never_stops_ringing_joins_the_kit() {
    let (mut kit, wash) = (kit(), noise(5, LEN));
    let cymbal = mixed(&scaled(&wash, 0.5), &drum(6, "x.", 1.0));
    kit[2] = mixed(&kit[2], &scaled(&delayed(&cymbal, 100), 0.12));
    kit.push(delayed(&cymbal, 2048));
    let moves = moves(&solved(&kit, options()));
    assert_eq!(moves[3].0 - moves[2].0, 100 - 2048, "{moves:?}");
}

#[test]
fn a_double_and_a_vocal_with_headphone_bleed_are_left_alone() {
    let mut tracks = kit();
    let cue = mixed(&tracks[0], &tracks[1]);
    tracks.push(delayed(&drum(7, "....x.......x..x", 0.4), 300));
    tracks.push(microphone(&[(&voice(4), 1.0, 0), (&cue, 0.03, 240)]));
    let treble: Vec<f32> = cue.windows(2).map(|pair| pair[1] - pair[0]).collect();
    tracks.push(microphone(&[(&treble, 0.02, 240), (&drum(8, "x...", 0.001), 0.02, 0)]));
    tracks.push(vec![0.0; LEN]);
    let grouping = solved(&tracks, options());
    assert_eq!(
        roles(&grouping)[3..],
        [Role::Alone, Role::Alone, Role::Alone, Role::TooLittleSound]
    );
    assert_eq!(moves(&grouping)[3..], [(0, false); 4]);
}

#[test]
fn a_tight_double_of_a_plucked_part_is_no_second_microphone() {
    let pluck = |(index, noise): (usize, f32)| {
        let age = index % 30_000;
        if age < 20_000 { noise * (-(age as f32) / 9000.0).exp() } else { 0.0 }
    };
    let take = |seed| noise(seed, LEN).into_iter().enumerate().map(pluck).collect::<Vec<_>>();
    // One string sounds a little alike in both.
    let takes = [2, 3].map(|seed| microphone(&[(&take(1), 0.55, 0), (&take(seed), 1.0, 0)]));
    assert_eq!(roles(&solved(&takes, options())), [Role::Alone; 2]);
}

#[test]
fn two_samples_on_one_grid_are_no_group_but_a_late_copy_of_a_loop_is() {
    let looped = |hits: Vec<f32>| hits[..24_000].repeat(LEN / 24_000);
    let [first, second] = [1, 2].map(|seed| looped(drum(seed, "x...", 0.1)));
    let copy = delayed(&first, 2048);
    let grouping = solved(&[first, delayed(&second, 200), copy], options());
    assert_eq!(moves(&grouping), [(0, false), (0, false), (-2048, false)]);
    assert_eq!(grouping.groups[0].members, [0, 2]);
}

#[test]
fn a_bus_is_never_aligned_with_its_tracks_before_or_after_they_are_fixed() {
    let mut tracks = kit();
    tracks[2] = scaled(&delayed(&tracks[2], 700), -1.0);
    tracks.push(voice(5));
    let advised = fixes(&solved(&tracks, options()));
    let off = vec![TrackFixSettings::default(); 4];
    for (heard, applied) in [(&off, &off), (&off, &advised), (&advised, &advised)] {
        let inputs = tracks.iter().zip(heard).zip([1.0, 0.5, 2.0, 0.3]);
        let faded = inputs
            .map(|((it, &fix), fader)| scaled(&with_track_fix(it.clone(), fix, RATE_HZ), fader));
        let bus = faded.reduce(|a, b| mixed(&a, &b)).unwrap();
        let all = [&tracks[..], &[bus]].concat();
        let grouping = solved(&all, GroupOptions { applied: applied.clone(), ..options() });
        let expected = [Role::Member, Role::Member, Role::Member, Role::Alone, Role::Bus];
        assert_eq!((&roles(&grouping)[..], &fixes(&grouping)[..4]), (&expected[..], &advised[..]));
    }
}

#[test]
fn a_bus_the_same_again_and_a_late_master_are_all_told_from_a_scrambled_kit() {
    let mut tracks = kit();
    tracks[2] = scaled(&delayed(&tracks[2], 2700), -2.0);
    let bus = tracks.iter().cloned().reduce(|a, b| mixed(&a, &b)).unwrap();
    let master = delayed(&mixed(&bus, &scaled(&voice(5), 0.2)), 250).into_iter().map(f32::tanh);
    tracks.extend([voice(5), scaled(&bus, 0.5), bus, master.collect()]);
    let expected = [[Role::Member; 3].as_slice(), &[Role::Alone], &[Role::Bus; 3]].concat();
    assert_eq!(roles(&solved(&tracks, options())), expected);
}

#[test]
fn a_source_among_its_noisy_copies_is_no_bus() {
    let source = voice(1);
    let copies = (2..8).map(|seed| mixed(&source, &voice(seed)));
    let tracks: Vec<_> = copies.chain([source.clone()]).collect();
    assert_eq!(roles(&solved(&tracks, options())), [Role::Member; 7]);
}

#[test]
fn a_rotation_is_advised_for_a_rotated_copy_unless_rotation_is_off() {
    let source = drum(1, "x..x.x..", 0.02);
    let rotation = TrackFixSettings { rotation_hz: 200.0, rotation_q: 2.0, ..Default::default() };
    let tracks = [source.clone(), with_track_fix(source, rotation, RATE_HZ)];
    let grouping = solved(&tracks, options());
    assert!(measured_gain_db(&tracks, &fixes(&grouping)) > 2.95, "{:?}", grouping.tracks);
    let without = solved(&tracks, GroupOptions { may_rotate: false, ..options() });
    assert!(!fixes(&without).iter().any(TrackFixSettings::rotates));
}

#[test]
fn a_drift_and_two_talkers_are_named_and_left() {
    let source = voice(1);
    let drifting = (0..LEN).map(|index| source[index - index / 4000]).collect();
    let [first, second] = [(2, 0), (3, 1)].map(|(seed, turn)| {
        let spoken = voice(seed).into_iter().enumerate();
        spoken
            .map(|(index, it)| if index / 120_000 % 2 == turn { it } else { 0.0 })
            .collect::<Vec<_>>()
    });
    let talker = |own: &[f32], other: &[f32]| microphone(&[(own, 1.0, 0), (other, 0.3, 200)]);
    let tracks = [source, drifting, talker(&first, &second), talker(&second, &first)];
    let grouping = solved(&tracks, options());
    assert_eq!(moves(&grouping), [(0, false); 4]);
    let text = |track| grouping.track_text(track, &["A", "B", "C", "D"]).unwrap_or_default();
    assert!(text(1).starts_with("Against A, the lag drifts by 2."), "{}", text(1));
    assert!(text(2).contains("no one shift suits both"), "{}", text(2));
}

#[test]
fn a_short_part_late_in_a_long_song_is_found() {
    let part = drum(1, "x..x.x..", 0.4);
    let sample = |seed: u64, delay: usize| {
        let (mut sampler, hiss) = (Sampler::new(RATE_HZ), scaled(&noise(seed, LEN), 0.002));
        let played = mixed(&hiss, &delayed(&part, delay));
        (0..30).for_each(|at| sampler.process([if at == 25 { &played } else { &hiss }; 2]));
        sampler.finish()
    };
    let samples = vec![sample(2, 0), sample(3, 900)];
    assert!(Grouper::new(RATE_HZ, samples, options(), &mut |_| true).wants(1));
}

#[test]
fn a_copy_nulls_at_any_rate() {
    for rate_hz in [8_000.0, 44_100.0, 96_000.0, 192_000.0] {
        let source = drum(1, "x..x.x..", 0.2);
        let grouping = group(&[&source, &scaled(&delayed(&source, 333), -0.5)], rate_hz, options());
        let fix = grouping.tracks[1].fix;
        assert_eq!(((fix.delay_s * rate_hz).round(), fix.invert), (-333.0, true), "{rate_hz} Hz");
    }
}

#[test]
fn any_audio_of_any_length_gives_finite_advice() {
    let mut random = Random(3);
    for _ in 0..12 {
        let mut track = || {
            let len = [0, 5, 3_000, 100_000, 100_000][random.below(5)];
            hostile(&mut random, len, RATE_HZ.into())
        };
        let mut tracks = vec![track(), track(), track()];
        tracks.push(tracks[0].clone());
        let grouping = solved(&tracks, options());
        assert!(fixes(&grouping).iter().all(|fix| fix.delay_s.abs() <= 5.0));
        assert!(grouping.groups.iter().all(|it| (it.now.gain_db + it.after.gain_db).is_finite()));
    }
    assert_eq!(solved(&[], options()), Grouping::default());
}
