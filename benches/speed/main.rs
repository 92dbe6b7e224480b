//! Processor time, against the targets in `docs/figures.md`.
//!
//! Set `STILLSCOPE_BENCH_WAV` to a 16-bit stereo WAV at 48 kHz to measure on a recording of your
//! own; otherwise one is synthesised. The comparisons need `aubiopitch`. `cargo bench -- sharing`
//! measures only what passes between instances.
//!
//! The library's modules are compiled in here, so that they need not be public to be measured.
#![allow(unused, reason = "only part of the library is measured, and none of its tests run")]

#[path = "../../src/dsp/mod.rs"]
mod dsp;
#[path = "../../src/editor/mod.rs"]
mod editor;
#[path = "../../src/engine/mod.rs"]
mod engine;
#[path = "../../src/findings/mod.rs"]
mod findings;
#[path = "../../src/fix/mod.rs"]
mod fix;
#[path = "../../src/multitrack/mod.rs"]
mod multitrack;
#[path = "../../src/pitch/mod.rs"]
mod pitch;
#[path = "../../src/scope/mod.rs"]
mod scope;
#[path = "../../src/sharing/mod.rs"]
mod sharing;
#[path = "../../src/stereo/mod.rs"]
mod stereo;
#[path = "../../src/trigger/mod.rs"]
mod trigger;

mod instances;
mod opening;

use dsp::signals::*;
use editor::{Editor, Host, Names, View};
use engine::{Engine, Feed, FeedReader, Id, Settings, editor_feed};
use sharing::{Label, Member};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::Arc;
use std::time::Instant;

/// Each figure is the least of this many runs, which sees past a busy machine.
const RUNS: usize = 5;
const BLOCK: usize = 64;

type Stereo = [Vec<f32>; 2];

/// Notes from the bass to the treble over bursts of noise, late on the right.
fn music(rate_hz: f64, seconds: f64) -> Stereo {
    let mut random = Random(1);
    let left = render(rate_hz, seconds, |time| {
        let hz = 41.2 * (((time * 3.0).floor() * 17.0 % 55.0) / 12.0).exp2();
        harmonics(&[0.3, 0.2, 0.1, 0.1, 0.05, 0.05], hz * time)
            + 0.2 * (random.unit() - 0.5) * (-(time % 0.5) * 20.0).exp()
    });
    let right = delayed(&left, 100);
    [left, right]
}

/// The same music as one part among others, so that every test for findings has work to do.
fn wide_mix() -> Stereo {
    let [left, _] = music(48_000.0, 20.0);
    let rest = |seed| mixed(&noise(3, left.len()), &scaled(&noise(seed, left.len()), 0.5));
    [(1, 0), (2, 600)].map(|(seed, late)| mixed(&delayed(&left, late), &scaled(&rest(seed), 0.3)))
}

fn recording(folder: &Path) -> PathBuf {
    std::env::var_os("STILLSCOPE_BENCH_WAV").map(PathBuf::from).unwrap_or_else(|| {
        let [left, right] = music(48_000.0, 120.0);
        let data: Vec<u8> = left
            .iter()
            .zip(&right)
            .flat_map(|(l, r)| [l, r])
            .flat_map(|x| ((x * 32_767.0) as i16).to_le_bytes())
            .collect();
        let words =
            |words: &[u32]| words.iter().flat_map(|word| word.to_le_bytes()).collect::<Vec<u8>>();
        let len = data.len() as u32;
        let format = words(&[16, 1 | 2 << 16, 48_000, 192_000, 4 | 16 << 16]);
        let path = folder.join("music.wav");
        std::fs::write(
            &path,
            [
                b"RIFF",
                &words(&[len + 36])[..],
                b"WAVEfmt ",
                &format,
                b"data",
                &words(&[len]),
                &data,
            ]
            .concat(),
        )
        .unwrap();
        path
    })
}

/// Ours and aubio's seconds on the same file, in turns.
fn race(path: &Path) -> (f64, Option<f64>) {
    let seconds = |program: &str, arguments: &[&str]| {
        let start = Instant::now();
        let status =
            Command::new(program).args(arguments).arg(path).stdout(Stdio::null()).status().ok()?;
        status.success().then(|| start.elapsed().as_secs_f64())
    };
    let (mut ours, mut theirs) = (f64::MAX, None::<f64>);
    for _ in 0..RUNS {
        ours = ours
            .min(seconds(env!("CARGO_BIN_EXE_stillscope"), &["analyze"]).expect("analyze failed"));
        let run = seconds("aubiopitch", &["-p", "yinfast", "-B", "4096", "-H", "480"]);
        theirs = run.map(|run| theirs.unwrap_or(run).min(run));
    }
    (ours, theirs)
}

struct Rig(Engine, Feed, FeedReader);

impl Rig {
    fn new(rate_hz: f64, settings: &Settings, is_open: bool) -> Self {
        let (mut engine, (feed, reader)) = (Engine::new(rate_hz as f32).unwrap(), editor_feed());
        engine.set_settings(settings);
        feed.controls.watch(is_open);
        Self(engine, feed, reader)
    }
}

fn process(engine: &mut Engine, feed: &mut Feed, left: &mut [f32], right: &mut [f32]) {
    feed.steer(engine, true);
    engine.process(left, Some(right));
    feed.publish(engine);
}

/// The share of a core on average, and of its deadline for the slowest block.
fn load(rate_hz: f64, audio: &Stereo, settings: &Settings, is_open: bool) -> (f64, f64) {
    // Blocks last the same time at every rate.
    let block = BLOCK * (rate_hz / 48_000.0) as usize;
    let mut least_s = vec![f64::MAX; audio[0].len() / block];
    for _ in 0..RUNS {
        let (Rig(mut engine, mut feed, _reader), [mut left, mut right]) =
            (Rig::new(rate_hz, settings, is_open), audio.clone());
        for ((left, right), least_s) in
            left.chunks_mut(block).zip(right.chunks_mut(block)).zip(&mut least_s)
        {
            let start = Instant::now();
            process(&mut engine, &mut feed, left, right);
            *least_s = least_s.min(start.elapsed().as_secs_f64());
        }
    }
    let deadline_s = block as f64 / rate_hz;
    let mean_s = least_s.iter().sum::<f64>() / least_s.len() as f64;
    (mean_s / deadline_s, least_s.into_iter().fold(0.0, f64::max) / deadline_s)
}

impl Host for Settings {
    fn settings(&self) -> Settings {
        *self
    }

    fn edit(&self, _: Id, _: f32) {
        unreachable!("nobody touches the controls");
    }

    fn track(&self) -> Label {
        Label::default()
    }

    fn names(&self) -> Names {
        Names::default()
    }

    fn set_names(&self, _: Names) {
        unreachable!("nobody touches the controls");
    }

    fn member(&self) -> Arc<Member> {
        unreachable!("the Tracks view is not opened");
    }
}

/// The median milliseconds to build and tessellate a frame.
fn frame_ms(audio: &Stereo, span_ms: &str) -> f64 {
    let mut settings = Settings::default();
    settings.set("span", "time").and_then(|()| settings.set("span_ms", span_ms)).unwrap();
    let (Rig(mut engine, mut feed, reader), [mut left, mut right]) =
        (Rig::new(48_000.0, &settings, true), audio.clone());
    let (context, mut editor, mut view) = (
        egui::Context::default(),
        Editor::new(reader),
        View::from_json(r#"{"traces":[true,true,true,true]}"#),
    );
    editor::install_theme(&context);
    let screen_rect = Some(egui::Rect::from_min_size(egui::Pos2::ZERO, egui::vec2(1000.0, 640.0)));
    let frame = |(left, right)| {
        process(&mut engine, &mut feed, left, right);
        let start = Instant::now();
        let mut output = context
            .run_ui(egui::RawInput { screen_rect, ..Default::default() }, |ui| {
                editor.ui(ui, &settings, &mut view)
            });
        output.textures_delta.clear();
        std::hint::black_box(context.tessellate(output.shapes, output.pixels_per_point));
        1000.0 * start.elapsed().as_secs_f64()
    };
    let mut times: Vec<f64> =
        left.chunks_mut(800).zip(right.chunks_mut(800)).map(frame).skip(240).collect();
    times.sort_by(f64::total_cmp);
    times[times.len() / 2]
}

fn main() {
    // As in the plugin, the folder is in memory where the system has one there.
    let folder = tempfile::tempdir_in("/dev/shm").or_else(|_| tempfile::tempdir()).unwrap();
    if std::env::args().any(|argument| argument == "sharing") {
        return instances::print_all(&folder.path().join("share"));
    }
    let scratch = tempfile::tempdir().unwrap();
    let path = recording(scratch.path());
    let duration_s = path.metadata().expect("cannot read the recording").len() as f64 / 192_000.0;
    let (ours_s, aubio_s) = race(&path);
    let show = |name: &str, share: f64, slowest: Option<f64>| {
        let against =
            aubio_s.map(|aubio_s| format!(", {:.3} x aubio", share * duration_s / aubio_s));
        let slowest = slowest.map(|share| format!(", slowest block {:.1}%", 100.0 * share));
        println!(
            "{name:32}{:.3}% of a core{}{}",
            100.0 * share,
            against.unwrap_or_default(),
            slowest.unwrap_or_default()
        );
    };
    match aubio_s {
        Some(aubio_s) => show("aubiopitch", aubio_s / duration_s, None),
        None => println!("aubiopitch cannot be run, so there is no comparison"),
    }
    show("stillscope analyze", ours_s / duration_s, None);

    let (audio, defaults) = (music(48_000.0, 20.0), Settings::default());
    let faded = |rate: f32| {
        audio
            .clone()
            .map(|side| side.iter().zip(0..).map(|(x, n)| x * (-rate * n as f32).exp()).collect())
    };
    let cases = [
        ("editor open", 48_000.0, audio.clone(), true),
        ("editor closed", 48_000.0, audio.clone(), false),
        ("editor closed, a wide mix", 48_000.0, wide_mix(), false),
        ("editor open, a wide mix", 48_000.0, wide_mix(), true),
        ("editor open, 192 kHz", 192_000.0, music(192_000.0, 20.0), true),
        ("editor closed, 192 kHz", 192_000.0, music(192_000.0, 20.0), false),
        ("a tail down to subnormals", 48_000.0, faded(1.1e-4), true),
        ("a burst, then silence", 48_000.0, faded(0.01), true),
    ];
    for (name, rate_hz, audio, is_open) in cases {
        let (share, slowest) = load(rate_hz, &audio, &defaults, is_open);
        show(name, share, Some(slowest));
    }
    for rate_hz in [48_000.0, 192_000.0] {
        let [first, again] = opening::slowest(rate_hz).map(|share| 100.0 * share);
        let name = format!("editor opening, {} kHz", rate_hz / 1000.0);
        println!("{name:32}slowest block {first:.1}% the first time, {again:.1}% later");
    }
    for detector in &pitch::Detector::IDS[1..] {
        let mut settings = defaults;
        settings.set("detector", detector).unwrap();
        let (share, slowest) = load(48_000.0, &music(48_000.0, 6.0), &settings, true);
        show(&format!("editor open, {detector}"), share, Some(slowest));
    }

    show("sharing, per instance", instances::recording_share(), None);
    instances::print_all(&folder.path().join("share"));

    let hiss = [1, 2].map(|seed| noise(seed, 8 * 48_000));
    for span_ms in ["1", "10", "40", "80", "300", "4000"] {
        let [music_ms, noise_ms] =
            [&music(48_000.0, 8.0), &hiss].map(|audio| frame_ms(audio, span_ms));
        println!(
            "frame, {span_ms:>4} ms span{:13}{music_ms:.2} ms on music, {noise_ms:.2} ms on noise",
            ""
        );
    }
}
