//! How tracks that share sound add up.
//!
//! [`lag`] finds roughly how far apart two of them are, over seconds. [`pair`] compares two that are
//! within milliseconds, by an STFT cross-spectrum, onset cross-correlation and GCC-PHAT.
//! [`groups`] takes all the tracks of a song at once.
//! [`attribution`] names the tracks behind a mix's findings.

pub(crate) mod attribution;
mod downmix;
pub(crate) mod groups;
mod hits;
mod lag;
mod nnls;
pub(crate) mod pair;
mod stft;

pub(crate) use downmix::Downmix;
pub(crate) use hits::Hits;
