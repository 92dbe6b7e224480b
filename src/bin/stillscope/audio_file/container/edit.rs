//! Which part of a track is played, and when: the edit list of MP4 and MOV.

use super::boxes::rows;
use super::bytes::Order::Big;
use crate::audio_file::notice::{Notice, NoticeKind};
use crate::audio_file::unreadable::Result;
use std::ops::Range;

/// An edit's length is rounded to the movie's clock. An end that is closer than this to the
/// track's own is taken to be that.
const ROUNDING_S: f64 = 0.1;

#[derive(Clone, Default)]
pub(super) struct Edit {
    /// When the track starts in the movie.
    pub(super) delay_s: f64,
    /// What is left out at the start, such as an encoder's delay.
    pub(super) skip_s: f64,
    play_s: Option<f64>,
    notice: Option<Notice>,
}

impl Edit {
    /// The clocks are in ticks a second. `track_s` is 0 if the length is not known.
    pub(super) fn parse(list: &[u8], movie_hz: f64, track_hz: f64, track_s: f64) -> Result<Self> {
        let width = if list.first() == Some(&1) { 8 } else { 4 };
        let (mut edit, mut pieces) = (Self::default(), 0);
        for row in rows(list, 2 * width + 4)? {
            let length_s = Big.of(&row[..width]) as f64 / movie_hz;
            let is_empty = row[width] >= 0x80;
            if is_empty && pieces == 0 {
                edit.delay_s += length_s;
            } else if !is_empty {
                pieces += 1;
                edit.skip_s = Big.of(&row[width..2 * width]) as f64 / track_hz;
                let is_trimmed = length_s > 0.0 && edit.skip_s + length_s < track_s - ROUNDING_S;
                edit.play_s = is_trimmed.then_some(length_s);
            }
        }
        let text = match (pieces, edit.play_s) {
            (2.., _) => {
                edit = Self { delay_s: edit.delay_s, ..Self::default() };
                format!("its edit list has {pieces} pieces; the audio is read unedited")
            }
            (_, Some(play_s)) => {
                format!("its edit list plays {play_s:.2} s of {track_s:.2} s, and that is read")
            }
            _ => return Ok(edit),
        };
        Ok(Self { notice: Some(Notice::new(NoticeKind::Remark, text)), ..edit })
    }

    pub(super) fn audible_s(&self) -> Range<f64> {
        0.0..self.play_s.unwrap_or(f64::INFINITY)
    }

    pub(super) fn take_notice(&mut self) -> Option<Notice> {
        self.notice.take()
    }
}
