//! What a host hears of the user's edits.

use super::desktop::Desktop;
use super::format::{ALIGN, Format, SETTINGS, in_both_formats};
use super::vst3::Vst3;
use crate::host::CHANGES;
use crate::signals::noise;

const SIDE_TRACE: [i16; 2] = [128, 62];
const INVERT_RIGHT: [i16; 2] = [947, 131];
const METER_SPEED: [i16; 2] = [917, 334];

in_both_formats!(each_edit_that_is_no_parameter_marks_the_project_as_changed_once);

/// Leaves the button down.
fn drag(plugin: &mut impl Format, desktop: &Desktop, [x, y]: [i16; 2]) {
    for (offset, is_down) in [(0, Some(true)), (15, None), (30, None)] {
        desktop.point([x + offset, y], is_down);
        plugin.play_some_frames(desktop);
    }
}

fn each_edit_that_is_no_parameter_marks_the_project_as_changed_once<F: Format>() {
    let (desktop, mut plugin) = (Desktop::new(), F::start());
    plugin.open_until_drawn(&desktop);
    plugin.click(&desktop, SETTINGS);
    plugin.click(&desktop, INVERT_RIGHT);
    assert_eq!(CHANGES.get(), 0);

    plugin.click(&desktop, SIDE_TRACE);
    plugin.play_until(&desktop, 1.0, |_| CHANGES.get() == 1);
    drag(&mut plugin, &desktop, METER_SPEED);
    desktop.point(METER_SPEED, Some(false));
    plugin.play_until(&desktop, 1.0, |_| CHANGES.get() == 2);

    drag(&mut plugin, &desktop, METER_SPEED);
    assert_eq!(CHANGES.get(), 2);
    plugin.close();
    assert_eq!(CHANGES.take(), 3);
}

#[test]
#[ignore = "needs a display"]
fn a_vst3s_gestures_come_on_the_main_thread_and_end_with_the_window() {
    let (desktop, mut plugin) = (Desktop::new(), Vst3::start());
    plugin.open_until_drawn(&desktop);
    plugin.click(&desktop, SETTINGS);
    plugin.click(&desktop, INVERT_RIGHT);
    drag(&mut plugin, &desktop, ALIGN);
    plugin.close();
    let mut gestures = plugin.plugin.host.gestures();
    gestures.dedup();
    assert_eq!(gestures, ["beginEdit", "performEdit", "endEdit"].repeat(2));
    plugin.plugin.host.calls.assert_all_allowed();
}

#[test]
#[cfg(target_os = "linux")]
#[ignore = "needs a display"]
fn a_vst3s_open_editor_announces_an_automated_latency() {
    let (desktop, mut vst3) = (Desktop::new(), Vst3::start());
    vst3.open_until_drawn(&desktop);
    crate::latency::automate_move_on_audio_thread(&vst3.plugin, -1.0);
    vst3.idle(&desktop);
    assert!(vst3.plugin.host.calls.take_restart_requests() == 1 && vst3.plugin.latency() > 0);
    vst3.close();
}

#[test]
#[cfg(target_os = "linux")]
#[ignore = "needs a display"]
fn a_vst3s_open_editor_tells_the_host_of_a_fix_that_a_closed_one_has_taken() {
    use crate::requests::{apply, play_vst3, references};
    crate::capture::captured(|| {
        let (desktop, mut open, sound) = (Desktop::new(), Vst3::start(), crate::tracks::drums(4.0));
        let (_references, closed) = (references(&sound), Vst3::start().plugin);
        play_vst3(&closed, &crate::signals::delayed(&sound, 144));
        open.open_until_drawn(&desktop);
        assert_eq!(apply(4), 1);
        open.idle(&desktop);
        assert_eq!(closed.host.gestures(), ["beginEdit", "performEdit", "endEdit"]);
        assert!(closed.host.calls.take_restart_requests() == 1 && closed.latency() > 0);
        open.close();
    });
}

#[test]
#[ignore = "needs a display"]
fn a_vst3s_listen_is_kept_from_the_blocks_that_are_marked_offline() {
    const LISTEN_LEFT: [i16; 2] = [624, 22];
    let (desktop, mut plugin) = (Desktop::new(), Vst3::start());
    let [left, right] = [1, 2].map(|seed| noise(seed, 240));
    plugin.open_until_drawn(&desktop);
    plugin.click(&desktop, LISTEN_LEFT);
    let heard = plugin.block(&left, &right);
    plugin.is_offline = true;
    let bounced = plugin.block(&left, &right);
    plugin.close();
    assert!(heard[1] == left && bounced == [left, right]);
}
