//! Keeps Listen out of offline bounces.
//!
//! A CLAP host says when it renders offline. A VST3 host does too, but the wrapper passes on only
//! the mode of the activation before, which is no use. So under VST3, Listen is paused at any sign
//! of a bounce, and whenever nobody could see that it is on, until a mode is chosen again.

use crate::engine::Controls;
use nice_plug::prelude::{PluginApi, ProcessMode};
use std::sync::atomic::Ordering::Relaxed;
use std::time::Instant;

/// Audio this far ahead of the clock is a bounce. Hosts that process ahead stay well under it,
/// and Ardour, which bounces without reactivating, runs a longer pre-roll.
const MAX_LEAD_S: f32 = 0.75;
/// An audio clock may run this much faster than the system's.
const CLOCK_SLACK: f32 = 1.02;

#[derive(Default)]
pub(super) struct ListenGuard {
    is_vst3: bool,
    is_offline: bool,
    /// The count of state loads at the last block.
    loads: u32,
    last_block_at: Option<Instant>,
    lead_s: f32,
}

impl ListenGuard {
    pub(super) fn activate(&mut self, api: PluginApi, mode: ProcessMode, controls: &Controls) {
        let is_vst3 = api == PluginApi::Vst3;
        let is_offline = !is_vst3 && mode == ProcessMode::Offline;
        *self = Self { is_vst3, is_offline, loads: self.loads, ..Self::default() };
        controls.is_listen_paused.store(is_vst3, Relaxed);
    }

    /// Whether Listen may sound in a block of `block_s` that starts `now`.
    pub(super) fn allows(
        &mut self,
        block_s: f32,
        now: Instant,
        loads: u32,
        controls: &Controls,
    ) -> bool {
        if self.is_vst3 {
            let elapsed = self.last_block_at.replace(now).map(|last| now.duration_since(last));
            let elapsed_s = elapsed.map_or(0.0, |elapsed| elapsed.as_secs_f32());
            let lead_s = (self.lead_s - CLOCK_SLACK * elapsed_s).max(0.0);
            let is_new_state = std::mem::replace(&mut self.loads, loads) != loads;
            if lead_s > MAX_LEAD_S || is_new_state || !controls.is_watched.load(Relaxed) {
                controls.is_listen_paused.store(true, Relaxed);
            }
            self.lead_s = if lead_s > MAX_LEAD_S { 0.0 } else { lead_s + block_s };
        }
        !self.is_offline && !controls.is_listen_paused.load(Relaxed)
    }

    pub(super) fn is_offline(&self) -> bool {
        self.is_offline
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::time::Duration;

    /// A VST3 with its editor open, in which a mode has just been chosen.
    fn listening() -> (ListenGuard, Controls) {
        let (mut guard, controls) = (ListenGuard::default(), Controls::default());
        guard.activate(PluginApi::Vst3, ProcessMode::Offline, &controls);
        controls.watch(true);
        controls.is_listen_paused.store(false, Relaxed);
        (guard, controls)
    }

    #[test]
    fn listen_lasts_in_real_time_and_stops_when_the_audio_runs_ahead() {
        // Of 10,000 blocks of 10 ms, which come in bursts.
        let heard = |burst: u64, burst_ms: u64| {
            let ((mut guard, controls), start) = (listening(), Instant::now());
            let at = |block: u64| start + Duration::from_millis(block / burst * burst_ms);
            (0..10_000).filter(|&block| guard.allows(0.01, at(block), 0, &controls)).count()
        };
        assert_eq!([heard(1, 10), heard(40, 400)], [10_000; 2]);
        assert!(heard(1, 1) < 100);
    }

    #[test]
    fn reactivation_a_loaded_state_and_a_closed_editor_each_pause_it() {
        type Cause = fn(&mut ListenGuard, &Controls);
        let causes: [Cause; 3] = [
            |guard, controls| guard.activate(PluginApi::Vst3, ProcessMode::Realtime, controls),
            |guard, _| guard.loads = 1,
            |_, controls| controls.watch(false),
        ];
        for cause in causes {
            let (mut guard, controls) = listening();
            assert!(guard.allows(0.01, Instant::now(), 0, &controls));
            cause(&mut guard, &controls);
            assert!(!guard.allows(0.01, Instant::now(), 0, &controls));
        }
    }
}
