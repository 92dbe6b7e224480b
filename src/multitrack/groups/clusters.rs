//! From the links between pairs to groups, and when the sound arrives on each track of a group.
//!
//! Kruskal's algorithm joins tracks along the strongest links, which gives first arrival times. Each
//! is then moved to where its onsets best fit those of all the others, so one poor link cannot decide.

use super::evidence::Evidence;
use crate::dsp::interpolate::parabola;
use crate::multitrack::lag::{Lag, Link, TrackSample, unsteady_lag};

/// A kit's lags differ by this much from drum to drum, which is no drift.
const KIT_SPREAD_S: f32 = 0.005;
/// The arrival times settle within this many rounds.
const ROUNDS: usize = 4;

pub(super) struct Clusters {
    /// Each track's cluster, as the number of one track in it.
    labels: Vec<usize>,
    /// Against the others in its cluster.
    pub(super) arrivals_s: Vec<f32>,
    /// The summed strength of its links within the cluster.
    pub(super) centralities: Vec<f32>,
    /// Two tracks that share sound at no one lag within the reach, and how much later the second is.
    pub(super) unfixable: Vec<([usize; 2], Lag)>,
}

impl Clusters {
    /// The strongest of the `links` comes first.
    pub(super) fn new(
        links: &[&Link],
        samples: &[TrackSample],
        rate_hz: f32,
        reach_s: f32,
    ) -> Self {
        let mut clusters = Self {
            labels: (0..samples.len()).collect(),
            arrivals_s: vec![0.0; samples.len()],
            centralities: vec![0.0; samples.len()],
            unfixable: Vec::new(),
        };
        let evidence = Evidence::new(links, samples, rate_hz);
        for (index, &link) in links.iter().enumerate() {
            if !matches!(link.lag, Lag::Steady(_))
                || clusters.is_decided(link.tracks)
                || link.tracks.iter().any(|&track| evidence.is_only_bleed(track))
                || !(link.matters() || evidence.joins(index))
            {
                continue;
            }
            let are_drums = link.are_drums;
            let is_trouble = |lag: &Lag| match *lag {
                Lag::Drifting([from_s, to_s]) => !are_drums || (to_s - from_s).abs() > KIT_SPREAD_S,
                _ => !are_drums,
            };
            match unsteady_lag(link, samples, rate_hz).filter(is_trouble) {
                Some(lag) => clusters.unfixable.push((link.tracks, lag)),
                None if !evidence.joins(index) => {}
                None if link.lag_s.abs() > reach_s => {
                    clusters.unfixable.push((link.tracks, link.lag));
                }
                None => clusters.join(link),
            }
        }
        clusters.groups().iter().for_each(|members| clusters.refine(members, links));
        clusters
    }

    /// Those of two tracks or more, each in order, and in the order of their first tracks.
    pub(super) fn groups(&self) -> Vec<Vec<usize>> {
        let tracks = || 0..self.labels.len();
        let members = |label| tracks().filter(|&track| self.labels[track] == label).collect();
        tracks().map(members).filter(|members: &Vec<usize>| members.len() > 1).collect()
    }

    /// Whether their clusters are one already, or are known to be unfixable.
    fn is_decided(&self, tracks: [usize; 2]) -> bool {
        let labels = |tracks: [usize; 2]| tracks.map(|track| self.labels[track]);
        let [first, second] = labels(tracks);
        let mut apart = self.unfixable.iter().map(|&(tracks, _)| labels(tracks));
        first == second || apart.any(|pair| pair == [first, second] || pair == [second, first])
    }

    fn join(&mut self, link: &Link) {
        let [first, second] = link.tracks;
        let later_s = self.arrivals_s[first] + link.lag_s - self.arrivals_s[second];
        let labels = [self.labels[first], self.labels[second]];
        for (label, arrival_s) in self.labels.iter_mut().zip(&mut self.arrivals_s) {
            *arrival_s += if *label == labels[1] { later_s } else { 0.0 };
            *label = if labels.contains(label) { labels[0].min(labels[1]) } else { *label };
        }
    }

    /// Times the `tracks` of one cluster by their links to each other alone.
    pub(super) fn refine(&mut self, tracks: &[usize], links: &[&Link]) {
        let is_inside = |link: &&Link| link.tracks.iter().all(|track| tracks.contains(track));
        let links: Vec<&Link> = links.iter().copied().filter(is_inside).collect();
        for &track in (0..ROUNDS).flat_map(|_| tracks) {
            // Each link, the arrival at its other end, and the sign of its lags.
            let own: Vec<(&Link, f32, f32)> = (links.iter())
                .filter_map(|&link| {
                    let (other, sign) = link.seen_from(track)?;
                    Some((link, self.arrivals_s[other], sign))
                })
                .collect();
            let Some(&(strongest, other_s, sign)) = own.first() else { continue };
            let fit = |arrival_s: f32| -> f32 {
                let terms = own.iter().map(|&(link, other_s, sign)| {
                    link.correlation * link.onset_fit(sign * (arrival_s - other_s))
                });
                terms.sum()
            };
            let tried: Vec<f32> = strongest.lags_s().map(|lag_s| other_s + sign * lag_s).collect();
            let fits: Vec<f32> = tried.iter().map(|&arrival_s| fit(arrival_s)).collect();
            let best =
                (1..fits.len() - 1).max_by(|&a, &b| fits[a].total_cmp(&fits[b])).unwrap_or(1);
            // In whole steps it would depend on how the tracks lay, and so would a close choice later.
            let (fraction, _) = parabola(fits[best - 1], fits[best], fits[best + 1]);
            self.arrivals_s[track] = tried[best] + fraction * (tried[1] - tried[0]);
            self.centralities[track] = own.iter().map(|(link, ..)| link.strength()).sum();
        }
    }
}
