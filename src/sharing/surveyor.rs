//! Runs a survey on a thread of its own when one is due, within a small share of a core.

use super::peer::Peer;
use super::survey::Survey;
use crate::fix::TrackFixSettings;
use std::sync::Arc;
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

/// After a survey it rests so many times as long: when the tracks have changed, and when they have
/// only played on.
const REST_AFTER_CHANGE: u32 = 2;
const REST_WHILE_PLAYING: u32 = 40;

/// What a track must change in for a new survey to be urgent.
#[derive(PartialEq)]
struct Inputs {
    id: String,
    name: String,
    fix: TrackFixSettings,
    switches: [bool; 3],
    /// How often its audio has doubled from a second. It halves when an old run is dropped.
    doublings: Option<u32>,
    findings: usize,
    /// Once the song has stopped, all of it counts.
    stopped_at: Option<[u64; 2]>,
}

impl Inputs {
    fn new(Peer { header, summary, .. }: &Peer, is_playing: bool) -> Self {
        Self {
            id: header.id.clone(),
            name: header.name.clone(),
            fix: header.fix,
            switches: [header.is_bypassed, header.is_held, header.may_rotate],
            doublings: (header.kept_s() as u32).checked_ilog2(),
            findings: summary.findings.len(),
            stopped_at: (!is_playing).then_some([header.written, header.summary_version]),
        }
    }
}

struct Finished {
    survey: Arc<Survey>,
    at: Instant,
    took: Duration,
}

/// Dropping it waits for the survey in hand, so that no thread outlives the library.
#[derive(Default)]
pub(super) struct Surveyor {
    /// Of the survey that began last.
    inputs: Vec<Inputs>,
    running: Option<JoinHandle<Finished>>,
    finished: Option<Finished>,
}

impl Surveyor {
    /// Gives the last survey that has ended.
    pub(super) fn update(&mut self, peers: &[Peer], is_playing: bool) -> Option<Arc<Survey>> {
        if let Some(ended) = self.running.take_if(|running| running.is_finished()) {
            self.finished = ended.join().ok().or(self.finished.take());
        }
        let inputs: Vec<Inputs> = peers.iter().map(|peer| Inputs::new(peer, is_playing)).collect();
        let has_rested =
            |times: u32| self.finished.as_ref().is_none_or(|it| it.at.elapsed() > it.took * times);
        // A track that did not send its audio may do so now.
        let is_partial = self.finished.as_ref().is_some_and(|it| it.survey.notice.is_some());
        let is_due = match inputs == self.inputs && !is_partial {
            true => is_playing && has_rested(REST_WHILE_PLAYING),
            false => has_rested(REST_AFTER_CHANGE),
        };
        if is_due && self.running.is_none() {
            let peers = peers.to_vec();
            let job = move || {
                let start = Instant::now();
                let survey = Arc::new(Survey::new(&peers));
                Finished { survey, at: Instant::now(), took: start.elapsed() }
            };
            self.running = thread::Builder::new().name("stillscope-survey".into()).spawn(job).ok();
            self.inputs = inputs;
        }
        self.finished.as_ref().map(|finished| finished.survey.clone())
    }
}

impl Drop for Surveyor {
    fn drop(&mut self) {
        self.running.take().map(JoinHandle::join);
    }
}
