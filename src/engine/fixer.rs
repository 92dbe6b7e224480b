//! Apply fix, for a whole recording.

use super::Report;
use crate::fix::{FixSettings, OfflineFix};

/// Plays a recording with the fix that its [`Report`] advises. It displays as what it changes.
pub struct Fixer {
    fix: OfflineFix,
    settings: FixSettings,
}

impl Fixer {
    /// `None` if no fix is advised.
    pub fn new(report: &Report) -> Option<Self> {
        report.fix.map(|settings| Self::with(settings, report.sample_rate_hz))
    }

    pub(super) fn with(settings: FixSettings, sample_rate_hz: f32) -> Self {
        Self { fix: OfflineFix::stereo(settings, sample_rate_hz), settings }
    }

    /// Changes the next block in place. If the lengths differ, the shorter counts.
    pub fn process(&mut self, left: &mut [f64], right: &mut [f64]) {
        let len = left.len().min(right.len());
        let mut planes = [left[..len].to_vec(), right[..len].to_vec()];
        self.fix.process(&mut planes);
        left[..len].copy_from_slice(&planes[0]);
        right[..len].copy_from_slice(&planes[1]);
    }
}

impl std::fmt::Display for Fixer {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.settings.fmt(formatter)
    }
}
