//! Leaves the keyboard to the host, unless something is being typed. The window library does not.

mod activity;
#[cfg_attr(target_os = "linux", path = "x11.rs")]
#[cfg_attr(target_os = "macos", path = "macos.rs")]
#[cfg_attr(windows, path = "windows.rs")]
mod system;

pub(super) use activity::Activity;
pub(super) use system::KeyRelay;
