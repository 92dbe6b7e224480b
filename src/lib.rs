//! Stillscope: an oscilloscope whose wave stands still, a pitch follower and a stereo phase meter.
//!
//! This library is the VST3 and CLAP plugin. What it exports to Rust is what the `stillscope`
//! command needs: the [`Engine`] for readings over time, the [`Reporter`] for whole recordings,
//! and [`view`] for the window.
#![warn(missing_docs)]

mod align;
mod dsp;
mod editor;
mod engine;
mod findings;
mod monitor;
mod phase;
mod pitch;
mod plugin;
mod scope;
mod tracks;
mod trigger;
mod viewer;

pub use align::{Aligner, Pairing, TrackFixer};
pub use dsp::units::Note;
pub use engine::{Engine, Error, Fixer, Readings, Report, Reporter, Settings};
pub use findings::{Cause, Finding, LossMap, MapCell, Severity};
pub use phase::{Band, Signal};
#[cfg(feature = "standalone")]
pub use plugin::live;
pub use tracks::{RunningPair, RunningTrack, Session};
pub use viewer::{Recording, view};
