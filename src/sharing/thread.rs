//! A periodic thread, and a lock that survives a panic on another.

use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread::JoinHandle;
use std::time::Duration;

pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A thread that does a job again and again. Dropping it waits for the job in hand, so that no
/// thread outlives the library that a host then unloads.
pub(crate) struct PeriodicThread {
    wake: Option<Sender<()>>,
    thread: Option<JoinHandle<()>>,
}

impl PeriodicThread {
    /// If the system has no thread to give, the job is never done.
    pub(crate) fn new(
        name: &str,
        interval: Duration,
        mut job: impl FnMut() + Send + 'static,
    ) -> Self {
        let (wake, woken) = channel();
        let thread = std::thread::Builder::new().name(name.to_owned()).spawn(move || {
            job();
            while woken.recv_timeout(interval) != Err(RecvTimeoutError::Disconnected) {
                woken.try_iter().count();
                job();
            }
        });
        Self { wake: Some(wake), thread: thread.ok() }
    }

    /// Has the job done now.
    pub(super) fn wake(&self) {
        self.wake.as_ref().map(|wake| wake.send(()));
    }
}

impl Drop for PeriodicThread {
    fn drop(&mut self) {
        self.wake = None;
        self.thread.take().map(JoinHandle::join);
    }
}
