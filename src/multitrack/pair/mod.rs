//! Two recordings in, advice out: how to set one track so that it adds up with another.
//!
//! [`analyser`] accumulates, in fixed memory, the tracks' STFT cross-spectrum and the
//! cross-correlation of their onset strengths. The decision has four steps:
//!
//! 1. [`relation`]: the tracks are related if the cross-spectrum's phase is consistent over time.
//! 2. [`arrival`]: their time difference of arrival, from the onsets and the envelope of a GCC-PHAT
//!    that is weighted by that consistency.
//! 3. [`search`]: a grid search over polarity, delay and a second-order all-pass, refined by Newton's
//!    method. It stays near that arrival, because the loudest sum of all is often a whole cycle away,
//!    and sounds as a flam.
//! 4. [`comparison`]: the simplest of those fixes that gains enough.
//!
//! That reaches 20 ms. [`aligner`] takes a longer lag out first.

mod aligner;
mod analyser;
mod arrival;
mod comparison;
mod cross_spectrum;
mod excerpt;
mod fixer;
mod mid_side;
mod onsets;
mod relation;
mod search;
mod shift;
mod sum;
#[cfg(test)]
mod tests;
mod waves;
mod wording;

pub use aligner::{Aligner, Pairing};
pub(crate) use comparison::{Advice, Comparison};
pub(crate) use excerpt::Excerpt;
pub use fixer::TrackFixer;
pub(super) use search::best_rotation;
pub(crate) use sum::Sum;
pub(crate) use waves::{PairTrigger, PairWaves};
pub(crate) use wording::Verdict;
pub(super) use wording::{lag_verdict, remaining_loss, worst_loss};
