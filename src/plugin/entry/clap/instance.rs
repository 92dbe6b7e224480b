//! A CLAP instance: the wrapper's table of functions, with a few of them replaced.
//!
//! The wrapper finds itself through `plugin_data`, so its functions work on a copy of its table.
//!
//! SAFETY, throughout: a host passes the pointer that [`create`] gave it, until `destroy`.

use super::events::push_edit;
use super::link::ClapLink;
use crate::engine::Id;
use crate::plugin::Stillscope;
use crate::plugin::entry::construction::wrap;
use crate::plugin::latency::Latency;
use crate::plugin::remote_edits::RemoteEdits;
use crate::plugin::tail::Tail;
use crate::sharing::Member;
use clap_sys::events::{clap_input_events, clap_output_events};
use clap_sys::ext::gui::{CLAP_EXT_GUI, clap_host_gui};
use clap_sys::ext::params::{CLAP_EXT_PARAMS, clap_param_info, clap_plugin_params};
use clap_sys::ext::tail::{CLAP_EXT_TAIL, clap_plugin_tail};
use clap_sys::host::clap_host;
use clap_sys::plugin::clap_plugin;
use clap_sys::process::{CLAP_PROCESS_ERROR, clap_process, clap_process_status};
use nice_plug::wrapper::clap::Wrapper;
use std::ffi::{CStr, c_char, c_void};
use std::ptr;
use std::sync::Arc;

#[repr(C)]
struct Instance {
    /// What the host gets. It comes first, so its address is the instance's.
    plugin: clap_plugin,
    params: clap_plugin_params,
    wrapped: clap_plugin,
    wrapped_params: clap_plugin_params,
    link: Arc<ClapLink>,
    latency: Arc<Latency>,
    tail: Arc<Tail>,
    member: Arc<Member>,
    remote_edits: Arc<RemoteEdits>,
    /// Each automatable setting, with the id and the highest value that the host knows it by.
    ids: Vec<(Id, u32, f64)>,
}

impl Instance {
    /// Before the wrapper's events, as a list must be in order of time.
    unsafe fn send_edits(&self, out: *const clap_output_events) {
        let Some(out) = (unsafe { out.as_ref() }) else { return };
        for (id, normalized) in self.remote_edits.take_for_block() {
            if let Some(&(_, host_id, highest)) = self.ids.iter().find(|&&(own, ..)| own == id) {
                unsafe { push_edit(out, host_id, f64::from(normalized) * highest) };
            }
        }
    }
}

static TAIL: clap_plugin_tail = clap_plugin_tail { get: Some(tail) };

/// # Safety
/// `host` outlives the instance.
pub(super) unsafe fn create(host: *const clap_host) -> Option<*const clap_plugin> {
    let link = Arc::new(unsafe { ClapLink::new(host) });
    let plugin = Stillscope::new(link.clone());
    let (latency, tail) = (plugin.latency.clone(), plugin.tail.clone());
    let (member, remote_edits) = (plugin.member.clone(), plugin.remote_edits.clone());
    let settings = plugin.params.clone();
    let wrapper = wrap(plugin, || unsafe { Wrapper::<Stillscope>::new(host) });
    link.set_wrapper(&wrapper);
    let wrapped = *wrapper.clap_plugin.borrow();
    let wrapped_params = unsafe {
        let table = wrapped.get_extension?(&wrapped, CLAP_EXT_PARAMS.as_ptr());
        *table.cast::<clap_plugin_params>().as_ref()?
    };
    let known_as = |(index, (id, _))| unsafe {
        let mut info: clap_param_info = std::mem::zeroed();
        wrapped_params.get_info?(&wrapped, index, &mut info).then_some((
            id,
            info.id,
            info.max_value,
        ))
    };
    let ids = (0..).zip(settings.hosted()).filter_map(known_as).collect();
    // This count is the host's. The wrapper's `destroy` gives it back.
    std::mem::forget(wrapper);
    let plugin = clap_plugin {
        destroy: Some(destroy),
        activate: Some(activate),
        process: Some(process),
        get_extension: Some(extension),
        ..wrapped
    };
    let params =
        clap_plugin_params { get_info: Some(param_info), flush: Some(flush), ..wrapped_params };
    let instance = Instance {
        plugin,
        params,
        wrapped,
        wrapped_params,
        link,
        latency,
        tail,
        member,
        remote_edits,
        ids,
    };
    Some(Box::into_raw(Box::new(instance)).cast_const().cast())
}

unsafe fn instance<'a>(plugin: *const clap_plugin) -> &'a Instance {
    unsafe { &*plugin.cast() }
}

unsafe extern "C" fn destroy(plugin: *const clap_plugin) {
    unsafe {
        // Otherwise a request could be holding the wrapper, and would be the one to drop it.
        instance(plugin).member.withdraw();
        if let Some(destroy) = instance(plugin).wrapped.destroy {
            destroy(plugin);
        }
        drop(Box::from_raw(plugin.cast::<Instance>().cast_mut()));
    }
}

/// The wrapper would announce a new latency only at the activation after this one.
unsafe extern "C" fn activate(
    plugin: *const clap_plugin,
    rate_hz: f64,
    min_frames: u32,
    max_frames: u32,
) -> bool {
    let this = unsafe { instance(plugin) };
    let activate = this.wrapped.activate;
    let is_active =
        activate.is_some_and(|it| unsafe { it(plugin, rate_hz, min_frames, max_frames) });
    this.latency.announce();
    is_active
}

unsafe extern "C" fn process(
    plugin: *const clap_plugin,
    block: *const clap_process,
) -> clap_process_status {
    unsafe {
        let this = instance(plugin);
        block.as_ref().inspect(|block| this.send_edits(block.out_events));
        this.wrapped.process.map_or(CLAP_PROCESS_ERROR, |process| process(plugin, block))
    }
}

unsafe extern "C" fn flush(
    plugin: *const clap_plugin,
    events: *const clap_input_events,
    out: *const clap_output_events,
) {
    unsafe {
        let this = instance(plugin);
        this.send_edits(out);
        this.wrapped_params.flush.inspect(|flush| flush(plugin, events, out));
    }
}

unsafe extern "C" fn extension(plugin: *const clap_plugin, id: *const c_char) -> *const c_void {
    let this = unsafe { instance(plugin) };
    let has_host_gui = || unsafe { this.link.extension::<clap_host_gui>(CLAP_EXT_GUI) }.is_some();
    match (!id.is_null()).then(|| unsafe { CStr::from_ptr(id) }) {
        Some(id) if id == CLAP_EXT_TAIL => ptr::from_ref(&TAIL).cast(),
        Some(id) if id == CLAP_EXT_PARAMS => ptr::from_ref(&this.params).cast(),
        // The wrapper panics when such a host creates the window.
        Some(id) if id == CLAP_EXT_GUI && !has_host_gui() => ptr::null(),
        _ => this.wrapped.get_extension.map_or(ptr::null(), |get| unsafe { get(plugin, id) }),
    }
}

unsafe extern "C" fn tail(plugin: *const clap_plugin) -> u32 {
    unsafe { instance(plugin) }.tail.samples()
}

/// The wrapper panics at the first index past the end.
unsafe extern "C" fn param_info(
    plugin: *const clap_plugin,
    index: u32,
    info: *mut clap_param_info,
) -> bool {
    let clap_plugin_params { count, get_info, .. } = unsafe { instance(plugin) }.wrapped_params;
    count.zip(get_info).is_some_and(|(count, get_info)| unsafe {
        index < count(plugin) && get_info(plugin, index, info)
    })
}
