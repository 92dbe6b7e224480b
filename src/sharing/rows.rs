//! Lists the tracks and their groups, from one look at them and a survey that may be older.

use super::header::Header;
use super::instance::Label;
use super::overview::{Culprit, GroupRow, Row, RowFinding, TrackStatus};
use super::peer::Peer;
use super::survey::{Survey, SurveyedGroup};
use crate::findings::{Finding, VerdictState};

/// With less audio than this, a track has not played enough.
const LEAST_S: f32 = 1.0;
const CANCELS: &str = "Its channels cancel, so mend that before lining it up with others.";

/// `own` is the header of the instance that looks.
fn status(
    Peer { header, summary, .. }: &Peer,
    own: Option<&Header>,
    survey: &Survey,
) -> TrackStatus {
    let lacks_sound = header.kept_s() < LEAST_S || survey.track(&header.id).lacks_sound;
    if own.is_some_and(|own| !own.shares_timeline(header)) {
        TrackStatus::Elsewhere
    } else if header.is_bypassed {
        TrackStatus::Bypassed
    } else if lacks_sound && !summary.cancels() {
        TrackStatus::Unheard
    } else {
        TrackStatus::Heard
    }
}

/// The tracks' faults, the buses' faults, the groups that gain most by their advice, and then the rest by
/// their drop in mono. Both are in whole decibels, so that the list keeps still.
pub(super) fn sort_worst_first(peers: &mut [Peer], own: Option<&Header>, survey: &Survey) {
    peers.sort_by_cached_key(|peer @ Peer { header, summary, .. }| {
        let (status, surveyed) = (status(peer, own, survey), survey.track(&header.id));
        let is_fault =
            summary.verdict.state == VerdictState::Fault && status <= TrackStatus::Unheard;
        let group = surveyed.group.map(|index| {
            let SurveyedGroup { now, after, ids, .. } = &survey.groups[index];
            ((now.gain_db - after.gain_db).floor() as i32, ids.first())
        });
        let gain_db = summary.mono_gain_db.unwrap_or(0.0).round() as i32;
        (!is_fault, is_fault && surveyed.is_bus, status, group.is_none(), group, gain_db)
    });
}

/// One row for each of the `peers`, in their order.
pub(super) fn list(
    peers: &[Peer],
    own: Option<&Header>,
    survey: &Survey,
) -> (Vec<Row>, Vec<GroupRow>) {
    let row_of = |id: &String| peers.iter().position(|peer| peer.header.id == *id);
    let row = |peer @ Peer { header, summary, .. }: &Peer| {
        let surveyed = survey.track(&header.id);
        let with_culprits = |finding: &Finding| {
            // The finding may have grown since.
            let Some(blamed) = surveyed.blamed.iter().find(|it| it.finding.is_same_as(finding))
            else {
                return RowFinding { finding: finding.clone(), culprits: Vec::new() };
            };
            let culprit =
                |(id, share): &(String, f32)| Some(Culprit { row: row_of(id)?, share: *share });
            RowFinding {
                finding: Finding { text: blamed.finding.text.clone(), ..finding.clone() },
                culprits: blamed.culprits.iter().filter_map(culprit).collect(),
            }
        };
        Row {
            id: header.id.clone(),
            label: Label { name: header.name(), colour: header.colour },
            is_own: own.is_some_and(|own| own.id == header.id),
            status: status(peer, own, survey),
            verdict: summary.verdict.clone(),
            mono_gain_db: summary.mono_gain_db,
            findings: summary.findings.iter().map(with_culprits).collect(),
            is_bus: surveyed.is_bus,
            note: if summary.cancels() { Some(CANCELS.to_owned()) } else { surveyed.note.clone() },
            group: surveyed.group,
            fix: header.fix,
            advised: survey.advice(header),
            is_held: header.is_held,
            stereo_fix: header.stereo_fix,
            stereo_advice: summary.remedy(header.stereo_fix),
        }
    };
    let rows: Vec<Row> = peers.iter().map(row).collect();
    let groups = survey.groups.iter().map(|group| {
        let members: Vec<usize> = group.ids.iter().filter_map(row_of).collect();
        GroupRow {
            text: group.text.clone(),
            now: group.now,
            after: group.after,
            has_advice: members.iter().any(|&row| rows[row].advised.is_some()),
            hits: group.hits.clone().filter(|_| members.len() == group.ids.len()),
            rows: members,
        }
    });
    let groups = groups.collect();
    (rows, groups)
}
