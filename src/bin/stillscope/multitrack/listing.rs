//! Which files are the tracks of the song.

use super::pairs::join_pairs;
use crate::audio_file::{display_name, failure, refuse_pipe};
use crate::batch::{self, Job};
use crate::failure::Failure;
use std::cmp::Reverse;
use std::collections::HashSet;
use std::path::{Path, PathBuf};

/// All are open at once, and macOS allows a process 256 descriptors.
const MOST_FILES: usize = 200;

pub(crate) struct Listing {
    /// Each could be opened, and has the song's rate.
    pub(crate) tracks: Vec<Job>,
    pub(crate) mix: Option<Job>,
    /// Each with a message that names it and says why.
    pub(crate) left_out: Vec<(Job, String)>,
}

impl Listing {
    /// Walks any folders among the `paths`. Neither the `mix` nor what lies in the `output` folder,
    /// inside one of those, is a track. It reads no more than each file's start.
    pub(crate) fn new(
        paths: &[PathBuf],
        mix: Option<&Path>,
        output: Option<&Path>,
    ) -> Result<Self, Failure> {
        let mix = mix.map(|path| Job::File(path.to_owned()));
        mix.iter().try_for_each(|mix| rate_hz(mix).map(drop))?;
        let mut seen: HashSet<PathBuf> = mix.iter().map(|mix| resolved(mix.path())).collect();
        let (mut files, mut refused) = (Vec::new(), Vec::new());
        for given in paths {
            let output = output.map(resolved).filter(|output| !resolved(given).starts_with(output));
            for job in batch::list(std::slice::from_ref(given), &[]) {
                let real = resolved(job.path());
                let is_output = output.as_ref().is_some_and(|output| real.starts_with(output));
                match job {
                    _ if is_output || !seen.insert(real) => {}
                    Job::File(path) if refuse_pipe(&path, "stems").is_ok() => files.push(path),
                    job => refused.push(job),
                }
            }
        }
        if files.len() > MOST_FILES {
            return Err(Failure::Usage(format!(
                "there are {} files, and a song may have {MOST_FILES}; give one song, or its buses in place of some tracks",
                files.len()
            )));
        }
        let jobs = join_pairs(&files).into_iter().chain(refused);
        Ok(Self { mix, ..Self::at_one_rate(jobs.collect()) })
    }

    /// The song's rate is the commonest, and of those the first.
    fn at_one_rate(jobs: Vec<Job>) -> Self {
        let rates_hz: Vec<_> = jobs.iter().map(rate_hz).collect();
        let known: Vec<u32> = rates_hz.iter().flatten().copied().collect();
        let count = |hz: &&u32| Reverse(known.iter().filter(|other| other == hz).count());
        let song_hz = known.iter().min_by_key(count).copied().unwrap_or(0);
        let mut listing = Self { tracks: Vec::new(), mix: None, left_out: Vec::new() };
        for (job, rate_hz) in jobs.into_iter().zip(rates_hz) {
            let checked = rate_hz.and_then(|hz| match hz == song_hz {
                true => Ok(()),
                false => Err(failure(
                    job.path(),
                    format!("its sample rate is {hz} Hz, but the song's is {song_hz} Hz; bounce all tracks at one rate"),
                )),
            });
            match checked {
                Ok(()) => listing.tracks.push(job),
                Err(failure) => listing.left_out.push((job, failure.to_string())),
            }
        }
        listing
    }

    /// Every file that was given or found, which no output may replace.
    pub(crate) fn inputs(&self) -> Vec<&Path> {
        let left_out = self.left_out.iter().map(|(job, _)| job);
        self.tracks.iter().chain(&self.mix).chain(left_out).flat_map(Job::paths).collect()
    }

    /// The indices of the tracks that have the file at `path`, or else a file of that name.
    pub(crate) fn find(&self, path: &Path) -> Result<Vec<usize>, Failure> {
        let having = |is_it: &dyn Fn(&Path) -> bool| {
            let has = |&track: &usize| self.tracks[track].paths().into_iter().any(is_it);
            Some((0..self.tracks.len()).filter(has).collect::<Vec<_>>()).filter(|it| !it.is_empty())
        };
        having(&|own| resolved(own) == resolved(path))
            .or_else(|| having(&|own| own.ends_with(path)))
            .ok_or_else(|| {
                Failure::Usage(format!("{}: this is not one of the tracks", display_name(path)))
            })
    }
}

fn rate_hz(job: &Job) -> Result<u32, Failure> {
    refuse_pipe(job.path(), "stems")?;
    job.open().map(|file| file.sample_rate_hz)
}

/// The same for every name of one file.
fn resolved(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}
