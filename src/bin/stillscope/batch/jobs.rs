//! Turns the arguments into the list of what to read, walking any folders.

use crate::audio_file::{AudioFile, display_name, failure, looks_like_audio};
use crate::failure::{Failure, notify};
use std::collections::HashSet;
use std::io;
use std::path::{Path, PathBuf};

#[derive(Clone)]
pub(crate) enum Job {
    File(PathBuf),
    /// Left and right.
    Pair(PathBuf, PathBuf),
    /// A folder, and why it gives no files.
    Refused(PathBuf, String),
}

impl Job {
    pub(crate) fn path(&self) -> &Path {
        let (Self::File(path) | Self::Pair(path, _) | Self::Refused(path, _)) = self;
        path
    }

    /// With the right side of a pair.
    pub(crate) fn paths(&self) -> Vec<&Path> {
        match self {
            Self::Pair(left, right) => vec![left, right],
            _ => vec![self.path()],
        }
    }

    pub(crate) fn open(&self) -> Result<AudioFile, Failure> {
        match self {
            Self::File(path) => AudioFile::open(path),
            Self::Pair(left, right) => AudioFile::open_pair(left, right),
            Self::Refused(path, cause) => Err(failure(path, cause)),
        }
    }
}

/// `pairs` holds each left, followed by its right.
pub(crate) fn list(paths: &[PathBuf], pairs: &[PathBuf]) -> Vec<Job> {
    let pair = |[left, right]: &[PathBuf; 2]| Job::Pair(left.clone(), right.clone());
    let mut jobs: Vec<Job> = pairs.as_chunks().0.iter().map(pair).collect();
    for path in paths {
        if path.as_os_str() == "-" || !path.is_dir() {
            jobs.push(Job::File(path.clone()));
            continue;
        }
        let found = walk(path);
        if found.is_empty() {
            jobs.push(Job::Refused(path.clone(), "the folder holds no audio files".to_owned()));
        }
        jobs.extend(found);
    }
    jobs
}

/// Depth first and in sorted order. Links are followed, but no folder is entered twice.
fn walk(root: &Path) -> Vec<Job> {
    let (mut jobs, mut seen, mut waiting) = (Vec::new(), HashSet::new(), vec![root.to_owned()]);
    while let Some(path) = waiting.pop() {
        let kind = path.metadata().map(|metadata| metadata.file_type());
        if kind.as_ref().is_ok_and(|kind| kind.is_dir()) {
            match entries(&path, &mut seen) {
                Ok(entries) => waiting.extend(entries.into_iter().rev()),
                Err(error) => jobs.push(Job::Refused(path, error.to_string())),
            }
        } else if kind.ok().is_none_or(|kind| kind.is_file()) && looks_like_audio(&path) {
            // A link that leads nowhere is reported. A pipe or a device could wait for ever.
            jobs.push(Job::File(path));
        }
    }
    jobs
}

fn entries(folder: &Path, seen: &mut HashSet<PathBuf>) -> io::Result<Vec<PathBuf>> {
    let mut entries = Vec::new();
    if !seen.insert(folder.canonicalize()?) {
        notify(format_args!(
            "{}: this folder is already read by another name",
            display_name(folder)
        ));
        return Ok(entries);
    }
    for entry in folder.read_dir()? {
        let entry = entry?;
        // macOS keeps a file's attributes under its name with this prefix.
        if !entry.file_name().as_encoded_bytes().starts_with(b"._") {
            entries.push(entry.path());
        }
    }
    entries.sort();
    Ok(entries)
}
