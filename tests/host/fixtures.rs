//! States that releases have saved. They must load, and sound the same, for ever.

use crate::host::Plugin;
use crate::vst3::{self, Block};
use serde_json::Value;

const RATE: f64 = 48_000.0;
/// What the release reported for [`every_fix`] at that rate.
const LATENCY_SAMPLES: u32 = 976;

/// Every value that format 1 began with, changed from its default.
pub fn format_1() -> Value {
    serde_json::from_str(include_str!("../fixtures/state-format-1.json")).unwrap()
}

/// Saved by the release build of commit 3d36105, with every fix on.
pub fn every_fix() -> Value {
    serde_json::from_str(include_str!("../fixtures/state-every-fix.json")).unwrap()
}

/// 0.1 s with one impulse in each channel. They differ, so that each channel's path shows.
fn click() -> [Vec<f32>; 2] {
    [(100, 0.8), (400, -0.5)].map(|(position, height)| {
        (0..4_800).map(|n| if n == position { height } else { 0.0 }).collect()
    })
}

/// Compares with what that same build made of [`click`] in that state.
fn assert_is_the_releases_response(output: &[Vec<f32>]) {
    const WAV_HEADER_LEN: usize = 44;
    // -120 dB: the filters' coefficients may differ in the last bit from one system to another.
    const TOLERANCE: f32 = 1e-6;
    let wav = include_bytes!("../fixtures/state-every-fix-click.wav");
    let expected = wav[WAV_HEADER_LEN..].as_chunks().0.iter().map(|&it| f32::from_le_bytes(it));
    let interleaved: Vec<f32> =
        output[0].iter().zip(&output[1]).flat_map(|(l, r)| [*l, *r]).collect();
    assert_eq!(interleaved.len(), expected.len());
    for (index, (sample, expected)) in interleaved.into_iter().zip(expected).enumerate() {
        assert!((sample - expected).abs() < TOLERANCE, "{index}: {sample} is not {expected}");
    }
}

/// `saved` may have further keys, as later releases add them.
fn assert_holds(saved: &Value, state: &Value) {
    let view = |state: &Value| -> Value {
        serde_json::from_str(state["fields"]["view"].as_str().unwrap()).unwrap()
    };
    for (part, id, value) in settings(state) {
        assert_eq!(saved[part][id], *value, "{id}");
    }
    for (key, value) in view(state).as_object().unwrap() {
        assert_eq!(view(saved)[key], *value, "{key}");
    }
}

/// The part of the state, the id and the value of each.
fn settings(state: &Value) -> impl Iterator<Item = (&str, &str, &Value)> {
    let entries =
        |part| state[part].as_object().unwrap().iter().map(move |(id, it)| (part, &**id, it));
    entries("params")
        .chain(entries("fields"))
        .filter(|(_, id, _)| !["format", "view", "findings"].contains(id))
}

#[test]
fn a_state_of_format_1_loads_whole() {
    let (state, mut plugin) = (format_1(), Plugin::inactive());
    let defaults = plugin.save();
    assert!(settings(&state).all(|(part, id, value)| defaults[part][id] != *value));
    assert!(plugin.load(&state));
    assert_holds(&plugin.save(), &state);
}

/// What its findings say is checked in `engine/tests/findings.rs`. They may be compressed differently.
#[test]
fn a_state_with_findings_loads_whole_in_both_formats() {
    let state = serde_json::from_str(include_str!("../fixtures/state-findings.json")).unwrap();
    let (mut clap, vst3) = (Plugin::inactive(), vst3::Plugin::inactive(false));
    let defaults = clap.save();
    assert!(settings(&state).all(|(part, id, value)| defaults[part][id] != *value));
    assert!(clap.load(&state) && vst3.load(&state));
    for saved in [clap.save(), vst3.save()] {
        assert_holds(&saved, &state);
        assert_ne!(saved["fields"]["findings"], "");
    }
}

#[test]
fn a_state_with_every_fix_on_loads_whole_and_does_the_same_to_a_click() {
    let ([left, right], mut plugin) = (click(), Plugin::inactive());
    assert!(plugin.load(&every_fix()));
    assert_holds(&plugin.save(), &every_fix());
    plugin.activate(RATE);
    assert_eq!(plugin.latency(), LATENCY_SAMPLES);
    assert_is_the_releases_response(&plugin.play(&[&left, &right], 512));
}

#[test]
fn the_vst3_loads_both_and_does_the_same_to_a_click() {
    let ([left, right], plugin) = (click(), vst3::Plugin::inactive(false));
    for state in [format_1(), every_fix()] {
        assert!(plugin.load(&state));
        assert_holds(&plugin.save(), &state);
    }
    plugin.restart(RATE);
    assert_eq!(plugin.latency(), LATENCY_SAMPLES);
    assert_is_the_releases_response(&plugin.processor().process(Block::new(&left, &right)));
}
