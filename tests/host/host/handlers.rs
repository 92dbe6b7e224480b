//! What a CLAP can call.

use super::calls::{CHANGES, Calls};
use clack_extensions::gui::{GuiSize, HostGui, HostGuiImpl};
use clack_extensions::latency::{HostLatency, HostLatencyImpl};
use clack_extensions::params::{
    HostParams, HostParamsImplMainThread, HostParamsImplShared, ParamClearFlags, ParamRescanFlags,
};
use clack_extensions::state::{HostState, HostStateImpl};
use clack_host::prelude::*;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

#[derive(Default)]
pub struct Host {
    pub calls: Calls,
    pub has_no_gui: bool,
    pub is_activating: AtomicBool,
    pub latency_changes: AtomicUsize,
    pub wants_callback: AtomicBool,
    pub wants_flush: AtomicBool,
}

pub struct MainThread<'a>(pub &'a Host);

impl HostHandlers for Host {
    type Shared<'a> = Self;
    type MainThread<'a> = MainThread<'a>;
    type AudioProcessor<'a> = ();

    fn declare_extensions(builder: &mut HostExtensions<Self>, host: &Self) {
        builder.register::<HostLatency>().register::<HostParams>().register::<HostState>();
        if !host.has_no_gui {
            builder.register::<HostGui>();
        }
    }
}

/// The tests drive every call themselves, so requests are only noted.
impl SharedHandler<'_> for Host {
    fn request_restart(&self) {
        self.calls.request_restart();
    }

    fn request_process(&self) {}

    fn request_callback(&self) {
        self.wants_callback.store(true, Relaxed);
    }
}

impl<'a> MainThreadHandler<'a> for MainThread<'a> {}

impl HostLatencyImpl for MainThread<'_> {
    fn changed(&self) {
        self.0.calls.check_thread("latency.changed");
        if !self.0.is_activating.load(Relaxed) {
            self.0.calls.forbid("latency.changed outside an activation".to_owned());
        }
        self.0.latency_changes.fetch_add(1, Relaxed);
    }
}

impl HostParamsImplShared for Host {
    fn request_flush(&self) {
        self.wants_flush.store(true, Relaxed);
    }
}

impl HostParamsImplMainThread for MainThread<'_> {
    fn rescan(&self, _: ParamRescanFlags) {
        self.0.calls.check_thread("params.rescan");
    }

    fn clear(&self, _: ClapId, _: ParamClearFlags) {
        self.0.calls.check_thread("params.clear");
    }
}

impl HostStateImpl for MainThread<'_> {
    fn mark_dirty(&self) {
        self.0.calls.check_thread("state.mark_dirty");
        CHANGES.set(CHANGES.get() + 1);
    }
}

impl HostGuiImpl for Host {
    fn resize_hints_changed(&self) {}

    fn request_resize(&self, size: GuiSize) -> Result<(), HostError> {
        self.calls.request_size([size.width, size.height]);
        Ok(())
    }

    fn request_show(&self) -> Result<(), HostError> {
        Ok(())
    }

    fn request_hide(&self) -> Result<(), HostError> {
        Ok(())
    }

    fn closed(&self, _: bool) {}
}
