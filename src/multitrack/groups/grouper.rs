//! Runs the steps in order, and gives each track its role.

use super::advice::{Seat, advise};
use super::analyser::{GroupAnalyser, Input};
use super::bus::buses;
use super::clusters::Clusters;
use super::room::rooms;
use super::{GroupOptions, Grouping, Role, TrackAdvice};
use crate::fix::TrackFixSettings;
use crate::multitrack::lag::{Link, Sampler, TrackSample, links, sampled_rate_hz};

/// Samples of each track that [`group`] hands on at a time.
const BLOCK: usize = 8192;

/// A group during the second pass.
struct Pending {
    seats: Vec<Seat>,
    /// The held one that the others come to.
    anchor: Option<usize>,
    analyser: GroupAnalyser,
}

/// Finds the groups from the tracks' samples, and then hears the whole of their members.
pub(crate) struct Grouper {
    tracks: Vec<TrackAdvice>,
    groups: Vec<Pending>,
    may_rotate: bool,
}

impl Grouper {
    /// `progress` is as for [`links`].
    pub(crate) fn new(
        sample_rate_hz: f32,
        samples: Vec<TrackSample>,
        options: GroupOptions,
        progress: &mut dyn FnMut(f32) -> bool,
    ) -> Self {
        let rate_hz = sampled_rate_hz(sample_rate_hz);
        let mut applied = options.applied.clone();
        applied.resize(samples.len(), TrackFixSettings::default());
        let links = links(&samples, rate_hz, options.reach_s, progress);
        let buses = [buses(&samples, &applied, rate_hz), options.buses.clone()].concat();
        let unplaced = |(track, sample): (usize, &TrackSample)| {
            let role = match sample.has_sound() {
                false => Role::TooLittleSound,
                true if buses.contains(&track) => Role::Bus,
                true => Role::Alone,
            };
            TrackAdvice { role, group: None, fix: applied[track] }
        };
        let tracks: Vec<TrackAdvice> = samples.iter().enumerate().map(unplaced).collect();
        let has_no_bus = |link: &&Link| link.tracks.iter().all(|&it| tracks[it].role != Role::Bus);
        let links: Vec<&Link> = links.iter().filter(has_no_bus).collect();
        let mut clusters = Clusters::new(&links, &samples, rate_hz, options.reach_s);

        let mut grouper = Self { tracks, groups: Vec::new(), may_rotate: options.may_rotate };
        for &([first, second], lag) in clusters.unfixable.iter().rev() {
            grouper.tracks[first].role = Role::Unfixable { against: second, lag: lag.reversed() };
            grouper.tracks[second].role = Role::Unfixable { against: first, lag };
        }
        for members in clusters.groups() {
            let rooms = match options.moves_rooms {
                true => Vec::new(),
                false => rooms(&members, &clusters, &links, &samples, rate_hz),
            };
            if !rooms.is_empty() {
                // A drum builds up slowly in a room, which would make its own microphone seem early.
                let near = members.iter().copied().filter(|track| !rooms.contains(track));
                clusters.refine(&Vec::from_iter(near), &links);
            }
            let role = |&track: &usize| match options.held.contains(&track) {
                true => (track, Role::Held),
                false if rooms.contains(&track) => (track, Role::Room),
                false => (track, Role::Member),
            };
            grouper.add_group(members.iter().map(role), &clusters, &samples, sample_rate_hz);
        }
        grouper
    }

    fn add_group(
        &mut self,
        members: impl Iterator<Item = (usize, Role)>,
        clusters: &Clusters,
        samples: &[TrackSample],
        sample_rate_hz: f32,
    ) {
        let seat = |(track, role): (usize, Role)| {
            let advice = &mut self.tracks[track];
            (advice.role, advice.group) = (role, Some(self.groups.len()));
            Seat { track, role, applied: advice.fix, centrality: clusters.centralities[track] }
        };
        let seats: Vec<Seat> = members.map(seat).collect();
        let held = (0..seats.len()).filter(|&index| seats[index].role == Role::Held);
        let anchor = held.max_by(|&a, &b| seats[a].centrality.total_cmp(&seats[b].centrality));
        let arrival_s = |seat: &Seat| clusters.arrivals_s[seat.track];
        // About where the sound will be once the group is lined up.
        let origin_s = anchor.map_or_else(
            || seats.iter().map(arrival_s).fold(f32::MAX, f32::min),
            |anchor| arrival_s(&seats[anchor]) + seats[anchor].applied.delay_s,
        );
        let input = |seat: &Seat| {
            let is_moved = seat.role == Role::Member;
            let lag_s = if is_moved { arrival_s(seat) - origin_s } else { -seat.applied.delay_s };
            Input {
                track: seat.track,
                gain: (samples[seat.track].energy.sqrt().recip() * 100.0) as f32,
                lag_samples: (lag_s * sample_rate_hz).round() as isize,
                applied: seat.applied,
            }
        };
        let analyser = GroupAnalyser::new(sample_rate_hz, seats.iter().map(input).collect());
        self.groups.push(Pending { seats, anchor, analyser });
    }

    pub(crate) fn is_bus(&self, track: usize) -> bool {
        self.tracks[track].role == Role::Bus
    }

    /// Whether the second pass needs this track.
    pub(crate) fn wants(&self, track: usize) -> bool {
        self.tracks[track].group.is_some()
    }

    /// Takes the next block of every track's mono sum. Those that it wants are equally long.
    pub(crate) fn process(&mut self, blocks: &[&[f32]]) {
        self.groups.iter_mut().for_each(|group| group.analyser.process(blocks));
    }

    pub(crate) fn finish(self) -> Grouping {
        let mut grouping = Grouping { tracks: self.tracks, groups: Vec::new() };
        for Pending { seats, anchor, analyser } in self.groups {
            let (group, fixes) = advise(&analyser.finish(), &seats, anchor, self.may_rotate);
            for (seat, fix) in seats.iter().zip(fixes) {
                grouping.tracks[seat.track].fix = fix;
            }
            grouping.groups.push(group);
        }
        grouping
    }
}

/// Both passes, over mono tracks that start together. They may differ in length.
pub(crate) fn group(tracks: &[&[f32]], sample_rate_hz: f32, options: GroupOptions) -> Grouping {
    let sample = |track: &&[f32]| {
        let mut sampler = Sampler::new(sample_rate_hz);
        sampler.process([track; 2]);
        sampler.finish()
    };
    let mut grouper =
        Grouper::new(sample_rate_hz, tracks.iter().map(sample).collect(), options, &mut |_| true);
    let len = tracks.iter().map(|track| track.len()).max().unwrap_or(0);
    for start in (0..len).step_by(BLOCK) {
        let block = |track: &&[f32]| {
            let mut block = track[start.min(track.len())..track.len().min(start + BLOCK)].to_vec();
            block.resize(BLOCK.min(len - start), 0.0);
            block
        };
        let blocks: Vec<Vec<f32>> = tracks.iter().map(block).collect();
        grouper.process(&blocks.iter().map(Vec::as_slice).collect::<Vec<_>>());
    }
    grouper.finish()
}
