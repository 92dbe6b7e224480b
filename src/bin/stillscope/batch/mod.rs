//! Measures many files at once, and hands over the results in order.

mod jobs;
mod measured;

pub(crate) use jobs::{Job, list};
pub(crate) use measured::Measured;

use crate::audio_file::{AudioFile, display_name};
use crate::failure::Failure;
use crate::progress::{INTERVAL, Progress};
use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{Sender, channel};
use std::sync::{Condvar, Mutex, PoisonError};
use std::thread;
use std::time::Instant;

/// Of this many last jobs for each worker, the largest start first, so that none ends long after
/// the rest. More would hold back the first results.
const TAIL_JOBS: usize = 4;
/// A result keeps its file open until its turn, so only this many may be started ahead of it.
const MAX_AHEAD: usize = 96;

/// The error is a message that names the file.
pub(crate) type Outcome = Result<Measured, String>;

enum Message {
    /// How far a job has come, in words.
    Progress(usize, String),
    Done(usize, Box<Outcome>),
}

struct Queue<'a> {
    jobs: &'a [Job],
    /// The jobs' indices, in the order in which they start.
    order: Vec<usize>,
    started: AtomicUsize,
    /// How many results are handed over; `None` once no more are wanted.
    delivered: Mutex<Option<usize>>,
    has_moved: Condvar,
}

/// Stops at the first error of `take`.
pub(crate) fn measure_all(
    jobs: &[Job],
    mut take: impl FnMut(&Job, Outcome) -> Result<(), Failure>,
) -> Result<(), Failure> {
    let cores = thread::available_parallelism().map_or(1, usize::from);
    let workers = cores.min(jobs.len()).min(MAX_AHEAD / TAIL_JOBS);
    let queue = Queue::new(jobs, workers);
    thread::scope(|scope| {
        let (sender, receiver) = channel();
        for _ in 0..workers {
            let (queue, sender) = (&queue, sender.clone());
            scope.spawn(move || queue.work(&sender));
        }
        drop(sender);
        let (mut progress, mut early, mut turn) = (Progress::new(), BTreeMap::new(), 0);
        let mut running = BTreeMap::new();
        let outcome = receiver.into_iter().try_for_each(|message| {
            match message {
                Message::Progress(index, line) => _ = running.insert(index, line),
                Message::Done(index, outcome) => {
                    running.remove(&index);
                    early.insert(index, outcome);
                }
            }
            while let Some(outcome) = early.remove(&turn) {
                progress.clear();
                take(&jobs[turn], *outcome)?;
                turn += 1;
                queue.set_delivered(Some(turn));
            }
            if turn < jobs.len() {
                progress.show(|| progress_line(turn + early.len(), jobs.len(), &running));
            }
            Ok(())
        });
        queue.set_delivered(None);
        outcome
    })
}

fn progress_line(done: usize, total: usize, running: &BTreeMap<usize, String>) -> String {
    let count = (total > 1).then(|| format!("{done} of {total} done"));
    let parts: Vec<&str> =
        count.iter().chain(running.values().next()).map(String::as_str).collect();
    parts.join("; ")
}

impl<'a> Queue<'a> {
    fn new(jobs: &'a [Job], workers: usize) -> Self {
        let mut order: Vec<usize> = (0..jobs.len()).collect();
        if workers > 1 {
            let size = |index: usize| jobs[index].path().metadata().map_or(0, |it| it.len());
            order[jobs.len().saturating_sub(TAIL_JOBS * workers)..]
                .sort_by_cached_key(|&index| Reverse(size(index)));
        }
        let (started, delivered) = (AtomicUsize::new(0), Mutex::new(Some(0)));
        Self { jobs, order, started, delivered, has_moved: Condvar::new() }
    }

    fn set_delivered(&self, count: Option<usize>) {
        *self.delivered.lock().unwrap_or_else(PoisonError::into_inner) = count;
        self.has_moved.notify_all();
    }

    /// The index of the next job, once it may start.
    fn next(&self) -> Option<usize> {
        let place = self.started.fetch_add(1, Ordering::Relaxed);
        let index = *self.order.get(place)?;
        let is_too_early =
            |count: &mut Option<usize>| count.is_some_and(|it| place > it + MAX_AHEAD);
        self.has_moved.wait_while(self.delivered.lock().ok()?, is_too_early).ok()?.map(|_| index)
    }

    fn work(&self, sender: &Sender<Message>) {
        while let Some(index) = self.next() {
            let (job, mut told_at) = (&self.jobs[index], Instant::now());
            let watch = |file: &AudioFile| {
                if told_at.elapsed() < INTERVAL / 2 {
                    return Ok(());
                }
                told_at = Instant::now();
                // Nobody listens once the output is closed.
                sender.send(Message::Progress(index, file.progress())).or(Err(Failure::Reported(1)))
            };
            let outcome = match catch_unwind(AssertUnwindSafe(|| Measured::new(job.open()?, watch)))
            {
                Ok(Ok(measured)) => Ok(measured),
                Ok(Err(Failure::Input(message))) => Err(message),
                _ => Err(format!("{}: Stillscope failed on this file", display_name(job.path()))),
            };
            sender.send(Message::Done(index, Box::new(outcome))).ok();
        }
    }
}
