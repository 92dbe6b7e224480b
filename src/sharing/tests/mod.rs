//! Instances that meet in a directory of the test's own. A hub stands for a process.

mod files;
mod groups;
mod pairs;
mod recording;

use super::observer::Observer;
use super::*;
use crate::dsp::signals::*;
use crate::engine::{Engine, Id, Settings, SharedSong, Transport, editor_feed};
use crate::findings::Song;
use crate::fix::TrackFixSettings;
use crate::multitrack::pair::Advice;
use nice_assert_no_alloc::assert_no_alloc;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, OnceLock};
use std::time::Duration;

const RATE: f64 = 48_000.0;

/// An owner whose settings a test can turn.
#[derive(Default)]
pub(crate) struct Knobs {
    settings: Mutex<Settings>,
    label: Label,
    song: OnceLock<Arc<SharedSong>>,
    no_song: Arc<Song>,
}

impl Knobs {
    pub(crate) fn named(name: &str) -> Arc<Self> {
        Arc::new(Self { label: Label { name: name.to_owned(), colour: None }, ..Self::default() })
    }

    pub(crate) fn put(&self, id: Id, value: f32) {
        self.set(&[(id, value)]);
    }

    pub(crate) fn set_song(&self, song: Arc<SharedSong>) {
        self.song.get_or_init(|| song);
    }
}

impl Owner for Knobs {
    fn settings(&self) -> Settings {
        *self.settings.lock().unwrap()
    }

    fn label(&self) -> Label {
        self.label.clone()
    }

    fn song(&self) -> Arc<Song> {
        self.song.get().map_or_else(|| self.no_song.clone(), |song| song.get())
    }

    fn set(&self, values: &[(Id, f32)]) {
        let mut settings = self.settings.lock().unwrap();
        *settings = settings.with(values);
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
    record_at(tap, samples, block, |sample| Transport {
        time_s: Some((start as f64 + sample) / rate_hz),
        ..Transport::default()
    });
}

/// `place` gives where the host says that each block's first sample is.
fn record_at(tap: &mut Tap, samples: &[f32], block: usize, place: impl Fn(f64) -> Transport) {
    for (index, samples) in samples.chunks(block).enumerate() {
        let transport = Transport { is_playing: true, ..place((index * block) as f64) };
        assert_no_alloc(|| {
            tap.locate(&transport, true);
            tap.process([samples, samples]);
        });
    }
}

/// For what another thread is to bring about.
#[track_caller]
fn eventually<T>(mut attempt: impl FnMut() -> Option<T>) -> T {
    let found = (0..3_000).find_map(|_| {
        attempt().or_else(|| {
            std::thread::sleep(Duration::from_millis(20));
            None
        })
    });
    found.expect("it never came about")
}

#[derive(Clone)]
struct Process {
    hub: Arc<Hub>,
    path: PathBuf,
    _parent: Arc<tempfile::TempDir>,
}

impl Process {
    fn new() -> Self {
        let parent = Arc::new(tempfile::tempdir().unwrap());
        let path = parent.path().join("share");
        Self { hub: Hub::new(Directory::at(path.clone())), path, _parent: parent }
    }

    /// With the same directory.
    fn another(&self) -> Self {
        Self { hub: Hub::new(self.hub.directory.clone()), ..self.clone() }
    }

    fn track(&self, name: &str, rate_hz: f64) -> Track {
        let knobs = Knobs::named(name);
        let member = Member::new(knobs.clone(), PeerSource::Shared(self.hub.clone()));
        let (tap, _publisher) = (member.tap(rate_hz as f32), Publisher::new(&member));
        eventually(|| (self.hub.folder() != Ok(None)).then_some(()));
        Track { observer: Observer::new(member.clone()), knobs, member, tap, rate_hz, _publisher }
    }

    /// One that has played these from the start of the song.
    fn played(&self, name: &str, samples: &[f32]) -> Track {
        let mut track = self.track(name, RATE);
        track.play(0, samples, 512);
        track
    }

    fn session(&self) -> Session {
        Session::at(&self.hub.directory).unwrap()
    }
}

struct Track {
    knobs: Arc<Knobs>,
    member: Arc<Member>,
    tap: Tap,
    observer: Observer,
    rate_hz: f64,
    _publisher: Option<Publisher>,
}

impl Track {
    fn play(&mut self, start: i64, samples: &[f32], block: usize) {
        record(&mut self.tap, self.rate_hz, start, samples, block);
    }

    fn id(&self) -> String {
        self.member.id().to_owned()
    }

    fn set_fix(&self, fix: TrackFixSettings) {
        self.knobs.set(&Settings::values_for_track(fix));
    }

    /// Inverted or not, and the delay in samples.
    fn in_samples(&self, fix: TrackFixSettings) -> (bool, f32) {
        (fix.invert, (fix.delay_s * self.rate_hz as f32 * 10.0).round() / 10.0)
    }

    fn fix(&self) -> (bool, f32) {
        self.in_samples(self.knobs.settings().track_fix())
    }

    fn look(&mut self) -> Overview {
        self.observer.step(&Choice::default(), &[])
    }

    #[track_caller]
    fn look_until(&mut self, is_there: impl Fn(&Overview) -> bool) -> Overview {
        eventually(|| Some(self.look()).filter(&is_there))
    }

    fn act(&mut self, action: Action) -> Overview {
        self.observer.step(&Choice::default(), &[action])
    }

    fn choose(&mut self, name: &str) -> Overview {
        self.observer.step(&Choice { id: None, name: name.to_owned() }, &[])
    }

    fn against(&mut self, name: &str) -> PairResult {
        self.choose(name).chosen.unwrap().1.unwrap()
    }

    fn advice(&mut self, name: &str) -> (bool, f32) {
        let found = self.against(name);
        let Advice::Apply(fix) = found.advice else { panic!("{}", found.verdict) };
        self.in_samples(fix)
    }
}

fn row<'a>(overview: &'a Overview, name: &str) -> &'a Row {
    overview.rows.iter().find(|row| row.label.name == name).unwrap()
}

/// Played through an engine with its editor closed. One side is mono.
fn played_in_full(process: &Process, name: &str, sides: &[&[f32]]) -> Track {
    let (mut engine, (mut feed, reader)) = (Engine::new(RATE as f32).unwrap(), editor_feed());
    let mut track = process.track(name, RATE);
    for start in (0..sides[0].len()).step_by(4_800) {
        let time_s = Some(start as f64 / RATE);
        let transport = Transport { is_playing: true, time_s, ..Transport::default() };
        let mut blocks = sides.iter().map(|side| side[start..start + 4_800].to_vec());
        let (mut left, mut right) = (blocks.next().unwrap(), blocks.next());
        engine.set_transport(&transport);
        track.tap.locate(&transport, true);
        feed.steer(&mut engine, false);
        let tap = &mut |sides: [&[f32]; 2]| track.tap.process(sides);
        engine.process_with(&mut left, right.as_deref_mut(), &mut |_, _| true, tap);
        feed.publish(&mut engine);
    }
    track.knobs.set_song(reader.song);
    track
}
