//! The tags that programs put before, between and after streams of frames.

use super::bytes::{Order, find};
use crate::audio_file::input::Input;
use std::io;

/// What each kind of tag starts with.
pub(super) const MARKERS: [&[u8]; 4] = [b"ID3", b"TAG", b"APETAGEX", b"LYRICSBEGIN"];
const MAX_LYRICS_LEN: usize = 1 << 16;

pub(super) fn starts_with_tag(bytes: &[u8]) -> bool {
    MARKERS.iter().any(|marker| bytes.starts_with(marker))
}

/// Moves past one tag, and says whether there was one.
pub(super) fn skip_tag(input: &mut Input) -> io::Result<bool> {
    let head = input.peek(32)?;
    let len = match head {
        [b'I', b'D', b'3', 2..=4, _, flags, size @ ..] if size.len() >= 4 => {
            let footer_len = if flags & 0x10 == 0 { 0 } else { 10 };
            10 + footer_len
                + size[..4].iter().fold(0, |len, &byte| len << 7 | u64::from(byte & 127))
        }
        [b'T', b'A', b'G', b'+', ..] => 227,
        [b'T', b'A', b'G', ..] => 128,
        _ if head.len() == 32 && head.starts_with(b"APETAGEX") => {
            let is_header = head[23] & 0x20 != 0;
            32 + if is_header { Order::Little.of(&head[12..16]) } else { 0 }
        }
        _ if head.starts_with(b"LYRICSBEGIN") => {
            let text = input.peek(MAX_LYRICS_LEN)?;
            find(text, b"LYRICS200").or_else(|| find(text, b"LYRICSEND")).unwrap_or(2) as u64 + 9
        }
        _ => return Ok(false),
    };
    input.skip(len);
    Ok(true)
}
