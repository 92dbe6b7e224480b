//! Reads any supported audio file, block by block, whatever it is called.

use super::container;
use super::format::Format;
use super::input::Input;
use super::name::display_name;
use super::notice::{Notice, NoticeKind};
use super::tracks::Tracks;
use super::unreadable::Unreadable;
use crate::failure::{Failure, notify};
use crate::progress::Progress;
use std::fmt::Display;
use std::path::Path;

pub(crate) struct AudioFile {
    /// Harmless on a terminal.
    name: String,
    tracks: Tracks,
    /// A second handle, which shows how far the file is read; `None` for a pipe.
    seekable: Option<Input>,
    pub(crate) sample_rate_hz: u32,
    pub(crate) channels: usize,
    /// The current block.
    planes: Vec<Vec<f64>>,
    /// Its front channels, as the analysis takes them.
    front: [Vec<f32>; 2],
}

/// The front channels of a block.
pub(crate) type Block<'a> = (&'a mut [f32], Option<&'a mut [f32]>);

pub(crate) fn failure(path: &Path, cause: impl Display) -> Failure {
    Failure::Input(format!("{}: {cause}", display_name(path)))
}

/// For a `command` that reads its input twice.
pub(crate) fn refuse_pipe(path: &Path, command: &str) -> Result<(), Failure> {
    if path.as_os_str() == "-" || path.metadata().is_ok_and(|it| !it.is_file() && !it.is_dir()) {
        let cause = format!("{command} reads its input twice, so it needs a file and not a pipe");
        return Err(failure(path, cause));
    }
    Ok(())
}

impl AudioFile {
    /// `-` is standard input, which can be opened once.
    pub(crate) fn open(path: &Path) -> Result<Self, Failure> {
        let open = || -> Result<Self, Unreadable> {
            let input = Input::open(path)?;
            let seekable = input.reopen().ok();
            Ok(Self::new(display_name(path), Tracks::choose(container::open(input)?)?, seekable))
        };
        open().map_err(|cause| failure(path, cause))
    }

    /// Two mono files as the left and right of one.
    pub(crate) fn open_pair(left_path: &Path, right_path: &Path) -> Result<Self, Failure> {
        let (left, right) = (Self::open(left_path)?, Self::open(right_path)?);
        for (path, channels) in [(left_path, left.channels), (right_path, right.channels)] {
            if channels > 1 {
                let cause = format!("it has {channels} channels, but each side of a pair is mono");
                return Err(failure(path, cause));
            }
        }
        if left.sample_rate_hz != right.sample_rate_hz {
            let cause = format!(
                "it is at {} Hz and {} is at {} Hz, but a pair has one rate",
                right.sample_rate_hz, left.name, left.sample_rate_hz
            );
            return Err(failure(right_path, cause));
        }
        let name = format!("{} + {}", left.name, right.name);
        Ok(Self::new(name, left.tracks.pair_with(right.tracks), left.seekable))
    }

    fn new(name: String, tracks: Tracks, seekable: Option<Input>) -> Self {
        let Format { sample_rate_hz, channels, .. } = tracks.format();
        let (planes, front) = Default::default();
        Self { name, tracks, seekable, sample_rate_hz, channels, planes, front }
    }

    /// The path, or both of a pair, harmless on a terminal.
    pub(crate) fn name(&self) -> &str {
        &self.name
    }

    pub(crate) fn format(&self) -> Format {
        self.tracks.format()
    }

    /// Every channel of the next block, in full precision.
    pub(crate) fn next_exact_block(&mut self) -> Option<&mut [Vec<f64>]> {
        self.tracks.next_block(&mut self.planes).then_some(&mut self.planes)
    }

    pub(crate) fn next_block(&mut self) -> Option<Block<'_>> {
        self.next_exact_block()?;
        for (front, plane) in self.front.iter_mut().zip(&self.planes) {
            front.clear();
            front.extend(plane.iter().map(|&sample| sample as f32));
        }
        let [left, right] = &mut self.front;
        Some((left, Some(&mut right[..]).filter(|_| self.channels > 1)))
    }

    /// What [`Self::next_block`] last gave: left and right, or the one channel twice.
    pub(crate) fn last_block(&self) -> [&[f32]; 2] {
        [&self.front[0], &self.front[usize::from(self.channels > 1)]]
    }

    /// Hands every block to `consume`, showing progress, and then prints the notices.
    pub(crate) fn read_all(
        &mut self,
        mut consume: impl FnMut(Block) -> Result<(), Failure>,
    ) -> Result<(), Failure> {
        let mut progress = Progress::new();
        while let Some(block) = self.next_block() {
            consume(block)?;
            progress.show(|| self.progress());
        }
        drop(progress);
        self.print_notices();
        Ok(())
    }

    /// The time at the end of the last block.
    pub(crate) fn time_s(&self) -> f64 {
        self.tracks.time_s()
    }

    /// From 0 to 1. `None` for a pipe.
    pub(crate) fn share_read(&self) -> Option<f32> {
        Some(self.seekable.as_ref()?.fraction_read()? as f32)
    }

    /// How far the reading has come, in words.
    pub(crate) fn progress(&self) -> String {
        let share = self.share_read();
        let name = self.name.rsplit(std::path::MAIN_SEPARATOR).next().unwrap_or_default();
        format!(
            "{name:.30}: {:.1} minutes read{}",
            self.time_s() / 60.0,
            share.map(|share| format!(" ({:.0}%)", 100.0 * share)).unwrap_or_default()
        )
    }

    /// About all that has been read so far.
    pub(crate) fn notices(&self) -> Vec<Notice> {
        let surround = (self.channels > 2).then(|| {
            let text =
                format!("it has {} channels; only the front pair is analysed", self.channels);
            Notice::new(NoticeKind::Remark, text)
        });
        surround.into_iter().chain(self.tracks.notices()).collect()
    }

    /// For those who take the blocks one by one, after the last.
    pub(crate) fn print_notices(&self) {
        for notice in self.notices() {
            notify(format_args!("{}: {notice}", self.name));
        }
    }

    /// Moves to `time_s`, and says where that is. `None` for a pipe.
    pub(crate) fn seek(&mut self, time_s: f64) -> Option<f64> {
        self.seekable.as_ref()?;
        self.tracks.seek(time_s.max(0.0)).ok().map(|()| self.time_s())
    }
}
