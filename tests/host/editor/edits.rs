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
    let mut gestures = plugin.gestures();
    gestures.dedup();
    let on_main_thread = ["begin", "set", "end"].map(|kind| (kind, std::thread::current().id()));
    assert_eq!(gestures, on_main_thread.repeat(2));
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
