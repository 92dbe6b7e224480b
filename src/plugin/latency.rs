//! The latency that makes a track earlier, and when the host is told of it.
//!
//! A CLAP may announce a change only while it is being activated, and a VST3 only on the UI thread.
//! Until then the audio keeps the latency that the host knows, so it stays aligned with the mix.

use super::host_link::HostLink;
use super::params::Parameters;
use crate::engine::{Id, Settings};
use atomic_float::AtomicF32;
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

/// The only settings that bear on the latency.
pub(super) const MOVES: [Id; 2] = [Id::TrackDelayMs, Id::TrackCoarseDelayMs];

pub(super) struct Latency {
    params: Arc<Parameters>,
    link: Arc<dyn HostLink>,
    /// The engine's, or zero while there is none.
    sample_rate_hz: AtomicF32,
    /// For each of the [`MOVES`]; see [`Self::anticipate`]. NaN for none.
    anticipated_ms: [AtomicF32; 2],
    current_samples: AtomicU32,
    announced_samples: AtomicU32,
}

impl Latency {
    pub(super) fn new(params: Arc<Parameters>, link: Arc<dyn HostLink>) -> Self {
        Self {
            params,
            link,
            sample_rate_hz: AtomicF32::new(0.0),
            anticipated_ms: MOVES.map(|_| AtomicF32::new(f32::NAN)),
            current_samples: AtomicU32::new(0),
            announced_samples: AtomicU32::new(0),
        }
    }

    /// What the audio has, and a host that asks is told.
    pub(super) fn samples(&self) -> u32 {
        self.current_samples.load(Relaxed)
    }

    /// Hosts ask after an activation, so the latency may change here on any thread.
    pub(super) fn activate(&self, sample_rate_hz: f32) {
        self.sample_rate_hz.store(sample_rate_hz, Relaxed);
        self.current_samples.store(self.wanted_samples(), Relaxed);
    }

    /// Whether [`Self::announce`] has anything to say.
    pub(super) fn is_outdated(&self) -> bool {
        self.wanted_samples() != self.announced_samples.load(Relaxed)
    }

    /// Takes on the latency that the settings need. Only where [`HostLink::latency_changed`] is allowed.
    pub(super) fn announce(&self) {
        let samples = self.wanted_samples();
        self.current_samples.store(samples, Relaxed);
        if self.announced_samples.swap(samples, Relaxed) != samples {
            self.link.latency_changed(samples);
        }
    }

    /// A VST3's controller may get a value before its processor does, and that call may be the only
    /// one on the UI thread. So the latency follows `value` until the parameter is set: `None`.
    pub(super) fn anticipate(&self, id: Id, value: Option<f32>) {
        if let Some(index) = MOVES.iter().position(|&own| own == id) {
            self.anticipated_ms[index].store(value.unwrap_or(f32::NAN), Relaxed);
        }
    }

    fn wanted_samples(&self) -> u32 {
        let (mut settings, rate_hz) = (Settings::default(), self.sample_rate_hz.load(Relaxed));
        for (id, anticipated_ms) in MOVES.into_iter().zip(&self.anticipated_ms) {
            let anticipated = Some(anticipated_ms.load(Relaxed)).filter(|ms| !ms.is_nan());
            settings.put(id, anticipated.unwrap_or_else(|| self.params.value(id)));
        }
        if rate_hz > 0.0 { settings.track_fix().latency_samples(rate_hz) } else { 0 }
    }
}
