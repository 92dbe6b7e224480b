//! PCM in CAF, which Symphonia refuses at 8 bits and from a pipe.

use super::blocks::OPEN_END;
use super::bytes::Order::{Big, Little};
use super::layout::{Layout, Sample};
use crate::audio_file::input::Input;
use crate::audio_file::unreadable::Result;
use std::ops::Range;

/// The file's header, and the description that always follows it.
const HEAD_LEN: usize = 52;

/// The layout and bytes of the audio. `None`, with the input unmoved, if it is not PCM.
pub(super) fn pcm(input: &mut Input) -> Result<Option<(Layout, Range<u64>)>> {
    let head = input.peek(HEAD_LEN)?;
    let field = |offset, len| Big.at(head, offset, len);
    let (rate_hz, flags, channels) = (f64::from_bits(field(20, 8)?), field(32, 4)?, field(44, 4)?);
    let order = if flags & 2 == 0 { Big } else { Little };
    let len = field(36, 4)?.checked_div(channels).unwrap_or(0) as usize;
    let sample = match &head[28..32] {
        b"lpcm" if flags & 1 == 0 => Sample::Signed(len, order),
        b"lpcm" => Sample::Float(len, order),
        b"alaw" => Sample::ALaw,
        b"ulaw" => Sample::MuLaw,
        _ => return Ok(None),
    };
    let layout = Layout::pcm(sample, channels as usize, rate_hz)?;
    input.skip(8);
    loop {
        let (name, len) = (input.array::<4>()?, u64::from_be_bytes(input.array()?));
        if &name == b"data" {
            // A count of edits comes first. A length of -1 reaches to the end of the file.
            let start = input.position();
            let end = if len < 4 { OPEN_END } else { start.saturating_add(len) };
            return Ok(Some((layout, start + 4..end)));
        }
        input.skip(len);
    }
}
