//! What the engine hands out: everything for the editor, and the plain numbers for anyone.

use crate::dsp::units::Note;
use crate::findings::{Health, Now, Remedy};
use crate::fix::FixSettings;
use crate::pitch::TunerReading;
use crate::scope::Trace;
use crate::stereo::{Diagnosed, History, MeterReading, Signal};

/// About 40 ms: one whole loop of the lowest bass in the goniometer.
pub(super) const FIELD_POINTS: usize = 2048;

/// The readings at one moment. Each is a column of `stillscope analyze`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Readings {
    /// Holds its last value while `has_freq` is false.
    pub freq_hz: f32,
    /// Whether there is a pitch now.
    pub has_freq: bool,
    /// How cleanly the wave repeats, from 0 to 1.
    pub clarity: Option<f32>,
    /// The nearest note, in the tuning that is set.
    pub note: Option<Note>,
    /// The length of one cycle.
    pub period_samples: Option<f32>,
    /// The sample at the centre of the scope, counted from the last reset.
    pub trigger_sample: Option<f64>,
    /// Pearson's r between the channels. `None` while either is silent.
    pub correlation: Option<f32>,
    /// The level change on folding to mono: 0 for identical channels, -3 for unrelated ones.
    pub mono_gain_db: Option<f32>,
    /// Which channels carry sound.
    pub signal: Signal,
    /// Whether the last seconds are free of faults. `None` in silence, and before a verdict.
    pub is_safe_in_mono: Option<bool>,
}

/// All that the editor draws in one frame. Its size is the same at every sample rate.
pub(crate) struct Snapshot {
    pub(crate) sample_rate_hz: f32,
    pub(crate) trace: Trace,
    pub(crate) tuner: TunerReading,
    pub(crate) meter: MeterReading,
    pub(crate) note_phase_deg: Option<f32>,
    /// Silence leaves these as they were, so that advice can be taken after stopping the song.
    pub(crate) diagnosed: Diagnosed,
    pub(crate) now: Now,
    /// The fix that was on for both; any advice comes on top of it.
    pub(crate) diagnosed_fix: FixSettings,
    pub(crate) history: History,
    /// Where the timeline is being written.
    pub(crate) playhead_s: Option<f64>,
    /// Whether the host has a transport, so that the timeline is a song and not just the past.
    pub(crate) has_song: bool,
    /// The newest samples of each side.
    pub(crate) field: [Vec<f32>; 2],
}

impl Snapshot {
    pub(crate) fn new() -> Self {
        Self {
            sample_rate_hz: 48_000.0,
            trace: Trace::new(),
            tuner: TunerReading::default(),
            meter: MeterReading::default(),
            note_phase_deg: None,
            diagnosed: Diagnosed::default(),
            now: Now::Unknown,
            playhead_s: None,
            has_song: false,
            diagnosed_fix: FixSettings::default(),
            history: History::new(),
            field: [(); 2].map(|()| vec![0.0; FIELD_POINTS]),
        }
    }

    /// The fix for what is going on, in a song of this `health`.
    pub(crate) fn remedy(&self, health: &Health) -> Option<Remedy> {
        Remedy::choose(&self.now.episode()?, self.diagnosed.alignment, health, self.diagnosed_fix)
    }
}

/// The triple buffer clones its first value, and a derived clone would drop the spare capacity
/// that keeps the audio thread from allocating.
impl Clone for Snapshot {
    fn clone(&self) -> Self {
        let mut clone = Self {
            trace: Trace::new(),
            history: History::new(),
            field: self.field.clone(),
            ..*self
        };
        clone.trace.copy_from(&self.trace);
        clone.history.copy_from(&self.history);
        clone
    }
}
