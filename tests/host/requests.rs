//! Fixes that `stillscope tracks` asks of instances whose editors are closed.

use crate::capture::captured;
use crate::host::{CHANGES, Gesture, Plugin};
use crate::signals::{delayed, scaled};
use crate::tracks::{count, drums, look_until, named, play, tracks};
use crate::vst3::{self, Block};
use serde_json::json;

const RATE: f64 = 48_000.0;

/// From the start of a song, on a thread that is not the UI's; gives the left output.
fn play_vst3(plugin: &vst3::Plugin, samples: &[f32]) -> Vec<f32> {
    let (processor, samples) = (plugin.processor(), samples.to_vec());
    let play = move |(index, samples): (usize, &[f32])| {
        let block = Block { position: Some(480 * index), ..Block::new(samples, samples) };
        processor.process(block).swap_remove(0)
    };
    let all = move || samples.chunks(480).enumerate().flat_map(play).collect();
    std::thread::spawn(all).join().unwrap()
}

/// Once any crossfade is over.
#[track_caller]
fn assert_sounds_as(output: &[f32], expected: &[f32]) {
    assert!(output[24_000..] == expected[24_000..]);
}

/// Two CLAPs that have played this, so that a third track is the one to change.
fn references(sound: &[f32]) -> [Plugin; 2] {
    ["First", "Second"].map(|name| {
        let mut plugin = named(name);
        play(&mut plugin, sound, 512);
        plugin
    })
}

fn apply(track_count: usize) -> usize {
    look_until(|seen| count(seen, "tracks") == track_count);
    count(&tracks(&["--apply"]), "changed")
}

#[test]
fn a_clap_takes_a_fix_saves_it_tells_its_host_and_undoes_it() {
    captured(|| {
        let sound = drums(4.0);
        let (_references, late) = (references(&sound), scaled(&delayed(&sound, 2_700), -1.0));
        let mut plugin = named("Late");
        plugin.set("Move track", "2 ms");
        play(&mut plugin, &late, 333);
        let before = plugin.save()["params"].clone();
        assert_eq!(apply(3), 1);
        assert_eq!(plugin.save()["params"]["track_coarse_delay_ms"], json!({ "i32": -56 }));

        plugin.serve_requests();
        let parameters = plugin.parameters();
        let edit = |name: &str, value| {
            let id = parameters.iter().find(|parameter| parameter.name == name).unwrap().id;
            [Gesture::Begin, Gesture::Value(Some(id), value), Gesture::End]
        };
        let fine = f64::from(19.75f32 / 40.0);
        let edits = [
            edit("Invert track", 1.0),
            edit("Move track", fine),
            edit("Move track, coarse", 144.0),
        ];
        let rounded = |gesture| match gesture {
            Gesture::Value(id, value) => Gesture::Value(id, (1e4 * value).round()),
            other => other,
        };
        assert!(plugin.gestures.drain(..).map(rounded).eq(edits.concat().into_iter().map(rounded)));
        assert_eq!((CHANGES.get(), plugin.host().calls.take_restart_requests()), (1, 1));
        plugin.activate(RATE);
        let expected = delayed(&sound, plugin.latency() as usize);
        assert_sounds_as(&play(&mut plugin, &late, 333), &expected);
        assert_eq!(apply(3), 0);

        // This time a block comes before the flush.
        assert_eq!(count(&tracks(&["--undo"]), "changed"), 1);
        play(&mut plugin, &late[..333], 333);
        assert_eq!((plugin.gestures.len(), &plugin.save()["params"]), (9, &before));
        assert_eq!(count(&tracks(&["--undo"]), "changed"), 0);
    });
}

#[test]
fn a_track_that_does_not_share_or_is_held_is_not_changed() {
    captured(|| {
        let sound = drums(4.0);
        let (mut references, late) = (references(&sound), delayed(&sound, 144));
        let [mut private, mut held] = ["Private", "Held"].map(named);
        for plugin in [&mut private, &mut held] {
            play(plugin, &late, 512);
        }
        private.set_in_state("share", "false");
        held.set_in_state("hold", "true");
        assert_eq!(apply(3), 2);
        for plugin in [&mut private, &mut held] {
            assert_eq!(plugin.save()["params"]["track_delay_ms"], json!({ "f32": 0.0 }));
        }
        assert_sounds_as(&play(&mut references[0], &sound, 512), &late);
    });
}

#[test]
#[cfg(target_os = "linux")]
fn a_vst3_beside_a_clap_takes_a_fix_and_tells_its_host_from_the_run_loop() {
    captured(|| {
        let sound = drums(4.0);
        let (_references, late) = (references(&sound), scaled(&delayed(&sound, 144), -1.0));
        let plugin = vst3::Plugin::inactive(true);
        plugin.restart(RATE);
        play_vst3(&plugin, &late);
        assert_eq!(apply(3), 1);
        plugin.host.run_loop();
        assert_eq!(plugin.host.gestures(), ["beginEdit", "performEdit", "endEdit"].repeat(2));
        assert_eq!((CHANGES.get(), plugin.host.calls.take_restart_requests()), (1, 1));
        assert_sounds_as(&play_vst3(&plugin, &late), &delayed(&sound, plugin.latency() as usize));
    });
}

#[test]
#[cfg(target_os = "linux")]
fn with_no_run_loop_a_vst3s_fix_is_saved_and_goes_out_with_a_block() {
    captured(|| {
        let sound = drums(4.0);
        let (_references, late) = (references(&sound), scaled(&delayed(&sound, 144), -1.0));
        let (plugin, reopened) = (vst3::Plugin::new(RATE), vst3::Plugin::inactive(false));
        play_vst3(&plugin, &late);
        assert_eq!(apply(3), 1);
        assert!(reopened.load(&plugin.save()));

        // The flip sounds at once, and the move when the host has been told of the latency.
        assert_sounds_as(&play_vst3(&plugin, &late), &delayed(&sound, 144));
        let outputs = plugin.host.take_outputs();
        assert!(outputs.len() == 2 && outputs[0] == plugin.change("Invert track", 1.0));
        outputs.into_iter().for_each(|change| plugin.set_controller(change));
        assert_eq!(plugin.host.calls.take_restart_requests(), 1);
        reopened.restart(RATE);
        for plugin in [plugin, reopened] {
            assert_sounds_as(&play_vst3(&plugin, &late), &delayed(&sound, 976));
        }
    });
}
