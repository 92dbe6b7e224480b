//! Findings in a producer's words. This allocates, so the audio thread never calls it.

use super::{Alignment, Fault, Signal, Verdict};

/// In air at 20 °C.
const SOUND_M_PER_S: f32 = 343.0;
/// Deeper than this, the number no longer matters.
const GONE_DB: f32 = -30.0;

impl Verdict {
    /// What happens in mono, as one sentence. `verdict` is `None` before there is one.
    pub(crate) fn headline(verdict: Option<Self>, signal: Signal) -> String {
        let loss = |gain_db: f32| match gain_db {
            ..GONE_DB => "cancels".to_owned(),
            _ => format!("loses {:.0} dB", -gain_db),
        };
        match (signal, verdict.map(|verdict| verdict.fault)) {
            (Signal::Silent, _) => "No signal.".to_owned(),
            (Signal::Mono, _) => "Mono track: nothing to cancel.".to_owned(),
            (Signal::Left, _) => "Left only: nothing to cancel.".to_owned(),
            (Signal::Right, _) => "Right only: nothing to cancel.".to_owned(),
            (_, None) => "Listening…".to_owned(),
            (_, Some(None)) => "Safe in mono.".to_owned(),
            (_, Some(Some(Fault::Comb))) => "Sounds hollow in mono.".to_owned(),
            (_, Some(Some(Fault::Whole { gain_db }))) => {
                format!("The sound {} in mono.", loss(gain_db))
            }
            (_, Some(Some(Fault::Range { low_hz, high_hz, gain_db }))) => {
                format!("{} {} in mono.", range(low_hz, high_hz), loss(gain_db))
            }
        }
    }
}

/// Such as `30-90 Hz` or `700 Hz-1.4 kHz`.
fn range(low_hz: f32, high_hz: f32) -> String {
    let rounded = |hz: f32| match hz.min(20_000.0) {
        hz @ ..50.0 => (hz / 5.0).round() * 5.0,
        hz @ ..500.0 => (hz / 10.0).round() * 10.0,
        hz @ ..1000.0 => (hz / 50.0).round() * 50.0,
        hz @ ..5000.0 => (hz / 100.0).round() * 100.0,
        hz => (hz / 500.0).round() * 500.0,
    };
    match (rounded(low_hz), rounded(high_hz)) {
        (low, high @ ..1000.0) => format!("{low}-{high} Hz"),
        (low @ ..1000.0, high) => format!("{low} Hz-{} kHz", high / 1000.0),
        (low, high) => format!("{}-{} kHz", low / 1000.0, high / 1000.0),
    }
}

impl Alignment {
    /// Whether there is a delay worth naming: a quarter of a sample at 48 kHz.
    pub(crate) fn is_delayed(&self) -> bool {
        self.delay_s.abs() > 5e-6
    }

    /// Such as `Right is 6.5 ms late.` With a sample rate, the samples and distance are added.
    pub(crate) fn cause(&self, sample_rate_hz: Option<f32>) -> String {
        let side = if self.delay_s < 0.0 { "Left" } else { "Right" };
        let delay_s = self.delay_s.abs();
        let decimals = if delay_s < 0.001 { 2 } else { 1 };
        let mut late = format!("{side} is {:.decimals$} ms late", 1000.0 * delay_s);
        if let Some(rate_hz) = sample_rate_hz {
            let distance = match delay_s * SOUND_M_PER_S {
                metres @ ..0.1 => format!("{:.0} mm", 1000.0 * metres),
                metres @ ..1.0 => format!("{:.0} cm", 100.0 * metres),
                metres => format!("{metres:.1} m"),
            };
            late += &format!(" ({:.1} samples, {distance})", delay_s * rate_hz);
        }
        match (self.is_delayed(), self.inverted) {
            (true, true) => format!("{late} and one side is inverted."),
            (true, false) => format!("{late}."),
            (false, true) => "One side is inverted.".to_owned(),
            (false, false) => "The channels are in time.".to_owned(),
        }
    }

    pub(crate) fn promise(&self) -> String {
        format!("The fix would bring correlation to {:+.2}.", self.predicted)
    }
}
