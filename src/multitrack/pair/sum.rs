//! What the sum of tracks gains or loses under a fix, overall and in third octaves.
//!
//! The tracks are taken as equally loud, since faders come later. 0 dB is the level of unrelated
//! tracks, whose powers add; two copies gain 3 dB.

use super::cross_spectrum::CrossSpectrum;
use crate::dsp::bands::{AUDIBLE_RANGE_DB, BAND_COUNT, edge_hz};
use crate::dsp::units::power_ratio_db;
use crate::fix::TrackFixSettings;

/// Under this, rounding decides the depth of a null.
const DEEPEST_NULL_DB: f32 = -50.0;

/// One third of an octave.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct SumBand {
    pub(crate) low_hz: f32,
    pub(crate) high_hz: f32,
    /// The band's part of all the tracks' power, down to -60 dB. No fix changes it.
    pub(crate) level_db: f32,
    pub(crate) gain_db: f32,
    /// Whether the band is loud enough, beside the others, for a loss in it to be heard.
    pub(crate) matters: bool,
}

impl SumBand {
    /// The band's power if the tracks were unrelated, and its power in their sum.
    pub(super) fn powers(&self) -> (f64, f64) {
        let power = |db: f32| 10f64.powf(f64::from(db) / 10.0);
        (power(self.level_db), power(self.level_db + self.gain_db))
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Sum {
    pub(crate) gain_db: f32,
    pub(crate) bands: [SumBand; BAND_COUNT],
}

impl Sum {
    pub(super) fn new(
        spectrum: &CrossSpectrum,
        fix: TrackFixSettings,
        sample_rate_hz: f32,
    ) -> Self {
        let (response, scale) = (fix.response(sample_rate_hz), spectrum.scale());
        let (reference, track) = spectrum.powers();
        Self::of(spectrum.bins().iter().map(|bin| {
            let power = 0.5 * (bin.reference_power / reference + bin.track_power / track);
            (bin.freq_hz, power, (bin.cross * response(bin.freq_hz.into())).re / scale)
        }))
    }

    /// From each bin's frequency, rising; its share of the tracks' own power; and what their sum has
    /// beyond that.
    pub(in crate::multitrack) fn of(bins: impl Iterator<Item = (f32, f64, f64)>) -> Self {
        let (mut bins, mut correlation) = (bins.peekable(), 0.0);
        let mut bands = std::array::from_fn(|index| {
            let (low_hz, high_hz) = (edge_hz(index), edge_hz(index + 1));
            let (mut power, mut cross) = (f64::MIN_POSITIVE, 0.0);
            while let Some((_, own, more)) = bins.next_if(|bin| bin.0 < high_hz) {
                (power, cross) = (power + own, cross + more);
            }
            correlation += cross;
            let (level_db, gain_db) = (power_ratio_db(power), power_ratio_db(1.0 + cross / power));
            SumBand { low_hz, high_hz, level_db, gain_db, matters: false }
        });
        let loudest_db = bands.iter().map(|band| band.level_db).fold(-AUDIBLE_RANGE_DB, f32::max);
        for band in &mut bands {
            band.matters = band.level_db > loudest_db - AUDIBLE_RANGE_DB;
        }
        Self { gain_db: power_ratio_db(1.0 + correlation), bands }
    }

    /// The level of the tracks' difference.
    pub(super) fn difference_db(&self) -> f32 {
        power_ratio_db(2.0 - 10f64.powf(f64::from(self.gain_db) / 10.0)).max(DEEPEST_NULL_DB)
    }

    /// The gain of the audible band that has the least.
    pub(super) fn worst_db(&self) -> f32 {
        let audible = self.bands.iter().filter(|band| band.matters);
        audible.map(|band| band.gain_db).fold(f32::INFINITY, f32::min)
    }
}
