//! Schedules the analysers on the grid of ticks, and runs only those that someone consumes.
//!
//! Pitch and trigger fall on even ticks and the steps of the diagnosis on odd ones, so that no
//! small block carries them all.

use super::clock::Clock;
use super::snapshot::{FIELD_POINTS, Readings, Snapshot};
use super::source::Source;
use super::{Id, Settings};
use crate::dsp::decimate::Decimator;
use crate::dsp::pyramid::Pyramid;
use crate::dsp::ring::Ring;
use crate::dsp::units::Note;
use crate::dsp::vector::peak;
use crate::monitor::{FixSettings, ListenMode};
use crate::phase::{
    CorrelationMeter, Diagnosis, HistoryRecorder, Memory, NotePhase, POINTS_PER_S, Signal,
};
use crate::pitch::{Follower, MidiEvent, MidiPlayer, PitchReading, PitchSettings, Tuner};
use crate::scope::{Frame, Recorder, Trace};
use crate::trigger::{Cues, FRAMES_PER_S, Trigger, TriggerSettings};

pub(super) const TICKS_PER_S: usize = 600;
const TICKS_PER_FRAME: u64 = (TICKS_PER_S / FRAMES_PER_S) as u64;
const TICKS_PER_POINT: u64 = (TICKS_PER_S / POINTS_PER_S) as u64;
/// After this long without stereo sound, the next sound is judged afresh.
const FORGET_S: f32 = 1.5;
/// The phase at the note is taken over at least this long, and two periods.
const NOTE_PHASE_S: f32 = 0.02;

/// Who is looking. The meter and its history run for everyone.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Demand {
    Nobody,
    Report,
    Editor,
}

/// Which analysers ran on the last tick. One that starts again is reset first.
#[derive(Clone, Copy, Default)]
struct Running {
    diagnosis: bool,
    pitch: bool,
    scope: bool,
}

pub(super) struct Tick<'a> {
    /// Counted from 1.
    pub(super) number: u64,
    /// The position of the sample after the tick.
    pub(super) end: u64,
    pub(super) left: &'a [f32],
    pub(super) right: Option<&'a [f32]>,
    pub(super) clock: &'a Clock,
    /// `None` while it is changing.
    pub(super) fix: Option<FixSettings>,
}

pub(super) struct Analysis {
    sample_rate_hz: f32,
    settings: Settings,
    pitch_settings: PitchSettings,
    trigger_settings: TriggerSettings,
    running: Running,

    pub(super) meter: CorrelationMeter,
    pub(super) history: HistoryRecorder,
    /// Everything after these works at under 80 kHz.
    decimators: [Decimator; 2],

    pub(super) diagnosis: Diagnosis,
    /// The fix under which the diagnosis gathered its evidence.
    diagnosed_fix: FixSettings,
    is_diagnosis_stale: bool,

    source: Source,
    pyramid: Pyramid,
    /// The position in the input of the pyramid's first sample.
    pyramid_start: f64,
    follower: Follower,
    tuner: Tuner,
    pub(super) midi: MidiPlayer,

    trigger: Trigger,
    recorder: Recorder,
    frame: Option<Frame>,
    trace: Trace,
    field: [Ring; 2],
    note_phase: NotePhase,
    /// The largest magnitudes since they were last taken.
    pub(super) peaks: [f32; 2],
    /// Counts frames, and wraps.
    pub(super) frames: u32,
}

impl Analysis {
    pub(super) fn new(sample_rate_hz: f32, max_tick: usize, memory: Memory) -> Self {
        let settings = Settings::default();
        let decimators = [(); 2].map(|()| Decimator::new(sample_rate_hz, max_tick));
        let rate_hz = sample_rate_hz / decimators[0].factor() as f32;
        let pyramid = Pyramid::new(rate_hz, max_tick);
        Self {
            sample_rate_hz,
            settings,
            pitch_settings: settings.pitch(),
            trigger_settings: settings.trigger(),
            running: Running::default(),
            meter: CorrelationMeter::new(sample_rate_hz),
            history: HistoryRecorder::new(),
            decimators,
            diagnosis: Diagnosis::new(rate_hz, max_tick, memory),
            diagnosed_fix: FixSettings::default(),
            is_diagnosis_stale: false,
            source: Source::new(rate_hz),
            trigger: Trigger::new(&pyramid),
            pyramid,
            pyramid_start: 0.0,
            follower: Follower::new(rate_hz),
            tuner: Tuner::default(),
            midi: MidiPlayer::new(),
            recorder: Recorder::new(sample_rate_hz),
            frame: None,
            trace: Trace::new(),
            field: [(); 2].map(|()| Ring::new(FIELD_POINTS.max((0.16 * rate_hz) as usize))),
            note_phase: NotePhase::default(),
            peaks: [0.0; 2],
            frames: 0,
        }
    }

    pub(super) fn configure(&mut self, settings: &Settings) {
        self.settings = *settings;
        (self.pitch_settings, self.trigger_settings) = (settings.pitch(), settings.trigger());
    }

    pub(super) fn process(
        &mut self,
        tick: &Tick,
        demand: Demand,
        send: &mut impl FnMut(MidiEvent) -> bool,
    ) {
        self.meter.process(tick.left, tick.right, self.settings.get(Id::MeterSpeedMs) / 1000.0);
        if tick.number.is_multiple_of(TICKS_PER_FRAME) {
            self.history.process(&self.meter, tick.clock.place());
        }
        if tick.number.is_multiple_of(TICKS_PER_POINT) {
            self.history.end_point(tick.clock.place());
        }

        let needs_pitch =
            self.settings.is_on(Id::MidiOut) || self.settings.listen() == ListenMode::Pitch;
        self.start(
            tick,
            Running {
                diagnosis: demand != Demand::Nobody,
                pitch: demand == Demand::Editor || needs_pitch,
                scope: demand == Demand::Editor,
            },
        );
        if !self.running.diagnosis && !self.running.pitch {
            return;
        }
        let full = [tick.left, tick.right.unwrap_or(tick.left)];
        let [left, right] = &mut self.decimators;
        let sides = [left.process(full[0]), right.process(full[1])];
        let count = sides[0].len();
        if self.running.diagnosis {
            self.diagnosis.process(sides[0], sides[1]);
        }
        if self.running.pitch {
            self.pyramid.process(self.source.process(sides));
        }
        if self.running.scope {
            self.recorder.process(full[0], full[1]);
            for side in 0..2 {
                self.field[side].push(sides[side]);
                self.peaks[side] = self.peaks[side].max(peak(full[side]));
            }
        }

        if self.running.diagnosis && !tick.number.is_multiple_of(2) {
            self.diagnose(tick, demand);
        }
        if self.running.pitch {
            self.follow_pitch(tick, count, send);
        }
        if self.running.scope {
            self.run_scope(tick, count);
        }
    }

    /// Resets the analysers that are about to start, as they have missed some audio.
    fn start(&mut self, tick: &Tick, next: Running) {
        let last = std::mem::replace(&mut self.running, next);
        if next.diagnosis && !last.diagnosis {
            self.diagnosis.reset();
        }
        if next.pitch && !last.pitch {
            self.decimators.iter_mut().for_each(Decimator::reset);
            let start = tick.end - tick.left.len() as u64;
            self.pyramid_start = start as f64 - self.decimators[0].delay_samples() as f64;
            self.source.reset();
            self.pyramid.reset();
            self.follower.reset();
            self.tuner = Tuner::default();
        }
        if next.scope && !last.scope {
            self.trigger.reset();
            self.recorder.reset();
            self.field.iter_mut().for_each(Ring::reset);
            self.note_phase.reset();
        }
    }

    fn diagnose(&mut self, tick: &Tick, demand: Demand) {
        if demand == Demand::Editor && self.meter.signal() != Signal::Stereo {
            self.is_diagnosis_stale |= self.meter.steady_s() > FORGET_S;
            return self.diagnosis.rest();
        }
        let fix = tick.fix.unwrap_or(self.diagnosed_fix);
        if std::mem::take(&mut self.is_diagnosis_stale) || fix != self.diagnosed_fix {
            self.diagnosed_fix = fix;
            self.diagnosis.reset();
        }
        self.diagnosis.step();
    }

    fn follow_pitch(
        &mut self,
        tick: &Tick,
        count: usize,
        send: &mut impl FnMut(MidiEvent) -> bool,
    ) {
        self.follower.feed(&self.pyramid, count, &self.pitch_settings);
        let rate_hz = self.settings.get(Id::PitchRateHz);
        if tick.number * rate_hz as u64 % (TICKS_PER_S as u64) < rate_hz as u64 {
            self.follower.process(&self.pyramid, &self.pitch_settings);
            let pitch = self.pitch();
            self.tuner.process(&pitch, rate_hz.recip());
            self.midi.process(&pitch, rate_hz.recip(), send);
        }
    }

    fn run_scope(&mut self, tick: &Tick, count: usize) {
        let (rate_hz, factor) = (self.pyramid.rate_hz(), self.decimators[0].factor() as f64);
        self.trigger.feed(
            &self.pyramid,
            count,
            &self.trigger_settings,
            &self.pitch_settings.crossing(rate_hz),
        );
        if tick.number % TICKS_PER_POINT == 2 {
            self.measure_note_phase();
        }
        if !tick.number.is_multiple_of(TICKS_PER_FRAME) {
            return;
        }
        let cues = Cues {
            now: (tick.end as f64 - self.pyramid_start) / factor,
            period: self.follower.period(),
            beats: tick.clock.beats(),
            beat_len: tick.clock.beat_s() * f64::from(rate_hz),
        };
        let frame = self.trigger.process(&self.pyramid, &cues, &self.trigger_settings);
        let frame = Frame {
            start: self.pyramid_start + frame.start * factor,
            span: frame.span * factor,
            ..frame
        };
        if self.frame.replace(frame) != Some(frame) {
            self.recorder.capture(frame, tick.end as i64, &mut self.trace);
        }
        self.frames = self.frames.wrapping_add(1);
    }

    fn measure_note_phase(&mut self) {
        let pitch = self.pitch();
        if self.meter.signal() != Signal::Stereo || self.tuner.reading().freq_hz.is_none() {
            self.note_phase.reset();
        } else if pitch.has_freq {
            let period = self.pyramid.rate_hz() / pitch.freq_hz;
            let periods = 2.0 * (0.5 * NOTE_PHASE_S * pitch.freq_hz).ceil();
            let [left, right] =
                self.field.each_ref().map(|ring| ring.latest((periods * period).round() as usize));
            self.note_phase.process(left, right, period);
        }
    }

    pub(super) fn pitch(&self) -> PitchReading {
        self.follower.reading(&self.pitch_settings)
    }

    pub(super) fn readings(&self) -> Readings {
        let (pitch, meter) = (self.pitch(), self.meter.reading());
        let found_hz = pitch.has_freq.then_some(pitch.freq_hz);
        Readings {
            freq_hz: pitch.freq_hz,
            has_freq: pitch.has_freq,
            clarity: found_hz.map(|_| pitch.clarity),
            note: found_hz.map(|hz| Note::nearest(hz, self.settings.get(Id::A4Hz))),
            period_samples: found_hz.map(|hz| self.sample_rate_hz / hz),
            trigger_sample: self
                .frame
                .map(|frame| frame.sample_at(0.5))
                .filter(|&centre| centre >= 0.0),
            correlation: meter.correlation(),
            mono_gain_db: meter.mono_gain_db(),
            signal: meter.signal,
        }
    }

    /// How long the picture has shown nothing but silence.
    pub(super) fn blank_s(&self) -> f32 {
        let span_s = self.trace.frame().span as f32 / self.sample_rate_hz;
        if self.meter.signal() == Signal::Silent { self.meter.steady_s() - span_s } else { 0.0 }
    }

    pub(super) fn fill(&self, snapshot: &mut Snapshot) {
        snapshot.sample_rate_hz = self.sample_rate_hz;
        snapshot.trace.copy_from(&self.trace);
        snapshot.tuner = *self.tuner.reading();
        snapshot.meter = self.meter.reading();
        snapshot.note_phase_deg = self.note_phase.degrees();
        snapshot.findings = *self.diagnosis.findings();
        snapshot.diagnosed_fix = self.diagnosed_fix;
        snapshot.history.copy_from(self.history.history());
        for (points, ring) in snapshot.field.iter_mut().zip(&self.field) {
            points.copy_from_slice(ring.latest(FIELD_POINTS));
        }
    }

    pub(super) fn reset(&mut self) {
        self.meter.reset();
        self.follower.reset();
        self.midi.stop();
        (self.running, self.frame) = (Running::default(), None);
    }
}
