//! Finds FLAC's frames. They state no length, so one ends where its checksum comes out right and
//! something known begins.

use super::bytes::Order;
use super::tags;
use symphonia::core::checksum::{Crc8Ccitt, Crc16Ansi};
use symphonia::core::io::Monitor;

pub(super) const MAX_HEADER_LEN: usize = 16;
/// Audio looks like a header once in some megabytes. After this many, the frame is damaged.
const MAX_FALSE_HEADERS: usize = 4;
const RATES_HZ: [u32; 11] =
    [88_200, 176_400, 192_000, 8_000, 16_000, 22_050, 24_000, 32_000, 44_100, 48_000, 96_000];

#[derive(Clone, Copy)]
pub(super) struct Header {
    pub(super) frames: u64,
    /// Counts samples if `is_variable`, and else frames.
    pub(super) number: u64,
    pub(super) is_variable: bool,
    pub(super) channels: u32,
    /// `None` where the stream's own header has it.
    pub(super) rate_hz: Option<u32>,
    pub(super) bits: Option<u32>,
}

impl Header {
    pub(super) fn parse(bytes: &[u8]) -> Option<Self> {
        let &[0xff, sync @ (0xf8 | 0xf9), sizes, layout, lead, ..] = bytes else { return None };
        let mut len = 5;
        let mut take = |count: usize| {
            len += count;
            bytes.get(len - count..len)
        };
        // The number is coded as UTF-8 codes a character.
        let number = match lead.leading_ones() {
            0 => u64::from(lead),
            ones @ 2..=7 => take(ones as usize - 1)?
                .iter()
                .fold(u64::from(lead & 0x7f >> ones), |high, byte| {
                    high << 6 | u64::from(byte & 63)
                }),
            _ => return None,
        };
        let frames = match sizes >> 4 {
            0 => return None,
            1 => 192,
            code @ 2..=5 => 144 << code,
            code @ 6..=7 => Order::Big.of(take(usize::from(code) - 5)?) + 1,
            code => 1 << code,
        };
        let rate_hz = match sizes & 15 {
            0 => None,
            code @ 1..=11 => Some(RATES_HZ[usize::from(code) - 1]),
            12 => Some(Order::Big.of(take(1)?) as u32 * 1000),
            13 => Some(Order::Big.of(take(2)?) as u32),
            14 => Some(Order::Big.of(take(2)?) as u32 * 10),
            _ => return None,
        };
        let channels = match layout >> 4 {
            code @ 0..=7 => u32::from(code) + 1,
            8..=10 => 2,
            _ => return None,
        };
        let bits = match layout & 15 {
            0 => None,
            2 => Some(8),
            4 => Some(12),
            8 => Some(16),
            10 => Some(20),
            12 => Some(24),
            14 => Some(32),
            _ => return None,
        };
        let mut checksum = Crc8Ccitt::new(0);
        checksum.process_buf_bytes(bytes.get(..=len)?);
        let is_variable = sync == 0xf9;
        (checksum.crc() == 0 && rate_hz != Some(0)).then_some(Self {
            frames,
            number,
            is_variable,
            channels,
            rate_hz,
            bits,
        })
    }

    /// Several times what the frame would take uncompressed.
    pub(super) fn max_len(&self) -> usize {
        1024 + 16 * self.frames as usize * self.channels as usize
    }
}

/// Where two bytes could begin a frame, a stream or a tag.
fn possible_starts(bytes: &[u8]) -> impl Iterator<Item = usize> {
    const STRIDE: usize = 64;
    let could_start = |(&first, &second): (&u8, &u8)| {
        let is = |marker: &[u8]| (first == marker[0]) & (second == marker[1]);
        let is_tag = tags::MARKERS.iter().fold(false, |any, marker| any | is(marker));
        is(&[0xff, 0xf8]) | is(&[0xff, 0xf9]) | is(b"fL") | is_tag
    };
    let pairs = move |start: usize| bytes[start..].iter().zip(&bytes[start + 1..]).take(STRIDE);
    // A pass with no early exit is vectorised, and most strides hold nothing.
    (0..bytes.len())
        .step_by(STRIDE)
        .filter(move |&start| pairs(start).fold(false, |any, pair| any | could_start(pair)))
        .flat_map(move |start| (start..).zip(pairs(start)))
        .filter_map(move |(start, pair)| could_start(pair).then_some(start))
}

pub(super) enum Search {
    Found { len: usize },
    Damaged,
    NeedsMore,
}

/// The length of the frame that `bytes` starts with. `is_all` says that the file ends with them.
pub(super) fn frame_len(bytes: &[u8], is_all: bool) -> Search {
    let (mut checksum, mut summed, mut false_headers) = (Crc16Ansi::new(0), 0, 0);
    for len in possible_starts(bytes).filter(|&len| len >= 8) {
        let next = &bytes[len..];
        if Header::parse(next).is_some() || next.starts_with(b"fLaC") || tags::starts_with_tag(next)
        {
            checksum.process_buf_bytes(&bytes[summed..len]);
            summed = len;
            false_headers += usize::from(next[0] == 0xff);
            if checksum.crc() == 0 {
                return Search::Found { len };
            } else if false_headers > MAX_FALSE_HEADERS {
                return Search::Damaged;
            }
        }
    }
    if !is_all {
        return Search::NeedsMore;
    } else if false_headers > 0 {
        // Another frame may follow, which a checksum that is right by chance would swallow.
        checksum.process_buf_bytes(&bytes[summed..]);
        return if checksum.crc() == 0 {
            Search::Found { len: bytes.len() }
        } else {
            Search::Damaged
        };
    }
    // Anything may follow the last frame, and the decoder ignores what it does not need.
    let (mut checksum, mut search) = (Crc16Ansi::new(0), Search::Damaged);
    for (len, &byte) in (1..).zip(bytes) {
        checksum.process_byte(byte);
        if checksum.crc() == 0 && len >= 8 {
            search = Search::Found { len };
        }
    }
    search
}

/// Whether a whole frame starts here, and something known follows it.
pub(super) fn starts_run(bytes: &[u8]) -> bool {
    Header::parse(bytes).is_some() && matches!(frame_len(bytes, false), Search::Found { .. })
}
