//! Which tracks are buses, and hold the sound of others.
//!
//! A microphone hears each source at a lag of its own, and through a room. A bus has them all at
//! exactly one lag, at which they are more like it than they are like each other.

use crate::fix::TrackFixSettings;
use crate::multitrack::lag::Link;

/// An input's whitened correlation with the bus. Lower takes in a room's chance reflections; higher
/// misses the tracks of a dense mix.
const MIN_FIT: f32 = 0.12;
/// The squares of those add up to this. Lower takes a kit's microphone for a bus; higher misses a
/// master with reverb on it.
const MIN_SHARE: f32 = 0.12;
/// Two of the inputs are at most this alike, beside their likeness to the bus. Higher takes one of
/// three microphones on a cabinet for a bus.
const DISTINCT: f32 = 0.6;

/// One of a bus's tracks.
struct Input {
    track: usize,
    /// What it passes through on its way there.
    fix: TrackFixSettings,
    fit: f32,
}

fn sign(fix: TrackFixSettings) -> f32 {
    if fix.invert { -1.0 } else { 1.0 }
}

/// `applied` has each track's fix. The `links` are from before those, but a bus may hear them.
pub(super) fn buses(links: &[Link], applied: &[TrackFixSettings]) -> Vec<usize> {
    let off = vec![TrackFixSettings::default(); applied.len()];
    // Overheads that have been lined up would look like a bus.
    let mut candidates: Vec<usize> =
        (0..applied.len()).filter(|&it| applied[it] == off[it]).collect();
    let (mut links, mut buses): (Vec<&Link>, _) = (links.iter().collect(), Vec::new());
    loop {
        let share =
            |&track: &usize| (share(track, &links, &off).max(share(track, &links, applied)), track);
        let shares: Vec<_> = candidates.iter().map(share).filter(|it| it.0 > MIN_SHARE).collect();
        let Some(&(_, bus)) = shares.iter().max_by(|a, b| a.0.total_cmp(&b.0)) else {
            return buses;
        };
        // A track that feeds two buses looks like their sum until they are gone.
        links.retain(|link| !link.tracks.contains(&bus));
        candidates = shares.iter().map(|it| it.1).filter(|&track| track != bus).collect();
        buses.push(bus);
    }
}

/// How much of `bus` is other tracks, through their `fixes`, at the one lag that suits them best.
fn share(bus: usize, links: &[&Link], fixes: &[TrackFixSettings]) -> f32 {
    let own: Vec<(&Link, usize, f32)> = (links.iter())
        .filter_map(|&link| link.seen_from(bus).map(|(track, side)| (link, track, side)))
        .collect();
    let share_at = |lag_s: f32, least_inputs: usize| {
        let input = |&(link, track, side): &(&Link, usize, f32)| {
            let fix = fixes[track];
            Input { track, fix, fit: sign(fix) * link.whitened_fit(side * (lag_s + fix.delay_s)) }
        };
        let mut inputs: Vec<Input> = own.iter().map(input).filter(|it| it.fit > MIN_FIT).collect();
        inputs.sort_by(|a, b| b.fit.total_cmp(&a.fit));
        let is_bus = inputs.len() >= least_inputs
            && inputs[1..].iter().any(|other| are_distinct(&inputs[0], other, links));
        if is_bus { inputs.iter().map(|input| input.fit * input.fit).sum() } else { 0.0 }
    };
    // A limiter makes a bus late. Two sources can be equally far from a microphone, but hardly three.
    let late = own
        .iter()
        .take(3)
        .map(|&(link, track, side)| side * link.peak_lag_s() - fixes[track].delay_s);
    late.filter(|&lag_s| lag_s > 0.0)
        .map(|lag_s| share_at(lag_s, 3))
        .fold(share_at(0.0, 2), f32::max)
}

fn are_distinct(first: &Input, second: &Input, links: &[&Link]) -> bool {
    let likeness = links.iter().find_map(|link| {
        let (_, side) = link.seen_from(second.track).filter(|(other, _)| *other == first.track)?;
        Some(link.whitened_fit(side * (first.fix.delay_s - second.fix.delay_s)))
    });
    sign(first.fix) * sign(second.fix) * likeness.unwrap_or(0.0) < DISTINCT * second.fit
}
