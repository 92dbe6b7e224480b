//! Applies a VST3 host's parameter changes and states, in place of the wrapper.
//!
//! The wrapper posts a task for each change. On Linux a worker thread runs those, and dies if the
//! editor is opening or closing, or the instance has gone. The host then aborts when it releases the
//! last instance. So nothing that would post a task is ever forwarded.

use super::link::Vst3Link;
use crate::engine::Id;
use crate::plugin::latency::{Latency, MOVES};
use crate::plugin::params::Parameters;
use nice_plug::prelude::PluginState;
use nice_plug::wrapper::vst3::vst3::ComRef;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::*;
use nice_plug::wrapper::vst3::vst3::Steinberg::kResultOk;
use nice_plug_egui::RepaintNotifier;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::thread::{self, ThreadId};

pub(super) struct Controller {
    pub(super) link: Arc<Vst3Link>,
    pub(super) params: Arc<Parameters>,
    pub(super) latency: Arc<Latency>,
    repaint: RepaintNotifier,
    /// Each automatable setting, with the id that the host knows it by.
    pub(super) ids: Vec<(Id, ParamID)>,
    is_processing: AtomicBool,
    ui_thread: ThreadId,
}

impl Controller {
    /// On the UI thread. `host_ids` are in the order of the parameters.
    pub(super) fn new(
        link: Arc<Vst3Link>,
        params: Arc<Parameters>,
        latency: Arc<Latency>,
        repaint: RepaintNotifier,
        host_ids: impl Iterator<Item = ParamID>,
    ) -> Self {
        let ids = params.hosted().map(|(id, _)| id).zip(host_ids).collect();
        let (is_processing, ui_thread) = (AtomicBool::new(false), thread::current().id());
        Self { link, params, latency, repaint, ids, is_processing, ui_thread }
    }

    pub(super) fn set_processing(&self, is_processing: bool) {
        self.is_processing.store(is_processing, Relaxed);
    }

    /// The setting and its plain value. `None` for an unknown id or a value that is not finite.
    fn resolve(&self, host_id: ParamID, normalized: ParamValue) -> Option<(Id, f32)> {
        let &(id, _) = self.ids.iter().find(|&&(_, own)| own == host_id)?;
        let normalized = Some(normalized as f32).filter(|value| value.is_finite())?;
        Some((id, self.params.parameter(id)?.plain(normalized)))
    }

    fn store(&self, id: Id, value: f32) {
        self.params.parameter(id).inspect(|parameter| parameter.store(value));
        self.latency.anticipate(id, None);
        self.repaint.request_repaint();
    }

    /// A value from the host's controls or the editor. Says whether it was valid.
    pub(super) fn edit(&self, host_id: ParamID, normalized: ParamValue) -> bool {
        let Some((id, value)) = self.resolve(host_id, normalized) else { return false };
        match self.is_processing.load(Relaxed) {
            // The host sends it with a block too. Applied here, a late copy would undo automation.
            true => self.latency.anticipate(id, Some(value)),
            false => self.store(id, value),
        }
        true
    }

    /// Each parameter's last point holds for the whole block.
    ///
    /// # Safety
    /// `changes` is null, or those of the block that is being processed.
    pub(super) unsafe fn automate(&self, changes: *mut IParameterChanges) {
        let Some(changes) = (unsafe { ComRef::from_raw(changes) }) else { return };
        let last_point = |index| unsafe {
            let queue = ComRef::from_raw(changes.getParameterData(index))?;
            let (last, mut offset, mut value) = (queue.getPointCount() - 1, 0, 0.0);
            let is_there = last >= 0 && queue.getPoint(last, &mut offset, &mut value) == kResultOk;
            self.resolve(queue.getParameterId(), value).filter(|_| is_there)
        };
        for (id, value) in (0..unsafe { changes.getParameterCount() }).filter_map(last_point) {
            self.store(id, value);
        }
    }

    pub(super) fn load(&self, state: PluginState) {
        self.params.load(state);
        MOVES.into_iter().for_each(|id| self.latency.anticipate(id, None));
        self.repaint.request_repaint();
    }

    /// Hosts make some calls on threads of their own, whatever the specification says.
    pub(super) fn announce_latency_if_on_ui_thread(&self) {
        if self.latency.is_outdated() && thread::current().id() == self.ui_thread {
            self.latency.announce();
        }
    }
}
