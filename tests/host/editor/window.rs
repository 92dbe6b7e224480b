//! The window's size and keys.

use super::clap::Clap;
use super::desktop::{Desktop, at_each_scale};
use super::format::{ALIGN, Format, SETTINGS, in_both_formats};
use serde_json::json;

in_both_formats!(
    the_host_gets_the_space_bar_unless_a_value_is_being_typed,
    a_scaled_window_opens_whole_and_at_the_same_size_each_time,
);

fn the_host_gets_the_space_bar_unless_a_value_is_being_typed<F: Format>() {
    let (desktop, mut plugin) = (Desktop::new(), F::start());
    plugin.open_until_drawn(&desktop);
    for (place, is_for_host) in [(SETTINGS, true), (ALIGN, false), (SETTINGS, true)] {
        plugin.click(&desktop, place);
        desktop.press_space();
        if is_for_host {
            plugin.play_until(&desktop, 1.0, |_| desktop.has_got_space());
        } else {
            plugin.play_some_frames(&desktop);
            assert!(!desktop.has_got_space());
        }
    }
    plugin.close();
}

fn a_scaled_window_opens_whole_and_at_the_same_size_each_time<F: Format>() {
    at_each_scale(|scale| {
        let (desktop, mut plugin) = (Desktop::new(), F::start());
        let size = [1000.0, 640.0].map(|points| (points * scale) as u32);
        for _ in 0..3 {
            plugin.open_until_drawn(&desktop);
            let sizes = [plugin.frame(), desktop.editor_size()];
            plugin.close();
            assert_eq!(sizes, [size; 2]);
        }
    });
}

#[test]
#[ignore = "needs a display"]
fn size_and_zoom_come_back_on_reopening_and_with_the_project() {
    let (desktop, mut clap) = (Desktop::new(), Clap::start());
    let view = r#"{"size":[600,400],"zoom":1.5}"#;
    clap.plugin.load(&json!({ "params": {}, "fields": { "view": view } }));
    let size_on_opening = |clap: &mut Clap, resize: Option<[u32; 2]>| {
        clap.open_until_drawn(&desktop);
        let size = clap.frame();
        assert_eq!(desktop.editor_size(), size);
        resize.into_iter().for_each(|size| clap.resize(size));
        clap.close();
        size
    };
    assert_eq!(size_on_opening(&mut clap, Some([1050, 450])), [900, 600]);
    assert_eq!(size_on_opening(&mut clap, None), [1050, 450]);

    let mut reloaded = Clap::start();
    reloaded.plugin.load(&clap.plugin.save());
    assert_eq!(size_on_opening(&mut reloaded, None), [1050, 450]);
}
