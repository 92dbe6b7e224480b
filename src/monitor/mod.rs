//! The only code that changes the audio: the phase fix, and the ways of listening.

mod bass;
mod fade;
mod fix;
mod listen;
mod track_fix;

pub(crate) use bass::{BassFix, BassSource};
pub(crate) use fix::{Fix, FixSettings};
pub(crate) use listen::{Listen, ListenMode, ListenSettings};
pub(crate) use track_fix::{TrackFix, TrackFixSettings};

#[cfg(test)]
mod tests;
