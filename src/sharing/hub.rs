//! The instances of this library in this process, and the one thread that publishes them all.

use super::directory::{Directory, Folder};
use super::instance::Instance;
use super::thread::{PeriodicThread, lock};
use super::writer::Writer;
use std::sync::{Arc, Mutex, Weak};
use std::time::{Duration, Instant};

/// Shorter costs every process more; longer delays each answer.
const INTERVAL: Duration = Duration::from_millis(100);
/// A process that cannot share tries again this often.
const RETRY: Duration = Duration::from_secs(3);

enum Sharing {
    Off,
    On(Writer),
    Failed(String, Instant),
}

pub(crate) struct Hub {
    pub(super) directory: Directory,
    instances: Mutex<Vec<Arc<Instance>>>,
    /// Its own folder if it has one, or why it cannot have one.
    folder: Mutex<Result<Option<Folder>, String>>,
    thread: Mutex<Weak<PeriodicThread>>,
}

impl Hub {
    /// It touches no file and starts no thread until an instance joins.
    pub(crate) fn new(directory: Directory) -> Arc<Self> {
        let (instances, thread) = Default::default();
        Arc::new(Self { directory, instances, folder: Mutex::new(Ok(None)), thread })
    }

    /// The one that the plugin's instances have in common.
    pub(crate) fn usual() -> Arc<Self> {
        static USUAL: Mutex<Weak<Hub>> = Mutex::new(Weak::new());
        shared(&USUAL, || Self::new(Directory::usual()))
    }

    /// The folder and the thread last for as long as anyone holds what this gives.
    pub(super) fn join(self: &Arc<Self>, instance: Arc<Instance>) -> Arc<PeriodicThread> {
        lock(&self.instances).push(instance);
        shared(&self.thread, || {
            let (hub, mut sharing) = (self.clone(), Sharing::Off);
            Arc::new(PeriodicThread::new("stillscope-share", INTERVAL, move || {
                hub.publish(&mut sharing)
            }))
        })
    }

    pub(super) fn leave(&self, instance: &Instance) {
        lock(&self.instances).retain(|other| other.id != instance.id);
    }

    /// Those that share.
    pub(super) fn instances(&self) -> Vec<Arc<Instance>> {
        let mut instances = lock(&self.instances).clone();
        instances.retain(|instance| instance.is_sharing() && instance.has_tap());
        instances
    }

    pub(super) fn folder(&self) -> Result<Option<Folder>, String> {
        lock(&self.folder).clone()
    }

    fn publish(&self, sharing: &mut Sharing) {
        let instances = self.instances();
        match sharing {
            _ if instances.is_empty() => *sharing = Sharing::Off,
            Sharing::Failed(_, at) if at.elapsed() < RETRY => {}
            Sharing::On(writer) => {
                // It may have been a cleaner or a virus scanner, so it starts afresh at once.
                if writer.update(&instances).is_err() {
                    *sharing = Sharing::Off;
                }
            }
            _ => {
                let opened = Writer::open(&self.directory)
                    .and_then(|mut writer| writer.update(&instances).map(|()| writer));
                let failed =
                    |error| Sharing::Failed(self.directory.explain(&error), Instant::now());
                *sharing = opened.map_or_else(failed, Sharing::On);
            }
        }
        *lock(&self.folder) = match sharing {
            Sharing::Off => Ok(None),
            Sharing::On(writer) => Ok(Some(writer.folder().clone())),
            Sharing::Failed(cause, _) => Err(cause.clone()),
        };
    }
}

/// What `weak` leads to, or else a new one.
fn shared<T>(weak: &Mutex<Weak<T>>, new: impl FnOnce() -> Arc<T>) -> Arc<T> {
    let mut weak = lock(weak);
    let strong = weak.upgrade().unwrap_or_else(new);
    *weak = Arc::downgrade(&strong);
    strong
}
