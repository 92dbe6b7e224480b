//! Every setting, declared once. Ids and ranges are promised to saved projects and scripts.
//!
//! A new one goes at the end, because some hosts address parameters by their place in the list.

use super::spec::{Group, Kind, Range, Spec};
use crate::fix::{BassSource, ListenMode};
use crate::pitch::{Detector, PitchSettings};
use crate::scope::SpanUnit;
use crate::trigger::{Direction, TriggerMode};

const fn number(min: f32, max: f32, decimals: usize, unit: &'static str) -> Kind {
    Kind::Number(Range { min, max, decimals, unit })
}

macro_rules! one_of {
    ($choice:ty) => {
        Kind::Choice { ids: <$choice>::IDS, labels: <$choice>::LABELS }
    };
}

/// Code that needs a setting as a compile-time constant, as a host's enum parameters do.
pub(crate) trait WithSetting {
    type Output;
    /// `INDEX` is the setting's place in [`Id::ALL`].
    fn call<const INDEX: usize>() -> Self::Output;
}

macro_rules! settings {
    ($($group:ident {
        $($variant:ident $id:literal $name:literal: $kind:expr, $default:expr, $help:literal;)+
    })+) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub(crate) enum Id {
            $($($variant,)+)+
        }

        const SPECS: [Spec; Id::COUNT] = [$($(Spec {
            id: $id,
            name: $name,
            help: $help,
            group: Group::$group,
            kind: $kind,
            default: $default,
        },)+)+];

        impl Id {
            pub(crate) const COUNT: usize = [$($($id,)+)+].len();
            pub(crate) const ALL: [Self; Self::COUNT] = [$($(Self::$variant,)+)+];

            pub(crate) fn spec(self) -> &'static Spec {
                &SPECS[self as usize]
            }

            pub(crate) fn dispatch<F: WithSetting>(self) -> F::Output {
                match self {
                    $($(Self::$variant => F::call::<{ Self::$variant as usize }>(),)+)+
                }
            }
        }
    };
}

settings! {
    Audio {
        Bypass "bypass" "Bypass": Kind::Toggle, 0.0,
            "Passes the audio untouched and rests the meters.";
        FixInvert "fix_invert" "Invert right": Kind::Toggle, 0.0,
            "Flips the polarity of the right channel.";
        FixDelayMs "fix_delay_ms" "Align": number(-25.0, 25.0, 4, "ms"), 0.0,
            "Delays the left channel when positive and the right when negative, to line them up.";
        Listen "listen" "Listen": one_of!(ListenMode), 0.0,
            "Changes what you hear while you check; the meters and offline bounces ignore it.";
    }
    Meter {
        MeterSpeedMs "meter_speed_ms" "Meter speed": number(20.0, 2000.0, 0, "ms"), 150.0,
            "How long the correlation meter averages: shorter is livelier, longer is calmer.";
    }
    Scope {
        Trigger "trigger" "Trigger": one_of!(TriggerMode), 0.0,
            "What holds the wave still on the screen.";
        Span "span" "Span": one_of!(SpanUnit), 0.0,
            "Whether the scope's width is set in cycles of the note, in time or in beats.";
        SpanCycles "span_cycles" "Span in cycles": number(1.0, 64.0, 0, "cycles"), 3.0,
            "How many cycles of the note fill the scope.";
        SpanMs "span_ms" "Span in time": number(1.0, 4000.0, 1, "ms"), 40.0,
            "How much time fills the scope.";
        SpanBeats "span_beats" "Span in beats": number(0.25, 16.0, 2, "beats"), 1.0,
            "How many beats fill the scope.";
    }
    Trigger {
        EdgeDirection "edge_direction" "Edge direction": one_of!(Direction), 0.0,
            "Whether a rising or a falling edge sits at the centre.";
        EdgeLevel "edge_level" "Edge level": number(-1.0, 1.0, 3, ""), 0.0,
            "The height that the wave must cross, where 1 is full scale.";
        EdgeHysteresis "edge_hysteresis" "Hysteresis": number(0.0, 100.0, 0, "%"), 10.0,
            "How far the wave must swing back before it can trigger again, to ignore ripples.";
        TriggerWidthMs "trigger_width_ms" "Trigger width": number(5.0, 100.0, 0, "ms"), 40.0,
            "How much of the wave is compared from frame to frame; low bass needs more.";
        BufferStrength "buffer_strength" "Memory strength": number(0.0, 100.0, 0, "%"), 100.0,
            "How firmly each frame lines up with the remembered shape.";
        BufferResponsiveness "buffer_responsiveness" "Memory speed": number(0.0, 100.0, 0, "%"), 14.0,
            "How quickly the remembered shape follows a changing sound.";
        BufferWindow "buffer_window" "Memory width": number(0.3, 8.0, 1, "cycles"), 4.0,
            "How many cycles either side of the centre count most in the remembered shape.";
        MeanResponsiveness "mean_responsiveness" "Offset speed": number(0.0, 100.0, 0, "%"), 100.0,
            "How quickly the trigger follows a wave that sits above or below zero.";
        EdgeStrength "edge_strength" "Edge strength": number(0.0, 100.0, 0, "%"), 20.0,
            "How strongly a steep edge is drawn to the centre.";
        SignStrength "sign_strength" "Sign triggering": number(0.0, 100.0, 0, "%"), 0.0,
            "Sharpens zero crossings for the trigger, for waves without a clear edge.";
        PitchTracking "pitch_tracking" "Pitch tracking": Kind::Toggle, 1.0,
            "Stretches the remembered shape to each new note, so that it keeps its place.";
        PostTrigger "post_trigger" "Snap to zero": Kind::Toggle, 0.0,
            "Nudges the centre onto the nearest zero crossing.";
        PostRadiusMs "post_radius_ms" "Snap distance": number(0.02, 5.0, 2, "ms"), 0.5,
            "How far the centre may be nudged toward a zero crossing.";
    }
    Pitch {
        Detector "detector" "Detector": one_of!(Detector), 0.0,
            "How the note is found; Auto suits nearly everything.";
        A4Hz "a4_hz" "A4 tuning": number(400.0, 480.0, 1, "Hz"), 440.0,
            "The frequency that the tuner and MIDI out call A4.";
        PitchMinHz "pitch_min_hz" "Lowest pitch": number(20.0, 5000.0, 1, "Hz"),
            PitchSettings::DEFAULT_MIN_HZ,
            "Notes below this are ignored.";
        PitchMaxHz "pitch_max_hz" "Highest pitch": number(20.0, 5000.0, 1, "Hz"), 4200.0,
            "Notes above this are ignored.";
        PitchInitialHz "pitch_initial_hz" "Initial pitch": number(20.0, 5000.0, 1, "Hz"), 440.0,
            "The pitch that is held until a first note is found.";
        PitchRateHz "pitch_rate_hz" "Readings a second": number(10.0, 300.0, 0, "Hz"),
            PitchSettings::DEFAULT_RATE_HZ,
            "How often the pitch is measured; more is quicker and costs more processor time.";
        PitchGateDb "pitch_gate_db" "Pitch gate": number(-90.0, 0.0, 0, "dB"), -60.0,
            "Sound that peaks below this level has no pitch.";
        PitchMedian "pitch_median" "Median length": number(1.0, 31.0, 0, ""), 1.0,
            "Takes the middle of this many readings, which drops stray ones but adds delay.";
        PitchClarity "pitch_clarity" "Least clarity": number(0.0, 100.0, 0, "%"),
            PitchSettings::DEFAULT_CLARITY_PERCENT,
            "How cleanly the wave must repeat to count as a note.";
        PeakThreshold "peak_threshold" "Peak threshold": number(0.0, 100.0, 0, "%"), 50.0,
            "Raise it if the reading jumps to an overtone, lower it if notes are missed.";
        BinsPerOctave "bins_per_octave" "Bins per octave": number(1.0, 96.0, 0, ""), 16.0,
            "How finely the first search looks; bright low notes need more.";
        Downsample "downsample" "Down-sampling": number(1.0, 16.0, 0, ""), 1.0,
            "Skips samples to save processor time, at the cost of precision.";
        CrossingTolerance "crossing_tolerance" "Crossing tolerance": number(0.0, 100.0, 0, "%"), 50.0,
            "How lopsided a cycle may be and still end at a zero crossing.";
    }
    Midi {
        MidiOut "midi_out" "MIDI out": Kind::Toggle, 0.0,
            "Plays the detected notes as MIDI.";
        MidiChannel "midi_channel" "MIDI channel": number(1.0, 16.0, 0, ""), 1.0,
            "The channel that the notes are sent on.";
        MidiBend "midi_bend" "Pitch bend": Kind::Toggle, 0.0,
            "Sends slides and vibrato as pitch bend.";
        MidiBendRange "midi_bend_range" "Bend range": number(1.0, 48.0, 0, "semitones"), 2.0,
            "Set this to the pitch bend range of the instrument that receives the notes.";
    }
    Audio {
        FixCoarseDelayMs "fix_coarse_delay_ms" "Align, coarse": number(-60.0, 60.0, 0, "ms"), 0.0,
            "Adds to Align, for delays beyond its range.";
        FixBass "fix_bass" "Bass repair": one_of!(BassSource), 0.0,
            "Feeds both channels from one side under the crossover, so that the bass cannot cancel.";
        FixBassHz "fix_bass_hz" "Bass crossover": number(40.0, 300.0, 0, "Hz"), 140.0,
            "The bass repair leaves the image above this as it is.";
    }
    Tracks {
        TrackInvert "track_invert" "Invert track": Kind::Toggle, 0.0,
            "Flips the polarity of the whole track.";
        TrackDelayMs "track_delay_ms" "Move track": number(-20.0, 20.0, 4, "ms"), 0.0,
            "Makes the whole track later when positive, and earlier, by reporting latency, when negative.";
        TrackRotationHz "track_rotation_hz" "Rotate phase at": number(0.0, 3000.0, 0, "Hz"), 0.0,
            "Turns the phase by half a cycle at this frequency without changing any level; 0 is off.";
        TrackRotationQ "track_rotation_q" "Rotation Q": number(0.05, 4.0, 2, ""), 0.5,
            "The higher it is, the narrower the range over which the phase turns.";
        Share "share" "Share audio": Kind::Toggle, 1.0,
            "Lets your other instances on this computer see this track, hear it and set its fixes.";
        TrackCoarseDelayMs "track_coarse_delay_ms" "Move track, coarse": number(-200.0, 200.0, 0, "ms"), 0.0,
            "Adds to Move track, for moves beyond its range.";
        Hold "hold" "Hold still": Kind::Toggle, 0.0,
            "Lining up a group leaves this track as it is, and brings the others to it.";
        MayRotate "may_rotate" "Allow rotation": Kind::Toggle, 1.0,
            "When it is off on any track, groups are lined up by polarity and timing alone.";
    }
}

impl Id {
    /// What only serves looking and checking stays out of the host's automation list.
    pub(crate) fn is_automatable(self) -> bool {
        !matches!(self, Self::Listen | Self::Share | Self::Hold | Self::MayRotate)
            && matches!(
                self.spec().group,
                Group::Audio | Group::Pitch | Group::Midi | Group::Tracks
            )
    }
}
