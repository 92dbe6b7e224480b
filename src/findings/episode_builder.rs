//! Sums up the detections of one episode, without allocating.

use super::cause::Cause;
use super::column::{BestLag, Column, LOW_BANDS};
use super::delays::{Delay, Delays};
use super::detection::{Detection, Detector};
use super::episode::Episode;
use crate::dsp::bands::BAND_COUNT;
use crate::dsp::units::power_ratio_db;
use crate::stereo::{Place, Powers};

/// A band belongs to the range if it is detected this share as often as the commonest.
const USUAL_SHARE: f32 = 0.3;
/// A repair must be harmless in this share of the blocks. In the rest a pair of microphones may lose
/// a ringing drum, as it would have without the fault.
const HARMLESS_SHARE: f32 = 0.6;

#[derive(Clone, Copy)]
pub(super) struct EpisodeBuilder {
    detector: Detector,
    last: Detection,
    take: u8,
    count: f32,
    /// How often each cause was detected, and from when until when.
    causes: [(u32, [Place; 2]); Cause::ALL.len()],
    band_counts: [f32; BAND_COUNT],
    delays: Delays,
    sums: Sums,
}

/// Over the detections.
#[derive(Clone, Copy, Default)]
struct Sums {
    gain_db: f32,
    lost_share: f32,
    level: f32,
    balance_db: f32,
    coherence: f32,
    harmless: f32,
    fixed_correlation: f32,
    low_bands: [Powers; LOW_BANDS],
}

impl EpisodeBuilder {
    pub(super) fn new(detector: Detector, detection: Detection, column: &Column) -> Self {
        let mut builder = Self {
            detector,
            last: detection,
            take: column.take,
            count: 0.0,
            causes: Default::default(),
            band_counts: Default::default(),
            delays: Delays::default(),
            sums: Sums::default(),
        };
        builder.add(detection, column);
        builder
    }

    pub(super) fn takes(&self, detector: Detector, detection: &Detection) -> bool {
        detector == self.detector
            && detection.severity == self.last.severity
            && detection.continues(&self.last, detector)
    }

    pub(super) fn detector(&self) -> Detector {
        self.detector
    }

    /// Whether the column speaks against the episode going on. One that has no delay and polarity of
    /// its own, such as a cymbal in overheads, says nothing of a late or inverted channel.
    pub(super) fn is_broken_by(&self, column: &Column) -> bool {
        let is_spoiled = |lag: BestLag| {
            lag.is_inverted != self.last.is_inverted || lag.is_spoiled_by(self.last.delay_ms, false)
        };
        column.is_heard
            && (self.detector != Detector::Alignment || column.best_lag.is_some_and(is_spoiled))
    }

    pub(super) fn add(&mut self, detection: Detection, column: &Column) {
        (self.last, self.take) = (detection, column.take);
        self.count += 1.0;
        let (count, [start, _]) = self.causes[detection.cause as usize];
        self.causes[detection.cause as usize] =
            (count + 1, [if count == 0 { column.place() } else { start }, column.end()]);
        detection.bands().for_each(|band| self.band_counts[band] += 1.0);
        if matches!(detection.cause, Cause::Delay | Cause::DelayedPart) {
            self.delays.add(&detection);
        }

        let ([stereo, mono], sums) = (column.powers(detection.bands()), &mut self.sums);
        let level = column.powers(0..BAND_COUNT)[0].max(f32::MIN_POSITIVE);
        // In decibels, or the healthy edges of a passage that cancels would set its loss.
        sums.gain_db += power_ratio_db(f64::from(mono / stereo.max(f32::MIN_POSITIVE)));
        sums.lost_share += (stereo - mono) / level;
        sums.level += level;
        sums.coherence += 0.01 * f32::from(detection.coherence);
        sums.balance_db += f32::from(detection.balance_db);
        if let Some(percent) = detection.fixed_correlation {
            sums.harmless += 1.0;
            sums.fixed_correlation += 0.01 * f32::from(percent.get());
        }
        (0..LOW_BANDS).for_each(|band| sums.low_bands[band] += column.band(band));
    }

    /// `take` is that of the fix which is on now.
    pub(super) fn episode(&self, take: u8) -> Episode {
        let (counts, sums) = (&self.band_counts, &self.sums);
        let most = counts.iter().copied().fold(0.0, f32::max);
        let is_usual = |&count: &f32| count > USUAL_SHARE * most;
        let low = counts.iter().position(is_usual).unwrap_or(0);
        let end = counts.iter().rposition(is_usual).map_or(BAND_COUNT, |high| high + 1);

        let commonest = Cause::ALL.into_iter().max_by_key(|&it| self.causes[it as usize].0);
        let commonest = commonest.unwrap_or(self.last.cause);
        let (_, [start, end_place]) = self.causes[commonest as usize];
        let (cause, delay_ms) = match (commonest, self.delays.delay()) {
            (Cause::Delay, Some(Delay::Drifting(ms))) => (Cause::DriftingDelay, Some(ms)),
            (Cause::Delay, Some(Delay::Several(ms))) => (Cause::Spaced, Some(ms)),
            (cause @ (Cause::Delay | Cause::DelayedPart), Some(delay)) => {
                let (Delay::Steady(ms) | Delay::Drifting(ms) | Delay::Several(ms)) = delay;
                (cause, Some(ms))
            }
            (cause, _) => (cause, None),
        };
        let is_mendable = matches!(cause, Cause::Inverted | Cause::Delay)
            && sums.harmless > HARMLESS_SHARE * self.count;
        Episode {
            severity: self.last.severity,
            cause,
            start,
            end: end_place,
            bands: [low, end],
            mono_gain_db: sums.gain_db / self.count,
            delay_ms,
            is_inverted: self.last.is_inverted,
            fixed_correlation: is_mendable.then(|| sums.fixed_correlation / sums.harmless),
            coherence: sums.coherence / self.count,
            balance_db: sums.balance_db / self.count,
            detector: self.detector,
            low_bands: sums.low_bands,
            level: sums.level / self.count,
            damage: sums.lost_share / self.count.sqrt(),
            is_outdated: self.take != take,
            is_loaded: false,
            is_accepted: false,
        }
    }
}
