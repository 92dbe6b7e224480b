//! Compares two tracks in full, and no more often than it must.

use super::clip::{Clip, splice};
use super::overview::PairResult;
use super::peer::{self, Peer};
use super::selection;
use crate::fix::TrackFixSettings;
use crate::multitrack::pair::{Advice, Comparison, Excerpt, PairTrigger};

/// While the song plays, a comparison that has an answer is reused for this many steps. Fewer cost
/// more of a core; more are slow to show an edit on another device.
const REUSED_STEPS: u32 = 3;

/// What a comparison of a track with a reference was made from.
#[derive(PartialEq)]
struct Inputs {
    ids: [String; 2],
    fixes: [TrackFixSettings; 2],
    written: [u64; 2],
}

/// Compares the track with the reference, from a clip of each. Gives what was compared too.
pub(super) fn compare(
    [track, reference]: [&Peer; 2],
    mut clips: [Clip; 2],
) -> (Comparison, Excerpt) {
    clips.iter_mut().for_each(Clip::keep_one_latency);
    let extra_latency = clips[0].latency() as isize - clips[1].latency() as isize;
    let [own, other] = splice(clips.into()).try_into().unwrap_or_default();
    let mut excerpt = Excerpt::new([other, own], reference.header.fix, track.header.clip_rate_hz());
    (excerpt.compare(extra_latency, track.header.fix), excerpt)
}

/// Of the track and the reference. One that was not sent is empty.
pub(super) fn fetch(pair: [&Peer; 2]) -> [Clip; 2] {
    let mut clips = peer::clips(&pair, &selection::for_pair(&pair[0].header, &pair[1].header));
    [0, 1].map(|side| clips[side].take().unwrap_or_default())
}

#[derive(Default)]
pub(super) struct Comparer {
    /// With the steps since it was made.
    last: Option<(Inputs, PairResult, u32)>,
    trigger: PairTrigger,
}

impl Comparer {
    /// `rows` are those of the track and the reference.
    pub(super) fn step(&mut self, pair: [&Peer; 2], rows: [usize; 2]) -> PairResult {
        let inputs = Inputs {
            ids: pair.map(|peer| peer.header.id.clone()),
            fixes: pair.map(|peer| peer.header.fix),
            written: pair.map(|peer| peer.header.written),
        };
        match &mut self.last {
            Some((old, found, age)) if old.ids == inputs.ids => {
                *age += 1;
                let has_answer =
                    !matches!(found.advice, Advice::TooLittleSound | Advice::Unrelated);
                if *old == inputs
                    || (has_answer && old.fixes == inputs.fixes && *age < REUSED_STEPS)
                {
                    return PairResult { track: rows[0], reference: rows[1], ..found.clone() };
                }
            }
            _ => self.trigger = PairTrigger::default(),
        }
        let ((comparison, excerpt), applied) = (compare(pair, fetch(pair)), inputs.fixes[0]);
        let advice = comparison.advice(applied);
        let found = PairResult {
            track: rows[0],
            reference: rows[1],
            advice,
            verdict: comparison.verdict(&pair[1].header.name(), applied),
            applied,
            now: comparison.sum(applied),
            after: if let Advice::Apply(fix) = advice { Some(comparison.sum(fix)) } else { None },
            waves: excerpt.waves(&mut self.trigger, applied),
        };
        self.last = Some((inputs, found.clone(), 0));
        found
    }
}
