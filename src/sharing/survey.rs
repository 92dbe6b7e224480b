//! The slow part of a look at the tracks: their groups and advice, and the tracks behind each finding
//! of a bus.

use super::action::names;
use super::clip::{Clip, splice};
use super::header::Header;
use super::peer::{self, Peer};
use super::selection;
use super::summary::Summary;
use crate::findings::Finding;
use crate::fix::TrackFixSettings;
use crate::multitrack::Hits;
use crate::multitrack::attribution::{Mix, Profile, blame};
use crate::multitrack::groups::{Group, GroupOptions, Grouping, Role, group};
use crate::multitrack::pair::Sum;
use std::collections::HashMap;
use std::sync::Arc;

/// Each costs a fit of all the faders, and a bus with more has worse troubles.
const MOST_BLAMED: usize = 12;
const TOO_FAR: &str = " They are too far apart for Move track: move them in your DAW.";

/// A finding of a bus that tracks cause.
pub(super) struct Blamed {
    /// Its text names them.
    pub(super) finding: Finding,
    /// Their ids and shares, the most first.
    pub(super) culprits: Vec<(String, f32)>,
}

#[derive(Default)]
pub(super) struct SurveyedTrack {
    pub(super) lacks_sound: bool,
    pub(super) is_bus: bool,
    pub(super) note: Option<String>,
    pub(super) group: Option<usize>,
    /// The fix that it had, and the one that it should have. Only in a group.
    fixes: Option<[TrackFixSettings; 2]>,
    pub(super) blamed: Vec<Blamed>,
}

pub(super) struct SurveyedGroup {
    pub(super) ids: Vec<String>,
    pub(super) text: String,
    pub(super) now: Sum,
    pub(super) after: Sum,
    pub(super) hits: Option<Arc<Hits>>,
}

#[derive(Default)]
pub(super) struct Survey {
    /// By id.
    tracks: HashMap<String, SurveyedTrack>,
    /// What is said of a track that was not surveyed.
    unknown: SurveyedTrack,
    pub(super) groups: Vec<SurveyedGroup>,
    /// In a sentence, the tracks that had to be left out.
    pub(super) notice: Option<String>,
}

impl Survey {
    /// The `peers` share a timeline.
    pub(super) fn new(peers: &[Peer]) -> Self {
        let peers: Vec<&Peer> = peers.iter().filter(|peer| !peer.header.is_bypassed).collect();
        let headers: Vec<&Header> = peers.iter().map(|peer| &peer.header).collect();
        let Some(rate_hz) = headers.first().map(|header| header.clip_rate_hz()) else {
            return Self::default();
        };
        let clips = peer::clips(&peers, &selection::for_groups(&headers));
        let unsent = peers.iter().zip(&clips).filter(|(_, clip)| clip.is_none()).map(|it| *it.0);
        let notice = names(unsent).map(|names| {
            format!(
                "No audio came from {names}. The host may be frozen, or the sharing folder full."
            )
        });
        let clips = clips.into_iter().map(Option::unwrap_or_default).collect();
        let (grouping, audio) = grouped(&peers, clips, rate_hz);

        let names: Vec<String> = headers.iter().map(|header| header.name()).collect();
        let names: Vec<&str> = names.iter().map(String::as_str).collect();
        let track = |(index, header): (usize, &&Header)| {
            let advice = grouping.tracks[index];
            let is_mendable = advice.group.is_some_and(|it| is_in_reach(&grouping, it));
            let track = SurveyedTrack {
                lacks_sound: advice.role == Role::TooLittleSound,
                is_bus: advice.role == Role::Bus,
                note: grouping.track_text(index, &names),
                group: advice.group,
                fixes: is_mendable.then_some([header.fix, advice.fix.rounded()]),
                blamed: blamed(index, &peers, &grouping),
            };
            (header.id.clone(), track)
        };
        let group = |(index, group): (usize, &Group)| SurveyedGroup {
            ids: group.members.iter().map(|&track| headers[track].id.clone()).collect(),
            text: grouping.group_text(index, &names)
                + if is_in_reach(&grouping, index) { "" } else { TOO_FAR },
            now: group.now,
            after: group.after,
            hits: hits(group, &grouping, &headers, &audio, rate_hz).map(Arc::new),
        };
        Self {
            tracks: headers.iter().enumerate().map(track).collect(),
            unknown: SurveyedTrack::default(),
            groups: grouping.groups.iter().enumerate().map(group).collect(),
            notice,
        }
    }

    pub(super) fn track(&self, id: &str) -> &SurveyedTrack {
        self.tracks.get(id).unwrap_or(&self.unknown)
    }

    /// The fix that the track should change to. There is none once it has changed from what was
    /// surveyed.
    pub(super) fn advice(&self, header: &Header) -> Option<TrackFixSettings> {
        let [had, advised] = self.track(&header.id).fixes?;
        let may_change = !header.is_held && !header.is_bypassed;
        (may_change && header.fix == had && advised != had).then_some(advised)
    }
}

/// Gives the audio that was grouped too.
///
/// A host may take a plugin's own latency off the position that it gives, and a track that has been
/// made earlier would then seem to have overshot. So if all is well once that is undone, it is taken
/// to be so.
fn grouped(peers: &[&Peer], clips: Vec<Clip>, rate_hz: f32) -> (Grouping, Vec<Vec<f32>>) {
    let headers: Vec<&Header> = peers.iter().map(|peer| &peer.header).collect();
    let options = GroupOptions {
        reach_s: TrackFixSettings::REACH_S,
        may_rotate: headers.iter().all(|header| header.may_rotate),
        moves_rooms: false,
        held: (0..headers.len()).filter(|&track| headers[track].is_held).collect(),
        buses: (0..peers.len()).filter(|&track| holds_cancelled(track, peers)).collect(),
        applied: headers.iter().map(|header| header.fix).collect(),
    };
    let solve = |audio: Vec<Vec<f32>>| {
        let tracks: Vec<&[f32]> = audio.iter().map(Vec::as_slice).collect();
        (group(&tracks, rate_hz, options.clone()), audio)
    };
    let latencies: Vec<usize> = clips.iter().map(|clip| clip.latency().into()).collect();
    let is_settled = |grouping: &Grouping| {
        let mut moved = grouping.tracks.iter().zip(&latencies).filter(|&(_, &it)| it > 0);
        moved.all(|(track, _)| track.group.is_some_and(|it| !grouping.groups[it].has_advice))
    };
    let plain = solve(splice(clips));
    if is_settled(&plain.0) {
        return plain;
    }
    let later = |(track, &latency): (&Vec<f32>, &usize)| {
        std::iter::repeat_n(0.0, latency).chain(track.iter().copied()).take(track.len()).collect()
    };
    let undone = solve(plain.1.iter().zip(&latencies).map(later).collect());
    if is_settled(&undone.0) { undone } else { plain }
}

/// Whether that track's worst finding is another one that cancels. Only mono sums are shared, so the
/// audio cannot show that it is that one's bus.
fn holds_cancelled(track: usize, peers: &[&Peer]) -> bool {
    let others: Vec<&Summary> =
        (0..peers.len()).filter(|&it| it != track).map(|it| &*peers[it].summary).collect();
    if peers[track].summary.cancels() || !others.iter().any(|other| other.cancels()) {
        return false;
    }
    let own = peers[track].summary.profile();
    let worst = Profile { findings: &own.findings[..own.findings.len().min(1)], ..own };
    let blames = blame(Mix::Bus(worst), &Vec::from_iter(others.iter().map(|it| it.profile())));
    blames.iter().flat_map(|blame| blame.tracks()).any(|&(culprit, _)| others[culprit].cancels())
}

/// Lags add up along a chain of tracks, and to a held track's own move.
fn is_in_reach(grouping: &Grouping, group: usize) -> bool {
    let mut members = grouping.groups[group].members.iter();
    members.all(|&track| grouping.tracks[track].fix.delay_s.abs() <= TrackFixSettings::LONGEST_S)
}

/// Once a group is lined up, "before" is without its fixes.
fn hits(
    group: &Group,
    grouping: &Grouping,
    headers: &[&Header],
    audio: &[Vec<f32>],
    rate_hz: f32,
) -> Option<Hits> {
    let member = |&track: &usize| {
        let before =
            if group.has_advice { headers[track].fix } else { TrackFixSettings::default() };
        (&audio[track][..], [before, grouping.tracks[track].fix.rounded()])
    };
    let (tracks, fixes): (Vec<_>, Vec<_>) = group.members.iter().map(member).unzip();
    Hits::new(&tracks, &fixes, rate_hz)
}

/// Nothing unless that track is a bus. No bus is blamed, as it only passes on its tracks' faults.
fn blamed(track: usize, peers: &[&Peer], grouping: &Grouping) -> Vec<Blamed> {
    let is_bus = |track: usize| grouping.tracks[track].role == Role::Bus;
    if !is_bus(track) {
        return Vec::new();
    }
    let suspects: Vec<&Peer> =
        (0..peers.len()).filter(|&it| !is_bus(it)).map(|it| peers[it]).collect();
    let profiles: Vec<Profile> = suspects.iter().map(|peer| peer.summary.profile()).collect();
    let names: Vec<String> = suspects.iter().map(|peer| peer.header.name()).collect();
    let names: Vec<&str> = names.iter().map(String::as_str).collect();
    let mut bus = peers[track].summary.profile();
    bus.findings = &bus.findings[..bus.findings.len().min(MOST_BLAMED)];
    let blames = bus.findings.iter().zip(blame(Mix::Bus(bus), &profiles));
    let named = blames.filter(|(_, blame)| !blame.tracks().is_empty());
    let culprit = |&(index, share): &(usize, f32)| (suspects[index].header.id.clone(), share);
    named
        .map(|(finding, blame)| Blamed {
            finding: Finding { text: blame.text(finding, &names), ..finding.clone() },
            culprits: blame.tracks().iter().map(culprit).collect(),
        })
        .collect()
}
