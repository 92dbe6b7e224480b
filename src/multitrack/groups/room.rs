//! Which of a group's tracks are room microphones or reverbs, and are wanted for their distance.
//!
//! A room is late and diffuse. But so are overheads or a tom's microphone behind a plugin's latency,
//! and to leave those is the worse mistake. So a room must be more diffuse than they ever are. Or it
//! must be *ambient*, hearing the whole kit and no drum of its own, beside overheads that are on time.

use super::clusters::Clusters;
use crate::multitrack::lag::{Link, TrackSample};
use std::collections::BTreeMap;
use std::ops::Range;

/// How long after the close microphones a room hears a drum. Nearer takes in overheads; the end is 16 m.
const DISTANCE_S: Range<f32> = 0.005..0.048;
/// Overheads hear it within this time. Lower misses high ones; higher takes a room for them.
const OVERHEADS_S: f32 = 0.006;
/// And this much before a room. Lower takes one side of a spaced pair for a room.
const BEHIND_S: f32 = 0.002;
/// Only a room or a reverb has less clarity than this, however late it is. Higher leaves a late tom.
const ROOM_CLARITY_DB: f32 = 4.5;
/// Overheads and rooms have less than this. Higher takes in a snare; lower misses overheads.
const AMBIENT_CLARITY_DB: f32 = 10.5;
/// A room is no more than this clearer than the overheads. Higher takes late overheads for the room.
const CLEARER_DB: f32 = 1.0;
/// The group's clearest track is clearer by this much, or else all that was measured is sustain.
const CONTRAST_DB: f32 = 3.0;
/// A track that hears the whole kit has this share of the greatest centrality. Lower takes in a tom or
/// a cymbal; higher misses a far room.
const AMBIENT_CENTRALITY: f32 = 0.6;
/// Overheads may have cymbals to themselves, and are then told by having this many times the room's
/// centrality. Lower takes a hi-hat's microphone for them.
const OVERHEAD_CENTRALITY: f32 = 1.15;
/// Lower takes a room in front of the kick for its copy; higher takes a distorted amplifier for a room.
const COPY_DIRECTNESS: f32 = 0.45;
/// A track with a drum of its own has at some time this many times the power of every other, each
/// against its mean. Lower moves a room that favours the kick; higher leaves a tom that is hit softly.
const OWN_DRUM: f32 = 2.0;
/// The others count as having at least this share of their means, or a rest's hiss would decide.
const LEAST_POWER: f32 = 0.5;

struct Microphone {
    /// After the close microphones.
    late_s: f32,
    clarity_db: f32,
    centrality: f32,
    is_diffuse: bool,
    /// It has a direct path from an earlier track, as an amplifier or parallel compression has.
    is_copy: bool,
    is_cymbal: bool,
    hears_all: bool,
    has_own_drum: bool,
}

impl Microphone {
    fn is_room(&self, all: &[Self]) -> bool {
        let is_reverberant = self.clarity_db < ROOM_CLARITY_DB
            && !self.is_cymbal
            && (self.hears_all || !self.has_own_drum);
        let has_overheads = || all.iter().any(|other| other.is_overheads_for(self));
        (self.late_s > DISTANCE_S.start && self.is_diffuse && !self.is_copy)
            && (is_reverberant
                || self.late_s < DISTANCE_S.end && self.is_ambient() && has_overheads())
    }

    fn is_ambient(&self) -> bool {
        self.hears_all && !self.has_own_drum
    }

    fn is_overheads_for(&self, room: &Self) -> bool {
        self.late_s < OVERHEADS_S.min(room.late_s - BEHIND_S)
            && (room.clarity_db - CLEARER_DB..AMBIENT_CLARITY_DB).contains(&self.clarity_db)
            && (self.is_ambient() || self.centrality > OVERHEAD_CENTRALITY * room.centrality)
    }
}

/// Those of a group's `members`. The `samples` are at `rate_hz`.
pub(super) fn rooms(
    members: &[usize],
    Clusters { arrivals_s, centralities, .. }: &Clusters,
    links: &[&Link],
    samples: &[TrackSample],
    rate_hz: f32,
) -> Vec<usize> {
    let mut sorted_s: Vec<f32> = members.iter().map(|&track| arrivals_s[track]).collect();
    sorted_s.sort_by(f32::total_cmp);
    // The earliest may be mistimed, and half may be late.
    let close_s = sorted_s[(sorted_s.len() - 1) / 3];
    let clarity_db = |track: usize| samples[track].shape.clarity_db();
    let clearest_db = members.iter().map(|&track| clarity_db(track)).fold(f32::MIN, f32::max);
    let most_central = members.iter().map(|&track| centralities[track]).fold(0.0, f32::max);
    let levels =
        |&track: &usize| samples[track].levels((arrivals_s[track] - sorted_s[0]) * rate_hz);
    let levels: Vec<_> = members.iter().map(levels).collect();
    let microphone = |(index, &track): (usize, &usize)| {
        let direct = links.iter().filter(|link| link.directness > COPY_DIRECTNESS);
        Microphone {
            late_s: arrivals_s[track] - close_s,
            clarity_db: clarity_db(track),
            centrality: centralities[track],
            is_diffuse: clarity_db(track) < AMBIENT_CLARITY_DB.min(clearest_db - CONTRAST_DB),
            is_copy: (direct.filter_map(|link| link.seen_from(track)))
                .any(|(other, _)| arrivals_s[other] < arrivals_s[track] - BEHIND_S),
            is_cymbal: samples[track].is_cymbal(),
            hears_all: centralities[track] > AMBIENT_CENTRALITY * most_central,
            has_own_drum: has_own_drum(index, &levels),
        }
    };
    let all: Vec<Microphone> = members.iter().enumerate().map(microphone).collect();
    members.iter().zip(&all).filter(|(_, it)| it.is_room(&all)).map(|(&track, _)| track).collect()
}

/// `levels` has each member's, by place in the song.
fn has_own_drum(index: usize, levels: &[BTreeMap<usize, f32>]) -> bool {
    levels[index].iter().any(|(place, &own)| {
        let others = levels[..index].iter().chain(&levels[index + 1..]);
        let loudest = others.filter_map(|other| other.get(place).copied()).reduce(f32::max);
        loudest.is_some_and(|loudest| own > OWN_DRUM * loudest.max(LEAST_POWER))
    })
}
