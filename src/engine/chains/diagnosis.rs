//! The bands, the cause and the verdict.

use crate::engine::Snapshot;
use crate::engine::tick::{Demand, Grid, Tick};
use crate::monitor::FixSettings;
use crate::phase::{CorrelationMeter, Diagnosis, Findings, Memory, Signal};

/// After this long without stereo sound, the next sound is judged afresh.
const FORGET_S: f32 = 1.5;

pub(crate) struct DiagnosisChain {
    is_running: bool,
    diagnosis: Diagnosis,
    /// The fix under which the evidence was gathered.
    fix: FixSettings,
    is_stale: bool,
}

impl DiagnosisChain {
    pub(crate) fn new(grid: Grid, memory: Memory) -> Self {
        Self {
            is_running: false,
            diagnosis: Diagnosis::new(grid.reduced_rate_hz(), grid.max_tick, memory),
            fix: FixSettings::default(),
            is_stale: false,
        }
    }

    pub(crate) fn run_if(&mut self, is_wanted: bool) {
        if is_wanted && !self.is_running {
            self.diagnosis.reset();
        }
        self.is_running = is_wanted;
    }

    pub(crate) fn process(&mut self, tick: &Tick, reduced: [&[f32]; 2], meter: &CorrelationMeter) {
        if !self.is_running {
            return;
        }
        self.diagnosis.process(reduced[0], reduced[1]);
        if tick.number.is_multiple_of(2) {
            return;
        }
        if tick.demand == Demand::Editor && meter.signal() != Signal::Stereo {
            self.is_stale |= meter.steady_s() > FORGET_S;
            return self.diagnosis.rest();
        }
        let fix = tick.fix.unwrap_or(self.fix);
        if std::mem::take(&mut self.is_stale) || fix != self.fix {
            self.fix = fix;
            self.diagnosis.reset();
        }
        self.diagnosis.step();
    }

    pub(crate) fn fill(&self, snapshot: &mut Snapshot) {
        snapshot.findings = *self.diagnosis.findings();
        snapshot.diagnosed_fix = self.fix;
    }

    /// The findings for all the audio. Not for the audio thread.
    pub(crate) fn finish(self, duration_s: f32) -> Findings {
        self.diagnosis.finish(duration_s)
    }

    pub(crate) fn reset(&mut self) {
        self.is_running = false;
    }
}
