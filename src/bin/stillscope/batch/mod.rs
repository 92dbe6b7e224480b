//! Works on many files at once, and hands over the results in order.

mod jobs;
mod measured;

pub(crate) use jobs::{Job, list};
pub(crate) use measured::Measured;

use crate::audio_file::{AudioFile, display_name};
use crate::failure::Failure;
use crate::progress::INTERVAL;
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

/// What a job's work calls after each block. It fails once the work is no longer wanted.
pub(crate) type Watch<'a> = &'a mut dyn FnMut(&AudioFile) -> Result<(), Failure>;

pub(crate) enum Event<'a, T> {
    Progress(&'a Status),
    /// With the job's index. The error is a message that names the file.
    Done(usize, Result<T, String>),
}

/// How far a batch has come.
pub(crate) struct Status {
    total: usize,
    done: usize,
    /// For each job that runs: its progress in words, and as a share.
    running: BTreeMap<usize, (String, f32)>,
}

enum Message<T> {
    Progress(usize, (String, f32)),
    Done(usize, Result<T, String>),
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

pub(crate) fn cores() -> usize {
    thread::available_parallelism().map_or(1, usize::from)
}

/// Does the `work` on each job, which it is told by index. Stops at the first error of `take`.
pub(crate) fn run_all<T: Send>(
    jobs: &[Job],
    work: impl Fn(usize, Watch) -> Result<T, Failure> + Sync,
    mut take: impl FnMut(Event<T>) -> Result<(), Failure>,
) -> Result<(), Failure> {
    let workers = cores().min(jobs.len()).min(MAX_AHEAD / TAIL_JOBS);
    let queue = Queue::new(jobs, workers);
    thread::scope(|scope| {
        let (sender, receiver) = channel();
        for _ in 0..workers {
            let (queue, work, sender) = (&queue, &work, sender.clone());
            scope.spawn(move || queue.work(work, &sender));
        }
        drop(sender);
        let (mut early, mut turn) = (BTreeMap::new(), 0);
        let mut status = Status { total: jobs.len(), done: 0, running: BTreeMap::new() };
        let outcome = receiver.into_iter().try_for_each(|message| {
            match message {
                Message::Progress(index, progress) => _ = status.running.insert(index, progress),
                Message::Done(index, outcome) => {
                    status.running.remove(&index);
                    status.done += 1;
                    early.insert(index, outcome);
                }
            }
            while let Some(outcome) = early.remove(&turn) {
                take(Event::Done(turn, outcome))?;
                turn += 1;
                queue.set_delivered(Some(turn));
            }
            if turn < jobs.len() { take(Event::Progress(&status)) } else { Ok(()) }
        });
        queue.set_delivered(None);
        outcome
    })
}

impl Status {
    pub(crate) fn line(&self) -> String {
        let count = (self.total > 1).then(|| format!("{} of {} done", self.done, self.total));
        let first = self.running.values().next().map(|(line, _)| line.clone());
        count.into_iter().chain(first).collect::<Vec<_>>().join("; ")
    }

    /// From 0 to 1.
    pub(crate) fn share(&self) -> f32 {
        let running: f32 = self.running.values().map(|(_, share)| share).sum();
        (self.done as f32 + running) / self.total as f32
    }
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

    fn work<T>(
        &self,
        work: impl Fn(usize, Watch) -> Result<T, Failure>,
        sender: &Sender<Message<T>>,
    ) {
        while let Some(index) = self.next() {
            let (job, mut told_at) = (&self.jobs[index], Instant::now());
            let mut watch = |file: &AudioFile| {
                if told_at.elapsed() < INTERVAL / 2 {
                    return Ok(());
                }
                told_at = Instant::now();
                let progress = (file.progress(), file.share_read().unwrap_or(0.0));
                // Nobody listens once the output is closed.
                sender.send(Message::Progress(index, progress)).or(Err(Failure::Reported(1)))
            };
            let outcome = match catch_unwind(AssertUnwindSafe(|| work(index, &mut watch))) {
                Ok(Ok(result)) => Ok(result),
                Ok(Err(Failure::Input(message))) => Err(message),
                _ => Err(format!("{}: Stillscope failed on this file", display_name(job.path()))),
            };
            sender.send(Message::Done(index, outcome)).ok();
        }
    }
}
