//! All that is known of a song at one moment. This allocates, so the audio thread only reads one.

use super::acceptance::Acceptances;
use super::column::{COLUMN_S, Column};
use super::episode::Episode;
use super::finding::Finding;
use super::list::{List, Lister};
use super::map::LossMap;
use super::remedy::Remedy;
use crate::dsp::bands::BAND_COUNT;
use crate::dsp::units::power_ratio_db;
use crate::fix::FixSettings;
use crate::stereo::{Alignment, Place, Signal};

/// Less than this of loaded sound is the edges of passages that have been played again.
const LEAST_LOADED_S: f64 = 2.0;

/// What the audio thread knows of a song, beside its columns.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Conditions {
    /// Without one, the timeline is only the past, and has no places to come back to.
    pub(crate) has_transport: bool,
    /// Stereo if it ever was, and else the last sound's.
    pub(crate) signal: Signal,
    /// The fix under which the newest take was heard.
    pub(crate) fix: FixSettings,
    /// The delay search's last answer for a late channel in that take.
    pub(crate) direct: Option<Alignment>,
}

/// What a timeline holds.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Contents {
    /// In order of time.
    pub(super) columns: Vec<Column>,
    /// The newest.
    pub(super) take: u8,
    /// Whether the song is so long that some of its faults are no longer listed.
    pub(super) has_lost_faults: bool,
}

impl Contents {
    /// The columns with sound in them, while the episode lasts.
    pub(super) fn heard_during(&self, episode: &Episode) -> impl Iterator<Item = &Column> + Clone {
        let [start, end] = [episode.start, episode.end].map(|place| self.index_at(place.time_s));
        self.columns[start..end.max(start)].iter().filter(|column| column.is_heard)
    }

    /// Of the first column that starts then or later.
    fn index_at(&self, time_s: f64) -> usize {
        self.columns.partition_point(|column| column.place().time_s < time_s)
    }
}

#[derive(Debug, Default)]
pub(crate) struct Song {
    contents: Contents,
    conditions: Conditions,
    list: List,
}

impl Song {
    pub(crate) fn new(contents: Contents, conditions: Conditions, accepted: &Acceptances) -> Self {
        let mut lister = Lister::new(contents.take);
        contents.columns.iter().for_each(|column| lister.process(column));
        let mut list = lister.finish();
        for episode in &mut list.episodes {
            let heard = contents.heard_during(episode);
            let loaded = heard.clone().filter(|column| column.is_loaded);
            episode.is_loaded = 2 * loaded.count() > heard.count();
            episode.is_accepted = accepted.covers(episode, &contents);
        }
        list.episodes.sort_by_key(|episode| (!episode.is_fault(), episode.is_accepted));
        Self { contents, conditions, list }
    }

    pub(crate) fn contents(&self) -> &Contents {
        &self.contents
    }

    pub(crate) fn conditions(&self) -> Conditions {
        self.conditions
    }

    /// Faults, then accepted faults, then notes.
    pub(crate) fn list(&self) -> &List {
        &self.list
    }

    /// Those that have not been accepted, worst first.
    pub(crate) fn faults(&self) -> impl Iterator<Item = &Episode> {
        self.list.episodes.iter().filter(|episode| episode.is_fault() && !episode.is_accepted)
    }

    pub(crate) fn accepted(&self) -> impl Iterator<Item = &Episode> {
        self.list.episodes.iter().filter(|episode| episode.is_accepted)
    }

    /// The listed fault, accepted or not, that the one `sounding` at `at_s` belongs to. Where one follows
    /// another, that is the one with its cause, and then the nearer.
    pub(crate) fn listed_as(&self, sounding: &Episode, at_s: f64) -> Option<&Episode> {
        let unlikeness = |listed: &&Episode| {
            let away_s = (listed.start.time_s - at_s).max(at_s - listed.end.time_s).max(0.0);
            (listed.cause != sounding.cause, (1000.0 * away_s) as u64)
        };
        let listed = self.faults().chain(self.accepted());
        listed.filter(|listed| sounding.is_part_of(listed, at_s)).min_by_key(unlikeness)
    }

    pub(crate) fn has_lost_faults(&self) -> bool {
        self.contents.has_lost_faults
    }

    pub(crate) fn map(&self, most_columns: usize) -> LossMap {
        let mut map = LossMap::new(most_columns);
        self.contents.columns.iter().for_each(|column| map.process(column));
        map
    }

    /// The level change on folding all of it to mono.
    pub(crate) fn mono_gain_db(&self) -> Option<f32> {
        let powers = self.contents.columns.iter().map(|column| column.powers(0..BAND_COUNT));
        let [stereo, mono] = powers.fold([0.0; 2], |sum, it| [sum[0] + it[0], sum[1] + it[1]]);
        (stereo > 0.0).then(|| power_ratio_db(f64::from(mono / stereo)))
    }

    /// The fix under which a loaded fault was heard is not known, so that has none.
    fn choose_remedy(&self, fault: &Episode) -> Option<Remedy> {
        let Conditions { fix, direct, .. } = self.conditions;
        let is_open = fault.is_fault() && !fault.is_accepted;
        Remedy::choose(fault, direct, &self.list.health, fix)
            .filter(|_| is_open && !fault.is_outdated && !fault.is_loaded)
    }

    /// The stereo fix that mends this fault, as whole settings.
    pub(crate) fn remedy(&self, fault: &Episode) -> Option<FixSettings> {
        Some(self.choose_remedy(fault)?.fix(self.conditions.fix))
    }

    /// One for each episode of the list.
    pub(crate) fn findings(&self) -> Vec<Finding> {
        self.list.episodes.iter().map(|it| Finding::new(it, self.choose_remedy(it))).collect()
    }

    /// The start and the end of each stretch that has not been played since it was loaded.
    pub(crate) fn loaded_spans_s(&self) -> impl Iterator<Item = [f64; 2]> {
        let runs = self.contents.columns.chunk_by(|a, b| a.is_loaded == b.is_loaded);
        let loaded = runs.filter(|run| run[0].is_loaded && run.iter().any(|it| it.is_heard));
        loaded.map(|run| [run[0].place().time_s, run[run.len() - 1].end().time_s])
    }

    /// How much sound has not been heard since it was loaded, if that is enough to matter.
    pub(crate) fn loaded_s(&self) -> Option<f64> {
        let loaded = self.contents.columns.iter().filter(|it| it.is_loaded && it.is_heard);
        let loaded_s = loaded.count() as f64 * COLUMN_S;
        let is_most = loaded_s > 0.5 * f64::from(self.list.health.heard_s());
        (loaded_s >= LEAST_LOADED_S || is_most).then_some(loaded_s)
    }

    /// With its bar, if that time has been played in a host that counts bars.
    pub(crate) fn place_at(&self, time_s: f64) -> Place {
        let next = self.contents.columns.get(self.contents.index_at(time_s));
        let near = next.filter(|column| column.place().time_s < time_s + 0.5);
        Place { time_s, bar: near.and_then(|column| column.bar) }
    }
}
