//! The loss of a song as a whole, which its band meters show.
//!
//! The detectors weigh time, and the meters power. So a range that loses only in its loudest notes
//! can escape every proof, and still lose heavily on average.

use super::band_powers::BandPowers;
use super::cause::{Cause, Severity};
use super::column::{COLUMN_S, Column};
use super::detection::Detector;
use super::episode::Episode;
use crate::dsp::bands::BAND_COUNT;
use crate::stereo::{Place, Powers};

/// While the sound goes on, a shorter average can be that of one chord in a hall.
const LEAST_S: f64 = 10.0;
/// Once it has ended, that is all there is. In less than this, unrelated noise can lose as much.
const LEAST_ENDED_S: f64 = 0.75;

#[derive(Default)]
pub(super) struct SongAverage {
    sums: [Powers; BAND_COUNT],
    columns: u32,
    has_ended: bool,
    span: Option<[Place; 2]>,
}

impl SongAverage {
    pub(super) fn process(&mut self, column: &Column) {
        if column.is_heard {
            (0..BAND_COUNT).for_each(|band| self.sums[band] += column.band(band));
            (self.columns, self.has_ended) = (self.columns + 1, column.ends_sound);
            self.span = Some([self.span.map_or(column.place(), |[start, _]| start), column.end()]);
        }
    }

    /// The range that loses heavily, if one does.
    pub(super) fn loss(&self) -> Option<Episode> {
        let least_s = if self.has_ended { LEAST_ENDED_S } else { LEAST_S };
        let [start, end] = self.span.filter(|_| f64::from(self.columns) * COLUMN_S >= least_s)?;
        let powers = BandPowers::of(self.sums);
        let bands = powers.worst_range()?;
        Some(Episode {
            severity: Severity::Fault,
            cause: if powers.is_lowest(bands.clone()) { Cause::InvertedPart } else { Cause::Wide },
            start,
            end,
            bands: [bands.start, bands.end],
            mono_gain_db: -powers.loss_db(bands),
            delay_ms: None,
            is_inverted: false,
            fixed_correlation: None,
            coherence: 0.0,
            balance_db: 0.0,
            detector: Detector::Range,
            low_bands: std::array::from_fn(|band| self.sums[band]),
            level: (powers.level(0..BAND_COUNT) / f64::from(self.columns)) as f32,
            damage: 0.0,
            is_outdated: false,
            is_loaded: false,
            is_accepted: false,
        })
    }
}
