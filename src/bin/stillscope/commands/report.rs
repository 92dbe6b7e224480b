//! `stillscope report`: what whole files lose in mono, as text or JSON.

use crate::audio_file::{AudioFile, failure};
use crate::failure::{Failure, notify};
use crate::print::json::to_json;
use crate::print::text::write_text;
use std::io::{Write, stdout};
use std::path::{Path, PathBuf};
use stillscope::{Report, Reporter};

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
