//! Writes every track again, with its fix.

use super::analysis::Analysis;
use super::listing::Listing;
use crate::audio_file::{WriteNotice, refuse_input};
use crate::batch::{self, Event, Job, Watch};
use crate::failure::Failure;
use crate::progress::{Watcher, go_on};
use crate::rewrite::{Changes, create_folder, output_names, rewrite};
use std::path::{Path, PathBuf};
use stillscope::StemFix;

/// Where the tracks go.
pub(crate) struct Outputs {
    pub(crate) folder: PathBuf,
    /// For each track, one for each of its files.
    pub(crate) paths: Vec<Vec<PathBuf>>,
}

impl Outputs {
    /// Makes the folder. It fails if any input would be overwritten.
    pub(crate) fn new(listing: &Listing, folder: &Path) -> Result<Self, Failure> {
        let files: Vec<&Path> = listing.tracks.iter().flat_map(Job::paths).collect();
        let mut names = output_names(&files).into_iter().map(|name| folder.join(name));
        let own = |job: &Job| names.by_ref().take(job.paths().len()).collect();
        let paths: Vec<Vec<PathBuf>> = listing.tracks.iter().map(own).collect();
        // First, since a path through a folder that is not there leads to no input yet.
        create_folder(folder)?;
        let inputs = listing.inputs();
        paths.iter().flatten().try_for_each(|path| refuse_input(path, &inputs))?;
        Ok(Self { folder: folder.to_owned(), paths })
    }

    /// Each track with its own of the `fixes`, and as long as the longest. `notices` gets those of the
    /// files that are written, even if a later one fails.
    pub(crate) fn write(
        &self,
        analysis: &Analysis,
        fixes: &[StemFix],
        notices: &mut Vec<WriteNotice>,
        watcher: Watcher,
    ) -> Result<(), Failure> {
        let stems = &analysis.report.tracks;
        let longest_s = stems.iter().map(|stem| stem.report.duration_s).fold(0.0, f64::max);
        let least_frames = (longest_s * f64::from(analysis.sample_rate_hz)).round() as u64;
        let jobs: Vec<Job> = analysis.tracks.iter().map(|track| track.job.clone()).collect();
        let write = |index: usize, watch: Watch| {
            let (stereo, track) = fixes[index].fixers(&stems[index].report);
            let changes = Changes { stereo, track, delay_s: fixes[index].delay_s(), least_frames };
            rewrite(&jobs[index], &self.paths[index], changes, watch)
        };
        batch::run_all(&jobs, write, |event| match event {
            Event::Progress(status) => go_on(watcher, status.share()),
            Event::Done(_, outcome) => {
                outcome.map(|own| notices.extend(own)).map_err(Failure::Input)
            }
        })
    }
}
