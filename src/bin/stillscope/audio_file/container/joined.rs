//! Finds a second file joined to an MP4, a MOV or a Matroska file, whose index would hide it.

use super::boxes;
use super::bytes::Order::Big;
use crate::audio_file::input::Input;
use std::io;

pub(super) const MATROSKA_MARKER: &[u8] = b"\x1a\x45\xdf\xa3";

pub(super) fn has_second_movie(mut input: Input) -> io::Result<bool> {
    let mut indexes = 0;
    while let Some((name, _, len)) = boxes::header(input.peek(16)?) {
        indexes += usize::from(&name == b"moov");
        input.skip(len);
    }
    Ok(indexes > 1)
}

/// A file is a header and a segment. Each has a name of four bytes, and then a length whose
/// leading zeros count its further bytes.
pub(super) fn has_second_matroska(mut input: Input) -> io::Result<bool> {
    for _ in 0..2 {
        let Some(field @ [1..=255, ..]) = input.peek(12)?.get(4..) else { return Ok(false) };
        let width = field[0].leading_zeros() as usize + 1;
        let Some(len) = field.get(..width) else { return Ok(false) };
        let len = Big.of(len) ^ (1 << (7 * width));
        input.skip(4 + width as u64 + len);
    }
    Ok(input.peek(4)? == MATROSKA_MARKER)
}
