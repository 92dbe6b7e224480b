//! Which moment a host's song position stands for, once the plugin reports latency.
//!
//! Tracks are matched by the position of their input. Most hosts give that. Ardour and the programs
//! built on it give the position of the plugin's output, which is behind by its latency. No plugin
//! interface tells the two apart, so they are known by name.

use std::path::Path;

const NAMES: [&str; 3] = ["ardour", "mixbus", "livetrax"];

/// Whether the host that this process runs gives the position of the output.
pub(super) fn is_of_output() -> bool {
    std::env::current_exe().is_ok_and(|program| is_ardour(&program))
}

/// Its helper programs have other names, in a folder with its own.
fn is_ardour(program: &Path) -> bool {
    let mut names = program.iter().rev().take(2).map(|name| name.to_string_lossy().to_lowercase());
    names.any(|name| NAMES.iter().any(|known| name.starts_with(known)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ardour_is_known_by_its_program_or_its_folder_alone() {
        for program in
            ["lib/ardour7/luasession", "Ardour8.app/Contents/MacOS/Ardour8", "bin/Mixbus.exe"]
        {
            assert!(is_ardour(Path::new(program)), "{program}");
        }
        assert!(!is_ardour(Path::new("ardour/opt/REAPER/reaper")));
    }
}
