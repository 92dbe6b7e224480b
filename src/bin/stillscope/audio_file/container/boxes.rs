//! The nested boxes that MP4 and MOV files are made of.

use super::bytes::Order::Big;
use crate::audio_file::unreadable::{Result, Unreadable};

/// The name of the box that `bytes` starts with, the length of its header, and its whole length.
/// The last box of a file may reach to wherever that ends.
pub(super) fn header(bytes: &[u8]) -> Option<([u8; 4], usize, u64)> {
    let name = *bytes.get(4..)?.first_chunk()?;
    let (header_len, len) = match Big.of(&bytes[..4]) {
        0 => (8, u64::MAX),
        1 => (16, Big.of(bytes.get(8..16)?)),
        len => (8, len),
    };
    (len >= header_len as u64).then_some((name, header_len, len))
}

/// The name and body of each box in `bytes`.
pub(super) fn children(mut bytes: &[u8]) -> impl Iterator<Item = ([u8; 4], &[u8])> {
    std::iter::from_fn(move || {
        let (name, header_len, len) = header(bytes)?;
        let whole;
        (whole, bytes) = bytes.split_at(len.min(bytes.len() as u64) as usize);
        Some((name, &whole[header_len..]))
    })
}

/// The body of the box at a path such as `mdia/minf`.
pub(super) fn find<'a>(bytes: &'a [u8], path: &str) -> Option<&'a [u8]> {
    path.split('/').try_fold(bytes, |parent, wanted| {
        children(parent).find(|(name, _)| name == wanted.as_bytes()).map(|(_, body)| body)
    })
}

pub(super) fn need<'a>(bytes: &'a [u8], path: &str) -> Result<&'a [u8]> {
    find(bytes, path).ok_or_else(|| Unreadable::Damaged(format!("its index has no {path}")))
}

/// The rows of a table, as far as they are really there.
pub(super) fn rows(table: &[u8], row_len: usize) -> Result<impl Iterator<Item = &[u8]>> {
    let count = Big.at(table, 4, 4)? as usize;
    Ok(table[8..].chunks_exact(row_len).take(count))
}
