//! One instance as the others see it: what it tells them, and what it does when they ask.

use super::audition::Audition;
use super::command::Command;
use super::directory::new_id;
use super::header::{Header, MAX_NAME_CHARS, tidy};
use super::history::History;
use super::store::Store;
use super::summary::Summary;
use super::tap::Tap;
use super::thread::lock;
use crate::engine::{Id, Settings};
use crate::findings::Song;
use atomic_float::AtomicF32;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, Weak};
use std::time::{Duration, Instant};

/// A track's name and colour.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Label {
    pub(crate) name: String,
    pub(crate) colour: Option<[u8; 3]>,
}

/// The plugin or the viewer. It is called from other threads, also while no audio is processed.
pub(crate) trait Owner: Send + Sync {
    fn settings(&self) -> Settings;
    fn label(&self) -> Label;
    /// The same `Arc` for as long as nothing changes.
    fn song(&self) -> Arc<Song>;
    /// Takes valid values, which [`Self::settings`] gives from then on.
    fn set(&self, values: &[(Id, f32)]);

    /// Whether the settings need a latency that the host has not been told of.
    fn awaits_host(&self) -> bool {
        false
    }
}

struct Summarised {
    summary: Arc<Summary>,
    song: Weak<Song>,
    /// `None` before the first look at the song.
    checked_at: Option<Instant>,
    version: u64,
}

pub(super) struct Instance {
    pub(super) id: String,
    pub(super) store: Arc<Store>,
    pub(super) audition: Audition,
    owner: Arc<dyn Owner>,
    /// Zero until there is a tap.
    sample_rate_hz: AtomicF32,
    /// `None` once it is withdrawn. It stays locked while a command is carried out.
    history: Mutex<Option<History>>,
    summarised: Mutex<Summarised>,
}

impl Instance {
    pub(super) fn new(owner: Arc<dyn Owner>) -> Self {
        let summary = Arc::new(Summary::new(&Song::default()));
        let summarised = Summarised { summary, song: Weak::new(), checked_at: None, version: 0 };
        Self {
            id: new_id(),
            store: Arc::new(Store::new()),
            audition: Audition::new(),
            owner,
            sample_rate_hz: AtomicF32::new(0.0),
            history: Mutex::new(Some(History::default())),
            summarised: Mutex::new(summarised),
        }
    }

    pub(super) fn tap(&self, sample_rate_hz: f32) -> Tap {
        let tap = Tap::new(self.store.clone(), sample_rate_hz);
        self.sample_rate_hz.store(sample_rate_hz, Relaxed);
        tap
    }

    pub(super) fn is_sharing(&self) -> bool {
        self.owner.settings().is_on(Id::Share)
    }

    pub(super) fn has_tap(&self) -> bool {
        self.sample_rate_hz.load(Relaxed) > 0.0
    }

    /// When this returns, no command is being carried out, and none ever will be.
    pub(super) fn withdraw(&self) {
        *lock(&self.history) = None;
    }

    pub(super) fn header(&self) -> Header {
        let (Label { name, colour }, settings) = (self.owner.label(), self.owner.settings());
        Header {
            id: self.id.clone(),
            name: tidy(&name, MAX_NAME_CHARS),
            colour,
            process_id: std::process::id(),
            sample_rate_hz: self.sample_rate_hz.load(Relaxed),
            tempos_bpm: self.store.tempos_bpm(),
            written: self.store.written(),
            passages: self.store.passages(),
            is_bypassed: settings.is_on(Id::Bypass),
            is_held: settings.is_on(Id::Hold),
            may_rotate: settings.is_on(Id::MayRotate),
            fix: settings.track_fix(),
            stereo_fix: settings.fix(),
            awaits_host: self.owner.awaits_host(),
            undo: lock(&self.history).as_ref().and_then(|history| history.undo(&settings)),
            is_auditioning: self.audition.is_on(),
            summary_version: lock(&self.summarised).version,
        }
    }

    /// Of the song as it was at most `max_age` ago, with its version. One takes milliseconds to make.
    pub(super) fn summary(&self, max_age: Duration) -> (Arc<Summary>, u64) {
        let mut known = lock(&self.summarised);
        if known.checked_at.is_none_or(|at| at.elapsed() >= max_age) {
            let song = self.owner.song();
            if known.song.as_ptr() != Arc::as_ptr(&song) {
                (known.summary, known.song) =
                    (Arc::new(Summary::new(&song)), Arc::downgrade(&song));
                known.version += 1;
            }
            known.checked_at = Some(Instant::now());
        }
        (known.summary.clone(), known.version)
    }

    /// Carries it out, or refuses it without a word: the sender sees which from the header.
    pub(super) fn receive(&self, command: Command) {
        let (mut history, Some(values)) = (lock(&self.history), command.values()) else { return };
        let settings = self.owner.settings();
        let Some(history) = history.as_mut().filter(|_| settings.is_on(Id::Share)) else { return };
        let values = match command {
            Command::SetFix { .. } if settings.is_on(Id::Hold) => return,
            Command::SetFix { step, .. } | Command::SetStereoFix { step, .. } => {
                history.push(step, &values, &settings);
                values
            }
            Command::Undo { step } => history.pop(step, &settings).unwrap_or_default(),
            Command::Hold(_) | Command::AllowRotation(_) => values,
            Command::Audition { token, fix } => return self.audition.renew(token, fix),
            Command::EndAudition => return self.audition.end(),
        };
        // A host makes a step of undo, or writes automation, for each value that it is told of.
        let changes: Vec<_> =
            values.into_iter().filter(|&(id, it)| settings.get(id) != it).collect();
        if !changes.is_empty() {
            self.owner.set(&changes);
        }
    }
}
