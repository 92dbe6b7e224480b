//! Ogg's pages, each checked against its checksum.

use super::bytes::Order::Little;
use crate::audio_file::input::Input;
use std::io;
use symphonia::core::checksum::Crc32;
use symphonia::core::io::Monitor;

const HEADER_LEN: usize = 27;

pub(super) struct Page {
    /// Of the stream that it belongs to.
    pub(super) serial: u64,
    pub(super) sequence: u64,
    /// The number of frames up to the end of its last whole packet.
    pub(super) granule: Option<u64>,
    pub(super) is_first: bool,
    pub(super) is_last: bool,
    /// Whether its first piece belongs to a packet of the page before.
    pub(super) is_continued: bool,
    /// Each with whether it ends a packet.
    pub(super) pieces: Vec<(Vec<u8>, bool)>,
}

impl Page {
    /// The next page that is whole; `None` at the end of the file.
    pub(super) fn next(input: &mut Input) -> io::Result<Option<Self>> {
        while input.peek(HEADER_LEN)?.len() == HEADER_LEN {
            if let Some(page) = Self::read(input)? {
                return Ok(Some(page));
            }
            input.skip(1);
        }
        Ok(None)
    }

    fn read(input: &mut Input) -> io::Result<Option<Self>> {
        let header = input.peek(HEADER_LEN)?;
        if !header.starts_with(b"OggS\0") || header[5] > 7 {
            return Ok(None);
        }
        let body_start = HEADER_LEN + usize::from(header[26]);
        let sizes = &input.peek(body_start)?[HEADER_LEN..];
        let len = body_start + sizes.iter().copied().map(usize::from).sum::<usize>();
        let page = input.peek(len)?;
        let mut checksum = Crc32::new(0);
        for bytes in [&page[..22], &[0; 4], &page[26..]] {
            checksum.process_buf_bytes(bytes);
        }
        if page.len() < len || u64::from(checksum.crc()) != Little.of(&page[22..26]) {
            return Ok(None);
        }
        // A packet is cut into segments of 255 bytes, and a shorter one ends it.
        let mut body = &page[body_start..];
        let piece = |sizes: &[u8]| {
            let piece;
            (piece, body) = body.split_at(sizes.iter().copied().map(usize::from).sum());
            (piece.to_vec(), sizes.last() != Some(&255))
        };
        let page = Self {
            serial: Little.of(&page[14..18]),
            sequence: Little.of(&page[18..22]),
            granule: Some(Little.of(&page[6..14])).filter(|granule| granule >> 63 == 0),
            is_first: page[5] & 2 != 0,
            is_last: page[5] & 4 != 0,
            is_continued: page[5] & 1 != 0,
            pieces: page[HEADER_LEN..body_start]
                .split_inclusive(|&size| size < 255)
                .map(piece)
                .collect(),
        };
        input.skip(len as u64);
        Ok(Some(page))
    }
}
