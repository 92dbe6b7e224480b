//! `stillscope report`: what whole files lose in mono, as text or JSON.

use crate::decode::{AudioFile, failure};
use crate::{Failure, notify};
use serde_json::{Value, json};
use std::io::{self, Write, stdout};
use std::path::{Path, PathBuf};
use stillscope::{Band, Report, Reporter};

/// Characters on each side of a correlation bar's zero.
const BAR_HALF: usize = 10;

#[derive(clap::Args)]
pub(crate) struct Options {
    /// WAV, AIFF, CAF, FLAC, ALAC, AAC, MP3 or Ogg Vorbis files
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Print one JSON object a line
    #[arg(long)]
    json: bool,
    /// Exit with 3 if a whole file's mono gain is under this, such as -4
    #[arg(long, value_name = "DB", value_parser = parse_limit, allow_negative_numbers = true)]
    fail_below: Option<f32>,
}

fn parse_limit(text: &str) -> Result<f32, &'static str> {
    let limit = text.parse().ok().filter(|db| (-60.0..=0.0).contains(db));
    limit.ok_or("mono gain runs from -60 to 0 dB; for a loss of 4 dB, give -4")
}

pub(crate) fn run(options: &Options) -> Result<(), Failure> {
    let (mut has_unreadable, mut has_failed) = (false, false);
    for path in &options.files {
        let (file, report) = match measure(path) {
            Err(Failure::Input(message)) => {
                notify(message);
                has_unreadable = true;
                continue;
            }
            measured => measured?,
        };
        if options.json {
            writeln!(stdout(), "{}", to_json(path, &file, &report))?;
        } else {
            let channels = if file.channels == 1 {
                "1 channel".to_owned()
            } else {
                format!("{} channels", file.channels)
            };
            let title = format!(
                "{} ({:.1} s, {} Hz, {channels})",
                path.display(),
                report.duration_s,
                file.sample_rate_hz
            );
            write_text(&mut stdout().lock(), &title, &report)?;
        }
        if let Some((gain_db, limit_db)) =
            report.mono_gain_db.zip(options.fail_below).filter(|(gain, limit)| gain < limit)
        {
            notify(format_args!(
                "{}: mono gain {gain_db:.2} dB is below {limit_db} dB",
                path.display()
            ));
            has_failed = true;
        }
    }
    match (has_unreadable, has_failed) {
        (true, _) => Err(Failure::Reported(1)),
        (_, true) => Err(Failure::Reported(3)),
        _ => Ok(()),
    }
}

pub(crate) fn measure(path: &Path) -> Result<(AudioFile, Report), Failure> {
    let mut file = AudioFile::open(path)?;
    let mut reporter =
        Reporter::new(file.sample_rate_hz as f32).map_err(|error| failure(path, error))?;
    file.read_all(|(left, right)| {
        reporter.process(left, right);
        Ok(())
    })?;
    let report = reporter.finish();
    if report.faulty_samples > 0 {
        let (name, count) = (path.display(), report.faulty_samples);
        notify(format_args!(
            "{name}: {count} samples are NaN, infinite or above +40 dBFS, and count as silence"
        ));
    }
    Ok((file, report))
}

fn to_json(path: &Path, file: &AudioFile, report: &Report) -> Value {
    // Adding zero turns -0 into 0.
    let number =
        |value: Option<f32>| value.map(|value| (f64::from(value) * 1e4).round() / 1e4 + 0.0);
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
    })
}

/// One decimal, and no minus sign on zero.
fn decibels(value: f32) -> String {
    format!("{:.1} dB", (value * 10.0).round() / 10.0 + 0.0)
}

pub(crate) fn write_text(out: &mut impl Write, title: &str, report: &Report) -> io::Result<()> {
    writeln!(out, "{title}\n  {}", report.verdict)?;
    if let Some(advice) = &report.advice {
        writeln!(out, "  {advice}")?;
    }
    let (Some(correlation), Some(gain_db)) = (report.correlation, report.mono_gain_db) else {
        return writeln!(out);
    };
    write!(out, "  Correlation {correlation:+.2}, {} in mono", decibels(gain_db))?;
    if let Some((time_s, worst)) = report.worst {
        let tenths = (time_s * 10.0).round() as u64;
        write!(
            out,
            ", worst {worst:+.2} at {}:{:04.1}",
            tenths / 600,
            (tenths % 600) as f32 / 10.0
        )?;
    }
    writeln!(out, ".")?;
    if report.signal == stillscope::Signal::Stereo {
        writeln!(out, "\n     Band      Level  -1        0        +1           In mono")?;
        for band in &report.bands {
            write_band(out, band)?;
        }
    }
    writeln!(out)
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
