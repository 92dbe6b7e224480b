//! What happens in mono, where in the song, and what to do about it.
//!
//! An average over a whole song or a whole band hides a fault, because the healthy rest outweighs
//! it. So time and frequency are judged together:
//!
//! 1. `stokes` gives each bin of each STFT frame its normalised Stokes parameters.
//! 2. `repair_trial` scores every delay and polarity at once, by a band-weighted GCC-PHAT.
//! 3. `detectors` judge each block of a quarter second.
//! 4. `tracker` adds each detector's evidence up in a CUSUM, writes what is proven into the
//!    `timeline`, and gives the live verdict. All this runs on the audio thread.
//! 5. `list` joins the detections into *episodes*, `remedy` checks a fix, and `wording` says it.
//! 6. `song` holds all this for other threads; `saved` and `acceptance` keep it with a project.

mod acceptance;
mod archive;
mod average;
mod band_powers;
mod cause;
mod column;
mod context;
mod correlogram;
mod cusum;
mod delays;
mod detection;
mod detectors;
mod episode;
mod episode_builder;
mod finding;
mod health;
mod list;
mod map;
mod merge;
mod now;
mod remedy;
mod repair_trial;
mod saved;
mod song;
mod stokes;
mod timeline;
mod tracker;
mod verdict;
mod wording;

pub(crate) use acceptance::Acceptances;
pub(crate) use archive::Archive;
pub use cause::{Cause, Severity};
pub(crate) use episode::Episode;
pub use finding::Finding;
pub(crate) use health::Health;
pub(crate) use list::List;
pub use map::{LossMap, MapCell};
pub(crate) use now::Now;
pub(crate) use remedy::Remedy;
pub(crate) use song::{Conditions, Contents, Song};
pub(crate) use timeline::Timeline;
pub(crate) use tracker::Tracker;
pub(crate) use verdict::{Verdict, VerdictState};
pub(crate) use wording::{LOST_FAULTS, SAFE, nothing_to_cancel};
