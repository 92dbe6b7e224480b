//! All that is done to one track of a song.

use crate::engine::{Fixer, Report, Settings};
use crate::fix::{FixSettings, TrackFixSettings};
use crate::multitrack::pair::TrackFixer;

/// A fix between a track's channels, and then one for all of them alike. The default changes nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct StemFix {
    pub(super) stereo: FixSettings,
    pub(super) track: TrackFixSettings,
}

impl StemFix {
    /// Whether the right channel is inverted first.
    pub fn inverts_right(&self) -> bool {
        self.stereo.invert_right
    }

    /// Whether the whole track is inverted.
    pub fn inverts(&self) -> bool {
        self.track.invert
    }

    /// Negative makes the track earlier.
    pub fn delay_s(&self) -> f32 {
        self.track.delay_s
    }

    /// The frequency in hertz and the Q of a second-order all-pass.
    pub fn rotation(&self) -> Option<(f32, f32)> {
        self.track.rotates().then_some((self.track.rotation_hz, self.track.rotation_q))
    }

    /// What carries it out on the track that this report is of, in this order. Each is `None` if it
    /// has nothing to do.
    pub fn fixers(&self, report: &Report) -> (Option<Fixer>, Option<TrackFixer>) {
        let rate_hz = report.sample_rate_hz;
        (
            self.stereo.is_on().then(|| Fixer::with(self.stereo, rate_hz)),
            (self.track != TrackFixSettings::default())
                .then(|| TrackFixer::with(self.track, rate_hz)),
        )
    }
}

/// What an engine with these settings plays.
impl From<&Settings> for StemFix {
    fn from(settings: &Settings) -> Self {
        Self { stereo: settings.fix(), track: settings.track_fix() }
    }
}
