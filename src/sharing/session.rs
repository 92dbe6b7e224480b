//! What the running instances see, for someone who is not one of them.

use super::action::{self, Action};
use super::directory::Directory;
use super::overview::{GroupRow, Row, RowFinding};
use super::peer::{self, Peer};
use super::running::{Changes, RunningGroup, RunningPair, RunningTrack, rotation};
use super::survey::Survey;
use super::{pairs, rows};
use crate::engine::Error;
use std::time::{Duration, Instant};

/// After a change, hosts are given this long to take up a new latency.
const HOST_PATIENCE: Duration = Duration::from_secs(1);

/// This user's running instances, and how their tracks relate over what they have played.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Session {
    /// Oldest first.
    pub tracks: Vec<RunningTrack>,
    /// Each set of tracks that share sound.
    pub groups: Vec<RunningGroup>,
    /// One for each two tracks that are related.
    pub pairs: Vec<RunningPair>,
    /// In a sentence, any tracks that did not send their audio.
    pub notice: Option<String>,
}

/// Oldest first.
fn peers(directory: &Directory, known: &[Peer]) -> Result<Vec<Peer>, Error> {
    let peers = Peer::remote(directory, None, Duration::ZERO, known);
    Ok(peer::oldest_first(peers.map_err(|error| Error(directory.explain(&error)))?))
}

/// The indices of the tracks that could be of one song, for each song. Those that have not played
/// have no tempo, and so must not be the first of any.
fn songs(peers: &[Peer]) -> Vec<Vec<usize>> {
    let mut songs: Vec<Vec<usize>> = Vec::new();
    let mut order: Vec<usize> = (0..peers.len()).collect();
    order.sort_by_key(|&index| peers[index].header.tempos_bpm[0] == 0.0);
    for index in order {
        let is_its =
            |song: &&mut Vec<usize>| peers[song[0]].header.shares_timeline(&peers[index].header);
        match songs.iter_mut().find(is_its) {
            Some(song) => song.push(index),
            None => songs.push(vec![index]),
        }
    }
    songs.iter_mut().for_each(|song| song.sort_unstable());
    songs
}

impl Session {
    /// Asks every instance for what it has heard, and works out the advice.
    ///
    /// # Errors
    /// When the folder in which instances share cannot be read.
    pub fn look() -> Result<Self, Error> {
        Self::at(&Directory::usual())
    }

    /// Has every track follow its advice, as one step of undo. It returns once each has answered.
    ///
    /// # Errors
    /// As for [`Self::look`].
    pub fn apply(&self) -> Result<Changes, Error> {
        self.apply_at(&Directory::usual())
    }

    /// Takes back the last step, whether [`Self::apply`] or a window made it.
    ///
    /// # Errors
    /// As for [`Self::look`].
    pub fn undo() -> Result<Changes, Error> {
        act(&Directory::usual(), &Action::Undo)
    }

    pub(super) fn apply_at(&self, directory: &Directory) -> Result<Changes, Error> {
        let fixes = self.tracks.iter().filter_map(|track| Some((track.id.clone(), track.advised?)));
        let changes = act(directory, &Action::SetFixes(fixes.collect()))?;
        // A track that has gone since the look was not even asked.
        let failed =
            self.tracks.iter().filter(|it| it.has_advice && !changes.changed.contains(&it.id));
        let names = failed.map(|track| &*track.name).collect::<Vec<_>>().join(", ");
        Ok(Changes { failure: (!names.is_empty()).then(|| action::not_changed(names)), ..changes })
    }

    pub(super) fn at(directory: &Directory) -> Result<Self, Error> {
        let (all, mut session) = (peers(directory, &[])?, Self::default());
        for indices in songs(&all) {
            let song: Vec<Peer> = indices.iter().map(|&index| all[index].clone()).collect();
            session.add_song(&song, &indices);
        }
        session.tracks.sort_by(|a, b| a.id.cmp(&b.id));
        session.pairs.sort_by_key(|pair| (pair.track, pair.reference));
        Ok(session)
    }

    /// `indices` are those that the `peers` will have among all the tracks.
    fn add_song(&mut self, peers: &[Peer], indices: &[usize]) {
        let survey = Survey::new(peers);
        let (rows, groups) = rows::list(peers, None, &survey);
        self.pairs.extend(pairs::related(peers, &rows).into_iter().map(|pair| RunningPair {
            reference: indices[pair.reference],
            track: indices[pair.track],
            ..pair
        }));
        let track = |(peer, row)| track(peer, row, indices, self.groups.len());
        self.tracks.extend(peers.iter().zip(rows).map(track));
        self.groups.extend(groups.into_iter().map(|GroupRow { text, now, after, .. }| {
            RunningGroup { gain_db: now.gain_db, fixed_gain_db: after.gain_db, text }
        }));
        self.notice = self.notice.take().or(survey.notice);
    }
}

fn track(
    Peer { header, .. }: &Peer,
    row: Row,
    indices: &[usize],
    first_group: usize,
) -> RunningTrack {
    let fix = row.advised.unwrap_or(row.fix);
    let finding = |RowFinding { finding, culprits }| {
        (finding, culprits.iter().map(|it| (indices[it.row], it.share)).collect())
    };
    RunningTrack {
        id: row.id,
        name: row.label.name,
        process_id: header.process_id,
        sample_rate_hz: header.sample_rate_hz,
        shared_s: header.kept_s(),
        is_bypassed: header.is_bypassed,
        is_held: row.is_held,
        verdict: row.verdict.text,
        mono_gain_db: row.mono_gain_db,
        findings: row.findings.into_iter().map(finding).collect(),
        group: row.group.map(|group| first_group + group),
        has_advice: row.advised.is_some(),
        delay_ms: 1000.0 * fix.delay_s,
        invert: fix.invert,
        rotation: rotation(fix),
        text: row.note,
        advised: row.advised,
    }
}

fn act(directory: &Directory, action: &Action) -> Result<Changes, Error> {
    let before = peers(directory, &[])?;
    let commands = action.commands(&before);
    peer::send(&commands);
    let (mut after, start) = (peers(directory, &before)?, Instant::now());
    while action::awaiting_host(&after).is_some() && start.elapsed() < HOST_PATIENCE {
        after = peers(directory, &after)?;
    }
    let done = commands.iter().filter(|sent| action::is_done(sent, &after));
    Ok(Changes {
        changed: done.map(|(peer, _)| peer.header.id.clone()).collect(),
        failure: action::failures(&commands, &after),
        notice: action::awaiting_host(&after),
    })
}
