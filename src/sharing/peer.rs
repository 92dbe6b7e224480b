//! A track in this process or any other, and the ways to ask it for something.

use super::clip::Clip;
use super::command::Command;
use super::directory::{self, Directory, Folder, MAX_INSTANCES};
use super::header::Header;
use super::instance::Instance;
use super::request::{self, Request};
use super::summary::Summary;
use crate::findings::Song;
use std::collections::BTreeMap;
use std::io;
use std::sync::Arc;
use std::time::Duration;

/// A process answers within a tenth of a second, or a little more when it has audio to write. One
/// that is frozen holds up each question for this long.
const PATIENCE: Duration = Duration::from_millis(1_500);

#[derive(Clone)]
enum Place {
    Local(Arc<Instance>),
    Remote(Folder),
}

/// As it was at one look.
#[derive(Clone)]
pub(super) struct Peer {
    pub(super) header: Header,
    pub(super) summary: Arc<Summary>,
    place: Place,
}

impl Peer {
    pub(super) fn local(instance: Arc<Instance>, max_age: Duration) -> Self {
        let (summary, _) = instance.summary(max_age);
        Self { header: instance.header(), summary, place: Place::Local(instance) }
    }

    /// Those in every process but the one with the `own` folder. Summaries are at most `max_age` old,
    /// and are not read again if one of the `known` has them.
    pub(super) fn remote(
        directory: &Directory,
        own: Option<&Folder>,
        max_age: Duration,
        known: &[Self],
    ) -> io::Result<Vec<Self>> {
        let mut folders = directory.folders()?;
        folders.retain(|folder| Some(folder) != own);
        let summary_age_ms = Some(max_age.as_millis() as u64);
        let ask = |folder| (folder, Request { summary_age_ms, ..Request::default() });
        request::send(folders.iter().map(ask), PATIENCE);

        let peers = folders.iter().flat_map(|folder| {
            let json = directory::read(&folder.headers()).unwrap_or_default();
            let headers: Vec<Header> = serde_json::from_slice(&json).unwrap_or_default();
            let headers = headers.into_iter().filter_map(Header::checked);
            headers.map(move |header| Self::read(folder, header, known))
        });
        Ok(peers.take(MAX_INSTANCES).collect())
    }

    fn read(folder: &Folder, mut header: Header, known: &[Self]) -> Self {
        let same = find(known, &header.id)
            .filter(|known| known.header.summary_version == header.summary_version);
        let read = || Summary::from_json(&directory::read(&folder.summary(&header.id))?);
        let summary = same.map(|same| same.summary.clone()).or_else(|| read().map(Arc::new));
        let summary = summary.unwrap_or_else(|| {
            // So that the next look tries again.
            header.summary_version = 0;
            Arc::new(Summary::new(&Song::default()))
        });
        Self { header, summary, place: Place::Remote(folder.clone()) }
    }
}

/// Of any two with one id, the first is kept.
pub(super) fn oldest_first(mut peers: Vec<Peer>) -> Vec<Peer> {
    peers.sort_by(|a, b| a.header.id.cmp(&b.header.id));
    peers.dedup_by(|a, b| a.header.id == b.header.id);
    peers
}

pub(super) fn find<'a>(peers: &'a [Peer], id: &str) -> Option<&'a Peer> {
    peers.iter().find(|peer| peer.header.id == id)
}

/// Returns once each has answered, or has been waited for long enough.
pub(super) fn send(commands: &[(Peer, Command)]) {
    let mut requests = BTreeMap::<&Folder, Request>::new();
    for (peer, command) in commands {
        match &peer.place {
            Place::Local(instance) => instance.receive(*command),
            Place::Remote(folder) => requests
                .entry(folder)
                .or_default()
                .commands
                .push((peer.header.id.clone(), *command)),
        }
    }
    request::send(requests, PATIENCE);
}

/// What each has of those passages. `None` for one that did not send its audio.
pub(super) fn clips(peers: &[&Peer], passages: &[i64]) -> Vec<Option<Clip>> {
    let mut requests = BTreeMap::<&Folder, Request>::new();
    for peer in peers {
        if let Place::Remote(folder) = &peer.place {
            let new = || Request { passages: passages.to_vec(), ..Request::default() };
            requests.entry(folder).or_insert_with(new).audio.push(peer.header.id.clone());
        }
    }
    let tickets = request::send(requests, 2 * PATIENCE);
    let clip = |peer: &&Peer| match &peer.place {
        Place::Local(instance) => Some(Clip::new(instance.store.read(passages))),
        Place::Remote(folder) => {
            let (_, ticket) = tickets.iter().find(|(own, _)| *own == folder)?;
            Some(Clip::new(ticket.take_audio(&peer.header.id)?.into_iter()))
        }
    };
    peers.iter().map(clip).collect()
}
