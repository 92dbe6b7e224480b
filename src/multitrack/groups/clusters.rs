//! From the links between pairs to groups, and when the sound arrives on each track of a group.
//!
//! Kruskal's algorithm joins tracks along the strongest links, which gives first arrival times. Each
//! is then moved to where its onsets best fit those of all the others, so one poor link cannot decide.

use crate::dsp::interpolate::parabola;
use crate::multitrack::lag::{Lag, Link, TrackSample, unsteady_lag};

/// A link must be this strong, except between a kit's microphones, where each drum is a small part of
/// what the others hear. Lower joins a singer who stands in their room; higher misses a piano's pair.
const MIN_STRENGTH: f32 = 0.4;
/// Unless one is a drum, the sounds must also correlate this well. Lower joins a double that is tightly timed.
const MIN_CORRELATION: f32 = 0.35;
/// A track with under this share of the loudest one's energy, -32 dB, may hold only bleed, as a silent
/// singer's microphone holds the headphones. Higher leaves out a quiet pair.
const FAINT: f64 = 6e-4;
/// It counts if it has a link this strong to a louder track. Higher leaves out a tom that is not played.
const FAINT_STRENGTH: f32 = 0.2;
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
        let loudest = samples.iter().map(|sample| sample.energy).fold(0.0, f64::max);
        let is_faint = |track: usize| samples[track].energy < FAINT * loudest;
        let is_bleed = |track: usize| {
            let strong = links.iter().take_while(|link| link.strength() > FAINT_STRENGTH);
            is_faint(track) && strong.filter_map(|it| it.seen_from(track)).all(|it| is_faint(it.0))
        };
        for link in links.iter().filter(|it| it.matters() && matches!(it.lag, Lag::Steady(_))) {
            if clusters.is_decided(link.tracks) || link.tracks.into_iter().any(is_bleed) {
                continue;
            }
            let are_drums = link.are_drums;
            let may_be_double = link.correlation < MIN_CORRELATION
                && !link.tracks.iter().any(|&track| samples[track].shape.is_drum());
            let is_trouble = |lag: &Lag| match *lag {
                Lag::Drifting([from_s, to_s]) => !are_drums || (to_s - from_s).abs() > KIT_SPREAD_S,
                _ => !are_drums,
            };
            match unsteady_lag(link, samples, rate_hz).filter(is_trouble) {
                Some(lag) => clusters.unfixable.push((link.tracks, lag)),
                None if !are_drums && (link.strength() < MIN_STRENGTH || may_be_double) => {}
                None if link.lag_s.abs() > reach_s => {
                    clusters.unfixable.push((link.tracks, link.lag));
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
