//! `stillscope view`, the bare `stillscope` and the launcher: the window on files or on the demo.

mod input;
mod recording;
mod save;

use crate::demo::{Demo, RATE_HZ, stereo_sounds};
use crate::failure::{Failure, notify};
use crate::print::text::write_text;
use crate::progress::Watcher;
use crate::speaker;
use input::Input;
use rfd::{FileDialog, MessageDialog, MessageLevel};
use std::path::{Path, PathBuf};
use stillscope::{Desktop, Opened, Reporter, Speaker};

struct System;

impl Desktop for System {
    fn speaker(&self, sample_rate_hz: f32) -> std::io::Result<Box<dyn Speaker>> {
        speaker::open(sample_rate_hz as u32)
    }

    fn choose(&self, is_folder: bool) -> Option<PathBuf> {
        // There is no filter, as files are known by their contents and not by their names.
        if is_folder { FileDialog::new().pick_folder() } else { FileDialog::new().pick_file() }
    }

    fn open(&self, paths: &[PathBuf], progress: Watcher) -> Result<Opened, String> {
        let input = Input::new(paths).map_err(|failure| failure.to_string())?;
        let (recording, notices) = input.read(progress).map_err(|failure| failure.to_string())?;
        notices.iter().for_each(notify);
        Ok(Opened::new(recording, notices, move |settings, folder, progress| {
            save::save(&input, settings, folder, progress).map_err(|failure| failure.to_string())
        }))
    }
}

fn show(paths: Vec<PathBuf>) -> Result<(), Failure> {
    stillscope::view_on(System, Demo, paths).map_err(|error| Failure::Input(error.to_string()))
}

/// What cannot be opened at all is refused before there is a window.
pub(crate) fn run(paths: Vec<PathBuf>) -> Result<(), Failure> {
    if !paths.is_empty() {
        Input::new(&paths)?;
    }
    show(paths)
}

/// Whether the program was started as an archive's launcher, which is a copy under another name.
pub(crate) fn is_launcher() -> bool {
    let program = std::env::args_os().next().unwrap_or_default();
    let name = Path::new(&program).file_stem().unwrap_or_default();
    name.to_string_lossy().to_lowercase().replace(' ', "-").starts_with("stillscope-viewer")
}

/// Each argument is a path. There is no terminal, so all that goes wrong is shown.
pub(crate) fn launch() -> Result<(), Failure> {
    show(std::env::args_os().skip(1).map(PathBuf::from).collect()).inspect_err(|failure| {
        let dialog = MessageDialog::new().set_level(MessageLevel::Error).set_title("Stillscope");
        dialog.set_description(format!("Stillscope cannot go on: {failure}.")).show();
    })
}

/// Shows the demo, or failing that prints its report.
pub(crate) fn run_demo() -> Result<(), Failure> {
    let Err(error) = show(Vec::new()) else { return Ok(()) };
    notify(format_args!("{error}, so here is the demo's report instead"));
    for (title, [mut left, mut right]) in stereo_sounds() {
        let mut reporter =
            Reporter::new(RATE_HZ).map_err(|error| Failure::Input(error.to_string()))?;
        reporter.process(&mut left, Some(&mut right));
        write_text(&mut std::io::stdout().lock(), &format!("Demo: {title}"), &reporter.finish())?;
    }
    Ok(())
}
