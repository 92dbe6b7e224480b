//! The built plugin, in a CLAP host and a VST3 host. Debug builds abort on any allocation while
//! processing.

mod audio;
mod capture;
// A Mac opens windows only on a process's first thread, where no test runs.
#[cfg(not(target_os = "macos"))]
mod editor;
mod fixtures;
mod host;
mod latency;
mod midi;
mod requests;
#[path = "../../src/dsp/signals.rs"]
mod signals;
mod state;
mod stress;
mod tracks;
mod vst3;
