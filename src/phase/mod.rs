//! How two signals relate: overall, by band, over time, and by what delay.

mod bands;
mod cuts;
mod delay;
mod diagnosis;
mod history;
mod meter;
mod moments;
mod note_phase;
mod spectrum;
mod verdict;
mod wording;

pub(crate) use bands::BAND_COUNT;
pub use bands::Band;
pub(crate) use delay::Alignment;
pub(crate) use diagnosis::{Diagnosis, Findings};
pub(crate) use history::{History, HistoryRecorder, Moment, POINTS_PER_S, Place};
pub use meter::Signal;
pub(crate) use meter::{CorrelationMeter, MeterReading};
pub(crate) use note_phase::NotePhase;
pub(crate) use spectrum::Memory;
pub(crate) use verdict::{Fault, Verdict};
