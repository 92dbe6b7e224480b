//! The findings for a whole recording, from the same engine with a memory that does not fade.

use super::analysis::Outcome;
use super::{Engine, Error};
use crate::dsp::filter::is_faulty;
use crate::dsp::words::clock;
use crate::findings::{Episode, Finding, LossMap, Remedy, SAFE, nothing_to_cancel};
use crate::fix::FixSettings;
use crate::stereo::{Band, Memory, Signal};

/// Takes a recording block by block, in memory that grows only with its findings.
pub struct Reporter {
    engine: Engine,
    is_stereo: bool,
    faulty_samples: u64,
}

/// What a whole recording does in mono. What is not known is `None`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Report {
    /// How much audio there was.
    pub duration_s: f64,
    /// Which channels ever carried sound.
    pub signal: Signal,
    /// Pearson's r over the whole recording.
    pub correlation: Option<f32>,
    /// The level change on folding the whole recording to mono.
    pub mono_gain_db: Option<f32>,
    /// Third octaves from 25 Hz to 20 kHz.
    pub bands: Vec<Band>,
    /// The time in seconds and the value of the lowest correlation, leaving out fades.
    pub worst: Option<(f64, f32)>,
    /// Positive when right is late.
    pub delay_samples: Option<f32>,
    /// Whether one channel has the opposite polarity.
    pub inverted: Option<bool>,
    /// The worst finding in plain words.
    pub verdict: String,
    /// The cause in full and what fixing it would do, when a fix is advised.
    pub advice: Option<String>,
    /// Samples that were NaN, infinite or above +40 dBFS, and counted as silence.
    pub faulty_samples: u64,
    /// What happens in mono, worst first.
    pub findings: Vec<Finding>,
    /// The loss in mono over time and frequency.
    pub map: LossMap,
    pub(super) fix: Option<FixSettings>,
    pub(super) sample_rate_hz: f32,
}

impl Report {
    /// Whether any finding is a fault.
    pub fn has_fault(&self) -> bool {
        self.findings.iter().any(Finding::is_fault)
    }
}

impl Reporter {
    /// # Errors
    /// For a sample rate outside 8 to 384 kHz.
    pub fn new(sample_rate_hz: f32) -> Result<Self, Error> {
        let engine = Engine::with_memory(sample_rate_hz, Memory::Whole)?;
        Ok(Self { engine, is_stereo: false, faulty_samples: 0 })
    }

    /// Takes the next block, as [`Engine::process`] does. The audio is not changed.
    pub fn process(&mut self, left: &mut [f32], right: Option<&mut [f32]>) {
        for samples in [left, right.as_deref().unwrap_or_default()] {
            self.faulty_samples +=
                samples.iter().filter(|&&sample| is_faulty(sample)).count() as u64;
        }
        self.is_stereo = right.is_some();
        self.engine.process(left, right);
    }

    /// Ends the recording.
    pub fn finish(mut self) -> Report {
        // The recording's last samples are a short tick of their own.
        self.engine.tick(self.is_stereo, false, &mut |_| true);
        let Engine { analysis, position, sample_rate_hz, .. } = self.engine;
        let duration_s = position as f64 / f64::from(sample_rate_hz);
        let Outcome { meter, worst, diagnosed, mut list, map } = analysis.finish(duration_s);

        let is_stereo = meter.signal == Signal::Stereo;
        if !is_stereo {
            list.episodes.clear();
        }
        let unfixed = FixSettings::default();
        let remedy_for = |episode: &Episode| {
            // A passing note is no reason to change a whole song.
            let matters = episode.is_fault() || episode.duration_s() > 0.5 * duration_s;
            Remedy::choose(episode, diagnosed.alignment, &list.health, unfixed).filter(|_| matters)
        };
        // `fix` applies one remedy: that of the worst finding which has one.
        let remedy = list.episodes.iter().find_map(remedy_for);
        let finding =
            |episode| Finding::new(episode, remedy_for(episode).filter(|&own| Some(own) == remedy));
        let fault = list.episodes.first().filter(|first| first.is_fault());
        let alignment = diagnosed.alignment.filter(|_| is_stereo);
        Report {
            duration_s,
            signal: meter.signal,
            correlation: meter.correlation(),
            mono_gain_db: meter.mono_gain_db(),
            bands: diagnosed.bands.to_vec(),
            worst: worst.and_then(|worst| Some((worst.place.time_s, worst.correlation?))),
            delay_samples: alignment.map(|alignment| alignment.delay_s * sample_rate_hz),
            inverted: alignment.map(|alignment| alignment.inverted),
            verdict: match fault {
                Some(fault) => fault.summary(&when(fault, list.health.heard_s())),
                None => nothing_to_cancel(meter.signal).unwrap_or(SAFE).to_owned(),
            },
            advice: remedy.map(|remedy| match remedy {
                Remedy::Align(advice) => {
                    format!("{} {}", advice.cause(Some(sample_rate_hz)), remedy.promise())
                }
                Remedy::Bass(_) => remedy.promise(),
            }),
            faulty_samples: self.faulty_samples,
            findings: list.episodes.iter().map(finding).collect(),
            map,
            fix: remedy.map(|remedy| remedy.fix(unfixed)),
            sample_rate_hz,
        }
    }
}

/// Such as ` from 0:30 to 0:40`; nothing for a fault that lasts nearly as long as the sound.
fn when(fault: &Episode, heard_s: f32) -> String {
    if fault.duration_s() > 0.8 * f64::from(heard_s) - 0.5 {
        return String::new();
    }
    let [start, end] = [fault.start.time_s.floor(), fault.end.time_s.ceil()].map(clock);
    format!(" from {start} to {end}")
}
