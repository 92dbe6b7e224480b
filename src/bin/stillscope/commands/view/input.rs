//! What the window is given to open: a file, a file with another to compare, or stems.

use super::recording::{FileRecording, Stems};
use crate::audio_file::{AudioFile, Notice, ShortNames, display_name, failure, refuse_pipe};
use crate::batch::{self, Event, Job, Measured, Watch};
use crate::failure::Failure;
use crate::multitrack::Listing;
use crate::progress::{Watcher, go_on};
use std::ffi::OsString;
use std::path::PathBuf;
use stillscope::{Recording, Reporter};

pub(super) struct Input {
    /// It has at least one track.
    pub(super) listing: Listing,
    /// Whether the tracks are summed.
    pub(super) is_stems: bool,
    /// The first path, with links resolved.
    pub(super) path: PathBuf,
}

/// What is only known of a file once it has been read through.
struct Survey {
    duration_s: f64,
    worst_s: Option<f64>,
    notices: Vec<Notice>,
}

impl Input {
    /// A folder, or more than two files, are stems. It reads no more than each file's start.
    pub(super) fn new(paths: &[PathBuf]) -> Result<Self, Failure> {
        let is_stems = paths.len() > 2 || paths.iter().any(|path| path.is_dir());
        let listing = if is_stems { Listing::new(paths, None, None)? } else { files(paths)? };
        let Some(first) = listing.tracks.first() else {
            let causes: Vec<&str> = listing.left_out.iter().map(|(_, cause)| &**cause).collect();
            return Err(Failure::Input(causes.join("\n")));
        };
        // The others have its rate.
        Reporter::new(first.open()?.sample_rate_hz as f32)
            .map_err(|it| failure(first.path(), it))?;
        let path = paths[0].canonicalize().unwrap_or_else(|_| paths[0].clone());
        Ok(Self { listing, is_stems, path })
    }

    /// A folder's whole name, or a file's without its extension.
    pub(super) fn name(&self) -> OsString {
        let name = if self.path.is_dir() { self.path.file_name() } else { self.path.file_stem() };
        name.unwrap_or_default().to_owned()
    }

    /// Reads it through, and gives it with the notices about it.
    pub(super) fn read(
        &self,
        watcher: Watcher,
    ) -> Result<(Box<dyn Recording>, Vec<String>), Failure> {
        let Listing { tracks: jobs, left_out, .. } = &self.listing;
        let mut all_notices: Vec<String> =
            left_out.iter().map(|(_, cause)| format!("Left out: {cause}")).collect();
        let (names, mut tracks) = (ShortNames::new(self.listing.inputs()), Vec::new());
        let survey = if self.is_stems { survey_length } else { survey_all };
        let work = |index: usize, watch: Watch| survey(jobs[index].open()?, watch);
        batch::run_all(jobs, work, |event| match event {
            Event::Progress(status) => go_on(watcher, status.share()),
            Event::Done(index, survey) => {
                let Survey { duration_s, worst_s, notices } = survey.map_err(Failure::Input)?;
                let name = names.title(&jobs[index].paths());
                all_notices.extend(notices.iter().map(|notice| format!("{name}: {notice}")));
                tracks.push(FileRecording::open(jobs[index].clone(), name, duration_s, worst_s)?);
                Ok(())
            }
        })?;
        let recording: Box<dyn Recording> = match self.is_stems {
            true => Box::new(Stems::new(display_name(self.name().as_ref()), tracks)),
            false => Box::new(tracks.remove(0).beside(tracks.pop())),
        };
        Ok((recording, all_notices))
    }
}

/// Unlike stems, none is left out, and two are never joined as left and right.
fn files(paths: &[PathBuf]) -> Result<Listing, Failure> {
    let mut song_hz = None;
    for path in paths {
        refuse_pipe(path, "view")?;
        let own_hz = AudioFile::open(path)?.sample_rate_hz;
        let song_hz = *song_hz.get_or_insert(own_hz);
        if own_hz != song_hz {
            let cause = format!(
                "the sample rates differ ({song_hz} and {own_hz} Hz); convert one file to the other's"
            );
            return Err(failure(path, cause));
        }
    }
    let tracks = paths.iter().cloned().map(Job::File).collect();
    Ok(Listing { tracks, mix: None, left_out: Vec::new() })
}

fn survey_all(file: AudioFile, watch: Watch) -> Result<Survey, Failure> {
    let Measured { report, notices, .. } = Measured::new(file, watch)?;
    let worst_s = report.worst.map(|(time_s, _)| time_s);
    Ok(Survey { duration_s: report.duration_s, worst_s, notices })
}

/// A stem's own worst moment is not shown, so it is only decoded.
fn survey_length(mut file: AudioFile, watch: Watch) -> Result<Survey, Failure> {
    while file.next_exact_block().is_some() {
        watch(&file)?;
    }
    Ok(Survey { duration_s: file.time_s(), worst_s: None, notices: file.notices() })
}
