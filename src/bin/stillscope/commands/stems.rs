//! `stillscope stems`: all the tracks of a song at once.

use crate::failure::{Failure, notify};
use crate::html::{PageFile, multitrack_page};
use crate::multitrack::{Analysis, Listing, Outputs};
use crate::print::json::to_line;
use crate::print::multitrack::{to_json, write_text};
use crate::progress::{Progress, bar};
use std::io::{ErrorKind, Write, stdout};
use std::path::PathBuf;
use stillscope::{MultitrackOptions, StemFix};

#[derive(clap::Args)]
pub(crate) struct Options {
    /// The tracks of one song, which start together, or folders of them
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Their real mix, which starts with them. Without it, their plain sum stands in
    #[arg(long, value_name = "FILE")]
    mix: Option<PathBuf>,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    /// Exit with 3 if the mix has a fault, a group has advice, or some audio could not be read
    #[arg(long)]
    check: bool,
    /// Also write the results as one self-contained web page
    #[arg(long, value_name = "PAGE")]
    html: Option<PathBuf>,
    /// Write every track, fixed and equally long, as DIR/<stem>.wav
    #[arg(long, value_name = "DIR")]
    output: Option<PathBuf>,
    /// Advise only polarity and timing
    #[arg(long)]
    no_rotation: bool,
    /// Leave this track as it is, and bring the rest of its group to it. May be repeated
    #[arg(long, value_name = "FILE")]
    hold: Vec<PathBuf>,
    /// Bring room microphones forward too
    #[arg(long)]
    move_rooms: bool,
}

pub(crate) fn run(options: &Options) -> Result<(), Failure> {
    let listing = Listing::new(&options.files, options.mix.as_deref(), options.output.as_deref())?;
    listing.left_out.iter().for_each(|(_, message)| notify(message));
    let mut wishes = MultitrackOptions::default();
    (wishes.forbids_rotation, wishes.moves_rooms) = (options.no_rotation, options.move_rooms);
    for path in &options.hold {
        wishes.held.extend(listing.find(path)?);
    }
    let outputs =
        options.output.as_deref().map(|folder| Outputs::new(&listing, folder)).transpose()?;
    let page = options
        .html
        .as_deref()
        .map(|path| PageFile::create(path, &listing.inputs()))
        .transpose()?;

    let analysis = Analysis::new(&listing, &wishes, &mut shown("Reading"))?;
    for source in analysis.sources() {
        source.notices.iter().for_each(|notice| notify(format_args!("{}: {notice}", source.name)));
    }
    let fixes: Vec<StemFix> = analysis.report.tracks.iter().map(|track| track.fix).collect();
    if let Some(page) = page {
        page.write(&multitrack_page(&analysis))?;
    }
    if let Some(outputs) = &outputs {
        let mut notices = Vec::new();
        let written = outputs.write(&analysis, &fixes, &mut notices, &mut shown("Writing"));
        notices.into_iter().for_each(notify);
        written?;
    }
    let printed = match options.json {
        true => writeln!(stdout(), "{}", to_line(&to_json(&analysis, outputs.as_ref()))),
        false => write_text(&mut stdout().lock(), &analysis, outputs.as_ref()),
    };
    // The exit code is still wanted when nobody reads on.
    printed
        .or_else(|error| if error.kind() == ErrorKind::BrokenPipe { Ok(()) } else { Err(error) })?;

    let has_advice = fixes.iter().any(|fix| *fix != StemFix::default());
    if !analysis.left_out.is_empty() {
        Err(Failure::Reported(1))
    } else if options.check
        && (analysis.report.mix.has_fault() || has_advice || !analysis.is_whole())
    {
        Err(Failure::Reported(3))
    } else {
        Ok(())
    }
}

/// A progress bar, which is cleared when this is dropped.
fn shown(doing: &str) -> impl FnMut(f32) -> bool {
    let mut progress = Progress::new();
    move |share| {
        progress.show(|| bar(doing, share));
        true
    }
}
