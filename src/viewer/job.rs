//! Work that the window must not wait for.

use super::desktop::Progress;
use atomic_float::AtomicF32;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::thread::JoinHandle;

#[derive(Default)]
struct Status {
    share: AtomicF32,
    is_cancelled: AtomicBool,
}

/// Dropping it cancels the work and waits for it, so that it leaves no half-written file.
pub(super) struct Job<T> {
    status: Arc<Status>,
    thread: Option<JoinHandle<Result<T, String>>>,
}

impl<T: Send + 'static> Job<T> {
    pub(super) fn new(work: impl FnOnce(Progress) -> Result<T, String> + Send + 'static) -> Self {
        let status = Arc::<Status>::default();
        let shared = status.clone();
        let thread = std::thread::spawn(move || {
            work(&mut |share| {
                shared.share.fetch_max(share, Relaxed);
                !shared.is_cancelled.load(Relaxed)
            })
        });
        Self { status, thread: Some(thread) }
    }
}

impl<T> Job<T> {
    /// From 0 to 1.
    pub(super) fn share(&self) -> f32 {
        self.status.share.load(Relaxed)
    }

    pub(super) fn cancel(&self) {
        self.status.is_cancelled.store(true, Relaxed);
    }

    pub(super) fn is_cancelled(&self) -> bool {
        self.status.is_cancelled.load(Relaxed)
    }

    /// Once, when the work has ended.
    pub(super) fn take_result(&mut self) -> Option<Result<T, String>> {
        let joined = self.thread.take_if(|thread| thread.is_finished())?.join();
        Some(joined.unwrap_or_else(|_| Err("Stillscope itself is at fault.".to_owned())))
    }
}

impl<T> Drop for Job<T> {
    fn drop(&mut self) {
        self.cancel();
        self.thread.take().map(JoinHandle::join);
    }
}
