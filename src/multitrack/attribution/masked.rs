//! A track's own flip or delay that is in the mix, where the other tracks hide it from the detectors.
//!
//! The faders are fitted with the track and without it. If the mix's side power is then much further
//! from the model, in the cells that the track fills, the track is in the mix with its fault. A muted
//! one, or one that was made mono after its bounce, is not missed when it is left out.

use super::blame::{Blame, MOST_MISFIT};
use super::fit::Fit;
use super::mix::{Mix, Passage, Profile};
use crate::dsp::units::power_ratio_db;
use crate::findings::{Cause, Finding, Severity};
use std::cmp::Reverse;

/// By how much the error in the side's amplitude must grow, as a share of the mix's amplitude. Less
/// names a muted track for a widener on the bus; more misses a Haas delay among wide tracks.
const LEAST_ERROR_GROWTH: f32 = 0.25;
/// A muted track can fit a shorter passage by chance.
const SHORTEST_S: f64 = 1.25;
/// Of a track's energy. A setting spoils all of it, while a chorus only passes through a flip or a delay.
const LEAST_SPOILED: f64 = 0.5;
/// Of each track's faults. Each costs two fits.
const MOST_TRIED: usize = 3;

/// The longest such fault of each track that none of the mix's faults names, as a finding of the mix,
/// the longest first. `blames` has one for each of the mix's own findings.
pub(crate) fn masked_faults(
    mix: Mix,
    tracks: &[Profile],
    blames: &[Blame],
) -> Vec<(Finding, Blame)> {
    let faults = || mix.profile().findings.iter().zip(blames).filter(|(it, _)| is_fault(it));
    let is_named = |track: usize| faults().any(|(_, blame)| blame.names(track));
    // A fault of the bus turns mid into side, which any wide track would be taken to supply.
    let is_clear = |own: &&Finding| {
        faults().all(|(fault, blame)| !blame.tracks().is_empty() || !fault.overlaps(own))
    };
    let masked = |track: usize| {
        let mut own: Vec<&Finding> = tracks[track].findings.iter().filter(is_clear).collect();
        own.retain(|own| is_flip_or_delay(own) && is_lasting(own.cause, &tracks[track]));
        own.sort_by_key(|own| Reverse(length_ms(own)));
        own.into_iter().take(MOST_TRIED).find_map(|own| in_mix(own, track, mix, tracks))
    };
    let mut found: Vec<_> =
        (0..tracks.len()).filter(|&it| !is_named(it)).filter_map(masked).collect();
    found.sort_by_key(|(finding, _)| Reverse(length_ms(finding)));
    found
}

fn length_ms(finding: &Finding) -> u64 {
    (1000.0 * (finding.end_s - finding.start_s)) as u64
}

fn is_fault(finding: &Finding) -> bool {
    finding.severity == Severity::Fault
}

fn is_lasting(cause: Cause, track: &Profile) -> bool {
    let alike = track.findings.iter().filter(|own| own.cause == cause);
    let spoiled: f64 = alike.map(|own| track.energies(own.start_s..own.end_s)[0]).sum();
    spoiled >= LEAST_SPOILED * track.energies(track.map.span_s())[0]
}

/// Width is left out: a wide track that the mix's own detectors pass is usually meant.
pub(super) fn is_flip_or_delay(own: &Finding) -> bool {
    is_fault(own)
        && matches!(own.cause, Cause::Inverted | Cause::Delay)
        && own.end_s - own.start_s >= SHORTEST_S
}

/// That track's `own` finding as one of the mix, if the mix has it.
pub(super) fn in_mix(
    own: &Finding,
    track: usize,
    mix: Mix,
    tracks: &[Profile],
) -> Option<(Finding, Blame)> {
    let Passage { grid, mix: powers, tracks: mut others, fit } =
        Passage::new(own.start_s..own.end_s, mix, tracks);
    if matches!(mix, Mix::Bus(_)) && fit.misfit(&powers) > MOST_MISFIT {
        return None;
    }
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
        (own.as_part(power_ratio_db(f64::from(1.0 - lost))), Blame::Tracks(vec![(track, share)]))
    })
}
