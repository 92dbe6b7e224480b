//! The built CLAP, in a host. Debug builds abort on any allocation while processing.

mod audio;
mod capture;
#[cfg(target_os = "linux")]
mod desktop;
mod host;
mod midi;
#[path = "../../src/dsp/signals.rs"]
mod signals;
mod state;
mod stress;
mod tracks;
#[cfg(target_os = "linux")]
mod window;
