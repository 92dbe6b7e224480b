//! The advice for each two related tracks.
//!
//! A few tracks are compared two by two, as the view would. That takes too long for many, whose pairs
//! are those within each group, and follow from the group's advice.

use super::comparer::{compare, fetch};
use super::overview::{Row, TrackStatus};
use super::peer::Peer;
use super::running::{RunningPair, rotation};
use crate::fix::TrackFixSettings;
use crate::multitrack::pair::Advice;
use std::panic::resume_unwind;
use std::thread;

/// Those of eight tracks, which take about two seconds of one core.
const MOST_COMPARED: usize = 28;

/// There is a row for each of the `peers`, which share a timeline.
pub(super) fn related(peers: &[Peer], rows: &[Row]) -> Vec<RunningPair> {
    let can_pair =
        |&index: &usize| rows[index].status != TrackStatus::Bypassed && !rows[index].is_bus;
    let tracks = (0..peers.len()).filter(can_pair);
    let older = |track| (0..track).filter(can_pair).map(move |reference| [track, reference]);
    let pairs: Vec<[usize; 2]> = tracks.flat_map(older).collect();
    if pairs.len() > MOST_COMPARED {
        return pairs.into_iter().filter_map(|pair| within_group(rows, pair)).collect();
    }
    thread::scope(|scope| {
        let workers: Vec<_> =
            pairs.into_iter().map(|pair| scope.spawn(move || compared(peers, pair))).collect();
        let joined = workers.into_iter().map(|worker| worker.join());
        joined.filter_map(|pair| pair.unwrap_or_else(|panic| resume_unwind(panic))).collect()
    })
}

fn pair(
    [track, reference]: [usize; 2],
    [applied, fix]: [TrackFixSettings; 2],
    text: String,
) -> RunningPair {
    let (has_advice, delay_ms, invert) = (fix != applied, 1000.0 * fix.delay_s, fix.invert);
    RunningPair { reference, track, has_advice, delay_ms, invert, rotation: rotation(fix), text }
}

fn compared(peers: &[Peer], indices: [usize; 2]) -> Option<RunningPair> {
    let both @ [track, reference] = indices.map(|index| &peers[index]);
    let ((comparison, _), applied) = (compare(both, fetch(both)), track.header.fix);
    let fix = if let Advice::Apply(fix) = comparison.advice(applied) { fix } else { applied };
    let text = comparison.verdict(&reference.header.name(), applied).to_string();
    comparison.is_related().then(|| pair(indices, [applied, fix], text))
}

/// The track's advice, less what the reference has been advised and has not done.
fn within_group(rows: &[Row], indices: [usize; 2]) -> Option<RunningPair> {
    let [track, reference] = indices.map(|index| &rows[index]);
    track.group.filter(|_| track.group == reference.group)?;
    let [own, other] = [track, reference].map(|row| row.advised.unwrap_or(row.fix));
    let fix = TrackFixSettings {
        invert: own.invert ^ other.invert ^ reference.fix.invert,
        delay_s: own.delay_s - (other.delay_s - reference.fix.delay_s),
        ..own
    };
    let (fix, name) = (fix.rounded(), &reference.label.name);
    let text = match fix == track.fix {
        true => format!("Needs no change against {name}."),
        false => format!("Against {name}, change this track's fix to: {fix}."),
    };
    Some(pair(indices, [track.fix, fix], text))
}
