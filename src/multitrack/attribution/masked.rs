//! A track's own flip or delay that is in the mix, where the other tracks hide it from the detectors.

use super::blame::Blame;
use super::leave_one_out::{Presence, in_mix, is_flip_or_delay};
use super::mix::{Mix, Profile};
use crate::findings::{Cause, Finding};
use std::cmp::Reverse;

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
    let faults = || mix.profile().findings.iter().zip(blames).filter(|(it, _)| it.is_fault());
    let is_named = |track: usize| faults().any(|(_, blame)| blame.names(track));
    // A fault of the bus turns mid into side, which any wide track would be taken to supply.
    let is_clear = |own: &&Finding| {
        faults().all(|(fault, blame)| !blame.tracks().is_empty() || !fault.overlaps(own))
    };
    let masked = |track: usize| {
        let mut own: Vec<&Finding> = tracks[track].findings.iter().filter(is_clear).collect();
        own.retain(|own| is_flip_or_delay(own) && is_lasting(own.cause, &tracks[track]));
        own.sort_by_key(|own| Reverse(length_ms(own)));
        own.into_iter().take(MOST_TRIED).find_map(|own| {
            let Presence { mono_gain_db, share } = in_mix(own, track, mix, tracks)?;
            Some((own.as_part(mono_gain_db), Blame::Tracks(vec![(track, share)])))
        })
    };
    let mut found: Vec<_> =
        (0..tracks.len()).filter(|&it| !is_named(it)).filter_map(masked).collect();
    found.sort_by_key(|(finding, _)| Reverse(length_ms(finding)));
    found
}

fn length_ms(finding: &Finding) -> u64 {
    (1000.0 * (finding.end_s - finding.start_s)) as u64
}

fn is_lasting(cause: Cause, track: &Profile) -> bool {
    let alike = track.findings.iter().filter(|own| own.cause == cause);
    let spoiled: f64 = alike.map(|own| track.energies(own.start_s..own.end_s)[0]).sum();
    spoiled >= LEAST_SPOILED * track.energies(track.map.span_s())[0]
}
