//! The picture, and OpenGL that is missing, too old, or gone.

use super::desktop::Desktop;
use super::format::{Format, in_both_formats};
use crate::capture::captured_in_each;
use crate::signals::noise;
use std::process::Command;
use std::time::Duration;

/// So that GLX is tried.
const NO_EGL: (&str, &str) = ("__EGL_VENDOR_LIBRARY_FILENAMES", "none");
/// Variables of Mesa, and of the library that chooses a driver.
const BROKEN: [&[(&str, &str)]; 4] = [
    &[("MESA_GL_VERSION_OVERRIDE", "1.4")],
    &[("MESA_GL_VERSION_OVERRIDE", "2.1")],
    &[("MESA_GL_VERSION_OVERRIDE", "1.4"), NO_EGL],
    &[("LIBGL_DRIVERS_PATH", "none"), NO_EGL],
];

in_both_formats!(
    the_open_editor_shows_the_audio_in_its_verdict,
    without_opengl_the_window_is_refused_and_the_audio_passes,
    a_host_that_destroys_the_frame_first_survives,
);

fn the_open_editor_shows_the_audio_in_its_verdict<F: Format>() {
    let (desktop, mut plugin) = (Desktop::new(), F::start());
    plugin.open_until_drawn(&desktop);
    let verdict = || desktop.pixel([14, 610]);
    plugin.play_until(
        &desktop,
        1.0,
        |_| matches!(verdict(), [r, g, _] if g > r.saturating_add(12)),
    );
    plugin.play_until(
        &desktop,
        -1.0,
        |_| matches!(verdict(), [r, g, _] if r > g.saturating_add(8)),
    );
    plugin.close();
}

fn assert_audio_passes(plugin: &mut impl Format) {
    let [left, right] = [1, 2].map(|seed| noise(seed, 480));
    assert!(plugin.block(&left, &right) == [left, right]);
}

fn without_opengl_the_window_is_refused_and_the_audio_passes<F: Format>() {
    captured_in_each(&BROKEN, || {
        let (desktop, mut plugin) = (Desktop::new(), F::start());
        for _ in 0..2 {
            assert!(!plugin.open(&desktop));
            plugin.idle(&desktop);
            assert_audio_passes(&mut plugin);
            plugin.close();
        }
    });
}

fn a_host_that_destroys_the_frame_first_survives<F: Format>() {
    captured_in_each(&[&[], &[NO_EGL]], || {
        let mut plugin = F::start();
        for _ in 0..2 {
            let desktop = Desktop::new();
            plugin.open_until_drawn(&desktop);
            // The editor comes to rest, as Mesa's GLX does not bear losing a window within a frame.
            std::thread::sleep(Duration::from_secs(3));
            desktop.destroy();
            let mut turns = 0..50;
            plugin.play_until(&desktop, 1.0, |_| turns.next().is_none());
            plugin.close();
            assert_audio_passes(&mut plugin);
        }
    });
}

#[test]
#[ignore = "needs a display"]
fn without_opengl_view_says_so() {
    for environment in BROKEN {
        let mut command = Command::new("timeout");
        command.args(["60", env!("CARGO_BIN_EXE_stillscope"), "view"]);
        let output = command.envs(environment.iter().copied()).output().unwrap();
        let errors = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.code() == Some(1) && errors.contains("OpenGL 3.2"), "{errors}");
    }
}
