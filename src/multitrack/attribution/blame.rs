//! Names the tracks behind each finding of a mix.

use super::leave_one_out::{in_mix, is_flip_or_delay};
use super::mix::{Mix, Passage, Profile};
use crate::findings::{Cause, Finding};

/// The tracks must account for this much of a finding's side power. Less blames the widest track for
/// a fault of the mix bus; more blames the bus for a track's fault in a mix with a reverb.
const LEAST_EXPLAINED: f32 = 0.7;
/// A track is named with this share. A muted one can be given nearly as much, where it resembles a
/// reverb's return or a track whose map has a hole...
const LEAST_SHARE: f32 = 0.25;
/// ...or with this much of the greatest share, since many tracks may have one fault.
const NEAR_GREATEST: f32 = 0.7;
/// A track's delay is the mix's if it is this near.
const SAME_DELAY_MS: f32 = 0.5;

/// What causes one finding.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Blame {
    /// Each one's index and its share of what mono loses there, the most first.
    Tracks(Vec<(usize, f32)>),
    /// No track has it, so it arises after them.
    Bus,
    /// The tracks do not add up to this mix.
    Unknown,
}

/// One for each of the mix's findings. No bus may be among the `tracks`.
pub(crate) fn blame(mix: Mix, tracks: &[Profile]) -> Vec<Blame> {
    mix.profile().findings.iter().map(|finding| Blame::new(finding, mix, tracks)).collect()
}

impl Blame {
    fn new(finding: &Finding, mix: Mix, tracks: &[Profile]) -> Self {
        let Some(passage) = Passage::explaining(finding, mix, tracks) else { return Self::Unknown };
        let is_sum = matches!(mix, Mix::Sum(_));
        let (mut named, explained) = share_out(&passage, finding);
        let greatest = named.first().map_or(0.0, |&(_, share)| share);
        named.retain(|&(_, share)| share >= LEAST_SHARE.min(NEAR_GREATEST * greatest));
        let own = |track: usize| tracks[track].findings.iter().filter(|own| own.overlaps(finding));
        if !is_sum && explained < LEAST_EXPLAINED {
            // A track with this very fault is its cause, however much side a reverb or the panning adds.
            let is_same = |track: usize, own: &Finding| match (own.cause, finding.cause) {
                (Cause::Inverted, Cause::InvertedPart) => {
                    is_flip_or_delay(own) && in_mix(own, track, mix, tracks).is_some()
                }
                _ => has_same_delay(own, finding),
            };
            named.retain(|&(track, share)| {
                share >= LEAST_SHARE && own(track).any(|it| is_same(track, it))
            });
        } else if named.iter().any(|&(track, _)| own(track).next().is_some()) {
            // A wide pad has as much side as a track with a Haas delay, but no finding of its own.
            named.retain(|&(track, _)| own(track).next().is_some());
        }
        match named.is_empty() {
            false => Self::Tracks(named),
            true if is_sum => Self::Unknown,
            true => Self::Bus,
        }
    }

    pub(super) fn names(&self, track: usize) -> bool {
        self.tracks().iter().any(|&(named, _)| named == track)
    }

    /// Empty unless tracks cause it.
    pub(crate) fn tracks(&self) -> &[(usize, f32)] {
        if let Self::Tracks(tracks) = self { tracks } else { &[] }
    }
}

/// The tracks that have a share of the side power inside the finding, the most first, and how much of
/// that power the tracks account for cell by cell.
fn share_out(passage: &Passage, finding: &Finding) -> (Vec<(usize, f32)>, f32) {
    let Passage { grid, mix, tracks, fit } = passage;
    let (mut sides, mut measured, mut explained) = (vec![0.0; tracks.len()], 0.0, 0.0);
    for cell in grid.cells_in(finding).into_iter().filter(|&cell| mix.level[cell] > 0.0) {
        // By amplitude. By power, the bass would decide every broad finding.
        let weight = mix.level[cell].sqrt();
        let lost = mix.side[cell] / mix.level[cell];
        // The bus changes mid and side alike, so it drops out of their ratio.
        let of_sum = |power: f32| power / fit.sum.level[cell].max(f32::MIN_POSITIVE);
        measured += weight * lost;
        explained += weight * lost.min(of_sum(fit.sum.side[cell]));
        for ((side, track), fader) in sides.iter_mut().zip(tracks).zip(&fit.faders) {
            *side += weight * of_sum(fader * track.side[cell]);
        }
    }
    let total = sides.iter().sum::<f32>().max(measured).max(f32::MIN_POSITIVE);
    let shares = sides.into_iter().map(|side| side / total).enumerate();
    let mut shares: Vec<_> = shares.filter(|&(_, share)| share > 0.0).collect();
    shares.sort_by(|a, b| b.1.total_cmp(&a.1));
    (shares, explained / measured.max(f32::MIN_POSITIVE))
}

fn has_same_delay(own: &Finding, other: &Finding) -> bool {
    let delays_ms = own.delay_ms.zip(other.delay_ms);
    delays_ms.is_some_and(|(a, b)| (a - b).abs() < SAME_DELAY_MS)
}
