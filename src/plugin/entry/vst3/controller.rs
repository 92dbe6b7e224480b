//! Applies a VST3 host's parameter changes and states, in place of the wrapper.
//!
//! The wrapper posts a task for each change. On Linux a worker thread runs those, and dies if the
//! editor is opening or closing, or the instance has gone. The host then aborts when it releases the
//! last instance. So nothing that would post a task is ever forwarded.

use super::link::Vst3Link;
use crate::engine::Id;
use crate::plugin::Stillscope;
use crate::plugin::latency::{Latency, MOVES};
use crate::plugin::params::Parameters;
#[cfg(target_os = "linux")]
use crate::plugin::remote_edits::RemoteEdits;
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
    #[cfg(target_os = "linux")]
    remote_edits: Arc<RemoteEdits>,
    is_processing: AtomicBool,
    ui_thread: ThreadId,
}

impl Controller {
    /// On the UI thread.
    pub(super) fn new(link: Arc<Vst3Link>, plugin: &Stillscope) -> Self {
        Self {
            link,
            params: plugin.params.clone(),
            latency: plugin.latency.clone(),
            repaint: plugin.repaint.clone(),
            #[cfg(target_os = "linux")]
            remote_edits: plugin.remote_edits.clone(),
            is_processing: AtomicBool::new(false),
            ui_thread: thread::current().id(),
        }
    }

    pub(super) fn set_processing(&self, is_processing: bool) {
        self.is_processing.store(is_processing, Relaxed);
    }

    /// The setting and its plain value. `None` for an unknown id or a value that is not finite.
    fn resolve(&self, host_id: ParamID, normalized: ParamValue) -> Option<(Id, f32)> {
        let &(id, _) = self.link.ids().iter().find(|&&(_, own)| own == host_id)?;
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

/// There the framework has no way to the UI thread.
#[cfg(target_os = "linux")]
impl Controller {
    /// Tells the host all that it has yet to hear. For a timer on its run loop.
    pub(super) fn report_if_on_ui_thread(&self) {
        if thread::current().id() == self.ui_thread {
            self.remote_edits.report();
            self.latency.announce();
        }
    }

    /// A timer may not come for a long time, so a block tells the host of requested changes too.
    ///
    /// # Safety
    /// `changes` is null, or the output of the block that is being processed.
    pub(super) unsafe fn send_edits(&self, changes: *mut IParameterChanges) {
        let Some(changes) = (unsafe { ComRef::from_raw(changes) }) else { return };
        for (id, normalized) in self.remote_edits.take_for_block() {
            let queue = |id| unsafe { ComRef::from_raw(changes.addParameterData(&id, &mut 0)) };
            if let Some(queue) = self.link.host_id(id).and_then(queue) {
                unsafe { queue.addPoint(0, normalized.into(), &mut 0) };
            }
        }
    }
}
