//! What sharing between tracks costs. Most of it is read from Linux's `/proc`.

use crate::dsp::signals::{delayed, mixed, scaled};
use crate::engine::{Settings, Transport};
use crate::sharing::tests::{Knobs, drums};
use crate::sharing::{Choice, Directory, Hub, Member, PeerSource, Publisher, Tap, Watcher};
use crate::{RUNS, Rig};
use std::path::Path;
use std::process::Command;
use std::sync::Arc;
use std::time::{Duration, Instant};

const RATE: f64 = 48_000.0;
const BLOCK: usize = 480;
const BLOCKS_PER_S: usize = 100;

fn locate(tap: &mut Tap, block: usize) -> Transport {
    let time_s = Some((block * BLOCK) as f64 / RATE);
    let transport = Transport { is_playing: true, time_s, ..Transport::default() };
    tap.locate(&transport, true);
    transport
}

/// The share of a core that one instance spends on recording.
pub(crate) fn recording_share() -> f64 {
    let sound = drums(1, RATE, 20.0);
    let mut tap =
        Member::new(Knobs::named("Drums"), PeerSource::Given(Vec::new())).tap(RATE as f32);
    let run = |_| {
        let start = Instant::now();
        for (block, samples) in sound.chunks(BLOCK).enumerate() {
            locate(&mut tap, block);
            samples.chunks(80).for_each(|tick| tap.process([tick, tick]));
        }
        start.elapsed().as_secs_f64() / 20.0
    };
    (0..RUNS).map(run).fold(f64::MAX, f64::min)
}

/// Of all this process's threads.
fn processor_s() -> Option<f64> {
    let stat = std::fs::read_to_string("/proc/self/stat").ok()?;
    let ticks = stat.rsplit(')').next()?.split_whitespace().skip(11).take(2);
    Some(ticks.map(str::parse::<f64>).sum::<Result<f64, _>>().ok()? / 100.0)
}

fn written_bytes() -> Option<f64> {
    let counts = std::fs::read_to_string("/proc/self/io").ok()?;
    counts.split("wchar:").nth(1)?.split_whitespace().next()?.parse().ok()
}

fn descriptors() -> Option<f64> {
    Some(std::fs::read_dir("/proc/self/fd").ok()?.count() as f64)
}

/// By how much `reading` rises over `work`; NaN where it cannot be read.
fn rise(reading: fn() -> Option<f64>, work: impl FnOnce()) -> f64 {
    let before = reading();
    work();
    reading().zip(before).map_or(f64::NAN, |(after, before)| after - before)
}

struct Track {
    member: Arc<Member>,
    tap: Tap,
    rig: Rig,
    sound: Vec<f32>,
    _publisher: Option<Publisher>,
}

/// Stereo tracks that all hear one drum, each at its own distance and with some sound of its own.
struct Song {
    tracks: Vec<Track>,
    block: usize,
}

impl Song {
    /// The first track's editor is open, if there are several.
    fn new(directory: &Path, count: usize) -> Self {
        let (hub, drum) = (Hub::new(Directory::at(directory.to_owned())), drums(1, RATE, 20.0));
        let track = |index: usize| {
            let rig = Rig::new(RATE, &Settings::default(), index == 0 && count > 1);
            let knobs = Knobs::named(&format!("Drum {index}"));
            knobs.set_song(rig.2.song.clone());
            let member = Member::new(knobs, PeerSource::Shared(hub.clone()));
            let own = scaled(&drums(2 + index as u64, RATE, 20.0), 0.3);
            let sound = mixed(&delayed(&drum, 23 * index), &own);
            Track {
                tap: member.tap(RATE as f32),
                _publisher: Publisher::new(&member),
                member,
                rig,
                sound,
            }
        };
        Self { tracks: (0..count).map(track).collect(), block: 0 }
    }

    fn play_block(&mut self) {
        for Track { tap, rig: Rig(engine, feed, _), sound, .. } in &mut self.tracks {
            let start = self.block * BLOCK % sound.len();
            let [mut left, mut right] = [(); 2].map(|()| sound[start..][..BLOCK].to_vec());
            engine.set_transport(&locate(tap, self.block));
            feed.steer(engine, true);
            let record = &mut |sides: [&[f32]; 2]| tap.process(sides);
            engine.process_with(&mut left, Some(&mut right), &mut |_, _| true, record);
            feed.publish(engine);
        }
        self.block += 1;
    }

    fn render(&mut self, seconds: usize) {
        (0..seconds * BLOCKS_PER_S).for_each(|_| self.play_block());
    }

    /// In real time, for that long or until `is_done`. Gives how long it played.
    fn play(&mut self, seconds: usize, mut is_done: impl FnMut() -> bool) -> f64 {
        let start = Instant::now();
        for block in (1..=seconds * BLOCKS_PER_S).take_while(|_| !is_done()) {
            self.play_block();
            let due = Duration::from_secs(block as u64) / BLOCKS_PER_S as u32;
            std::thread::sleep(due.saturating_sub(start.elapsed()));
        }
        start.elapsed().as_secs_f64()
    }

    /// Opens a view on the first track, and gives the seconds until it has advice.
    fn watch(&mut self, choice: Choice) -> (Watcher, f64) {
        let watcher = Watcher::new(self.tracks[0].member.clone(), choice);
        let has_advice = || watcher.overview().is_some_and(|it| it.alignment(None).is_some());
        let advised_s = self.play(60, has_advice);
        (watcher, advised_s)
    }
}

/// The seconds that `stillscope tracks --json` takes, and how many pairs it lists.
fn command(directory: &Path) -> (f64, usize) {
    let (mut command, start) = (Command::new(env!("CARGO_BIN_EXE_stillscope")), Instant::now());
    let output = command.args(["tracks", "--json"]).env("STILLSCOPE_SHARE_DIR", directory).output();
    let seen: serde_json::Value = serde_json::from_slice(&output.unwrap().stdout).unwrap();
    (start.elapsed().as_secs_f64(), seen["pairs"].as_array().map_or(0, Vec::len))
}

fn print_times(directory: &Path, song: &mut Song) -> Watcher {
    song.render(30);
    let (count, (command_s, pairs)) = (song.tracks.len(), command(directory));
    let (watcher, advised_s) = song.watch(Choice::default());
    println!(
        "{count} tracks: advice after {advised_s:.1} s; `tracks` {command_s:.1} s, {pairs} pairs"
    );
    watcher
}

pub(crate) fn print_all(directory: &Path) {
    print_times(directory, &mut Song::new(directory, 7));

    let mut song = None;
    let held = rise(descriptors, || _ = song.insert(Song::new(directory, 64)).play(1, || false));
    let mut song = song.unwrap();
    println!("64 tracks hold {held} descriptors");
    let closed_s = rise(processor_s, || _ = song.play(20, || false));
    println!("64 tracks and no view: {:.1}% of a core", 100.0 * closed_s / 20.0);
    let watcher = print_times(directory, &mut song);
    for (name, chosen) in [("all tracks", ""), ("a comparison", "Drum 9")] {
        watcher.choose(Choice { id: None, name: chosen.to_owned() });
        let spent_s = rise(processor_s, || _ = song.play(90, || watcher.overview().is_none()));
        println!("64 tracks and a view of {name}: {:.1}% of a core", 100.0 * spent_s / 90.0);
    }
    drop((watcher, song));

    // By then its map is near its largest.
    let mut song = Song::new(directory, 1);
    song.render(225);
    song.play(12, || false);
    let bytes = rise(written_bytes, || _ = song.play(120, || false));
    println!("written with no view: {:.1} MB an hour", bytes * 30.0 / 1e6);
}
