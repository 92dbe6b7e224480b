//! Keeps a process's folder up to date, and answers the requests in it.

use super::directory::{self, Claim, Directory, Folder};
use super::header::Header;
use super::instance::Instance;
use super::request;
use std::collections::HashMap;
use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, Instant, SystemTime};
use std::{fs, io};

/// While nobody asks, nothing is written more often than this...
const IDLE_INTERVAL: Duration = Duration::from_secs(10);
/// ...and a summary at no more than this rate, which is 7 MB an hour.
const IDLE_BYTES_PER_S: f32 = 2_000.0;

struct WrittenSummary {
    version: u64,
    modified: Option<SystemTime>,
    /// When it is next looked at, if nobody asks.
    due: Instant,
}

pub(super) struct Writer {
    claim: Claim,
    headers: Vec<Header>,
    headers_due: Instant,
    /// By the instance's id.
    summaries: HashMap<String, WrittenSummary>,
}

fn modified(path: &Path) -> Option<SystemTime> {
    path.metadata().and_then(|file| file.modified()).ok()
}

impl Writer {
    pub(super) fn open(directory: &Directory) -> io::Result<Self> {
        let (headers, summaries) = Default::default();
        Ok(Self { claim: directory.claim()?, headers, headers_due: Instant::now(), summaries })
    }

    pub(super) fn folder(&self) -> &Folder {
        &self.claim.folder
    }

    /// An error means that the folder must be made again.
    pub(super) fn update(&mut self, instances: &[Arc<Instance>]) -> io::Result<()> {
        let requests = request::receive(self.folder())?;
        for (request, ticket) in &requests {
            for instance in instances {
                let own = request.commands.iter().filter(|(id, _)| *id == instance.id);
                own.for_each(|&(_, command)| instance.receive(command));
                if request.audio.contains(&instance.id) {
                    // With no room for audio all else still works, and the sender sees what is missing.
                    ticket.put_audio(&instance.id, instance.store.read(&request.passages)).ok();
                }
            }
        }
        let max_age = requests.iter().filter_map(|(request, _)| request.summary_age_ms).min();
        for instance in instances {
            self.write_summary(instance, max_age.map(Duration::from_millis))?;
        }
        self.write_headers(instances, !requests.is_empty())
    }

    /// `max_age` is `None` if nobody has asked.
    fn write_summary(&mut self, instance: &Instance, max_age: Option<Duration>) -> io::Result<()> {
        let (written, now) = (self.summaries.get(&instance.id), Instant::now());
        if max_age.is_none() && written.is_some_and(|written| now < written.due) {
            return Ok(());
        }
        let (summary, version) = instance.summary(max_age.unwrap_or_default());
        let (path, mut rest) = (self.folder().summary(&instance.id), IDLE_INTERVAL);
        if written.is_none_or(|it| (it.version, it.modified) != (version, modified(&path))) {
            let json = serde_json::to_vec(&*summary)?;
            directory::write(&path, &json)?;
            rest = rest.max(Duration::from_secs_f32(json.len() as f32 / IDLE_BYTES_PER_S));
        }
        let written = WrittenSummary { version, modified: modified(&path), due: now + rest };
        self.summaries.insert(instance.id.clone(), written);
        Ok(())
    }

    fn write_headers(&mut self, instances: &[Arc<Instance>], is_asked: bool) -> io::Result<()> {
        let is_same_list =
            instances.iter().map(|it| &it.id).eq(self.headers.iter().map(|it| &it.id));
        if !is_asked && is_same_list && Instant::now() < self.headers_due {
            return Ok(());
        }
        let headers: Vec<Header> = instances.iter().map(|instance| instance.header()).collect();
        if is_asked || headers != self.headers {
            directory::write(&self.folder().headers(), &serde_json::to_vec(&headers)?)?;
        }
        for (id, _) in self.summaries.extract_if(|id, _| headers.iter().all(|it| it.id != *id)) {
            fs::remove_file(self.claim.folder.summary(&id)).ok();
        }
        (self.headers, self.headers_due) = (headers, Instant::now() + IDLE_INTERVAL);
        Ok(())
    }
}
