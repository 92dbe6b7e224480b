//! Stillscope: an oscilloscope whose wave stands still, a pitch follower and a stereo phase meter.
//!
//! This library is the VST3 and CLAP plugin. What it exports to Rust is what the `stillscope`
//! command needs: the [`Engine`] for readings over time, the [`Reporter`] for whole recordings,
//! the [`MultitrackReporter`] for the tracks of a song, and [`view`] for the window.
#![warn(missing_docs)]

mod dsp;
mod editor;
mod engine;
mod findings;
mod fix;
mod multitrack;
mod pitch;
mod plugin;
mod scope;
mod sharing;
mod stereo;
mod trigger;
mod viewer;

pub use dsp::units::Note;
pub use engine::{
    Engine, Error, Fixer, GroupReport, MultitrackOptions, MultitrackReport, MultitrackReporter,
    Readings, Report, Reporter, Settings, Stem, StemFix, StemReport, StemSampler,
};
pub use findings::{Cause, Finding, LossMap, MapCell, Severity};
pub use multitrack::pair::{Aligner, Pairing, TrackFixer};
#[cfg(feature = "standalone")]
pub use plugin::live;
pub use sharing::{Changes, RunningGroup, RunningPair, RunningTrack, Session};
pub use stereo::{Band, Signal};
pub use viewer::{Desktop, Opened, Recording, Speaker, view, view_on};
