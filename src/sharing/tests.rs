//! Instances that meet in a folder of the test's own.

use super::comparer::Comparer;
use super::*;
use crate::dsp::signals::*;
use crate::dsp::vector::{distance, dot};
use crate::engine::{Id, Settings, Transport};
use crate::multitrack::pair::Advice;
use nice_assert_no_alloc::assert_no_alloc;
use std::path::PathBuf;
use std::sync::{Arc, Mutex};

const RATE: f64 = 48_000.0;

/// An owner whose settings a test can turn.
#[derive(Default)]
pub(crate) struct Knobs(Mutex<(Settings, Label)>);

impl Knobs {
    pub(crate) fn named(name: &str) -> Arc<Self> {
        let label = Label { name: name.to_owned(), colour: None };
        Arc::new(Self(Mutex::new((Settings::default(), label))))
    }

    pub(crate) fn put(&self, id: Id, value: f32) {
        self.0.lock().unwrap().0.put(id, value);
    }
}

impl Owner for Knobs {
    fn settings(&self) -> Settings {
        self.0.lock().unwrap().0
    }

    fn label(&self) -> Label {
        self.0.lock().unwrap().1.clone()
    }
}

/// Four hits a second, of noise that differs from seed to seed.
pub(crate) fn drums(seed: u64, rate_hz: f64, seconds: f64) -> Vec<f32> {
    let (mut random, mut low) = (Random(seed), 0.0);
    render(rate_hz, seconds, |time| {
        low += 0.1 * (random.unit() - 0.5 - low);
        3.0 * low * (-(time % 0.25) * 30.0).exp()
    })
}

/// Records `samples` from `start` on, in blocks of `block`.
pub(crate) fn record(tap: &mut Tap, rate_hz: f64, start: i64, samples: &[f32], block: usize) {
    for (index, samples) in samples.chunks(block).enumerate() {
        let time_s = Some((start + (index * block) as i64) as f64 / rate_hz);
        let transport = Transport { is_playing: true, time_s, ..Transport::default() };
        assert_no_alloc(|| {
            tap.locate(&transport, true);
            tap.process([samples, samples]);
        });
    }
}

struct Folder(PathBuf, #[allow(dead_code, reason = "it is kept for its drop")] tempfile::TempDir);

impl Folder {
    fn new() -> Self {
        let parent = tempfile::tempdir().unwrap();
        Self(parent.path().join("share"), parent)
    }

    fn track(&self, name: &str, rate_hz: f64) -> Track {
        let knobs = Knobs::named(name);
        let member = Member::new(knobs.clone(), PeerSource::Shared(Directory::at(self.0.clone())));
        let tap = member.tap(rate_hz as f32);
        member.publish();
        Track { comparer: Comparer::new(member.clone()), knobs, member, tap, rate_hz }
    }

    /// One that has played these from the start of the song.
    fn played(&self, name: &str, samples: &[f32]) -> Track {
        let mut track = self.track(name, RATE);
        track.play(0, samples, 512);
        track
    }

    fn files(&self) -> Vec<PathBuf> {
        let mut paths: Vec<_> = self.0.read_dir().unwrap().map(|it| it.unwrap().path()).collect();
        paths.sort();
        paths
    }
}

struct Track {
    knobs: Arc<Knobs>,
    member: Arc<Member>,
    tap: Tap,
    comparer: Comparer,
    rate_hz: f64,
}

impl Track {
    fn play(&mut self, start: i64, samples: &[f32], block: usize) {
        record(&mut self.tap, self.rate_hz, start, samples, block);
        self.member.publish();
    }

    fn set(&self, id: Id, value: f32) {
        self.knobs.put(id, value);
        self.member.publish();
    }

    fn look(&mut self) -> Overview {
        self.comparer.step(&Choice::default())
    }

    fn found(&mut self) -> PairResult {
        self.look().chosen.unwrap().1.unwrap()
    }

    /// Inverted or not, and the delay in samples.
    fn advice(&mut self) -> (bool, f32) {
        let found = self.found();
        let Advice::Apply(fix) = found.advice else { panic!("{}", found.verdict) };
        (fix.invert, (fix.delay_s * self.rate_hz as f32 * 10.0).round() / 10.0)
    }
}

#[test]
fn a_lag_of_up_to_200_ms_is_fixed_and_a_longer_one_is_named() {
    let (folder, sound) = (Folder::new(), drums(1, RATE, 5.0));
    let mut close = folder.played("Close", &sound);
    for lag in [1_024, 2_700, 9_600] {
        let mut late = folder.played("Late", &scaled(&delayed(&sound, lag), -1.0));
        assert_eq!([late.advice(), close.advice()], [(true, -(lag as f32)), (true, lag as f32)]);
        let Advice::Apply(fix) = late.found().advice else { unreachable!() };
        Settings::values_for_track(fix).into_iter().for_each(|(id, value)| late.set(id, value));
        assert_eq!([late.found().advice, close.found().advice], [Advice::AddsUpWell; 2]);
    }
    let found = folder.played("Far", &delayed(&sound, 14_400)).found();
    assert_eq!(
        found.verdict.to_string(),
        "Against Close, this track is 300.0 ms late. That is too far for Move track: move it in your DAW."
    );
    assert!(matches!(found.advice, Advice::Unfixable(_)) && found.after.is_none());
}

#[test]
fn tracks_are_matched_by_song_position_whatever_their_blocks_and_rates() {
    for rate_hz in [44_100.0, 192_000.0] {
        let (folder, sound) = (Folder::new(), drums(1, rate_hz, 3.5));
        let [mut top, mut bottom] = ["Top", "Bottom"].map(|name| folder.track(name, rate_hz));
        // One runs ahead, and the other started late, before the song's zero.
        top.play(-20_001, &sound, 4_096);
        let late = scaled(&delayed(&sound, 140), -0.1);
        bottom.play(-20_001 + 777, &late[777..sound.len() - 9_000], 63);
        assert_eq!((bottom.advice(), top.advice()), ((true, -140.0), (true, 140.0)));
    }
}

#[test]
fn a_fix_is_neither_chased_nor_doubled() {
    let (folder, sound) = (Folder::new(), drums(1, RATE, 4.0));
    let (mut kick, mut layer) = (
        folder.played("Kick", &sound),
        folder.played("Layer", &scaled(&delayed(&sound, 200), -1.0)),
    );
    let before = layer.found();
    let Advice::Apply(fix) = before.advice else { panic!("{}", before.verdict) };
    Settings::values_for_track(fix).into_iter().for_each(|(id, value)| layer.set(id, value));
    assert_eq!(layer.found().verdict.headline, "Adds up well with Kick.");
    assert_eq!(kick.found().verdict.headline, "Adds up well with Layer.");
    assert!(layer.found().now.gain_db > 2.95 && before.after.unwrap().gain_db > 2.95);
    let [theirs, ours] = layer.found().waves.unwrap().sides;
    assert!(distance(&theirs, &ours) < 0.01 * dot(&ours, &ours));

    // Bypass takes the fix out, so the other must not count on it.
    layer.set(Id::Bypass, 1.0);
    assert_eq!(kick.look().rows[0].status, PeerStatus::Bypassed);
}

#[test]
fn a_host_that_takes_the_latency_off_its_position_does_not_make_the_advice_chase_the_fix() {
    let (folder, sound) = (Folder::new(), drums(1, RATE, 4.0));
    let late = delayed(&sound, 144);
    let (mut kick, mut layer) = (folder.played("Kick", &sound), folder.played("Layer", &late));
    layer.set(Id::TrackDelayMs, -3.0);
    let latency = layer.knobs.settings().track_fix().latency_samples(RATE as f32);
    layer.tap.set_latency(latency);
    layer.play(-i64::from(latency), &late[..160_000], 512);
    assert_eq!([layer.found().advice, kick.found().advice], [Advice::AddsUpWell; 2]);
}

#[test]
fn the_track_that_fights_most_is_first_and_strangers_get_no_advice() {
    let (folder, sound) = (Folder::new(), drums(1, RATE, 4.0));
    let mut other_project = folder.track("Elsewhere", 44_100.0);
    other_project.play(0, &scaled(&sound, -1.0), 512);
    let _others = [
        folder.played("Pad", &saw(311.0, RATE, 4.0)),
        folder.played("Copy", &sound),
        folder.played("Enemy", &scaled(&sound, -1.0)),
    ];
    let mut own = folder.played("Own", &sound);
    let overview = own.look();
    let names: Vec<_> = overview.rows.iter().map(|row| &row.label.name[..]).collect();
    assert_eq!(names, ["Enemy", "Copy", "Pad", "Elsewhere"]);
    assert_eq!(
        [overview.rows[2].status, overview.rows[3].status],
        [PeerStatus::Unrelated, PeerStatus::Elsewhere]
    );

    // A saved choice has only its name, and falls back to the top when that is gone.
    let mut chosen =
        |name: &str| own.comparer.step(&Choice { id: None, name: name.to_owned() }).chosen.unwrap();
    assert_eq!(chosen("Pad").1.unwrap().advice, Advice::Unrelated);
    assert_eq!([chosen("Elsewhere").0, chosen("Deleted").0], [0, 0]);

    let session = Session::at(&Directory::at(folder.0.clone())).unwrap();
    let pairs: Vec<_> =
        session.pairs.iter().map(|it| (it.reference, it.track, it.invert)).collect();
    assert_eq!((session.tracks.len(), pairs), (5, vec![(2, 3, true), (2, 4, false), (3, 4, true)]));
}

#[test]
fn a_project_at_another_tempo_is_never_paired() {
    let (folder, sound) = (Folder::new(), drums(1, RATE, 4.0));
    let [mut own, _other] = [120.0, 128.0].map(|tempo_bpm| {
        let mut track = folder.track("Drums", RATE);
        let transport = Transport {
            is_playing: true,
            time_s: Some(0.0),
            tempo_bpm: Some(tempo_bpm),
            ..Transport::default()
        };
        track.tap.locate(&transport, true);
        track.tap.process([&sound, &sound]);
        track.member.publish();
        track
    });
    assert_eq!(own.look().rows[0].status, PeerStatus::Elsewhere);
}

#[test]
fn a_short_loop_and_a_fast_render_both_leave_evidence_and_the_picture_stands_still() {
    let (folder, sound) = (Folder::new(), drums(1, RATE, 40.0));
    let late = delayed(&sound, 150);
    let (mut a, mut b) = (folder.played("A", &sound), folder.played("B", &late));
    assert_eq!(b.advice(), (false, -150.0));

    let mut all_waves = Vec::new();
    for pass in 0..8 {
        a.play(0, &sound[..96_000], 256);
        b.play(0, &late[..96_000 - 5_000 * (pass % 2)], 1_000);
        // A comparison stands for three looks.
        let [.., found] = [(); 3].map(|()| b.found());
        all_waves.push(found.waves.unwrap());
    }
    assert_eq!(b.advice(), (false, -150.0));
    let [first, last] = [&all_waves[6], &all_waves[7]].map(|waves| &waves.sides[0]);
    assert!(distance(first, last) < 1e-3 * dot(last, last));
    // It stands on a hit.
    let (before, after) = last.split_at(last.len() / 8);
    assert!(crate::dsp::vector::variance(before) < 0.1 * crate::dsp::vector::variance(after));
}

#[test]
fn nothing_is_left_by_a_track_that_goes_stops_sharing_or_dies() {
    let (folder, sound) = (Folder::new(), drums(1, RATE, 1.0));
    let (mut own, other) = (folder.played("Own", &sound), folder.played("Other\x1b[2J\n", &sound));
    assert_eq!(own.look().rows[0].label.name, "Other [2J");
    let contents: Vec<_> = folder
        .files()
        .into_iter()
        .map(|path| (std::fs::read(&path).unwrap_or_default(), path))
        .collect();
    other.set(Id::Share, 0.0);
    assert!(own.look().rows.is_empty() && folder.files().len() == 2);
    other.set(Id::Share, 1.0);
    assert_eq!(own.look().rows.len(), 1);
    drop(other);
    assert_eq!(folder.files().len(), 2);

    // A crash leaves both files, and no lock.
    contents
        .iter()
        .filter(|(_, path)| !path.exists())
        .for_each(|(bytes, path)| std::fs::write(path, bytes).unwrap());
    std::fs::write(folder.0.join("notes.track"), "not ours").unwrap();
    assert!(own.look().rows.is_empty() && folder.files().len() == 3);
    own.set(Id::Share, 0.0);
    assert!(own.look().trouble.unwrap().starts_with("Sharing is off"));
}

#[test]
fn rubbish_in_a_shared_file_is_left_out_and_its_owner_mends_it() {
    let (folder, sound, mut random) = (Folder::new(), drums(1, RATE, 4.0), Random(5));
    let (other, mut own) =
        (folder.played("Other", &sound), folder.played("Own", &scaled(&sound, -1.0)));
    let path = &folder.files()[1];
    let good = std::fs::read(path).unwrap();
    for round in 0..24 {
        let mut bytes = good.clone();
        for _ in 0..[1, 40, 4_000][round % 3] {
            let index = random.below(if round % 2 == 0 { 2_000 } else { good.len() });
            bytes[index] = random.next_u64() as u8;
        }
        bytes.truncate(if round % 4 == 3 { random.below(good.len()) } else { good.len() });
        std::fs::write(path, bytes).unwrap();
        own.comparer = Comparer::new(own.member.clone());
        if let Some((_, Some(PairResult { advice: Advice::Apply(fix), .. }))) = own.look().chosen {
            assert!(fix.invert && fix.delay_s == 0.0, "round {round}: {fix}");
        }
    }
    std::fs::write(path, b"cut short").unwrap();
    (0..8).for_each(|_| other.member.publish());
    own.comparer = Comparer::new(own.member.clone());
    assert_eq!(own.advice(), (true, 0.0));
}

#[cfg(unix)]
#[test]
fn only_the_user_can_read_what_is_shared_and_an_open_folder_is_refused() {
    use std::os::unix::fs::PermissionsExt;
    let folder = Folder::new();
    let _first = folder.track("First", RATE);
    let mode = |path: &PathBuf| path.metadata().unwrap().permissions().mode() & 0o777;
    assert!(mode(&folder.0) == 0o700 && folder.files().iter().all(|path| mode(path) == 0o600));
    std::fs::set_permissions(&folder.0, PermissionsExt::from_mode(0o755)).unwrap();
    let trouble = folder.track("Second", RATE).look().trouble.unwrap();
    assert!(trouble.contains("only this user can open") && folder.files().len() == 2, "{trouble}");
}
