//! From the links between pairs to groups, and when the sound arrives on each track of a group.
//!
//! Kruskal's algorithm joins tracks along the strongest links, which gives first arrival times. Each
//! is then moved to where its onsets best fit those of all the others, so one poor link cannot decide.

use super::envelope::HitShape;
use super::link::Link;
use super::sampler::TrackSample;
use crate::multitrack::lag::{Lag, LagCorrelator, Whitener};

/// A link must be this strong. Lower joins a singer who stands in the drums' room; higher misses a
/// piano's microphones.
const MIN_STRENGTH: f32 = 0.4;
/// Each drum is a small part of what a kit's other microphones hear, so they need only this. Lower
/// follows chance; higher leaves the kick out.
const MIN_DRUM_STRENGTH: f32 = 0.1;
/// The hits of a drum's microphone rise by this much. Lower takes in that singer; higher leaves out
/// overheads with a wash of cymbals.
const DRUM_RISE_DB: f32 = 11.0;
/// Lower joins a silent singer's headphones to the drums; higher leaves the kick out.
const MIN_CORRELATION: f32 = 0.07;
/// How far either way from a link's lag a drift is followed.
const DRIFT_REACH_S: f32 = 0.1;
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
        shapes: &[HitShape],
        rate_hz: f32,
        reach_s: f32,
    ) -> Self {
        let mut clusters = Self {
            labels: (0..samples.len()).collect(),
            arrivals_s: vec![0.0; samples.len()],
            centralities: vec![0.0; samples.len()],
            unfixable: Vec::new(),
        };
        for link in links {
            if link.correlation < MIN_CORRELATION
                || link.strength() < MIN_DRUM_STRENGTH
                || clusters.is_decided(link.tracks)
            {
                continue;
            }
            let are_drums = link.tracks.iter().all(|&it| shapes[it].rise_db() > DRUM_RISE_DB);
            let is_trouble = |lag: &Lag| match *lag {
                Lag::Drifting([from_s, to_s]) => !are_drums || (to_s - from_s).abs() > KIT_SPREAD_S,
                _ => !are_drums,
            };
            match unsteady_lag(link, samples, rate_hz).filter(is_trouble) {
                Some(lag) => clusters.unfixable.push((link.tracks, lag)),
                None if !are_drums && link.strength() < MIN_STRENGTH => {}
                None if link.lag_s.abs() > reach_s => {
                    clusters.unfixable.push((link.tracks, Lag::Steady(link.lag_s)));
                }
                None => clusters.join(link),
            }
        }
        let is_inside = |link: &&Link| {
            let [first, second] = link.tracks.map(|track| clusters.labels[track]);
            first == second
        };
        let inside: Vec<&Link> = links.iter().copied().filter(is_inside).collect();
        clusters.refine(&inside);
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

    fn refine(&mut self, links: &[&Link]) {
        for track in (0..ROUNDS).flat_map(|_| 0..self.labels.len()) {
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
            let tried = strongest.lags_s().map(|lag_s| other_s + sign * lag_s);
            let scored = tried.map(|arrival_s| (fit(arrival_s), arrival_s));
            self.arrivals_s[track] =
                scored.max_by(|a, b| a.0.total_cmp(&b.0)).map_or(0.0, |it| it.1);
            self.centralities[track] = own.iter().map(|(link, ..)| link.strength()).sum();
        }
    }
}

/// A drift, or two sources, from the lags of single seconds.
fn unsteady_lag(link: &Link, samples: &[TrackSample], rate_hz: f32) -> Option<Lag> {
    let [first, second] = link.tracks.map(|track| &samples[track]);
    let lag = (link.lag_s * rate_hz).round() as isize;
    let mut whiteners = [(); 2].map(|()| Whitener::new(rate_hz));
    let mut correlator = LagCorrelator::new(rate_hz, DRIFT_REACH_S);
    for [(_, first), (_, second)] in first.shared_with(second) {
        let sides = [(first, -lag), (second, lag)].map(|(side, skipped)| {
            side.samples().split_off(side.len().min(skipped.max(0) as usize))
        });
        let len = sides[0].len().min(sides[1].len());
        let [first, second] = [0, 1].map(|at| whiteners[at].process([&sides[at][..len]; 2]));
        correlator.process(&first, &second);
    }
    let whole = |lags_s: [f32; 2]| lags_s.map(|lag_s| lag_s + link.lag_s);
    match correlator.finish(DRIFT_REACH_S)? {
        Lag::Drifting(ends_s) => Some(Lag::Drifting(whole(ends_s))),
        Lag::TwoSources(lags_s) => Some(Lag::TwoSources(whole(lags_s))),
        Lag::Steady(_) | Lag::Ambiguous(_) => None,
    }
}
