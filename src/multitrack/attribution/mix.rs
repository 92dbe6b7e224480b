//! What attribution is given, and a passage of it with its faders.

use super::fit::Fit;
use super::spectrogram::{Grid, Spectrogram};
use crate::findings::{Finding, LossMap};
use std::ops::Range;

/// A mix with a greater misfit is another song or another edit. Reverb and heavy compression on a
/// sparse passage come near it.
const MOST_MISFIT: f32 = 0.55;

/// What is known of one track, or of the mix. A hole in the map counts as silence.
#[derive(Clone, Copy)]
pub(crate) struct Profile<'a> {
    pub(crate) map: &'a LossMap,
    pub(crate) findings: &'a [Finding],
}

impl Profile<'_> {
    /// Of the level and of the mid.
    pub(super) fn energies(&self, span_s: Range<f64>) -> [f64; 2] {
        let (duration_s, bands) = (span_s.end - span_s.start, self.map.powers(span_s));
        [0, 1].map(|i| duration_s * bands.iter().map(|band| f64::from(band[i])).sum::<f64>())
    }
}

#[derive(Clone, Copy)]
pub(crate) enum Mix<'a> {
    /// At unknown faders, and through unknown processing.
    Bus(Profile<'a>),
    /// The tracks' plain sum.
    Sum(Profile<'a>),
}

impl<'a> Mix<'a> {
    pub(super) fn profile(self) -> Profile<'a> {
        let (Self::Bus(profile) | Self::Sum(profile)) = self;
        profile
    }

    /// `powers` are its own.
    pub(super) fn fit(self, powers: &Spectrogram, tracks: &[Spectrogram]) -> Fit {
        match self {
            Self::Bus(_) => Fit::estimate(powers, tracks),
            Self::Sum(_) => Fit::at(vec![1.0; tracks.len()], tracks, powers.level.len()),
        }
    }
}

/// A span of the song, with everything on one grid.
pub(super) struct Passage {
    pub(super) grid: Grid,
    pub(super) mix: Spectrogram,
    pub(super) tracks: Vec<Spectrogram>,
    pub(super) fit: Fit,
}

impl Passage {
    pub(super) fn new(span_s: Range<f64>, mix: Mix, tracks: &[Profile]) -> Self {
        let map = mix.profile().map;
        let grid = Grid::around(span_s, map, tracks.iter().map(|track| track.map.column_s()));
        let powers = Spectrogram::new(map, grid);
        let tracks: Vec<_> = tracks.iter().map(|track| Spectrogram::new(track.map, grid)).collect();
        let fit = mix.fit(&powers, &tracks);
        Self { grid, mix: powers, tracks, fit }
    }

    /// Around a finding. `None` where the tracks do not add up to the mix.
    pub(super) fn explaining(finding: &Finding, mix: Mix, tracks: &[Profile]) -> Option<Self> {
        let passage = Self::new(finding.start_s..finding.end_s, mix, tracks);
        let is_other = matches!(mix, Mix::Bus(_)) && passage.fit.misfit(&passage.mix) > MOST_MISFIT;
        (!is_other).then_some(passage)
    }
}
