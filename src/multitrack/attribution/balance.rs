//! The mono balance: how far each track drops in mono against the rest of the mix.

use super::mix::{Mix, Passage, Profile};
use crate::dsp::units::power_ratio_db;

/// For each track, its mono gain less that of all the others together, in dB. `None` for a silent
/// one. Without a mix, the others count as equally loud.
pub(crate) fn balance(mix: Option<Mix>, tracks: &[Profile]) -> Vec<Option<f32>> {
    let energies: Vec<[f64; 2]> = tracks.iter().map(level_and_mid).collect();
    let faders: Vec<f64> = match mix {
        Some(mix) => {
            let passage = Passage::new(mix.profile().map.span_s(), mix, tracks);
            passage.fit.faders.into_iter().map(f64::from).collect()
        }
        None => energies.iter().map(|&[level, _]| level.max(f64::MIN_POSITIVE).recip()).collect(),
    };
    let mono_gain_db = |[level, mid]: [f64; 2]| (level > 0.0).then(|| power_ratio_db(mid / level));
    let against_rest = |track: usize| {
        let others = (0..tracks.len()).filter(|&other| other != track);
        let rest = [0, 1].map(|i| others.clone().map(|it| faders[it] * energies[it][i]).sum());
        Some(mono_gain_db(energies[track])? - mono_gain_db(rest).unwrap_or(0.0))
    };
    (0..tracks.len()).map(against_rest).collect()
}

/// The energies over the whole map.
fn level_and_mid(track: &Profile) -> [f64; 2] {
    let span_s = track.map.span_s();
    let (duration_s, bands) = (span_s.end - span_s.start, track.map.powers(span_s));
    [0, 1].map(|i| duration_s * bands.iter().map(|band| f64::from(band[i])).sum::<f64>())
}
