//! The window's Save: the fixed files and the page, in a folder that was not there before.
//!
//! What is heard is what is saved. Only if no fix is on are the advised ones taken, as by `fix` and
//! `stems`.

use super::input::Input;
use crate::audio_file::{AudioFile, Notice, WriteNotice, display_name, failure, unwritable};
use crate::batch::Measured;
use crate::commands::report::facts;
use crate::failure::Failure;
use crate::html::{Page, PageFile, multitrack_page};
use crate::multitrack::{Analysis, Listing, Outputs};
use crate::progress::{Watcher, go_on};
use crate::rewrite::{Changes, rewrite};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use stillscope::{Fixer, MultitrackOptions, Settings, StemFix};

const PAGE: &str = "report.html";
/// Measuring takes about this share of the time, and writing the rest.
const MEASURING_SHARE: f32 = 0.7;

struct Written {
    /// Whether any audio was.
    is_changed: bool,
    notices: Vec<WriteNotice>,
}

/// Says what was done. `settings` are as for [`stillscope::Opened::new`].
pub(super) fn save(
    input: &Input,
    settings: &[Settings],
    parent: &Path,
    watcher: Watcher,
) -> Result<String, Failure> {
    let all: Vec<StemFix> = settings.iter().map(StemFix::from).collect();
    let (of_sum, of_tracks) = all.split_at(usize::from(input.is_stems));
    let applied = Some(of_tracks).filter(|fixes| has_any(fixes));
    let folder = new_folder(input, parent)?;
    let write =
        if input.is_stems || input.listing.tracks.len() > 1 { write_all } else { write_one };
    let Written { is_changed, notices } = write(&input.listing, applied, &folder, watcher)
        .inspect_err(|_| _ = std::fs::remove_dir_all(&folder))?;
    let fixes = match (applied, is_changed) {
        (Some(_), _) => "The audio has the fixes that are on in the window.",
        (None, true) => "No fix was on, so the audio has the advised ones.",
        (None, false) => "No fix is on or advised, so the samples are the same.",
    };
    let sum = if has_any(of_sum) { " The fix on the sum is in no track's file." } else { "" };
    let done = format!("{fixes}{sum} The page, {PAGE}, is about the original.");
    Ok([vec![display_name(&folder), done], WriteNotice::summarised(&notices)].concat().join("\n"))
}

fn has_any(fixes: &[StemFix]) -> bool {
    fixes.iter().any(|fix| *fix != StemFix::default())
}

/// `<name> fixed`, or where that is taken `<name> fixed 2` and so on.
fn new_folder(input: &Input, parent: &Path) -> Result<PathBuf, Failure> {
    if input.path.is_dir() && parent.canonicalize().is_ok_and(|it| it.starts_with(&input.path)) {
        return Err(failure(parent, "what is saved among the stems would be read as more of them"));
    }
    let mut count = 1;
    loop {
        let mut name = input.name();
        name.push(if count == 1 { " fixed".to_owned() } else { format!(" fixed {count}") });
        let folder = parent.join(name);
        match std::fs::create_dir(&folder) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => count += 1,
            made => return made.map(|()| folder).map_err(|error| unwritable(parent, error)),
        }
    }
}

fn write_one(
    listing: &Listing,
    applied: Option<&[StemFix]>,
    folder: &Path,
    watcher: Watcher,
) -> Result<Written, Failure> {
    let (job, outputs) = (&listing.tracks[0], Outputs::new(listing, folder)?);
    let read = |file: &AudioFile| file.share_read().unwrap_or(0.0);
    let Measured { file, report, notices } =
        Measured::new(job.open()?, |file| go_on(watcher, MEASURING_SHARE * read(file)))?;
    let (stereo, track) = applied.map_or((Fixer::new(&report), None), |it| it[0].fixers(&report));
    let is_changed = stereo.is_some() || track.is_some();
    let delay_s = applied.map_or(0.0, |fixes| fixes[0].delay_s());
    let changes = Changes { stereo, track, delay_s, ..Changes::default() };
    let watch = |file: &AudioFile| go_on(watcher, writing(read(file)));
    let written = Written { is_changed, notices: rewrite(job, &outputs.paths[0], changes, watch)? };

    let name = display_name(job.path().file_name().unwrap_or_default().as_ref());
    let (mut page, is_whole) = (Page::default(), !notices.iter().any(Notice::is_loss));
    let notices: Vec<String> = notices.iter().map(Notice::to_string).collect();
    page.add(&name, &facts(&file, &report), &report, &notices, is_whole);
    PageFile::create(&folder.join(PAGE), &[])?.write(&page.render())?;
    Ok(written)
}

fn write_all(
    listing: &Listing,
    applied: Option<&[StemFix]>,
    folder: &Path,
    watcher: Watcher,
) -> Result<Written, Failure> {
    let (outputs, options) = (Outputs::new(listing, folder)?, MultitrackOptions::default());
    let analysis = Analysis::new(listing, &options, &mut |it| watcher(MEASURING_SHARE * it))?;
    let advised: Vec<StemFix> = analysis.report.tracks.iter().map(|track| track.fix).collect();
    let fixes = applied.unwrap_or(&advised);
    let mut notices = Vec::new();
    outputs.write(&analysis, fixes, &mut notices, &mut |share| watcher(writing(share)))?;
    PageFile::create(&folder.join(PAGE), &[])?.write(&multitrack_page(&analysis))?;
    Ok(Written { is_changed: has_any(fixes), notices })
}

/// The share of all the work, for a share of the writing.
fn writing(share: f32) -> f32 {
    MEASURING_SHARE + (1.0 - MEASURING_SHARE) * share
}

#[cfg(test)]
mod tests {
    use super::*;

    fn copy_of_a_fixture(folder: &Path, name: &str) -> PathBuf {
        let fixture = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/files/stereo.flac");
        std::fs::copy(fixture, folder.join(name)).unwrap();
        folder.join(name)
    }

    fn first_block(path: &Path) -> [Vec<f32>; 2] {
        let mut file = AudioFile::open(path).unwrap();
        file.next_block();
        file.last_block().map(|side| side[..100].to_vec())
    }

    fn inverted() -> Settings {
        let mut settings = Settings::default();
        settings.set("track_invert", "on").unwrap();
        settings
    }

    fn negated(block: [Vec<f32>; 2]) -> [Vec<f32>; 2] {
        block.map(|side| side.iter().map(|sample| -sample).collect())
    }

    #[test]
    fn a_file_is_saved_as_it_is_heard_and_a_cancelled_save_leaves_nothing() {
        let scratch = tempfile::tempdir().unwrap();
        let (folder, path) = (scratch.path(), copy_of_a_fixture(scratch.path(), "mix.flac"));
        let input = Input::new(std::slice::from_ref(&path)).unwrap();
        assert!(save(&input, &[inverted()], folder, &mut |share| share < 0.9).is_err());
        assert_eq!(folder.read_dir().unwrap().count(), 1);
        save(&input, &[inverted()], folder, &mut |_| true).unwrap();
        assert_eq!(first_block(&folder.join("mix fixed/mix.wav")), negated(first_block(&path)));
    }

    #[test]
    fn a_save_tells_of_the_metadata_that_it_drops() {
        let scratch = tempfile::tempdir().unwrap();
        let input = Input::new(&[copy_of_a_fixture(scratch.path(), "mix.flac")]).unwrap();
        let text = save(&input, &[inverted()], scratch.path(), &mut |_| true).unwrap();
        assert!(text.lines().last().unwrap().contains("mix.flac: metadata dropped"), "{text}");
    }

    #[test]
    fn each_stem_gets_its_own_fix_and_none_is_saved_among_the_stems() {
        let scratch = tempfile::tempdir().unwrap();
        let stems = scratch.path().join("song v1.2");
        std::fs::create_dir(&stems).unwrap();
        let [original, _] = ["a.flac", "b.flac"].map(|name| copy_of_a_fixture(&stems, name));
        let input = Input::new(std::slice::from_ref(&stems)).unwrap();
        let settings = [Settings::default(), Settings::default(), inverted()];
        assert!(save(&input, &settings, &stems, &mut |_| true).is_err());
        save(&input, &settings, scratch.path(), &mut |_| true).unwrap();
        let saved = |name| first_block(&scratch.path().join("song v1.2 fixed").join(name));
        assert_eq!(
            [saved("a.wav"), negated(saved("b.wav"))],
            [(); 2].map(|()| first_block(&original))
        );
    }
}
