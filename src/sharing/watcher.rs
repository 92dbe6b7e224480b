//! The thread that works for an open view.

use super::action::Action;
use super::member::Member;
use super::observer::Observer;
use super::overview::{Choice, Overview};
use super::thread::{PeriodicThread, lock};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

/// Shorter costs more of a core; longer delays the advice.
const INTERVAL: Duration = Duration::from_millis(500);
/// When nobody has read the overview for this long, the window is hidden, and the thread rests.
const UNREAD: Duration = Duration::from_secs(2);

/// What the editor and the thread pass each other.
struct Exchange {
    choice: Choice,
    actions: Vec<Action>,
    overview: Option<Arc<Overview>>,
    read_at: Instant,
}

/// When this is dropped, the thread does what is left of the actions, goes back to "after", and ends.
pub(crate) struct Watcher {
    exchange: Arc<Mutex<Exchange>>,
    thread: PeriodicThread,
}

impl Watcher {
    pub(crate) fn new(member: Arc<Member>, choice: Choice) -> Self {
        let exchange =
            Exchange { choice, actions: Vec::new(), overview: None, read_at: Instant::now() };
        let exchange = Arc::new(Mutex::new(exchange));
        let (shared, mut observer) = (exchange.clone(), Observer::new(member));
        let job = move || {
            let mut exchange = lock(&shared);
            if exchange.read_at.elapsed() < UNREAD || !exchange.actions.is_empty() {
                let (choice, actions) =
                    (exchange.choice.clone(), std::mem::take(&mut exchange.actions));
                drop(exchange);
                let overview = Arc::new(observer.step(&choice, &actions));
                lock(&shared).overview = Some(overview);
            }
        };
        Self { exchange, thread: PeriodicThread::new("stillscope-tracks", INTERVAL, job) }
    }

    pub(crate) fn choose(&self, choice: Choice) {
        lock(&self.exchange).choice = choice;
        self.refresh();
    }

    /// It returns at once, and a later overview shows the result.
    pub(crate) fn act(&self, action: Action) {
        lock(&self.exchange).actions.push(action);
        self.refresh();
    }

    /// Runs the next step now, as after a change of the fix.
    pub(crate) fn refresh(&self) {
        self.thread.wake();
    }

    /// `None` until the first step has ended.
    pub(crate) fn overview(&self) -> Option<Arc<Overview>> {
        let mut exchange = lock(&self.exchange);
        exchange.read_at = Instant::now();
        exchange.overview.clone()
    }
}
