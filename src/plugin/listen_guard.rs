//! Keeps Listen out of offline bounces.
//!
//! A CLAP host says when it renders offline. So does a VST3 host, but the wrapper passes on the
//! mode of the activation before, which is no use. A VST3 host has to reactivate the plugin to
//! change mode, though, so there Listen is paused on every activation and state load, until
//! someone chooses a mode again.

use super::params::Parameters;
use crate::engine::{Controls, Id};
use nice_plug::prelude::{PluginApi, ProcessMode};
use std::sync::atomic::Ordering::Relaxed;

#[derive(Default)]
pub(super) struct ListenGuard {
    is_offline: bool,
    /// For VST3: the mode and the count of state loads when Listen was last paused.
    paused_at: Option<(f32, u32)>,
}

impl ListenGuard {
    pub(super) fn activate(
        &mut self,
        api: PluginApi,
        mode: ProcessMode,
        params: &Parameters,
        controls: &Controls,
    ) {
        let is_vst3 = api == PluginApi::Vst3;
        self.is_offline = !is_vst3 && mode == ProcessMode::Offline;
        self.paused_at = is_vst3.then(|| (params.value(Id::Listen), params.loads()));
        controls.is_listen_paused.store(is_vst3, Relaxed);
    }

    pub(super) fn allows(&mut self, params: &Parameters, controls: &Controls) -> bool {
        let now = (params.value(Id::Listen), params.loads());
        if let Some(then) = &mut self.paused_at
            && *then != now
        {
            controls.is_listen_paused.store(then.1 != now.1, Relaxed);
            *then = now;
        }
        !self.is_offline && !controls.is_listen_paused.load(Relaxed)
    }

    pub(super) fn is_offline(&self) -> bool {
        self.is_offline
    }
}
