//! The instances in this process.
//!
//! An older host offers its run loop only to an open editor. All instances have one UI thread, so that
//! editor's timer serves the closed ones too.

use crate::plugin::entry::vst3::controller::Controller;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

fn all() -> MutexGuard<'static, Vec<Arc<Controller>>> {
    static ALL: Mutex<Vec<Arc<Controller>>> = Mutex::new(Vec::new());
    ALL.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Keeps an instance among them for as long as it lives.
pub(super) struct Sibling(Arc<Controller>);

impl Sibling {
    pub(super) fn new(controller: Arc<Controller>) -> Self {
        all().push(controller.clone());
        Self(controller)
    }
}

impl Drop for Sibling {
    fn drop(&mut self) {
        let mut all = all();
        all.retain(|other| !Arc::ptr_eq(other, &self.0));
        // A static is not freed when the library is unloaded.
        all.shrink_to_fit();
    }
}

/// Has each tell the host what it has yet to hear.
pub(super) fn report_all() {
    // A copy, as the host may add or remove an instance from within a call.
    let controllers = all().clone();
    controllers.iter().for_each(|controller| controller.report_if_on_ui_thread());
}
