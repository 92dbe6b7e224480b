//! A report as JSON. Its keys are promised to scripts.

use crate::audio_file::{AudioFile, Notice, is_harmful};
use serde_json::{Value, json};
use std::path::Path;
use stillscope::{Band, Finding, Report};

/// To four decimals, and never -0.
pub(crate) fn number(value: f32) -> f64 {
    (f64::from(value) * 1e4).round() / 1e4 + 0.0
}

/// One line that is harmless in a terminal: JSON escapes only the lowest control characters by itself.
pub(crate) fn to_line(value: &Value) -> String {
    let mut line = String::new();
    for character in value.to_string().chars() {
        match is_harmful(character) {
            true => line += &format!("\\u{:04x}", u32::from(character)),
            false => line.push(character),
        }
    }
    line
}

pub(crate) fn to_json(path: &Path, file: &AudioFile, report: &Report) -> Value {
    let number = |value: Option<f32>| value.map(number);
    let band = |band: &Band| {
        json!({
            "center_hz": band.center_hz(),
            "level_db": number(band.level_db()),
            "correlation": number(band.correlation()),
            "mono_gain_db": number(band.mono_gain_db()),
        })
    };
    let worst = |(time_s, r): (f64, f32)| json!({ "time_s": (time_s * 1e3).round() / 1e3, "correlation": number(Some(r)) });
    json!({
        "file": path.to_string_lossy(),
        "sample_rate": file.sample_rate_hz,
        "channels": file.channels,
        "duration_s": report.duration_s,
        "correlation": number(report.correlation),
        "mono_gain_db": number(report.mono_gain_db),
        "bands": report.bands.iter().map(band).collect::<Value>(),
        "worst": report.worst.map(worst),
        "delay_samples": number(report.delay_samples),
        "polarity": report.inverted.map(|inverted| if inverted { "inverted" } else { "normal" }),
        "verdict": report.verdict,
        "findings": report.findings.iter().map(finding_to_json).collect::<Value>(),
    })
}

pub(crate) fn finding_to_json(finding: &Finding) -> Value {
    json!({
        "severity": finding.severity.to_string(),
        "cause": finding.cause.to_string(),
        "start_s": finding.start_s,
        "end_s": (finding.end_s * 1e3).round() / 1e3,
        "low_hz": finding.low_hz.round(),
        "high_hz": finding.high_hz.round(),
        "mono_gain_db": number(finding.mono_gain_db),
        "delay_ms": finding.delay_ms.map(number),
        "text": finding.text,
    })
}

pub(crate) fn notice_to_json(notice: &Notice) -> Value {
    let time = |time_s: Option<f64>| time_s.map(|time_s| (time_s * 1e3).round() / 1e3);
    json!({
        "kind": notice.kind.id(),
        "start_s": time(notice.start_s),
        "end_s": time(notice.end_s),
        "text": notice.to_string(),
    })
}
