//! Fixes that `stillscope tracks` asks of instances whose editors are closed.

use crate::capture::captured;
use crate::host::{CHANGES, Gesture, Plugin, share_folder, transport};
use crate::signals::{delayed, scaled, sine};
use crate::tracks::{count, drums, look_until, named, play, tracks};
#[cfg(target_os = "linux")]
use crate::vst3::{self, Block};
use serde_json::{Value, json};

const RATE: f64 = 48_000.0;

/// From the start of a song, on a thread that is not the UI's; gives the left output.
#[cfg(target_os = "linux")]
pub fn play_vst3(plugin: &vst3::Plugin, samples: &[f32]) -> Vec<f32> {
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
pub fn references(sound: &[f32]) -> [Plugin; 2] {
    ["First", "Second"].map(|name| {
        let mut plugin = named(name);
        play(&mut plugin, sound, 512);
        plugin
    })
}

pub fn apply(track_count: usize) -> usize {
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

/// As an open view in another process would. Returns once it has been answered.
fn request(id: &Value, command: Value) {
    let folders = share_folder().read_dir().unwrap().map(|entry| entry.unwrap().path());
    let inbox = folders.map(|folder| folder.join("inbox")).find(|inbox| inbox.is_dir()).unwrap();
    let (draft, path) = (inbox.join("draft"), inbox.join(format!("{:024}.request", 1)));
    std::fs::write(&draft, json!({ "commands": [[id, command]] }).to_string()).unwrap();
    std::fs::rename(draft, &path).unwrap();
    while path.exists() {
        std::thread::sleep(std::time::Duration::from_millis(10));
    }
}

#[test]
fn before_is_heard_with_no_click_or_restart_and_is_neither_saved_nor_kept_after_a_stop() {
    captured(|| {
        let (tone, mut plugin) = (sine(70.0, RATE, 1.0), named("Bass"));
        plugin.set("Invert track", "On");
        plugin.set("Move track", "-3 ms");
        plugin.process(&[&[0.0; 64], &[0.0; 64]]);
        plugin.activate(RATE);
        plugin.host().calls.take_restart_requests();
        let (saved, id) = (
            plugin.save(),
            look_until(|seen| count(seen, "tracks") == 1)["tracks"][0]["id"].take(),
        );
        let off = json!({ "invert": false, "delay_s": 0, "rotation_hz": 0, "rotation_q": 0.5 });
        let hear_before =
            |token: u64| request(&id, json!({ "audition": { "token": token, "fix": off } }));
        let (before, after) = (delayed(&tone, 976), scaled(&delayed(&tone, 976 - 144), -1.0));

        let mut heard = play(&mut plugin, &tone, 480);
        hear_before(1);
        heard.extend(play(&mut plugin, &tone, 480));
        assert_eq!(plugin.save()["params"], saved["params"]);
        request(&id, json!("end_audition"));
        heard.extend(play(&mut plugin, &tone, 480));
        for (second, expected) in heard.chunks(48_000).zip([&after, &before, &after]) {
            assert_sounds_as(second, expected);
        }
        assert!(heard.array_windows().all(|[a, b]| (a - b).abs() < 0.01));
        assert_eq!((plugin.host().calls.take_restart_requests(), plugin.gestures.len()), (0, 0));

        let stop = |plugin: &mut Plugin| {
            plugin.transport = Some(transport(false, 120.0, 0.0));
            plugin.process(&[&tone[..64], &tone[..64]]);
        };
        let restart = |plugin: &mut Plugin| plugin.activate(RATE);
        for (token, end) in [(2, &stop as &dyn Fn(&mut Plugin)), (3, &restart)] {
            hear_before(token);
            end(&mut plugin);
            hear_before(token);
            assert_sounds_as(&play(&mut plugin, &tone, 480), &after);
        }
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
