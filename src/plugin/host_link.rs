//! Calls between an instance and its host that bypass the framework.

use crate::engine::Id;

pub(super) trait HostLink: Send + Sync {
    /// Whether the host has said that it is bouncing. The audio thread may ask.
    fn is_offline(&self) -> bool;
    /// Tells the host that the project needs saving. Only on the host's main thread.
    fn mark_dirty(&self);
    /// Only on the host's main thread, and for a CLAP only while it is being activated.
    fn latency_changed(&self, samples: u32);
    /// Tells the host that these parameters now have these values, from 0 to 1, or has it call for
    /// them. Only on the host's main thread.
    fn report_edits(&self, edits: &[(Id, f32)]);

    /// Whether the framework can run a task on the host's main thread.
    fn runs_tasks(&self) -> bool {
        true
    }

    /// Asks for an activation, if the host hears of a latency only then, and says whether it does.
    fn request_restart(&self) -> bool {
        false
    }
}

/// For the plugin as a program of its own, which neither bounces, saves nor compensates.
pub(super) struct NoHost;

impl HostLink for NoHost {
    fn is_offline(&self) -> bool {
        false
    }

    fn mark_dirty(&self) {}

    fn latency_changed(&self, _: u32) {}

    fn report_edits(&self, _: &[(Id, f32)]) {}
}
