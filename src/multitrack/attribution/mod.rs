//! Which tracks cause a mix's findings, and how far each track drops in mono against the rest.
//!
//! It needs no audio, only each one's map of mid and side power and its own findings.
//!
//! 1. [`spectrogram`] brings the maps onto one grid.
//! 2. [`fit`] estimates the faders by non-negative least squares. It does so for each finding's own
//!    passage, since faders move and tracks are muted.
//! 3. [`blame`] shares out the side power inside the finding, which is what mono loses.
//! 4. [`masked`] works the other way, from a track's own fault to the mix, by [`leave_one_out`].

mod balance;
mod blame;
mod fit;
mod leave_one_out;
mod masked;
mod mix;
mod spectrogram;
#[cfg(test)]
mod tests;
mod wording;

pub(crate) use balance::rest_gains_db;
pub(crate) use blame::blame;
pub(crate) use masked::masked_faults;
pub(crate) use mix::{Mix, Profile};
pub(crate) use wording::{listed, remedy, verdict_beside};
