//! Changes that another instance, or the command line, has asked for.
//!
//! They are stored at once, so they sound and are saved whatever the host does. The host hears of them
//! when it next calls on a thread on which it may be told.

use super::host_link::HostLink;
use super::latency::Latency;
use super::params::{Parameters, Slot};
use crate::engine::{Id, Settings};
use crate::findings::Song;
use crate::sharing::{Label, Owner};
use nice_plug_egui::RepaintNotifier;
use std::sync::atomic::{AtomicU64, Ordering::SeqCst};
use std::sync::{Arc, OnceLock};

/// A set of settings that needs no lock.
#[derive(Default)]
struct IdSet(AtomicU64);

impl IdSet {
    fn insert(&self, id: Id) {
        const { assert!(Id::COUNT <= u64::BITS as usize) };
        self.0.fetch_or(1 << id as usize, SeqCst);
    }

    fn take(&self) -> impl Iterator<Item = Id> + use<> {
        let bits = self.0.swap(0, SeqCst);
        Id::ALL.into_iter().filter(move |&id| bits >> id as usize & 1 == 1)
    }
}

pub(super) struct RemoteEdits {
    params: Arc<Parameters>,
    latency: Arc<Latency>,
    link: Arc<dyn HostLink>,
    repaint: RepaintNotifier,
    /// What the host has not yet heard of, on each of its threads.
    for_main_thread: IdSet,
    for_audio_thread: IdSet,
    /// Has [`Self::report`] called on the main thread, where the framework can.
    wake: OnceLock<Box<dyn Fn() + Send + Sync>>,
}

impl RemoteEdits {
    pub(super) fn new(
        params: Arc<Parameters>,
        latency: Arc<Latency>,
        link: Arc<dyn HostLink>,
        repaint: RepaintNotifier,
    ) -> Self {
        let (for_main_thread, for_audio_thread, wake) = Default::default();
        Self { params, latency, link, repaint, for_main_thread, for_audio_thread, wake }
    }

    pub(super) fn set_wake(&self, wake: impl Fn() + Send + Sync + 'static) {
        self.wake.get_or_init(|| Box::new(wake));
    }

    /// Only on the host's main thread.
    pub(super) fn report(&self) {
        let ids: Vec<Id> = self.for_main_thread.take().collect();
        if ids.is_empty() {
            return;
        }
        self.link.report_edits(&Vec::from_iter(self.normalized(ids.into_iter())));
        self.link.mark_dirty();
        if self.latency.is_outdated() && !self.link.request_restart() {
            self.latency.announce();
        }
    }

    /// The changed parameters, to be sent with a block. The audio thread may ask.
    pub(super) fn take_for_block(&self) -> impl Iterator<Item = (Id, f32)> {
        self.normalized(self.for_audio_thread.take())
    }

    /// Those that are parameters, with the values from 0 to 1 that they have now.
    fn normalized(&self, ids: impl Iterator<Item = Id>) -> impl Iterator<Item = (Id, f32)> {
        ids.filter_map(|id| Some((id, self.params.parameter(id)?.normalized())))
    }
}

impl Owner for RemoteEdits {
    fn settings(&self) -> Settings {
        self.params.settings()
    }

    fn label(&self) -> Label {
        let label = self.params.track().clone();
        match label.name.is_empty() {
            true => Label { name: self.params.names().own.clone(), ..label },
            false => label,
        }
    }

    fn song(&self) -> Arc<Song> {
        self.params.song().get()
    }

    fn set(&self, values: &[(Id, f32)]) {
        for &(id, value) in values {
            match self.params.slot(id) {
                Slot::Hosted(parameter) => parameter.store(value),
                Slot::Local(own) => own.store(value, SeqCst),
            }
            self.latency.anticipate(id, None);
        }
        // Only now, so that the host is never told of half a fix.
        for &(id, _) in values {
            self.for_main_thread.insert(id);
            self.for_audio_thread.insert(id);
        }
        self.wake.get().inspect(|wake| wake());
        self.repaint.request_repaint();
    }

    fn awaits_host(&self) -> bool {
        self.latency.is_outdated()
    }
}
