//! The findings for a whole recording, from the same engine with a memory that does not fade.

use super::analysis::Outcome;
use super::{Engine, Error};
use crate::dsp::filter::is_faulty;
use crate::monitor::FixSettings;
use crate::phase::{Band, Memory, Signal, Verdict};

/// Takes a recording block by block, in constant memory.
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
    /// The finding in plain words.
    pub verdict: String,
    /// The cause in full and what fixing it would do, when a fix is advised.
    pub advice: Option<String>,
    /// Samples that were NaN, infinite or above +40 dBFS, and counted as silence.
    pub faulty_samples: u64,
    pub(super) fix: Option<FixSettings>,
    pub(super) sample_rate_hz: f32,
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
        let Outcome { meter, worst, findings } = analysis.finish(duration_s as f32);

        let is_stereo = meter.signal == Signal::Stereo;
        let alignment = findings.alignment.filter(|_| is_stereo);
        let advice = findings.verdict.and_then(|verdict| verdict.advice).filter(|_| is_stereo);
        let headline = Verdict::headline(findings.verdict, meter.signal);
        Report {
            duration_s,
            signal: meter.signal,
            correlation: meter.correlation(),
            mono_gain_db: meter.mono_gain_db(),
            bands: findings.bands.to_vec(),
            worst: worst.and_then(|worst| Some((worst.place.time_s, worst.correlation?))),
            delay_samples: alignment.map(|alignment| alignment.delay_s * sample_rate_hz),
            inverted: alignment.map(|alignment| alignment.inverted),
            verdict: advice
                .map_or(headline.clone(), |advice| format!("{headline} {}", advice.cause(None))),
            advice: advice.map(|advice| {
                format!("{} {}", advice.cause(Some(sample_rate_hz)), advice.promise())
            }),
            faulty_samples: self.faulty_samples,
            fix: advice.map(|advice| FixSettings {
                invert_right: advice.inverted,
                left_delay_s: if advice.is_delayed() { advice.delay_s } else { 0.0 },
            }),
            sample_rate_hz,
        }
    }
}
