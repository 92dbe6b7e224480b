//! Tells the host of the latency that makes a track earlier.
//!
//! A VST3 may change it at any time. A CLAP may only while it is being activated, so it asks for a
//! restart, and until then goes on with the latency that the host knows.

use nice_plug::prelude::{ActivateContext, Plugin, PluginApi, ProcessContext};

#[derive(Default)]
pub(super) struct Latency {
    reported: u32,
    has_asked_for_restart: bool,
}

impl Latency {
    pub(super) fn activate<P: Plugin>(&mut self, wanted: u32, host: &mut impl ActivateContext<P>) {
        host.set_latency_samples(wanted);
        *self = Self { reported: wanted, has_asked_for_restart: false };
    }

    /// Gives the latency for this block.
    pub(super) fn process<P: Plugin>(&mut self, wanted: u32, host: &impl ProcessContext<P>) -> u32 {
        if wanted != self.reported {
            if host.plugin_api() != PluginApi::Clap {
                host.set_latency_samples(wanted);
                self.reported = wanted;
            } else if !std::mem::replace(&mut self.has_asked_for_restart, true) {
                host.request_restart();
            }
        }
        self.reported
    }
}
