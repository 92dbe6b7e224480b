//! Runs a survey on a thread of its own when one is due, within a small share of a core.

use super::peer::Peer;
use super::survey::Survey;
use crate::fix::TrackFixSettings;
use std::sync::Arc;
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

/// After a survey it rests so many times as long: when the user has changed something, and when the
/// song has only played on.
const LEAST_REST: f32 = 2.0;
const MOST_REST: f32 = 40.0;
/// When there is much more to hear, it rests once over for each of these that it took. So the advice
/// for a kit follows within seconds, and a hundred tracks do not hold a core.
const REST_STEP: Duration = Duration::from_millis(100);

/// What the user can change of a track.
#[derive(PartialEq)]
struct Setup {
    id: String,
    name: String,
    fix: TrackFixSettings,
    switches: [bool; 3],
    /// How much it had recorded, if the song has been stopped.
    stopped_at: Option<u64>,
}

/// How much has been heard of a track, roughly.
#[derive(PartialEq)]
struct Progress {
    /// How often its audio has doubled from a second.
    doublings: Option<u32>,
    findings: usize,
}

fn inputs(Peer { header, summary, .. }: &Peer, is_playing: bool) -> (Setup, Progress) {
    let setup = Setup {
        id: header.id.clone(),
        name: header.name.clone(),
        fix: header.fix,
        switches: [header.is_bypassed, header.is_held, header.may_rotate],
        stopped_at: (!is_playing).then_some(header.written),
    };
    let doublings = (header.kept_s() as u32).checked_ilog2();
    (setup, Progress { doublings, findings: summary.findings.len() })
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
    inputs: (Vec<Setup>, Vec<Progress>),
    running: Option<JoinHandle<Finished>>,
    finished: Option<Finished>,
}

impl Surveyor {
    /// Gives the last survey that has ended.
    pub(super) fn update(&mut self, peers: &[Peer], is_playing: bool) -> Option<Arc<Survey>> {
        if let Some(ended) = self.running.take_if(|running| running.is_finished()) {
            self.finished = ended.join().ok().or(self.finished.take());
        }
        let inputs: (Vec<_>, Vec<_>) = peers.iter().map(|peer| inputs(peer, is_playing)).unzip();
        let is_due = self.finished.as_ref().is_none_or(|Finished { survey, at, took }| {
            let rest = if inputs.0 != self.inputs.0 {
                LEAST_REST
            } else if inputs.1 != self.inputs.1 || survey.notice.is_some() {
                // A track that did not send its audio may do so now.
                took.div_duration_f32(REST_STEP).clamp(LEAST_REST, MOST_REST)
            } else if is_playing {
                MOST_REST
            } else {
                return false;
            };
            at.elapsed() > took.mul_f32(rest)
        });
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
