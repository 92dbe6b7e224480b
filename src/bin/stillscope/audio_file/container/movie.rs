//! What Symphonia leaves out of an MP4's or a MOV's index: edit lists, and where PCM lies.

use super::boxes::{self, children, find, need, rows};
use super::bytes::Order::Big;
use super::edit::Edit;
use super::layout::Layout;
use super::movie_sound::{Sound, describe};
use crate::audio_file::input::Input;
use crate::audio_file::packet::Codec;
use crate::audio_file::unreadable::{Result, Unreadable};
use std::ops::Range;

/// The index of a day of video is smaller.
const MAX_INDEX_LEN: u64 = 1 << 28;

pub(super) struct SoundTrack {
    pub(super) id: u32,
    pub(super) edit: Edit,
    /// Where it must replace the one that Symphonia finds.
    pub(super) codec: Option<Codec>,
    /// Its layout and bytes, if the index lists them all.
    pub(super) pcm: Option<(Layout, Vec<Range<u64>>)>,
}

pub(super) fn sound_tracks(input: &mut Input) -> Result<Vec<Result<SoundTrack>>> {
    let file_len = input.len().unwrap_or(u64::MAX);
    let index = read_index(input)?;
    let is_sound = |track: &[u8]| {
        find(track, "mdia/hdlr").and_then(|handler| handler.get(8..12)) == Some(b"soun")
    };
    let tracks = children(index).filter(|&(name, body)| &name == b"trak" && is_sound(body));
    let movie = Movie {
        clock_hz: clock(need(index, "mvhd")?)?.0,
        is_fragmented: find(index, "mvex").is_some(),
        file_len,
    };
    Ok(tracks.map(|(_, track)| movie.sound_track(track)).collect())
}

fn read_index(input: &mut Input) -> Result<&[u8]> {
    let missing = "it has no index, so it is cut short or was never finished";
    loop {
        let (name, header_len, len) =
            boxes::header(input.peek(16)?).ok_or_else(|| Unreadable::Other(missing.to_owned()))?;
        if &name == b"moov" {
            let index = input.peek(len.min(MAX_INDEX_LEN) as usize)?;
            let is_whole = index.len() as u64 == len || len == u64::MAX;
            return if is_whole { Ok(&index[header_len..]) } else { Err(Unreadable::CutShort) };
        }
        input.skip(len);
    }
}

/// Whether a file in fragments, which need not state its length, ends inside one.
pub(super) fn ends_inside_fragment(mut input: Input) -> Result<bool> {
    let (file_len, mut has_fragments) = (input.len().unwrap_or(u64::MAX), false);
    while input.position() < file_len {
        let Some((name, _, len)) = boxes::header(input.peek(16)?) else { return Ok(has_fragments) };
        has_fragments |= &name == b"moof";
        input.skip(len);
        if matches!(&name, b"moof" | b"mdat") && len != u64::MAX && input.position() > file_len {
            return Ok(has_fragments);
        }
    }
    Ok(false)
}

/// Ticks a second, and the length in seconds, from a movie's or a track's header.
fn clock(header: &[u8]) -> Result<(f64, f64)> {
    let (offset, width) = if header.first() == Some(&1) { (20, 8) } else { (12, 4) };
    match Big.at(header, offset, 4)? as f64 {
        0.0 => Err(Unreadable::damaged("its clock has no rate")),
        rate_hz => Ok((rate_hz, Big.at(header, offset + 4, width)? as f64 / rate_hz)),
    }
}

struct Movie {
    clock_hz: f64,
    is_fragmented: bool,
    file_len: u64,
}

impl Movie {
    fn sound_track(&self, track: &[u8]) -> Result<SoundTrack> {
        let header = need(track, "tkhd")?;
        let id = Big.at(header, if header.first() == Some(&1) { 20 } else { 12 }, 4)? as u32;
        let (clock_hz, track_s) = clock(need(track, "mdia/mdhd")?)?;
        let edit = match find(track, "edts/elst") {
            Some(list) => Edit::parse(list, self.clock_hz, clock_hz, track_s)?,
            None => Edit::default(),
        };
        // The lowest flag of a data reference says that the data is in this file.
        let references = find(track, "mdia/minf/dinf/dref").and_then(|list| list.get(8..));
        if children(references.unwrap_or_default()).any(|(_, body)| body.get(3) == Some(&0)) {
            return Err(Unreadable::Other("its audio is in another file".to_owned()));
        }
        let tables = need(track, "mdia/minf/stbl")?;
        let (codec, pcm) = match describe(need(tables, "stsd")?, clock_hz)? {
            Sound::Pcm(layout) if self.is_fragmented => (Some(layout.codec()), None),
            Sound::Pcm(layout) => {
                let runs = self.runs(tables, layout.block_len)?;
                (None, Some((layout, runs)))
            }
            Sound::Coded(codec) => (codec, None),
        };
        Ok(SoundTrack { id, edit, codec, pcm })
    }

    /// One table gives each chunk's offset, and another how many frames it holds.
    fn runs(&self, tables: &[u8], frame_len: u64) -> Result<Vec<Range<u64>>> {
        let offsets = match find(tables, "co64") {
            Some(table) => rows(table, 8)?,
            None => rows(need(tables, "stco")?, 4)?,
        };
        let mut changes = rows(need(tables, "stsc")?, 12)?.peekable();
        let (mut runs, mut chunk_frames, mut frames) = (Vec::new(), 0, 0u64);
        let mut unclaimed_len = self.file_len;
        for (number, offset) in (1..).zip(offsets) {
            while let Some(change) = changes.next_if(|row| Big.of(&row[..4]) <= number) {
                chunk_frames = Big.of(&change[4..8]);
            }
            let start = Big.of(offset).min(self.file_len);
            let end = start + chunk_frames * frame_len;
            unclaimed_len = unclaimed_len
                .checked_sub(end.min(self.file_len) - start)
                .ok_or_else(|| Unreadable::damaged("its index lists more audio than it holds"))?;
            frames += chunk_frames;
            runs.push(start..end);
        }
        match Big.at(need(tables, "stsz")?, 8, 4)? == frames & u64::from(u32::MAX) {
            true => Ok(runs),
            false => Err(Unreadable::damaged("its index disagrees with itself")),
        }
    }
}
