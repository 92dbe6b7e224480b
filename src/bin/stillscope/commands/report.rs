//! `stillscope report`: what whole files lose in mono, as text or JSON.

mod tally;

use crate::audio_file::{
    AtomicFile, AudioFile, Notice, display_name, looks_like_audio, refuse_input, unwritable,
};
use crate::batch::{self, Job, Measured};
use crate::failure::{Failure, notify};
use crate::html::{Page, ShortNames};
use crate::print::json::{to_json, to_line};
use crate::print::text::write_text;
use crate::progress::Progress;
use serde_json::{Value, json};
use std::io::{ErrorKind, Write, stdout};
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
    /// Also write the results as one self-contained web page
    #[arg(long, value_name = "PAGE")]
    html: Option<PathBuf>,
    /// Exit with 3 if a whole file's mono gain is under this, such as -4
    #[arg(long, value_name = "DB", value_parser = parse_limit, allow_negative_numbers = true)]
    fail_below: Option<f32>,
}

fn parse_limit(text: &str) -> Result<f32, &'static str> {
    let limit = text.parse().ok().filter(|db| (-60.0..=0.0).contains(db));
    limit.ok_or("mono gain runs from -60 to 0 dB; for a loss of 4 dB, give -4")
}

pub(crate) fn run(options: &Options) -> Result<(), Failure> {
    let jobs = batch::list(&options.files, &options.pair);
    let (mut tally, mut is_too_low) = (Tally::default(), false);
    let inputs: Vec<&Path> = jobs.iter().flat_map(Job::paths).collect();
    let mut page = options.html.as_deref().map(|path| open_page(path, &inputs)).transpose()?;
    let names = ShortNames::new(inputs);
    batch::measure_all(&jobs, |job, outcome| {
        match outcome {
            Ok(measured) => {
                unless_still_wanted(options, print(options, job, &measured))?;
                is_too_low |= is_below(options.fail_below, &measured);
                let Measured { file, report, notices } = &measured;
                let is_whole = !notices.iter().any(Notice::is_loss);
                tally.add(report.has_fault(), !is_whole);
                if let Some((page, _)) = &mut page {
                    let notices: Vec<String> = notices.iter().map(Notice::to_string).collect();
                    let title = names.title(&job.paths());
                    page.add(&title, &facts(file, report), report, &notices, is_whole);
                }
            }
            Err(message) => {
                if let Some((page, _)) = &mut page {
                    let paths = job.paths();
                    let (title, message) = (names.title(&paths), names.shorten(&message, &paths));
                    let cause = message.strip_prefix(&format!("{title}: ")).unwrap_or(&message);
                    page.add_unreadable(&title, cause);
                }
                notify(message);
                tally.add_unreadable();
            }
        }
        Ok(())
    })?;
    if let Some((path, (page, mut file))) = options.html.as_deref().zip(page) {
        let written = file.write_all(page.render().as_bytes()).and_then(|()| file.commit());
        written.map_err(|error| unwritable(path, error))?;
    }
    if jobs.len() > 1 || options.files.iter().any(|path| path.is_dir()) {
        match options.json {
            true => notify(&tally),
            false => {
                unless_still_wanted(options, writeln!(stdout(), "{tally}").map_err(Failure::from))?
            }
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

/// A closed pipe ends the work, unless a check or a page is still wanted from it.
fn unless_still_wanted(options: &Options, printed: Result<(), Failure>) -> Result<(), Failure> {
    let is_wanted = options.check || options.html.is_some();
    match printed {
        Err(Failure::Output(error)) if is_wanted && error.kind() == ErrorKind::BrokenPipe => Ok(()),
        printed => printed,
    }
}

/// Before any audio is read, so that a page that cannot be written is known at once.
fn open_page(path: &Path, inputs: &[&Path]) -> Result<(Page, AtomicFile), Failure> {
    refuse_input(path, inputs)?;
    // Forgetting the page's name must not cost the first file of a list.
    if path.is_file() && looks_like_audio(path) {
        return Err(Failure::Usage(format!(
            "{}: this is audio; --html takes the name of a page",
            display_name(path)
        )));
    }
    Ok((Page::default(), AtomicFile::create(path).map_err(|error| unwritable(path, error))?))
}

/// Such as `183.0 s, 48000 Hz, 2 channels`.
fn facts(file: &AudioFile, report: &Report) -> String {
    let plural = if file.channels == 1 { "" } else { "s" };
    format!(
        "{:.1} s, {} Hz, {} channel{plural}",
        report.duration_s, file.sample_rate_hz, file.channels
    )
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
        return Ok(writeln!(stdout(), "{}", to_line(&value))?);
    }
    let title = format!("{} ({})", file.name(), facts(file, report));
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
