//! Mono files that are named as the left and right of one track.

use crate::audio_file::AudioFile;
use crate::batch::Job;
use std::path::{Path, PathBuf};

const SIDES: [[&str; 2]; 2] = [["left", "right"], ["l", "r"]];

/// Each pair takes its left file's place.
pub(super) fn join_pairs(paths: &[PathBuf]) -> Vec<Job> {
    let mut jobs: Vec<Option<Job>> =
        paths.iter().map(|path| Some(Job::File(path.clone()))).collect();
    for (index, left) in paths.iter().enumerate() {
        let is_single = |index: usize| matches!(jobs[index], Some(Job::File(_)));
        let is_right = |&other: &usize| {
            [index, other].map(is_single) == [true; 2]
                && are_named_as_pair(left, &paths[other])
                && AudioFile::open_pair(left, &paths[other]).is_ok()
        };
        if let Some(other) = (0..paths.len()).find(is_right) {
            (jobs[index], jobs[other]) =
                (Some(Job::Pair(left.clone(), paths[other].clone())), None);
        }
    }
    jobs.into_iter().flatten().collect()
}

/// Whether the names differ only in a side that ends a word, as in `Room.L` or `OHLeft take 2`, and
/// in the track number that a DAW puts first.
fn are_named_as_pair(left: &Path, right: &Path) -> bool {
    let [left_name, right_name] = [left, right].map(|path| {
        let name = path.file_stem().unwrap_or_default().to_string_lossy();
        name.trim_start_matches(char::is_numeric).to_lowercase()
    });
    let differ_in = |[left_word, right_word]: [&str; 2]| {
        left_name.match_indices(left_word).any(|(at, _)| {
            let (before, after) = (&left_name[..at], &left_name[at + left_word.len()..]);
            !after.starts_with(char::is_alphabetic)
                && right_name == [before, right_word, after].concat()
        })
    };
    left.parent() == right.parent() && SIDES.into_iter().any(differ_in)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_pair_only_by_a_side_that_ends_a_word() {
        let pair = |[left, right]: [&str; 2]| are_named_as_pair(left.as_ref(), right.as_ref());
        let pairs = [
            ["Room.L.wav", "Room.R.wav"],
            ["09_OHL.aif", "10_OHR.aif"],
            ["Hall (Left) 2.wav", "hall (RIGHT) 2.flac"],
            ["L_Flügel.wav", "R_Flügel.wav"],
        ];
        assert_eq!(pairs.map(pair), [true; 4]);
        let others = [
            ["Room.R.wav", "Room.L.wav"],
            ["Lock.wav", "Rock.wav"],
            ["a/OH L.wav", "b/OH R.wav"],
            ["01 OH L.wav", "02 Room R.wav"],
        ];
        assert_eq!(others.map(pair), [false; 4]);
    }
}
