//! Schedules the chains on the grid of ticks, and runs only those that someone consumes.
//!
//! Pitch and trigger fall on even ticks and the steps of the mono chain on odd ones, so that no
//! small block carries them all.

use super::chains::{MeterChain, MonoChain, PitchChain, ScopeChain};
use super::snapshot::{Readings, Snapshot};
use super::tick::{Demand, Grid, Tick};
use super::{Id, Settings};
use crate::dsp::decimate::Decimator;
use crate::dsp::units::Note;
use crate::findings::{List, LossMap};
use crate::fix::ListenMode;
use crate::pitch::{MidiEvent, MidiPlayer, PitchReading};
use crate::stereo::{Diagnosed, Memory, MeterReading, Moment, Signal};

pub(super) struct Analysis {
    sample_rate_hz: f32,
    /// They make the reduced audio, on which most analysis works.
    decimators: [Decimator; 2],
    meter: MeterChain,
    mono: MonoChain,
    pitch: PitchChain,
    scope: ScopeChain,
}

/// What the chains know of a whole recording.
pub(super) struct Outcome {
    pub(super) meter: MeterReading,
    pub(super) worst: Option<Moment>,
    pub(super) diagnosed: Diagnosed,
    pub(super) list: List,
    pub(super) map: LossMap,
}

impl Analysis {
    pub(super) fn new(grid: Grid, memory: Memory) -> Self {
        let pitch = PitchChain::new(grid);
        Self {
            sample_rate_hz: grid.sample_rate_hz,
            decimators: [(); 2].map(|()| Decimator::new(grid.sample_rate_hz, grid.max_tick)),
            meter: MeterChain::new(grid),
            mono: MonoChain::new(grid, memory),
            scope: ScopeChain::new(grid, &pitch),
            pitch,
        }
    }

    pub(super) fn configure(&mut self, settings: &Settings) {
        self.pitch.configure(settings);
        self.scope.configure(settings);
    }

    pub(super) fn process(&mut self, tick: &Tick, send: &mut impl FnMut(MidiEvent) -> bool) {
        self.meter.process(tick);

        let is_open = tick.demand == Demand::Editor;
        let wants_pitch = is_open
            || tick.settings.is_on(Id::MidiOut)
            || tick.settings.listen() == ListenMode::Pitch;
        self.pitch.run_if(wants_pitch, tick);
        self.scope.run_if(is_open);

        let ([left, right], sides) = (&mut self.decimators, tick.sides());
        let (reduced, meter) =
            ([left.process(sides[0]), right.process(sides[1])], self.meter.meter());
        self.mono.process(tick, reduced, meter);
        self.pitch.process(tick, reduced, send);
        self.scope.process(tick, reduced, &self.pitch, meter.signal());
    }

    pub(super) fn pitch(&self) -> PitchReading {
        self.pitch.reading()
    }

    pub(super) fn midi(&mut self) -> &mut MidiPlayer {
        self.pitch.midi()
    }

    pub(super) fn readings(&self, a4_hz: f32) -> Readings {
        let (pitch, meter) = (self.pitch(), self.meter.meter().reading());
        let found_hz = pitch.has_freq.then_some(pitch.freq_hz);
        Readings {
            freq_hz: pitch.freq_hz,
            has_freq: pitch.has_freq,
            clarity: found_hz.map(|_| pitch.clarity),
            note: found_hz.map(|hz| Note::nearest(hz, a4_hz)),
            period_samples: found_hz.map(|hz| self.sample_rate_hz / hz),
            trigger_sample: self.scope.trigger_sample(),
            correlation: meter.correlation(),
            mono_gain_db: meter.mono_gain_db(),
            signal: meter.signal,
            is_safe_in_mono: match meter.signal {
                Signal::Silent => None,
                Signal::Stereo => self.mono.now().is_safe(),
                Signal::Mono => Some(true),
                _ => Some(self.mono.now().fault().is_none()),
            },
        }
    }

    /// Counts the scope's pictures, and wraps.
    pub(super) fn frames(&self) -> u32 {
        self.scope.frames()
    }

    /// How long the picture has shown nothing but silence.
    pub(super) fn blank_s(&self) -> f32 {
        let meter = self.meter.meter();
        if meter.signal() == Signal::Silent { meter.steady_s() - self.scope.span_s() } else { 0.0 }
    }

    /// The largest magnitudes since the last call.
    pub(super) fn take_peaks(&mut self) -> [f32; 2] {
        self.scope.take_peaks()
    }

    pub(super) fn fill(&self, snapshot: &mut Snapshot) {
        self.meter.fill(snapshot);
        self.mono.fill(snapshot);
        self.pitch.fill(snapshot);
        self.scope.fill(snapshot);
    }

    /// Ends a recording that lasted `duration_s`. Not for the audio thread.
    pub(super) fn finish(self, duration_s: f64) -> Outcome {
        let (diagnosed, list, map) = self.mono.finish(duration_s);
        Outcome {
            meter: self.meter.meter().whole_reading(),
            worst: self.meter.worst(),
            diagnosed,
            list,
            map,
        }
    }

    pub(super) fn reset(&mut self) {
        self.decimators.iter_mut().for_each(Decimator::reset);
        self.meter.reset();
        self.mono.reset();
        self.pitch.reset();
        self.scope.reset();
    }

    pub(super) fn clear_history(&mut self) {
        self.meter.clear_history();
    }

    pub(super) fn mono(&mut self) -> &mut MonoChain {
        &mut self.mono
    }

    /// Takes over what must outlast a change of sample rate.
    pub(super) fn succeed(&mut self, old: Self) {
        self.meter.succeed(old.meter);
        self.mono.succeed(old.mono);
        self.pitch.succeed(old.pitch);
    }
}
