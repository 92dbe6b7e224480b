//! The editor, through the host's GUI extension. These need a display; `.ci/run` shows how they run.

use crate::desktop::Desktop;
use crate::host::{Plugin, resident_mb};
use crate::signals::{noise, scaled};
use clack_extensions::gui::GuiSize;
use serde_json::{Value, json};
use std::time::Duration;

/// Plays `right_gain` times the left channel until `is_drawn` likes the pixel at `x`, `y`.
fn play_until(
    plugin: &mut Plugin,
    desktop: &Desktop,
    right_gain: f32,
    (x, y): (i16, i16),
    is_drawn: fn([u8; 3]) -> bool,
) {
    for seed in 0..2_000 {
        let left = noise(seed, 800);
        plugin.process(&[&left, &scaled(&left, right_gain)]);
        plugin.instance.call_on_main_thread_callback();
        if is_drawn(desktop.pixel(x, y)) {
            return;
        }
        std::thread::sleep(Duration::from_millis(5));
    }
    panic!("the pixel stayed {:?}", desktop.pixel(x, y));
}

#[test]
#[ignore = "needs a display"]
fn the_open_editor_shows_the_audio_in_its_verdict() {
    let (desktop, mut plugin) = (Desktop::new().unwrap(), Plugin::new(48_000.0));
    let gui = desktop.open(&mut plugin);
    let verdict = (14, 610);
    play_until(&mut plugin, &desktop, 1.0, verdict, |[r, g, _]| g > r.saturating_add(12));
    play_until(&mut plugin, &desktop, -1.0, verdict, |[r, g, _]| r > g.saturating_add(8));
    gui.destroy(&plugin.instance.plugin_handle());
}

#[test]
#[ignore = "needs a display"]
fn the_host_gets_the_space_bar() {
    const SPACE: u8 = 65;
    let (desktop, mut plugin) = (Desktop::new().unwrap(), Plugin::new(48_000.0));
    let gui = desktop.open(&mut plugin);
    play_until(&mut plugin, &desktop, 0.0, (3, 3), |pixel| pixel != [0; 3]);
    desktop.press_key(SPACE);
    let received = (0..2_000).find_map(|_| {
        std::thread::sleep(Duration::from_millis(5));
        desktop.received_key()
    });
    gui.destroy(&plugin.instance.plugin_handle());
    assert_eq!(received, Some(SPACE));
}

#[test]
#[ignore = "needs a display"]
fn size_and_zoom_come_back_on_reopening_and_with_the_project() {
    let (desktop, mut plugin) = (Desktop::new().unwrap(), Plugin::new(48_000.0));
    plugin.load(&json!({ "params": {}, "fields": { "view": r#"{"size":[600,400],"zoom":1.5}"# } }));
    let size_on_opening = |plugin: &mut Plugin, resize: Option<GuiSize>| {
        let gui = desktop.open(plugin);
        let size = gui.get_size(&plugin.instance.plugin_handle()).unwrap();
        play_until(
            plugin,
            &desktop,
            1.0,
            (size.width as i16 - 3, size.height as i16 - 3),
            |pixel| pixel != [0; 3],
        );
        assert_eq!(desktop.pixel(size.width as i16 + 3, 3), [0; 3]);
        resize.inspect(|&size| gui.set_size(&plugin.instance.plugin_handle(), size).unwrap());
        gui.destroy(&plugin.instance.plugin_handle());
        (size.width, size.height)
    };
    assert_eq!(
        size_on_opening(&mut plugin, Some(GuiSize { width: 1050, height: 450 })),
        (900, 600)
    );
    assert_eq!(size_on_opening(&mut plugin, None), (1050, 450));

    let (state, mut reloaded): (Value, _) = (plugin.save(), Plugin::new(48_000.0));
    reloaded.load(&state);
    assert_eq!(size_on_opening(&mut reloaded, None), (1050, 450));
}

#[test]
#[ignore = "needs a display"]
fn two_hundred_openings_over_new_instances_keep_no_editor_or_engine() {
    // Otherwise glibc holds on to freed memory for each of the windows' threads.
    for name in ["MALLOC_ARENA_MAX", "MALLOC_MMAP_THRESHOLD_"] {
        assert!(std::env::var_os(name).is_some(), "set {name} as .ci/run does");
    }
    let desktop = Desktop::new().unwrap();
    let mut memory_mb = Vec::new();
    for _ in 0..10 {
        let mut plugin = Plugin::new(48_000.0);
        for _ in 0..20 {
            let gui = desktop.open(&mut plugin);
            play_until(&mut plugin, &desktop, 1.0, (3, 3), |pixel| pixel != [0; 3]);
            gui.destroy(&plugin.instance.plugin_handle());
        }
        memory_mb.push(resident_mb().unwrap());
    }
    // The windowing library and the graphics driver lose about 0.1 MB a window, so 10 MB between
    // these rounds. One kept font atlas, engine or graphics context would be many times that.
    let least = |rounds: &[f64]| rounds.iter().copied().fold(f64::MAX, f64::min);
    println!("resident memory in MB: {memory_mb:.0?}");
    assert!(least(&memory_mb[7..]) < least(&memory_mb[2..5]) + 15.0);
}
