//! Whether a link joins two microphones on one performance, or only an overdub to its headphone bleed
//! or to its double.

use crate::multitrack::lag::{Link, TrackSample, coherences};
use std::cell::LazyCell;

/// A pair's link is this direct. Lower joins a voice to its reverb; higher misses a distorted amplifier.
const PAIR_DIRECTNESS: f32 = 0.22;
/// Or it is this strong. Lower joins a singer who stands in the drums' room; higher
/// misses a piano's two microphones.
const PAIR_STRENGTH: f32 = 0.4;
/// And each explains this share of the other. Lower joins a double that is tightly timed.
const PAIR_COHERENCE: f32 = 0.1;
/// A kit's links are weaker, since each drum is a small part of what the others hear. But some other
/// microphone explains this share of each. Lower joins overdubbed claps; higher leaves out a hi-hat.
const KIT_COHERENCE: f32 = 0.012;
/// A track with under this share of the loudest one's energy, -32 dB, may hold only bleed, as a silent
/// singer's microphone holds the headphones. Higher leaves out a quiet pair.
const FAINT: f64 = 6e-4;
/// It counts if it has a link this strong to a louder track. Higher leaves out a tom that is not played.
const FAINT_STRENGTH: f32 = 0.2;

/// A link, and its coherences. Few links need those.
type Entry<'a> = (&'a Link, LazyCell<[f32; 2], Box<dyn FnOnce() -> [f32; 2] + 'a>>);

pub(super) struct Evidence<'a> {
    entries: Vec<Entry<'a>>,
    samples: &'a [TrackSample],
    faint_energy: f64,
}

impl<'a> Evidence<'a> {
    /// The strongest of the `links` comes first.
    pub(super) fn new(links: &[&'a Link], samples: &'a [TrackSample], rate_hz: f32) -> Self {
        let entry = |&link: &&'a Link| -> Entry<'a> {
            let pair = link.tracks.map(|track| &samples[track]);
            (link, LazyCell::new(Box::new(move || coherences(pair, link.lag_s, rate_hz))))
        };
        let loudest = samples.iter().map(|sample| sample.energy).fold(0.0, f64::max);
        Self { entries: links.iter().map(entry).collect(), samples, faint_energy: FAINT * loudest }
    }

    pub(super) fn is_only_bleed(&self, track: usize) -> bool {
        let is_faint = |track: usize| self.samples[track].energy < self.faint_energy;
        let strong = self.entries.iter().take_while(|(link, _)| link.strength() > FAINT_STRENGTH);
        is_faint(track) && strong.filter_map(|it| it.0.seen_from(track)).all(|it| is_faint(it.0))
    }

    /// For the link with this index.
    pub(super) fn joins(&self, index: usize) -> bool {
        let entry @ (link, _) = &self.entries[index];
        ((link.directness > PAIR_DIRECTNESS || link.strength() > PAIR_STRENGTH)
            && self.is_pair(entry))
            || (link.are_drums && link.tracks.iter().all(|&track| self.is_in_kit(track)))
    }

    fn is_pair(&self, (link, coherences): &Entry) -> bool {
        // What lies above the sampled band is taken to be shared, as far as both have it.
        let shares = link.tracks.map(|track| self.samples[track].sampled_share);
        let most = shares[0].max(shares[1]);
        (0..2).all(|end| coherences[end] * shares[end] > PAIR_COHERENCE * most)
    }

    fn is_in_kit(&self, track: usize) -> bool {
        self.entries.iter().filter(|(link, _)| link.are_drums).any(|(link, coherences)| {
            let end = link.tracks.iter().position(|&it| it == track);
            end.is_some_and(|end| {
                coherences[end] * self.samples[track].sampled_share > KIT_COHERENCE
            })
        })
    }
}
