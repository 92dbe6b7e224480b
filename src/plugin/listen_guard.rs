//! Keeps Listen out of the bounces that a VST3 host does not announce.
//!
//! Not every VST3 host marks its blocks as offline. So there, Listen is paused at any sign of a
//! bounce, and whenever nobody could see that it is on, until a mode is chosen again.

use crate::engine::Controls;
use nice_plug::prelude::PluginApi;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Instant;

/// Audio this far ahead of the clock is a bounce. Hosts that process ahead stay well under it,
/// and Ardour, which bounces without reactivating, runs a longer pre-roll.
const MAX_LEAD_S: f32 = 0.75;
/// A position this far from where it was expected is a seek.
const SEEK_S: f64 = 0.1;
/// An audio clock may run this much faster than the system's.
const CLOCK_SLACK: f32 = 1.02;

#[derive(Default)]
pub(super) struct ListenGuard {
    is_vst3: bool,
    /// The count of state loads at the last block.
    loads: u32,
    last_block_at: Option<Instant>,
    lead_s: f32,
    /// Where the song should be at the next block.
    next_time_s: Option<f64>,
}

impl ListenGuard {
    pub(super) fn activate(&mut self, api: PluginApi, controls: &Controls) {
        let is_vst3 = api == PluginApi::Vst3;
        *self = Self { is_vst3, loads: self.loads, ..Self::default() };
        controls.is_listen_paused.store(is_vst3, Relaxed);
    }

    /// Takes the song's position before each block. After a seek, a host that renders ahead fills its
    /// buffers afresh, and that must not add to the lead of the last time.
    pub(super) fn follow(&mut self, time_s: Option<f64>, block_s: f32) {
        let expected_s =
            std::mem::replace(&mut self.next_time_s, time_s.map(|at_s| at_s + f64::from(block_s)));
        if time_s.is_some_and(|at_s| expected_s.is_none_or(|next_s| (at_s - next_s).abs() > SEEK_S))
        {
            self.lead_s = 0.0;
        }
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
        !controls.is_listen_paused.load(Relaxed)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::time::Duration;

    /// A VST3 with its editor open, in which a mode has just been chosen.
    fn listening() -> (ListenGuard, Controls) {
        let (mut guard, controls) = (ListenGuard::default(), Controls::default());
        guard.activate(PluginApi::Vst3, &controls);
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
    fn seeks_in_a_host_that_renders_ahead_do_not_add_up_but_a_bounce_after_them_does() {
        let ((mut guard, controls), now) = (listening(), Instant::now());
        let mut heard = |start_s: f64, blocks: u32| {
            let is_heard = |&block: &u32| {
                guard.follow(Some(start_s + 0.01 * f64::from(block)), 0.01);
                guard.allows(0.01, now, 0, &controls)
            };
            (0..blocks).filter(is_heard).count()
        };
        assert_eq!([10.0, 60.0, 20.0, 90.0, 5.0].map(|start_s| heard(start_s, 40)), [40; 5]);
        assert!(heard(0.0, 1_000) < 100);
    }

    #[test]
    fn reactivation_a_loaded_state_and_a_closed_editor_each_pause_it() {
        type Cause = fn(&mut ListenGuard, &Controls);
        let causes: [Cause; 3] = [
            |guard, controls| guard.activate(PluginApi::Vst3, controls),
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
