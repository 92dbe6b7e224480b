//! Which tracks are buses, and hold the sound of others.
//!
//! A microphone hears each source at a lag of its own, and through a room. A bus has them all at one
//! lag, each as a single sharp peak, and they are more like it than they are like each other.

use super::link::{Link, Peak};
use crate::fix::TrackFixSettings;

/// Lower takes in a close microphone's bleed; higher misses a bus with an equaliser.
const MIN_SHARPNESS: f32 = 0.45;
/// Lags this close are the same. It is a little over one sample of the search.
const SAME_LAG_S: f32 = 0.000_3;
/// The squares of the tracks' peaks add up to this. Lower takes a vocal with headphone bleed for a
/// bus; higher misses a master with reverb on it.
const MIN_SHARE: f32 = 0.06;
/// Two of the tracks are at most this alike, beside their likeness to the bus. Higher takes one of
/// three copies for a bus.
const DISTINCT: f32 = 0.5;

/// `applied` gives each track's fix. The `links` are from before those, but a bus may hear them.
pub(super) fn is_bus(
    track: usize,
    links: &[Link],
    applied: impl Fn(usize) -> TrackFixSettings,
) -> bool {
    let sharp = links.iter().filter(|link| link.peak.sharpness > MIN_SHARPNESS);
    let unfixed: Vec<(usize, Peak)> = sharp
        .filter_map(|link| {
            let (other, sign) = link.seen_from(track)?;
            Some((other, Peak { lag_s: sign * link.peak.lag_s, ..link.peak }))
        })
        .collect();
    let fixed = |&(other, peak): &(usize, Peak)| {
        let TrackFixSettings { invert, delay_s, .. } = applied(other);
        let height = if invert { -peak.height } else { peak.height };
        (other, Peak { lag_s: peak.lag_s - delay_s, height, ..peak })
    };
    // Overheads that have been lined up would look like a bus.
    applied(track) == TrackFixSettings::default()
        && (holds(&unfixed, links) || holds(&unfixed.iter().map(fixed).collect::<Vec<_>>(), links))
}

fn holds(peaks: &[(usize, Peak)], links: &[Link]) -> bool {
    peaks.iter().any(|(_, at)| {
        let is_same = |(_, peak): &&(usize, Peak)| {
            (peak.lag_s - at.lag_s).abs() < SAME_LAG_S && peak.height * at.height > 0.0
        };
        let inputs: Vec<(usize, Peak)> = peaks.iter().filter(is_same).copied().collect();
        // Two sources can be equally far from a microphone, but hardly three, and never at no distance.
        let least = if at.lag_s.abs() < SAME_LAG_S { 2 } else { 3 };
        let share: f32 = inputs.iter().map(|(_, peak)| peak.height * peak.height).sum();
        let has_distinct = |a| inputs.iter().any(|b| are_distinct(a, b, links));
        at.lag_s > -SAME_LAG_S
            && inputs.len() >= least
            && share > MIN_SHARE
            && inputs.iter().any(has_distinct)
    })
}

fn are_distinct(first: &(usize, Peak), second: &(usize, Peak), links: &[Link]) -> bool {
    let most = DISTINCT * first.1.height.abs().min(second.1.height.abs());
    let link = || links.iter().find(|link| link.tracks == [first.0, second.0]);
    first.0 < second.0 && link().is_none_or(|link| link.peak.height.abs() < most)
}
