//! Which of the passages that tracks have kept are worth fetching.

use super::header::Header;
use super::store::{PASSAGE_CHUNKS, Passage};
use std::collections::BTreeSet;

/// About 8 s. More would add little to a comparison of two, and slow it.
const PAIR_PASSAGES: usize = 3;
/// A passage in which both tracks are 20 dB under their best is a song's end or a break.
const QUIET: f32 = 0.01;
/// Grouping takes this many passages over all its tracks, which bounds its time and memory...
const BUDGET: usize = 192;
/// ...but of each track, from so many to so many.
const GROUP_PASSAGES: [usize; 2] = [3, 8];

fn passage(header: &Header, index: i64) -> Option<&Passage> {
    header.passages.iter().find(|passage| passage.index == index)
}

/// The newest in which both play.
pub(super) fn for_pair(track: &Header, reference: &Header) -> Vec<i64> {
    let with_level = |own: &Passage| Some((*own, own.peak * passage(reference, own.index)?.peak));
    let mut shared: Vec<(Passage, f32)> = track.passages.iter().filter_map(with_level).collect();
    let loudest = shared.iter().map(|&(_, level)| level).fold(0.0, f32::max);
    shared.retain(|&(_, level)| level >= QUIET * loudest);
    shared.sort_by_key(|(passage, _)| passage.newest);
    shared.iter().rev().take(PAIR_PASSAGES).map(|(passage, _)| passage.index).collect()
}

/// A greedy cover: each next passage is the one that adds most for the tracks that have least so far.
pub(super) fn for_groups(headers: &[&Header]) -> Vec<i64> {
    // How much of a passage a track has, and how loud it is there beside its loudest; at most 1.
    let worth = |header: &Header, index: i64| {
        let loudest = header.passages.iter().map(|it| it.peak).fold(f32::MIN_POSITIVE, f32::max);
        passage(header, index)
            .map_or(0.0, |it| it.peak / loudest * it.chunks as f32 / PASSAGE_CHUNKS as f32)
    };
    let indices: BTreeSet<i64> =
        headers.iter().flat_map(|header| &header.passages).map(|passage| passage.index).collect();
    let mut candidates: Vec<(i64, Vec<f32>)> = (indices.into_iter())
        .map(|index| (index, headers.iter().map(|header| worth(header, index)).collect()))
        .collect();
    candidates.retain(|(_, worths)| worths.iter().filter(|&&worth| worth > 0.0).count() > 1);

    let count = (BUDGET / headers.len().max(1)).clamp(GROUP_PASSAGES[0], GROUP_PASSAGES[1]);
    let (mut chosen, mut covered) = (Vec::new(), vec![0.0f32; headers.len()]);
    for _ in 0..count {
        let gain = |place: usize| -> f32 {
            let worths = candidates[place].1.iter().zip(&covered);
            worths.map(|(worth, covered)| worth / (1.0 + covered).powi(2)).sum()
        };
        let Some(best) = (0..candidates.len()).max_by(|&a, &b| gain(a).total_cmp(&gain(b))) else {
            break;
        };
        let (index, worths) = candidates.remove(best);
        covered.iter_mut().zip(worths).for_each(|(covered, worth)| *covered += worth);
        chosen.push(index);
    }
    chosen
}
