//! Calls to a VST3 host's component handler, which the wrapper keeps to itself.

use crate::engine::Id;
use crate::plugin::host_link::HostLink;
use nice_plug::wrapper::vst3::vst3::ComPtr;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::*;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, OnceLock, PoisonError};

#[derive(Default)]
pub(super) struct Vst3Link {
    is_offline: AtomicBool,
    handler: Mutex<Option<ComPtr<IComponentHandler>>>,
    ids: OnceLock<Vec<(Id, ParamID)>>,
}

impl Vst3Link {
    pub(super) fn set_ids(&self, ids: Vec<(Id, ParamID)>) {
        self.ids.get_or_init(|| ids);
    }

    /// Each automatable setting, with the id that the host knows it by.
    pub(super) fn ids(&self) -> &[(Id, ParamID)] {
        self.ids.get().map_or(&[], Vec::as_slice)
    }

    pub(super) fn host_id(&self, id: Id) -> Option<ParamID> {
        self.ids().iter().find(|&&(own, _)| own == id).map(|&(_, host_id)| host_id)
    }

    /// For each block. The wrapper passes on the mode of the activation before.
    pub(super) fn set_offline(&self, is_offline: bool) {
        self.is_offline.store(is_offline, Relaxed);
    }

    pub(super) fn set_handler(&self, handler: Option<ComPtr<IComponentHandler>>) {
        *self.handler.lock().unwrap_or_else(PoisonError::into_inner) = handler;
    }

    /// A reference of its own, so that no lock is held when the host calls back.
    pub(super) fn handler(&self) -> Option<ComPtr<IComponentHandler>> {
        self.handler.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }
}

// SAFETY, throughout: the counted reference keeps the handler alive.
impl HostLink for Vst3Link {
    fn is_offline(&self) -> bool {
        self.is_offline.load(Relaxed)
    }

    fn mark_dirty(&self) {
        if let Some(handler) = self.handler().and_then(|it| it.cast::<IComponentHandler2>()) {
            unsafe { handler.setDirty(1) };
        }
    }

    fn latency_changed(&self, _: u32) {
        if let Some(handler) = self.handler() {
            unsafe { handler.restartComponent(RestartFlags_::kLatencyChanged) };
        }
    }

    fn report_edits(&self, edits: &[(Id, f32)]) {
        for &(id, normalized) in edits {
            if let Some((handler, id)) = self.handler().zip(self.host_id(id)) {
                unsafe {
                    handler.beginEdit(id);
                    handler.performEdit(id, normalized.into());
                    handler.endEdit(id);
                }
            }
        }
    }

    /// On Linux the framework would run it on a worker, so `linux/` polls.
    fn runs_tasks(&self) -> bool {
        !cfg!(target_os = "linux")
    }
}
