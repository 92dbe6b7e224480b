//! What passes between instances of the plugin. Each test has a process, and so a sharing
//! folder, of its own.

use crate::capture::captured;
use crate::host::{Plugin, bits, share_folder, transport};
use crate::signals::*;
use serde_json::Value;
use std::path::Path;
use std::process::Command;

const RATE: f64 = 48_000.0;

pub fn drums(seconds: f64) -> Vec<f32> {
    let mut random = Random(1);
    render(RATE, seconds, |time| (random.unit() - 0.5) * (-(time % 0.25) * 30.0).exp())
}

pub fn named(name: &str) -> Plugin {
    let mut plugin = Plugin::new(RATE);
    plugin.set_in_state("track_name", name);
    plugin
}

/// From the start of a song; gives the left output.
pub fn play(plugin: &mut Plugin, samples: &[f32], block: usize) -> Vec<f32> {
    let play = |(index, samples): (usize, &[f32])| {
        plugin.transport = Some(transport(true, 120.0, (index * block) as f64 / 24_000.0));
        plugin.process(&[samples, samples]).swap_remove(0)
    };
    samples.chunks(block).enumerate().flat_map(play).collect()
}

pub fn tracks(flags: &[&str]) -> Value {
    let mut command = Command::new(env!("CARGO_BIN_EXE_stillscope"));
    let output = command.args(["tracks", "--json"]).args(flags).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    serde_json::from_slice(&output.stdout).unwrap()
}

fn look() -> Value {
    tracks(&[])
}

/// Looks until `is_there`, since a busy machine may publish late.
pub fn look_until(is_there: impl Fn(&Value) -> bool) -> Value {
    (0..400).map(|_| look()).find(is_there).unwrap_or_else(|| panic!("{}", look()))
}

pub fn count(seen: &Value, key: &str) -> usize {
    seen[key].as_array().unwrap().len()
}

#[test]
fn two_instances_advise_a_fix_that_nulls_and_outlives_the_other_track() {
    captured(|| {
        let (sound, mut top, mut bottom) = (drums(4.0), named("Top"), named("Bottom"));
        let late = scaled(&delayed(&sound, 144), -1.0);
        assert_eq!(bits(&play(&mut top, &sound, 512)), bits(&sound));
        play(&mut bottom, &late, 333);
        let seen = look_until(|seen| count(seen, "pairs") == 1);
        assert_eq!([&seen["tracks"][0]["name"], &seen["tracks"][1]["name"]], ["Top", "Bottom"]);
        assert!(
            seen["pairs"][0]["invert"] == true && seen["pairs"][0]["delay_ms"] == -3.0,
            "{seen}"
        );

        assert_eq!(bottom.latency(), 0);
        bottom.set("Invert track", "On");
        bottom.set("Move track", "-3 ms");
        play(&mut bottom, &late, 333);
        look_until(|seen| seen["pairs"][0]["text"] == "Adds up well with Top.");

        // A duplicate has the same state, and an identity of its own.
        let mut copy = Plugin::inactive();
        assert!(copy.load(&bottom.save()));
        copy.activate(RATE);
        look_until(|seen| count(seen, "tracks") == 3);
        drop((top, bottom));
        let (output, lag) = (play(&mut copy, &late, 100), copy.latency() as usize);
        assert!(lag > 144 && output[lag..] == sound[..sound.len() - lag]);
        assert_eq!(count(&look(), "tracks"), 1);

        // Bypass keeps the latency that the host makes up for.
        copy.set("Bypass", "On");
        assert!(play(&mut copy, &late, 100)[4_800 + lag..] == late[4_800..late.len() - lag]);
        copy.set_in_state("share", "false");
        look_until(|seen| {
            count(seen, "tracks") == 0 && share_folder().read_dir().unwrap().count() == 0
        });
    });
}

#[test]
fn files_and_requests_full_of_rubbish_harm_neither_the_audio_nor_a_reader() {
    captured(|| {
        let (sound, mut plugins, mut random) = (drums(4.0), [named("A"), named("B")], Random(9));
        look_until(|seen| count(seen, "tracks") == 2);
        let paths = |folder: &Path| folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
        let folder = paths(&share_folder()).find(|path| path.is_dir()).unwrap();
        for len in [0, 700, 300_000, 5_000_000] {
            let request = folder.join(format!("inbox/{len:024x}.request"));
            for path in paths(&folder)
                .filter(|path| path.extension().is_some_and(|it| it == "json"))
                .chain([request])
            {
                let rubbish: Vec<u8> = (0..len).map(|_| random.next_u64() as u8).collect();
                std::fs::write(path, rubbish).unwrap();
            }
            for plugin in &mut plugins {
                assert_eq!(bits(&play(plugin, &sound, 480)), bits(&sound));
            }
            assert!(
                look()["pairs"].as_array().unwrap().iter().all(|pair| pair["advised"] == false)
            );
        }
        look_until(|seen| seen["pairs"][0]["text"] == "Adds up well with A.");
    });
}

#[test]
fn where_nothing_can_be_shared_all_else_works() {
    captured(|| {
        let (sound, mut plugin) = (drums(1.0), Plugin::inactive());
        std::fs::write(share_folder(), "a file where the folder should be").unwrap();
        plugin.set("Invert track", "On");
        plugin.activate(RATE);
        assert_eq!(play(&mut plugin, &sound, 480), scaled(&sound, -1.0));
        let output = Command::new(env!("CARGO_BIN_EXE_stillscope")).arg("tracks").output().unwrap();
        std::fs::remove_file(share_folder()).unwrap();
        assert_eq!(output.status.code(), Some(1));
        assert!(String::from_utf8_lossy(&output.stderr).contains("not a folder"));
    });
}
