//! The system's sound output: PulseAudio's protocol on Linux, and `cpal` elsewhere.

#[cfg(any(test, not(target_os = "linux")))]
mod queue;
#[cfg_attr(target_os = "linux", path = "pulse.rs")]
#[cfg_attr(not(target_os = "linux"), path = "device.rs")]
mod system;

pub(crate) use system::open;

/// Audio that is queued for the device. Less drops out on a busy machine; more makes the controls
/// slow to be heard.
const BUFFER_S: f64 = 0.15;
