//! Requests between processes: a file of JSON in the receiver's inbox, which it deletes once it has
//! answered. One file holds all that is asked of a process, so a sender that dies leaves all or nothing.

use super::chunk::{WORDS, Words};
use super::command::Command;
use super::directory::{self, Folder, is_id, new_id};
use serde::{Deserialize, Serialize};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};
use std::{fs, io};

const EXTENSION: &str = "request";
/// Whatever lies in an inbox for this long has lost its sender, and is deleted unread.
const ABANDONED: Duration = Duration::from_secs(10);
/// A flood of requests is worked off this many at a time.
const MOST_AT_ONCE: usize = 32;
const POLL: Duration = Duration::from_millis(10);

/// Any request also has the headers written afresh.
#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct Request {
    /// Each with the id of the instance that it is for.
    pub(super) commands: Vec<(String, Command)>,
    /// Summaries that are older than this are brought up to date.
    pub(super) summary_age_ms: Option<u64>,
    /// The instances whose audio is wanted, and which passages of it.
    pub(super) audio: Vec<String>,
    pub(super) passages: Vec<i64>,
}

/// A request's file. Dropping it deletes that, which from the receiver is the answer, and from the
/// sender a withdrawal.
pub(super) struct Ticket(PathBuf);

impl Drop for Ticket {
    fn drop(&mut self) {
        fs::remove_file(&self.0).ok();
    }
}

impl Ticket {
    fn audio_path(&self, id: &str) -> PathBuf {
        self.0.with_extension(format!("{id}.audio"))
    }

    pub(super) fn put_audio(
        &self,
        id: &str,
        chunks: impl Iterator<Item = Words>,
    ) -> io::Result<()> {
        let mut bytes = Vec::new();
        chunks.for_each(|words| bytes.extend(words.map(u64::to_le_bytes).as_flattened()));
        directory::write(&self.audio_path(id), &bytes)
    }

    /// Reads and deletes it. `None` if it was not sent.
    pub(super) fn take_audio(&self, id: &str) -> Option<Vec<Words>> {
        let (path, word) = (self.audio_path(id), u64::from_le_bytes);
        let bytes = directory::read(&path)?;
        fs::remove_file(path).ok();
        let chunks = bytes.as_chunks().0.as_chunks::<WORDS>().0;
        Some(chunks.iter().map(|chunk| chunk.map(word)).collect())
    }
}

/// Sends them all, and waits until each is answered or `patience` has run out. There is no ticket for
/// one that could not be sent.
pub(super) fn send<'a>(
    requests: impl IntoIterator<Item = (&'a Folder, Request)>,
    patience: Duration,
) -> Vec<(&'a Folder, Ticket)> {
    let post = |(folder, request): (&'a Folder, Request)| {
        let path = folder.inbox().join(new_id()).with_extension(EXTENSION);
        directory::write(&path, &serde_json::to_vec(&request).ok()?).ok()?;
        Some((folder, Ticket(path)))
    };
    let (tickets, start): (Vec<_>, _) =
        (requests.into_iter().filter_map(post).collect(), Instant::now());
    for (_, ticket) in &tickets {
        while ticket.0.exists() && start.elapsed() < patience {
            std::thread::sleep(POLL);
        }
    }
    tickets
}

fn is_request(path: &Path) -> bool {
    path.extension().is_some_and(|it| it == EXTENSION)
        && path.file_stem().and_then(|it| it.to_str()).is_some_and(is_id)
}

/// The valid requests in an inbox, oldest first. The others are deleted.
pub(super) fn receive(folder: &Folder) -> io::Result<Vec<(Request, Ticket)>> {
    let mut paths = Vec::new();
    for entry in fs::read_dir(folder.inbox())?.flatten() {
        if directory::age(&entry) > ABANDONED {
            fs::remove_file(entry.path()).ok();
        } else if is_request(&entry.path()) && entry.file_type().is_ok_and(|it| it.is_file()) {
            paths.push(entry.path());
        }
    }
    paths.sort();
    let open =
        |ticket: Ticket| Some((serde_json::from_slice(&directory::read(&ticket.0)?).ok()?, ticket));
    Ok(paths.into_iter().take(MOST_AT_ONCE).map(Ticket).filter_map(open).collect())
}
