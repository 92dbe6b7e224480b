//! What a closed window leaves behind.

use super::clap::Clap;
use super::desktop::Desktop;
use super::format::Format;
use crate::host::resident_mb;

#[test]
#[ignore = "needs a display"]
fn two_hundred_openings_over_new_instances_keep_no_editor_or_engine() {
    // Otherwise glibc holds on to freed memory for each of the windows' threads.
    for name in ["MALLOC_ARENA_MAX", "MALLOC_MMAP_THRESHOLD_"] {
        assert!(std::env::var_os(name).is_some(), "set {name} as .ci/run does");
    }
    let desktop = Desktop::new();
    let mut memory_mb = Vec::new();
    for _ in 0..10 {
        let mut plugin = Clap::start();
        for _ in 0..20 {
            plugin.open_until_drawn(&desktop);
            plugin.close();
        }
        memory_mb.push(resident_mb().unwrap());
    }
    // The windowing library and the graphics driver lose about 0.1 MB a window, so 10 MB between
    // these rounds. One kept font atlas, engine or graphics context would be many times that.
    let least = |rounds: &[f64]| rounds.iter().copied().fold(f64::MAX, f64::min);
    println!("resident memory in MB: {memory_mb:.0?}");
    assert!(least(&memory_mb[7..]) < least(&memory_mb[2..5]) + 15.0);
}
