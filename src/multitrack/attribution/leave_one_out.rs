//! Whether a mix has a track's own flip or delay, by a leave-one-out test.
//!
//! The faders are fitted with the track and without it. If the mix's side power is then much further
//! from the model, in the cells that the track fills, the track is in the mix with its fault. A muted
//! one, or one that was made mono after its bounce, is not missed when it is left out.

use super::fit::Fit;
use super::mix::{Mix, Passage, Profile};
use crate::dsp::units::power_ratio_db;
use crate::findings::{Cause, Finding};

/// By how much the error in the side's amplitude must grow, as a share of the mix's amplitude. Less
/// names a muted track for a widener on the bus; more misses a Haas delay among wide tracks.
const LEAST_ERROR_GROWTH: f32 = 0.25;
/// A muted track can fit a shorter passage by chance.
const SHORTEST_S: f64 = 1.25;

/// In the cells that the track fills.
pub(super) struct Presence {
    /// Of the mix.
    pub(super) mono_gain_db: f32,
    /// The track's, of the side power.
    pub(super) share: f32,
}

/// Width is left out: a wide track that the mix's own detectors pass is usually meant.
pub(super) fn is_flip_or_delay(own: &Finding) -> bool {
    own.is_fault()
        && matches!(own.cause, Cause::Inverted | Cause::Delay)
        && own.end_s - own.start_s >= SHORTEST_S
}

/// `None` unless the mix has that track's `own` finding.
pub(super) fn in_mix(
    own: &Finding,
    track: usize,
    mix: Mix,
    tracks: &[Profile],
) -> Option<Presence> {
    let Passage { grid, mix: powers, tracks: mut others, fit } =
        Passage::explaining(own, mix, tracks)?;
    let side = others.remove(track).side;
    let without = mix.fit(&powers, &others);
    let cells = grid.cells_in(own);
    let mean = |value: &dyn Fn(usize) -> f32| {
        let heard = cells.iter().filter(|&&cell| powers.level[cell] > 0.0);
        let weighted = heard.map(|&cell| (side[cell].sqrt(), value(cell)));
        let (total, sum) = weighted
            .fold((f32::MIN_POSITIVE, 0.0), |(total, sum), (weight, value)| {
                (total + weight, sum + weight * value)
            });
        sum / total
    };
    let error = |fit: &Fit| mean(&fit.side_error(&powers));
    (error(&without) - error(&fit) >= LEAST_ERROR_GROWTH).then(|| {
        let lost = mean(&|cell| powers.side[cell] / powers.level[cell]);
        let share = mean(&|cell| {
            fit.faders[track] * side[cell] / fit.sum.side[cell].max(f32::MIN_POSITIVE)
        });
        Presence { mono_gain_db: power_ratio_db(f64::from(1.0 - lost)), share }
    })
}
