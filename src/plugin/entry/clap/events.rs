//! Tells a CLAP host of a parameter that the plugin has changed. The wrapper offers that only to an
//! open editor.

use clap_sys::events::*;

/// As one gesture, at the start of the block.
///
/// # Safety
/// `out` is the list of the call in progress.
pub(super) unsafe fn push_edit(out: &clap_output_events, param_id: u32, value: f64) {
    let Some(try_push) = out.try_push else { return };
    let header = |type_, size: usize| clap_event_header {
        size: size as u32,
        time: 0,
        space_id: CLAP_CORE_EVENT_SPACE_ID,
        type_,
        flags: CLAP_EVENT_IS_LIVE,
    };
    let [begin, end] = [CLAP_EVENT_PARAM_GESTURE_BEGIN, CLAP_EVENT_PARAM_GESTURE_END].map(|kind| {
        clap_event_param_gesture {
            header: header(kind, size_of::<clap_event_param_gesture>()),
            param_id,
        }
    });
    let change = clap_event_param_value {
        header: header(CLAP_EVENT_PARAM_VALUE, size_of::<clap_event_param_value>()),
        param_id,
        cookie: std::ptr::null_mut(),
        note_id: -1,
        port_index: -1,
        channel: -1,
        key: -1,
        value,
    };
    for event in [(&raw const begin).cast(), (&raw const change).cast(), (&raw const end).cast()] {
        // SAFETY: each event starts with its header, which gives its size.
        unsafe { try_push(out, event) };
    }
}
