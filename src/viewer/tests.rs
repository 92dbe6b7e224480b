//! The player against a speaker that records, and its controls in the window.

use super::desktop::Progress;
use super::player::Player;
use super::*;
use crate::dsp::signals::{delayed, mixed, noise, scaled, sine};
use crate::editor::tests::{harness, texts};
use crate::editor::{DEFAULT_SIZE, Editor, Host, PlayerCommand, View};
use crate::engine::{FeedReader, Id};
use crate::fix::ListenMode;
use crate::sharing::lock;
use egui::{Event, Key, Modifiers, PointerButton};
use egui_kittest::Harness;
use egui_kittest::kittest::Queryable;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

const RATE: usize = 8_000;
/// Past the fades that a change starts.
const SETTLED: usize = RATE / 10;

/// It is read, and found, only in steps of `CHUNK`.
#[derive(Clone, Default)]
struct Take {
    left: Vec<f32>,
    right: Vec<f32>,
    tracks: Vec<Take>,
    companion: Option<Box<Take>>,
    position: usize,
}

const CHUNK: usize = 700;

fn take(left: &[f32], right: &[f32]) -> Take {
    Take { left: left.to_vec(), right: right.to_vec(), ..Take::default() }
}

impl Recording for Take {
    fn sample_rate_hz(&self) -> f32 {
        RATE as f32
    }

    fn duration_s(&self) -> f64 {
        self.tracks
            .iter()
            .map(Take::duration_s)
            .fold(self.left.len() as f64 / RATE as f64, f64::max)
    }

    fn caption(&self, _: f64) -> String {
        "Take".to_owned()
    }

    fn worst_s(&self) -> Option<f64> {
        Some(5.9)
    }

    fn take_companion(&mut self) -> Option<Box<dyn Recording>> {
        self.companion.take().map(|take| take as _)
    }

    fn take_tracks(&mut self) -> Vec<Box<dyn Recording>> {
        self.tracks.iter().map(|take| Box::new(take.clone()) as _).collect()
    }

    fn read(&mut self, left: &mut Vec<f32>, right: &mut Vec<f32>) {
        left.extend(self.left.iter().skip(self.position).take(CHUNK));
        right.extend(self.right.iter().skip(self.position).take(CHUNK));
        self.position += CHUNK;
    }

    fn seek(&mut self, time_s: f64) -> f64 {
        self.position = (time_s * RATE as f64) as usize / CHUNK * CHUNK;
        self.position as f64 / RATE as f64
    }
}

/// Eight seconds of a tone, inverted on the right during the sixth.
fn flip() -> Take {
    let mut flip = take(&sine(200.0, RATE as f64, 8.0), &sine(200.0, RATE as f64, 8.0));
    flip.right[5 * RATE..6 * RATE].iter_mut().for_each(|sample| *sample = -*sample);
    flip
}

fn quiet_noise(seed: u64, seconds: usize) -> Vec<f32> {
    scaled(&noise(seed, seconds * RATE), 0.1)
}

#[derive(Default)]
struct Device {
    room: usize,
    delay_s: f64,
    is_gone: bool,
    heard: Vec<[f32; 2]>,
}

#[derive(Clone, Default)]
struct Recorder(Arc<Mutex<Device>>);

impl Speaker for Recorder {
    fn room(&mut self) -> io::Result<usize> {
        let mut device = lock(&self.0);
        if device.is_gone {
            Err(io::Error::other("gone"))
        } else {
            Ok(std::mem::take(&mut device.room))
        }
    }

    fn write(&mut self, frames: &[[f32; 2]]) -> io::Result<()> {
        lock(&self.0).heard.extend(frames);
        Ok(())
    }

    fn delay_s(&self) -> f64 {
        lock(&self.0).delay_s
    }
}

/// It has no dialog. `endless` is read until that is cancelled, and only `flip` is a recording.
impl Desktop for Recorder {
    fn speaker(&self, _: f32) -> io::Result<Box<dyn Speaker>> {
        Ok(Box::new(self.clone()))
    }

    fn choose(&self, _: bool) -> Option<PathBuf> {
        None
    }

    fn open(&self, paths: &[PathBuf], progress: Progress) -> Result<Opened, String> {
        while paths[0] == Path::new("endless") && progress(0.5) {
            std::thread::sleep(std::time::Duration::from_millis(1));
        }
        let opened = Opened::new(Box::new(flip()), Vec::new(), |settings, _, _| {
            Ok(format!("Listening in {:?}", settings[0].listen()))
        });
        Some(opened).filter(|_| paths[0] == Path::new("flip")).ok_or("not audio".to_owned())
    }
}

struct Rig {
    player: Player,
    device: Recorder,
}

impl Rig {
    fn with_reader(take: Take) -> (Self, FeedReader) {
        let device = Recorder::default();
        let desktop = Some(Arc::new(device.clone()) as _);
        let (player, reader) = Player::new(Box::new(take), desktop, &mut |_| true).unwrap();
        player.host().command(PlayerCommand::Mute(false));
        (Self { player, device }, reader)
    }

    fn new(take: Take) -> Self {
        Self::with_reader(take).0
    }

    fn command(&self, command: PlayerCommand) {
        self.player.host().command(command);
    }

    fn position_s(&self) -> f64 {
        self.player.host().state().playback.position_s
    }

    /// The left and right that were heard.
    fn play(&mut self, seconds: f64) -> [Vec<f32>; 2] {
        lock(&self.device.0).room = (seconds * RATE as f64) as usize;
        self.player.advance(seconds);
        let heard = std::mem::take(&mut lock(&self.device.0).heard);
        [0, 1].map(|side| heard.iter().map(|frame| frame[side]).collect())
    }
}

fn peak(samples: &[f32]) -> f32 {
    samples.iter().fold(0.0, |peak, sample| sample.abs().max(peak))
}

#[track_caller]
fn assert_same(heard: &[f32], expected: &[f32]) {
    assert_eq!(heard.len(), expected.len());
    let error = peak(&mixed(heard, &scaled(expected, -1.0)));
    assert!(error < 1e-6, "{error}");
}

#[test]
fn a_recording_is_heard_bit_for_bit_and_loops_with_no_gap() {
    let (left, right) = (quiet_noise(1, 1), quiet_noise(2, 1));
    assert_eq!(Rig::new(take(&left, &right)).play(3.0), [left.repeat(3), right.repeat(3)]);
}

#[test]
fn mono_is_the_sum_also_as_the_loop_comes_round() {
    let (left, right) = (quiet_noise(1, 1), quiet_noise(2, 1));
    let mut rig = Rig::new(take(&left, &right));
    rig.player.host().edit(Id::Listen, ListenMode::Mono as usize as f32);
    let sum = scaled(&mixed(&left, &right), 0.5).repeat(2);
    rig.play(2.0).iter().for_each(|side| assert_same(&side[SETTLED..], &sum[SETTLED..]));
}

#[test]
fn no_command_clicks_and_a_seek_lands_on_its_sample() {
    let tone = sine(101.0, RATE as f64, 8.0);
    let mut rig = Rig::new(take(&tone, &tone));
    rig.player.host().edit(Id::FixDelayMs, 5.0);
    let mut heard = rig.play(0.5);
    for command in [
        PlayerCommand::Seek(1.2345),
        PlayerCommand::Pause(true),
        PlayerCommand::Pause(false),
        PlayerCommand::Volume(0.3),
        PlayerCommand::Volume(1.0),
        PlayerCommand::Mute(true),
        PlayerCommand::Mute(false),
        PlayerCommand::Repeat([3.0025, 3.11]),
        PlayerCommand::Seek(6.0025),
    ] {
        rig.command(command);
        heard.iter_mut().zip(rig.play(0.4321)).for_each(|(all, more)| all.extend(more));
    }
    let steepest = |samples: &[f32]| peak(&mixed(&samples[1..], &scaled(samples, -1.0)));
    assert!(heard.iter().all(|side| steepest(side) < 1.1 * steepest(&tone)));
    let end = 48_020 + (0.4321 * RATE as f64) as usize;
    assert!(heard[1].ends_with(&tone[end - 1000..end]));
}

#[test]
fn nothing_faulty_or_over_full_scale_reaches_the_speaker() {
    let mut left = scaled(&sine(100.0, RATE as f64, 1.0), 8.0);
    left[100..104].copy_from_slice(&[f32::NAN, f32::INFINITY, 1e30, -1e9]);
    let [heard, _] = Rig::new(take(&left, &left)).play(1.0);
    assert!(heard.iter().all(|sample| sample.abs() <= 1.0) && heard[100..104] == [0.0; 4]);
    // It is turned down, and not clipped.
    let quieter = scaled(&left[SETTLED..], -peak(&left[SETTLED..]).recip());
    assert!(peak(&mixed(&heard[SETTLED..], &quieter)) < 0.01);
}

#[test]
fn tracks_are_summed_and_a_fix_moves_only_its_own() {
    let (early, wide) = (quiet_noise(1, 4), [quiet_noise(2, 1), quiet_noise(3, 1)]);
    let late = scaled(&delayed(&early, 80), -1.0);
    let tracks = vec![take(&early, &[]), take(&late, &[]), take(&wide[0], &wide[1])];
    let mut mix = mix::Mix::new(Box::new(Take { tracks, ..Take::default() })).unwrap();
    let side = |mix: &mut mix::Mix, side: usize| -> Vec<f32> {
        mix.read(RATE).0.frames().map(|frame| frame[side]).collect()
    };
    assert_same(&side(&mut mix, 1), &mixed(&mixed(&early, &late), &wide[1]));

    let state = mix.instances().nth(1).unwrap().state();
    state.put(Id::TrackInvert, 1.0);
    state.put(Id::TrackDelayMs, -10.0);
    let doubled = scaled(&early, 2.0);
    assert_same(&side(&mut mix, 0)[SETTLED..], &doubled[RATE + SETTLED..2 * RATE]);
    mix.jump(12_345);
    // That many are read in parallel.
    let sum = Vec::from_iter(mix.read(17_000).0.frames().map(|[left, _]| left));
    assert_same(&sum, &doubled[12_345..][..17_000]);
}

#[test]
fn the_companion_is_heard_with_the_tracks_view_and_in_time_with_the_fixed_track() {
    let early = quiet_noise(1, 4);
    let late = delayed(&early, 80);
    let mut rig = Rig::new(Take { companion: Some(take(&early, &[]).into()), ..take(&late, &[]) });
    assert_eq!(rig.play(1.0)[0], late[..RATE]);
    rig.player.host().state().hears_companion = true;
    assert_same(&rig.play(1.0)[0][SETTLED..], &mixed(&early, &late)[RATE + SETTLED..2 * RATE]);
    rig.player.host().edit(Id::TrackDelayMs, -10.0);
    rig.player.host().edit(Id::TrackInvert, 1.0);
    assert!(peak(&rig.play(1.0)[0][SETTLED..]) < 1e-6);
}

#[test]
fn the_picture_waits_for_the_sound() {
    let mut rig = Rig::new(flip());
    lock(&rig.device.0).delay_s = 0.25;
    rig.play(1.0);
    assert_eq!(rig.position_s(), 0.75);
    rig.command(PlayerCommand::Seek(4.0));
    rig.play(0.1);
    assert_eq!(rig.position_s(), 4.0);
}

#[test]
fn a_device_that_goes_or_stalls_is_named_and_the_picture_goes_on() {
    let mut rig = Rig::new(flip());
    lock(&rig.device.0).is_gone = true;
    assert!(rig.play(1.0)[0].is_empty() && rig.position_s() == 1.0);
    assert_eq!(rig.player.host().sound_trouble().as_deref(), Some("gone"));

    lock(&rig.device.0).is_gone = false;
    rig.command(PlayerCommand::Mute(false));
    assert!(rig.play(1.0)[0].len() == RATE && rig.player.host().sound_trouble().is_none());
    (0..5).for_each(|_| _ = rig.player.advance(1.0));
    assert!(rig.position_s() > 2.0 && rig.player.host().sound_trouble().is_some());
}

fn window(take: Take) -> Harness<'static, (Rig, Editor, View)> {
    let (rig, reader) = Rig::with_reader(take);
    harness(DEFAULT_SIZE, (rig, Editor::new(reader), View::default()), |ui, (rig, editor, view)| {
        editor.ui(ui, &**rig.player.host(), view)
    })
}

#[test]
fn the_window_on_a_recording_pauses_seeks_loops_and_finds_the_worst_moment() {
    let mut window = window(flip());
    let mut after = |name: &str, seconds: f64| {
        window.get_by_label(name).click();
        window.step();
        (0..2).for_each(|_| _ = window.state_mut().0.play(0.5 * seconds));
        window.step();
        let painted = texts(&window);
        let correlation = painted.iter().skip_while(|(text, ..)| text != "CORRELATION").nth(1);
        let correlation = correlation.and_then(|(text, ..)| text.replace('−', "-").parse().ok());
        ((window.state().0.position_s() * 10.0).round() / 10.0, correlation.map(f32::round))
    };
    assert_eq!(after("Pause", 1.0).0, 0.0);
    assert_eq!(after("Worst", 1.0), (5.9, Some(-1.0)));
    assert_eq!(after("Position", 1.0), (4.0, Some(1.0)));
    assert_eq!(after("Play", 6.0).0, 2.0);
    assert_eq!(after("Loop", 20.0).0, 8.0);
}

#[test]
fn a_finding_is_there_at_once_a_click_loops_it_and_a_key_plays_it_in_mono() {
    let mut window = window(flip());
    window.state_mut().0.play(0.1);
    window.step();
    // A tap, whose press and release come in one frame.
    let (pos, button) = (window.get_by_label("Finding 1").rect().center(), PointerButton::Primary);
    window.hover_at(pos);
    window.step();
    let event = |pressed| Event::PointerButton { pos, button, pressed, modifiers: Modifiers::NONE };
    window.input_mut().events.extend([true, false].map(event));
    window.key_press(Key::M);
    window.step();
    let rig = &mut window.state_mut().0;
    for _ in 0..4 {
        let [left, _] = rig.play(2.0);
        assert!(peak(&left[RATE / 2..RATE * 3 / 4]) == 0.0 && peak(&left[RATE * 3 / 2..]) > 0.1);
    }
}

#[test]
fn a_held_band_is_heard_alone() {
    let tone = sine(200.0, RATE as f64, 2.0);
    let (mut rig, reader) = Rig::with_reader(take(&tone, &tone));
    reader.controls.solo(Some([1800.0, 2200.0]));
    assert!(peak(&rig.play(1.0)[0][SETTLED..]) < 0.01 * peak(&tone));
}

#[test]
fn the_sheet_reports_a_bad_file_cancels_a_long_one_opens_a_typed_path_and_saves() {
    let files = files::Files::new(Arc::new(Recorder::default()), vec!["endless".into()]);
    let app = app::App::new(Some(files), nice_plug_egui::RepaintNotifier::new());
    let mut window = harness(DEFAULT_SIZE, app, |ui, app| app.ui(ui));
    let wait_for = |window: &mut Harness<app::App>, words: &str| {
        let appears = (0..2000).any(|_| {
            std::thread::sleep(std::time::Duration::from_millis(10));
            window.step();
            texts(window).iter().any(|(text, ..)| text.contains(words))
        });
        assert!(appears, "no {words:?} in {:?}", texts(window));
        window.step();
    };
    let enter = |window: &mut Harness<app::App>, text: &str| {
        window.event(Event::Text(text.to_owned()));
        window.key_press(Key::Enter);
    };
    wait_for(&mut window, "20%");
    window.get_by_label("Cancel").click();
    wait_for(&mut window, "Choose file…");
    enter(&mut window, "fl");
    wait_for(&mut window, "not audio");
    enter(&mut window, "ip");
    wait_for(&mut window, "Mute");
    window.key_press(Key::M);
    window.get_by_label("Save").click();
    wait_for(&mut window, "Save here");
    window.key_press(Key::Enter);
    wait_for(&mut window, "Listening in Mono");
}
