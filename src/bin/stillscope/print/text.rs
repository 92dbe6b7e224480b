//! A report as text for a terminal.

use std::io::{self, Write};
use stillscope::{Band, Report};

/// Characters on each side of a correlation bar's zero.
const BAR_HALF: usize = 10;

/// Such as `1:07.5`.
pub(crate) fn clock(time_s: f64) -> String {
    let tenths = (time_s * 10.0).round() as u64;
    format!("{}:{:04.1}", tenths / 600, (tenths % 600) as f32 / 10.0)
}

/// One decimal, and no minus sign on zero.
pub(crate) fn decibels(value: f32) -> String {
    format!("{:.1} dB", (value * 10.0).round() / 10.0 + 0.0)
}

/// The same, with a plus sign on a gain.
pub(crate) fn signed_decibels(value: f32) -> String {
    format!("{}{}", if value >= 0.05 { "+" } else { "" }, decibels(value))
}

pub(crate) fn write_text(out: &mut impl Write, title: &str, report: &Report) -> io::Result<()> {
    write_findings(out, title, report)?;
    if report.signal == stillscope::Signal::Stereo && report.correlation.is_some() {
        writeln!(out, "\n     Band      Level  -1        0        +1           In mono")?;
        for band in &report.bands {
            write_band(out, band)?;
        }
    }
    writeln!(out)
}

/// All but the bands.
pub(super) fn write_findings(out: &mut impl Write, title: &str, report: &Report) -> io::Result<()> {
    writeln!(out, "{title}\n  {}", report.verdict)?;
    if let Some(advice) = &report.advice {
        writeln!(out, "  {advice}")?;
    }
    let (Some(correlation), Some(gain_db)) = (report.correlation, report.mono_gain_db) else {
        return Ok(());
    };
    write!(out, "  Correlation {correlation:+.2}, {} in mono", decibels(gain_db))?;
    if let Some((time_s, worst)) = report.worst {
        write!(out, ", worst {worst:+.2} at {}", clock(time_s))?;
    }
    writeln!(out, ".")?;
    if !report.findings.is_empty() {
        writeln!(out)?;
    }
    for finding in &report.findings {
        let span = format!("{}-{}", clock(finding.start_s), clock(finding.end_s));
        writeln!(out, "  {:<5}  {span:<15}  {}", finding.severity, finding.text)?;
    }
    Ok(())
}

fn write_band(out: &mut impl Write, band: &Band) -> io::Result<()> {
    let (Some(level_db), Some(gain_db)) = (band.level_db(), band.mono_gain_db()) else {
        return Ok(());
    };
    let correlation = band.correlation().unwrap_or(0.0);
    let bar = if band.matters() { "#" } else { "." }
        .repeat((correlation.abs() * BAR_HALF as f32).round() as usize);
    let (negative, positive) =
        if correlation < 0.0 { (bar.as_str(), "") } else { ("", bar.as_str()) };
    writeln!(
        out,
        "  {:>5} Hz {:>9}  {negative:>BAR_HALF$}|{positive:<BAR_HALF$}  {:>5} {:>10}{}",
        band.center_hz(),
        decibels(level_db),
        band.correlation().map(|r| format!("{r:+.2}")).unwrap_or_default(),
        decibels(gain_db),
        if band.matters() { "" } else { "  (too quiet to matter)" },
    )
}
