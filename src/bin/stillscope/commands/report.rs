//! `stillscope report`: what whole files lose in mono, as text or JSON.

mod batch;
mod jobs;
mod measured;
mod tally;

use crate::audio_file::{AudioFile, Notice, is_harmful};
use crate::failure::{Failure, notify};
use crate::print::json::to_json;
use crate::print::text::write_text;
use crate::progress::Progress;
use jobs::Job;
use measured::Measured;
use serde_json::{Value, json};
use std::io::{Write, stdout};
use std::path::{Path, PathBuf};
use stillscope::Report;
use tally::Tally;

#[derive(clap::Args)]
pub(crate) struct Options {
    /// Audio or video files, folders of them, or - for standard input
    #[arg(required_unless_present = "pair", value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Read two mono files as left and right
    #[arg(long, num_args = 2, value_names = ["LEFT", "RIGHT"], conflicts_with = "files")]
    pair: Vec<PathBuf>,
    /// Print one JSON object a line
    #[arg(long)]
    json: bool,
    /// Exit with 3 if a file has a fault, or if some of its audio could not be read
    #[arg(long)]
    check: bool,
    /// Exit with 3 if a whole file's mono gain is under this, such as -4
    #[arg(long, value_name = "DB", value_parser = parse_limit, allow_negative_numbers = true)]
    fail_below: Option<f32>,
}

fn parse_limit(text: &str) -> Result<f32, &'static str> {
    let limit = text.parse().ok().filter(|db| (-60.0..=0.0).contains(db));
    limit.ok_or("mono gain runs from -60 to 0 dB; for a loss of 4 dB, give -4")
}

pub(crate) fn run(options: &Options) -> Result<(), Failure> {
    let jobs = jobs::list(&options.files, &options.pair);
    let (mut tally, mut is_too_low) = (Tally::default(), false);
    // Each file's outcome arrives here, in the order of the jobs.
    batch::measure_all(&jobs, |job, outcome| {
        match outcome {
            Ok(measured) => {
                print(options, job, &measured)?;
                is_too_low |= is_below(options.fail_below, &measured);
                tally.add(has_fault(&measured), measured.notices.iter().any(Notice::is_loss));
            }
            Err(message) => {
                notify(message);
                tally.add_unreadable();
            }
        }
        Ok(())
    })?;
    if jobs.len() > 1 || options.files.iter().any(|path| path.is_dir()) {
        match options.json {
            true => notify(&tally),
            false => writeln!(stdout(), "{tally}")?,
        }
    }
    if tally.has_unreadable() {
        Err(Failure::Reported(1))
    } else if is_too_low || (options.check && !tally.passes()) {
        Err(Failure::Reported(3))
    } else {
        Ok(())
    }
}

fn has_fault(Measured { file, report, .. }: &Measured) -> bool {
    file.channels > 1 && !report.verdict.starts_with("Safe in mono")
}

/// Says so, if it is.
fn is_below(limit_db: Option<f32>, Measured { file, report, .. }: &Measured) -> bool {
    let below = report.mono_gain_db.zip(limit_db).filter(|(gain_db, limit_db)| gain_db < limit_db);
    if let Some((gain_db, limit_db)) = below {
        notify(format_args!("{}: mono gain {gain_db:.2} dB is below {limit_db} dB", file.name()));
    }
    below.is_some()
}

fn print(options: &Options, job: &Job, measured: &Measured) -> Result<(), Failure> {
    let Measured { file, report, notices } = measured;
    measured.print_notices();
    if options.json {
        let mut value = to_json(job.path(), file, report);
        value["notices"] = notices.iter().map(notice_to_json).collect();
        if let Job::Pair(_, right) = job {
            value["right_file"] = right.to_string_lossy().into();
        }
        return Ok(writeln!(stdout(), "{}", harmless_json(&value))?);
    }
    let title = format!(
        "{} ({:.1} s, {} Hz, {} channel{})",
        file.name(),
        report.duration_s,
        file.sample_rate_hz,
        file.channels,
        if file.channels == 1 { "" } else { "s" }
    );
    Ok(write_text(&mut stdout().lock(), &title, report)?)
}

fn notice_to_json(notice: &Notice) -> Value {
    let time = |time_s: Option<f64>| time_s.map(|time_s| (time_s * 1e3).round() / 1e3);
    json!({
        "kind": notice.kind.id(),
        "start_s": time(notice.start_s),
        "end_s": time(notice.end_s),
        "text": notice.to_string(),
    })
}

/// JSON escapes only the lowest control characters by itself.
fn harmless_json(value: &Value) -> String {
    let mut line = String::new();
    for character in value.to_string().chars() {
        match is_harmful(character) {
            true => line += &format!("\\u{:04x}", u32::from(character)),
            false => line.push(character),
        }
    }
    line
}

/// Reads one file to its end, showing progress, and prints its notices.
pub(crate) fn measure(path: &Path) -> Result<(AudioFile, Report), Failure> {
    let mut progress = Progress::new();
    let measured = Measured::new(AudioFile::open(path)?, |file| {
        progress.show(|| file.progress());
        Ok(())
    })?;
    drop(progress);
    measured.print_notices();
    Ok((measured.file, measured.report))
}
