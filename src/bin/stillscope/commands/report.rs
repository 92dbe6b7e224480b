//! `stillscope report`: what whole files lose in mono, as text or JSON.

mod tally;

use crate::audio_file::{AudioFile, Notice, ShortNames};
use crate::batch::{self, Event, Job, Measured, Watch};
use crate::failure::{Failure, notify};
use crate::html::{Page, PageFile};
use crate::print::json::{notice_to_json, to_json, to_line};
use crate::print::text::write_text;
use crate::progress::Progress;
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
    let page_file =
        options.html.as_deref().map(|path| PageFile::create(path, &inputs)).transpose()?;
    let mut page = Page::default();
    let names = ShortNames::new(inputs);
    let mut progress = Progress::new();
    let measure = |index: usize, watch: Watch| Measured::new(jobs[index].open()?, watch);
    batch::run_all(&jobs, measure, |event| {
        let (job, outcome) = match event {
            Event::Done(index, outcome) => (&jobs[index], outcome),
            Event::Progress(status) => {
                progress.show(|| status.line());
                return Ok(());
            }
        };
        progress.clear();
        match outcome {
            Ok(measured) => {
                unless_still_wanted(options, print(options, job, &measured))?;
                is_too_low |= is_below(options.fail_below, &measured);
                let Measured { file, report, notices } = &measured;
                let is_whole = !notices.iter().any(Notice::is_loss);
                tally.add(report.has_fault(), !is_whole);
                if page_file.is_some() {
                    let notices: Vec<String> = notices.iter().map(Notice::to_string).collect();
                    let title = names.title(&job.paths());
                    page.add(&title, &facts(file, report), report, &notices, is_whole);
                }
            }
            Err(message) => {
                if page_file.is_some() {
                    let paths = job.paths();
                    page.add_unreadable(&names.title(&paths), &names.cause(&message, &paths));
                }
                notify(message);
                tally.add_unreadable();
            }
        }
        Ok(())
    })?;
    if let Some(file) = page_file {
        file.write(&page.render())?;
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

/// Such as `183.0 s, 48000 Hz, 2 channels`.
pub(super) fn facts(file: &AudioFile, report: &Report) -> String {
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
