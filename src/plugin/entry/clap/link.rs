//! Calls to a CLAP host.

use crate::engine::Id;
use crate::plugin::Stillscope;
use crate::plugin::host_link::HostLink;
use clap_sys::ext::latency::{CLAP_EXT_LATENCY, clap_host_latency};
use clap_sys::ext::params::{CLAP_EXT_PARAMS, clap_host_params};
use clap_sys::ext::state::{CLAP_EXT_STATE, clap_host_state};
use clap_sys::host::clap_host;
use nice_plug::prelude::ProcessMode;
use nice_plug::wrapper::clap::Wrapper;
use std::ffi::CStr;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::{Arc, OnceLock, Weak};

pub(super) struct ClapLink {
    host: *const clap_host,
    wrapper: OnceLock<Weak<Wrapper<Stillscope>>>,
}

// SAFETY: the host's table never changes, and `HostLink` says which thread may call into it.
unsafe impl Send for ClapLink {}
unsafe impl Sync for ClapLink {}

impl ClapLink {
    /// # Safety
    /// `host` outlives the link.
    pub(super) unsafe fn new(host: *const clap_host) -> Self {
        Self { host, wrapper: OnceLock::new() }
    }

    pub(super) fn set_wrapper(&self, wrapper: &Arc<Wrapper<Stillscope>>) {
        self.wrapper.get_or_init(|| Arc::downgrade(wrapper));
    }

    fn wrapper(&self) -> Option<Arc<Wrapper<Stillscope>>> {
        self.wrapper.get()?.upgrade()
    }

    /// # Safety
    /// `T` is the table that the specification gives for `id`.
    pub(super) unsafe fn extension<T>(&self, id: &CStr) -> Option<&T> {
        unsafe { (*self.host).get_extension?(self.host, id.as_ptr()).cast::<T>().as_ref() }
    }
}

// SAFETY, throughout: each table is that of its id, and its functions take the host.
impl HostLink for ClapLink {
    fn is_offline(&self) -> bool {
        self.wrapper().is_some_and(|it| it.current_process_mode.load() == ProcessMode::Offline)
    }

    fn mark_dirty(&self) {
        let state = unsafe { self.extension::<clap_host_state>(CLAP_EXT_STATE) };
        if let Some(mark_dirty) = state.and_then(|state| state.mark_dirty) {
            unsafe { mark_dirty(self.host) };
        }
    }

    fn latency_changed(&self, samples: u32) {
        // The wrapper answers the host from this.
        self.wrapper().inspect(|wrapper| wrapper.current_latency.store(samples, SeqCst));
        let latency = unsafe { self.extension::<clap_host_latency>(CLAP_EXT_LATENCY) };
        if let Some(changed) = latency.and_then(|latency| latency.changed) {
            unsafe { changed(self.host) };
        }
    }

    /// They go out with the next block, or with the flush that the host makes in its place.
    fn report_edits(&self, _: &[(Id, f32)]) {
        let params = unsafe { self.extension::<clap_host_params>(CLAP_EXT_PARAMS) };
        if let Some(request_flush) = params.and_then(|params| params.request_flush) {
            unsafe { request_flush(self.host) };
        }
    }

    fn request_restart(&self) -> bool {
        self.wrapper().inspect(|wrapper| wrapper.request_restart());
        true
    }
}
