//! When and how a host hears of the latency that makes a track earlier.

use crate::host::Plugin;
use crate::signals::{delayed, noise};
use crate::vst3::{self, Block};
use serde_json::json;
use std::sync::atomic::Ordering::Relaxed;

const RATE: f64 = 48_000.0;
const SAMPLES_PER_MS: usize = 48;

#[test]
fn a_clap_asks_for_one_restart_and_announces_its_latency_during_that() {
    let (sound, mut plugin) = (noise(1, 4_800), Plugin::new(RATE));
    let play = |plugin: &mut Plugin| plugin.play(&[&sound, &sound], 480).swap_remove(0);
    let calls = |plugin: &Plugin| {
        let host = plugin.host();
        (host.calls.take_restart_requests(), host.latency_changes.swap(0, Relaxed))
    };
    plugin.set("Move track", "-1 ms");
    assert_eq!(play(&mut plugin), sound);
    assert_eq!((plugin.latency(), calls(&plugin)), (0, (1, 0)));
    plugin.activate(RATE);
    assert_eq!(calls(&plugin), (0, 1));
    assert_eq!(play(&mut plugin), delayed(&sound, plugin.latency() as usize - SAMPLES_PER_MS));

    plugin.set("Move track", "0 ms");
    play(&mut plugin);
    plugin.activate(RATE);
    assert_eq!(play(&mut plugin), sound);
    assert_eq!((plugin.latency(), calls(&plugin)), (0, (1, 1)));
}

#[test]
fn a_long_move_has_a_longer_latency_in_both_formats() {
    let (sound, mut clap, vst3) = (noise(1, 14_400), Plugin::new(RATE), vst3::Plugin::new(RATE));
    clap.set("Move track, coarse", "-56 ms");
    clap.set("Move track", "-0.25 ms");
    clap.process(&[&sound, &sound]);
    clap.activate(RATE);
    vst3.set("Move track, coarse", -56.0);
    vst3.set("Move track", -0.25);
    vst3.restart(RATE);
    assert_eq!([clap.latency(), vst3.latency()], [10_576; 2]);
    let expected = delayed(&sound, 10_576 - 2_700);
    assert_eq!(clap.process(&[&sound, &sound])[0], expected);
    assert_eq!(vst3.processor().process(Block::new(&sound, &sound))[0], expected);
}

/// Gives the left input and output of that block.
#[cfg(target_os = "linux")]
pub fn automate_move_on_audio_thread(plugin: &vst3::Plugin, delay_ms: f64) -> [Vec<f32>; 2] {
    let (sound, processor) = (noise(1, 4_800), plugin.processor());
    let automation = vec![plugin.change("Move track", delay_ms)];
    let block = Block { automation, ..Block::new(&sound, &sound) };
    [sound, std::thread::spawn(move || processor.process(block).swap_remove(0)).join().unwrap()]
}

#[test]
#[cfg(target_os = "linux")]
fn a_closed_vst3_announces_an_automated_latency_from_the_hosts_run_loop() {
    let plugin = vst3::Plugin::inactive(true);
    plugin.restart(RATE);
    automate_move_on_audio_thread(&plugin, -1.0);
    plugin.host.run_loop();
    assert!(plugin.host.calls.take_restart_requests() == 1 && plugin.latency() > 0);
}

#[test]
#[cfg(target_os = "linux")]
fn with_no_run_loop_a_vst3_keeps_its_latency_until_the_ui_thread_calls() {
    let plugin = vst3::Plugin::new(RATE);
    let [input, output] = automate_move_on_audio_thread(&plugin, -1.0);
    // Time for a worker thread to make the call, if one were going to.
    std::thread::sleep(std::time::Duration::from_millis(100));
    plugin.host.calls.assert_all_allowed();
    assert!(plugin.latency() == 0 && output == input);
    // As a host brings the controller up to date with automation.
    plugin.set("Move track", -1.0);
    assert!(plugin.host.calls.take_restart_requests() == 1 && plugin.latency() > 0);
}

#[test]
fn a_vst3s_latency_outlasts_a_restart_that_comes_before_the_processor_has_the_value() {
    let (sound, plugin) = (noise(1, 4_800), vst3::Plugin::new(RATE));
    plugin.set("Move track", -1.0);
    assert_eq!(plugin.host.calls.take_restart_requests(), 1);
    plugin.restart(RATE);
    let lag = plugin.latency() as usize - SAMPLES_PER_MS;
    assert_eq!(plugin.processor().process(Block::new(&sound, &sound))[0], delayed(&sound, lag));
    assert_eq!(plugin.host.calls.take_restart_requests(), 0);

    assert!(plugin.load(&json!({ "params": {}, "fields": {} })));
    assert_eq!((plugin.host.calls.take_restart_requests(), plugin.latency()), (1, 0));
}
