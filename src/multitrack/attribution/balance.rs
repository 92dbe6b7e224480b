//! The mono balance: how far each track drops in mono against the rest of the mix.

use super::mix::{Mix, Passage, Profile};
use crate::dsp::units::power_ratio_db;

/// For each track, the mono gain of all the others together; 0 if they are silent. Its own mono gain
/// less that is its balance. Without a mix, the others count as equally loud.
pub(crate) fn rest_gains_db(mix: Option<Mix>, tracks: &[Profile]) -> Vec<f32> {
    let energies: Vec<[f64; 2]> =
        tracks.iter().map(|track| track.energies(track.map.span_s())).collect();
    let faders: Vec<f64> = match mix {
        Some(mix) => {
            let passage = Passage::new(mix.profile().map.span_s(), mix, tracks);
            passage.fit.faders.into_iter().map(f64::from).collect()
        }
        None => energies.iter().map(|&[level, _]| level.max(f64::MIN_POSITIVE).recip()).collect(),
    };
    let rest_gain_db = |track: usize| {
        let others = (0..tracks.len()).filter(|&other| other != track);
        let [level, mid]: [f64; 2] =
            [0, 1].map(|i| others.clone().map(|it| faders[it] * energies[it][i]).sum());
        if level > 0.0 { power_ratio_db(mid / level) } else { 0.0 }
    };
    (0..tracks.len()).map(rest_gain_db).collect()
}
