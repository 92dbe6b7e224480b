//! A value for every setting, and each analyser's share of them.

use super::{Error, Group, Id};
use crate::fix::{BassFix, BassSource, FixSettings, ListenMode, TrackFixSettings};
use crate::pitch::{Detector, MidiSettings, PitchSettings};
use crate::scope::SpanUnit;
use crate::trigger::{Direction, LockSettings, Span, TriggerMode, TriggerSettings};

/// A valid value for every setting. `docs/settings.md` lists the ids.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Settings([f32; Id::COUNT]);

impl Default for Settings {
    fn default() -> Self {
        Self(Id::ALL.map(|id| id.spec().default))
    }
}

impl Settings {
    /// Sets one value from text, as `--set ID=VALUE` does.
    ///
    /// # Errors
    /// For an unknown id or a value that is not allowed. The error lists what is.
    pub fn set(&mut self, id: &str, value: &str) -> Result<(), Error> {
        let Some(setting) = Id::ALL.into_iter().find(|setting| setting.spec().id == id) else {
            let ids = Id::ALL.map(|setting| setting.spec().id).join(", ");
            return Err(Error(format!("unknown setting '{id}'; the settings are: {ids}")));
        };
        let spec = setting.spec();
        let Some(number) = spec.parse(value).filter(|&number| spec.allows(number)) else {
            let allowed = spec.allowed();
            return Err(Error(format!("{id} cannot be '{value}'; allowed: {allowed}")));
        };
        self.put(setting, number);
        Ok(())
    }

    pub(crate) fn get(&self, id: Id) -> f32 {
        self.0[id as usize]
    }

    /// Stores the nearest allowed value.
    pub(crate) fn put(&mut self, id: Id, value: f32) {
        if self.get(id) != value {
            self.0[id as usize] = id.spec().constrain(value);
        }
    }

    /// A copy with those values put in.
    pub(crate) fn with(mut self, values: &[(Id, f32)]) -> Self {
        values.iter().for_each(|&(id, value)| self.put(id, value));
        self
    }

    pub(crate) fn is_on(&self, id: Id) -> bool {
        self.get(id) > 0.0
    }

    fn whole(&self, id: Id) -> usize {
        self.get(id) as usize
    }

    fn share(&self, id: Id) -> f32 {
        self.get(id) / 100.0
    }

    /// Whether a setting has any effect, given the others.
    pub(crate) fn applies(&self, id: Id) -> bool {
        let (trigger, detector) = (self.trigger_mode(), self.detector());
        match id {
            Id::SpanCycles => self.span_unit() == SpanUnit::Cycles,
            Id::SpanMs => self.span_unit() == SpanUnit::Time,
            Id::SpanBeats => self.span_unit() == SpanUnit::Beats,
            Id::EdgeDirection => !matches!(trigger, TriggerMode::Beat | TriggerMode::Free),
            Id::EdgeLevel | Id::EdgeHysteresis => trigger == TriggerMode::Edge,
            Id::PostRadiusMs => trigger == TriggerMode::Lock && self.is_on(Id::PostTrigger),
            Id::PeakThreshold | Id::BinsPerOctave | Id::Downsample => {
                detector == Detector::Autocorrelation
            }
            Id::PitchClarity => detector != Detector::Autocorrelation,
            Id::CrossingTolerance => {
                detector == Detector::ZeroCrossing || trigger == TriggerMode::Period
            }
            Id::FixBassHz => self.is_on(Id::FixBass),
            Id::TrackRotationQ => self.is_on(Id::TrackRotationHz),
            Id::MidiChannel | Id::MidiBend => self.is_on(Id::MidiOut),
            Id::MidiBendRange => self.is_on(Id::MidiOut) && self.is_on(Id::MidiBend),
            _ => id.spec().group != Group::Trigger || trigger == TriggerMode::Lock,
        }
    }

    pub(crate) fn trigger_mode(&self) -> TriggerMode {
        TriggerMode::from_index(self.whole(Id::Trigger))
    }

    pub(crate) fn span_unit(&self) -> SpanUnit {
        SpanUnit::from_index(self.whole(Id::Span))
    }

    pub(crate) fn detector(&self) -> Detector {
        Detector::from_index(self.whole(Id::Detector))
    }

    pub(crate) fn listen(&self) -> ListenMode {
        ListenMode::from_index(self.whole(Id::Listen))
    }

    pub(crate) fn fix(&self) -> FixSettings {
        let source = BassSource::from_index(self.whole(Id::FixBass));
        FixSettings {
            invert_right: self.is_on(Id::FixInvert),
            left_delay_s: (self.get(Id::FixDelayMs) + self.get(Id::FixCoarseDelayMs)) / 1000.0,
            bass: (source != BassSource::Off)
                .then(|| BassFix { source, crossover_hz: self.get(Id::FixBassHz) }),
        }
    }

    /// The values that carry out a fix. The crossover stays as it is while the repair is off.
    pub(crate) fn values_for(fix: FixSettings) -> impl Iterator<Item = (Id, f32)> {
        let [fine, coarse] = split([Id::FixDelayMs, Id::FixCoarseDelayMs], fix.left_delay_s);
        let crossover = fix.bass.map(|bass| (Id::FixBassHz, bass.crossover_hz));
        crossover.into_iter().chain([
            (Id::FixInvert, f32::from(fix.invert_right)),
            fine,
            coarse,
            (Id::FixBass, fix.bass.map_or(0.0, |bass| bass.source as usize as f32)),
        ])
    }

    pub(crate) fn track_fix(&self) -> TrackFixSettings {
        let (off, rotation_hz) = (TrackFixSettings::default(), self.get(Id::TrackRotationHz));
        let fix = TrackFixSettings {
            invert: self.is_on(Id::TrackInvert),
            delay_s: (self.get(Id::TrackDelayMs) + self.get(Id::TrackCoarseDelayMs)) / 1000.0,
            rotation_hz,
            rotation_q: if rotation_hz > 0.0 {
                self.get(Id::TrackRotationQ)
            } else {
                off.rotation_q
            },
        };
        fix.rounded()
    }

    /// The values that carry out a track's fix.
    pub(crate) fn values_for_track(fix: TrackFixSettings) -> [(Id, f32); 5] {
        let [fine, coarse] = split([Id::TrackDelayMs, Id::TrackCoarseDelayMs], fix.delay_s);
        [
            (Id::TrackInvert, f32::from(fix.invert)),
            coarse,
            fine,
            (Id::TrackRotationQ, fix.rotation_q),
            (Id::TrackRotationHz, fix.rotation_hz),
        ]
    }

    pub(super) fn pitch(&self) -> PitchSettings {
        let (a, b) = (self.get(Id::PitchMinHz), self.get(Id::PitchMaxHz));
        PitchSettings {
            detector: self.detector(),
            initial_hz: self.get(Id::PitchInitialHz),
            // Automation can cross the two limits; the range between them is what is meant.
            min_hz: a.min(b),
            max_hz: a.max(b),
            gate_db: self.get(Id::PitchGateDb),
            median: self.whole(Id::PitchMedian),
            min_clarity: self.share(Id::PitchClarity),
            peak_threshold: self.share(Id::PeakThreshold),
            bins_per_octave: self.whole(Id::BinsPerOctave),
            downsample: self.whole(Id::Downsample),
            crossing_tolerance: self.share(Id::CrossingTolerance),
        }
    }

    pub(super) fn trigger(&self) -> TriggerSettings {
        TriggerSettings {
            mode: self.trigger_mode(),
            span: match self.span_unit() {
                SpanUnit::Cycles => Span::Cycles(self.get(Id::SpanCycles)),
                SpanUnit::Time => Span::Seconds(self.get(Id::SpanMs) / 1000.0),
                SpanUnit::Beats => Span::Beats(self.get(Id::SpanBeats)),
            },
            direction: Direction::from_index(self.whole(Id::EdgeDirection)),
            edge_level: self.get(Id::EdgeLevel),
            edge_hysteresis: self.share(Id::EdgeHysteresis),
            lock: LockSettings {
                width_s: self.get(Id::TriggerWidthMs) / 1000.0,
                buffer_strength: self.share(Id::BufferStrength),
                buffer_responsiveness: self.share(Id::BufferResponsiveness),
                window_cycles: self.get(Id::BufferWindow),
                mean_responsiveness: self.share(Id::MeanResponsiveness),
                edge_strength: self.share(Id::EdgeStrength),
                sign_strength: self.share(Id::SignStrength),
                pitch_tracking: self.is_on(Id::PitchTracking),
                post_radius_s: self
                    .is_on(Id::PostTrigger)
                    .then(|| self.get(Id::PostRadiusMs) / 1000.0),
            },
        }
    }

    /// `None` while MIDI out is off or bypassed.
    pub(super) fn midi(&self) -> Option<MidiSettings> {
        (self.is_on(Id::MidiOut) && !self.is_on(Id::Bypass)).then(|| MidiSettings {
            channel: self.whole(Id::MidiChannel) as u8 - 1,
            a4_hz: self.get(Id::A4Hz),
            bend_range: self.is_on(Id::MidiBend).then(|| self.get(Id::MidiBendRange)),
        })
    }
}

/// A delay as its fine and its coarse setting. The coarse one is only used beyond the fine one's range.
fn split([fine, coarse]: [Id; 2], delay_s: f32) -> [(Id, f32); 2] {
    let delay_ms = 1000.0 * delay_s;
    let coarse_ms =
        if fine.spec().allows(delay_ms) { 0.0 } else { coarse.spec().constrain(delay_ms) };
    [(fine, delay_ms - coarse_ms), (coarse, coarse_ms)]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_move_of_whole_samples_stays_whole_through_the_two_settings() {
        for samples in -9_700..=9_700 {
            let delay_s = samples as f32 / 44_100.0;
            let fix = TrackFixSettings { delay_s, ..Default::default() }.rounded();
            let mut settings = Settings::default();
            Settings::values_for_track(fix).into_iter().for_each(|(id, it)| settings.put(id, it));
            assert_eq!(settings.track_fix(), fix);
            assert_eq!(fix.delay_samples(44_100.0), f64::from(samples));
        }
    }

    #[test]
    fn the_manual_lists_every_setting_as_it_is() {
        let manual = include_str!("../../docs/settings.md");
        let row = |spec: &crate::engine::Spec| {
            let default = spec.format(spec.default);
            format!(
                "| `{}` | {} | {} | {default} | {} |",
                spec.id,
                spec.name,
                spec.allowed(),
                spec.help
            )
        };
        let mut missing = Id::ALL.map(Id::spec).map(row).to_vec();
        missing.retain(|row| !manual.contains(row));
        assert!(missing.is_empty(), "docs/settings.md lacks:\n{}", missing.join("\n"));
    }

    #[test]
    fn a_refused_value_changes_nothing_and_lists_what_is_allowed() {
        let mut settings = Settings::default();
        let mut refusal = |id, value| settings.set(id, value).unwrap_err().to_string();
        assert!(refusal("span_ms", "4001").contains("1 to 4000 ms"));
        assert!(refusal("trigger", "x").contains("lock, edge, period, beat, free"));
        assert!(refusal("midi_channel", "1.5").contains("whole numbers from 1 to 16"));
        assert!(refusal("spam", "1").contains("span_ms"));
        assert_eq!(settings, Settings::default());
    }
}
