//! What a VST3 needs on Linux, where only the host's `IRunLoop` leads to its UI thread.
//!
//! The wrapper's view never unregisters from that loop, and leaks two sockets at each opening. In a
//! host with no loop it calls the editor from a worker thread, and panics. So the view is our own.

mod gui_context;
mod siblings;
mod timer;
mod view;

use super::controller::Controller;
use crate::plugin::editor::HostedEditor;
use nice_plug::wrapper::vst3::vst3::ComRef;
use nice_plug::wrapper::vst3::vst3::Steinberg::{FUnknown, IPlugView};
use siblings::Sibling;
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex, PoisonError};
use timer::Timer;
use view::View;

/// With the editor closed, this is the longest that the host waits for news. Shorter wakes it more
/// often, for every instance.
const POLL_MS: u64 = 100;

/// One instance's use of the UI thread.
pub(super) struct Ui {
    controller: Arc<Controller>,
    editor: Option<HostedEditor>,
    /// A host may make several views, but the editor can be in only one.
    is_editor_open: Arc<AtomicBool>,
    timer: Mutex<Option<Timer>>,
    _sibling: Sibling,
}

impl Ui {
    pub(super) fn new(controller: Arc<Controller>, editor: Option<HostedEditor>) -> Self {
        let (is_editor_open, timer) = Default::default();
        Self {
            _sibling: Sibling::new(controller.clone()),
            controller,
            editor,
            is_editor_open,
            timer,
        }
    }

    /// Newer hosts offer their run loop in their context, and so also while no editor is open.
    pub(super) fn set_host_context(&self, context: Option<ComRef<FUnknown>>) {
        let controller = self.controller.clone();
        let timer = context.and_then(|context| {
            Timer::start(context.cast()?, POLL_MS, move || controller.report_if_on_ui_thread())
        });
        *self.timer.lock().unwrap_or_else(PoisonError::into_inner) = timer;
    }

    /// Null if there is no editor.
    pub(super) fn create_view(&self) -> *mut IPlugView {
        self.editor.clone().map_or(std::ptr::null_mut(), |editor| {
            View::create(editor, self.controller.clone(), self.is_editor_open.clone())
        })
    }
}
