//! The `stillscope` command, as a user or a script calls it.

mod align;
mod analyze;
#[cfg(target_os = "linux")]
mod demo;
mod files;
mod findings;
mod fix;
mod metadata;
mod notes;
mod report;
#[path = "../../src/dsp/signals.rs"]
mod signals;
mod stems;

use serde_json::Value;
use signals::*;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

const RATE: f64 = 48_000.0;

fn command(arguments: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_stillscope"));
    command.args(arguments).current_dir(folder()).env_remove("DISPLAY");
    command
}

/// The exit code, standard output and standard error.
fn run(arguments: &[&str]) -> (i32, String, String) {
    let output = command(arguments).output().unwrap();
    (
        output.status.code().unwrap(),
        String::from_utf8(output.stdout).unwrap(),
        String::from_utf8(output.stderr).unwrap(),
    )
}

/// Each test has its own, which goes when its thread ends.
fn folder() -> PathBuf {
    thread_local!(static FOLDER: tempfile::TempDir = tempfile::tempdir().unwrap());
    FOLDER.with(|folder| folder.path().to_owned())
}

fn save<'a>(name: &'a str, bytes: &[u8]) -> &'a str {
    std::fs::write(folder().join(name), bytes).unwrap();
    name
}

/// Makes its folder too.
fn save_in(path: &str, bytes: &[u8]) {
    std::fs::create_dir_all(folder().join(path).parent().unwrap()).unwrap();
    save(path, bytes);
}

fn read(name: &str) -> Vec<u8> {
    std::fs::read(folder().join(name)).unwrap()
}

/// The interleaved samples of a 32-bit float WAV.
fn samples(name: &str) -> Vec<f32> {
    let bytes = read(name);
    let start = bytes.windows(4).position(|id| id == b"data").unwrap() + 8;
    bytes[start..].as_chunks().0.iter().map(|bytes| f32::from_le_bytes(*bytes)).collect()
}

fn chunk(id: &[u8; 4], body: &[u8]) -> Vec<u8> {
    [id, &(body.len() as u32).to_le_bytes(), body].concat()
}

/// A 32-bit float WAV, whose lengths are at bytes 4 and 40.
fn wav(rate_hz: u32, channels: &[&[f32]]) -> Vec<u8> {
    let frame_len = 4 * channels.len() as u16;
    let format = [
        &[3, channels.len() as u16].map(u16::to_le_bytes).concat()[..],
        &[rate_hz, rate_hz * u32::from(frame_len)].map(u32::to_le_bytes).concat(),
        &[frame_len, 32].map(u16::to_le_bytes).concat(),
    ];
    let data: Vec<u8> = (0..channels[0].len())
        .flat_map(|n| channels.iter().flat_map(move |channel| channel[n].to_le_bytes()))
        .collect();
    chunk(
        b"RIFF",
        &[&b"WAVE"[..], &chunk(b"fmt ", &format.concat()), &chunk(b"data", &data)].concat(),
    )
}

/// One second in which right is inverted and 40 samples late.
fn late_wav() -> Vec<u8> {
    let left = mixed(&saw(110.0, RATE, 1.0), &scaled(&noise(1, 48_000), 0.1));
    wav(48_000, &[&left, &scaled(&delayed(&left, 40), -1.0)])
}

fn json_report(name: &str) -> (Value, String) {
    let (code, out, errors) = run(&["report", "--json", name]);
    assert_eq!(code, 0, "{errors}");
    (serde_json::from_str(&out).unwrap(), errors)
}
