//! Presents any WAV file to the decoder as a plain one of unknown length.
//!
//! The decoder refuses RF64, and trusts lengths that a pipe or an interrupted recording leaves
//! wrong. So this reader blanks the lengths, and ends the stream where the audio really ends.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use symphonia::core::io::MediaSource;

const UNKNOWN_LENGTH: [u8; 4] = [0xff; 4];
/// Programs that write to a pipe put one of the largest lengths that they can.
const PLACEHOLDER_LENGTHS: std::ops::RangeFrom<u32> = 0x7fff_0000..;

pub(crate) struct WavSource {
    file: File,
    position: u64,
    /// Bytes to read in place of the file's own, by offset.
    patches: [(u64, [u8; 4]); 3],
    /// Of the audio.
    start: u64,
    end: u64,
    is_cut_short: bool,
}

impl WavSource {
    /// Gives the file back, rewound, if it is no WAV file with audio in it.
    pub(crate) fn new(mut file: File) -> io::Result<Result<Self, File>> {
        let file_len = file.metadata()?.len();
        let data = match find_data(&mut file) {
            Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => None,
            found => found?,
        };
        file.rewind()?;
        let Some((start, stated_len)) = data else { return Ok(Err(file)) };
        let stated_end = stated_len.map(|len| start.saturating_add(len));
        Ok(Ok(Self {
            file,
            position: 0,
            patches: [(0, *b"RIFF"), (4, UNKNOWN_LENGTH), (start - 4, UNKNOWN_LENGTH)],
            start,
            end: stated_end.unwrap_or(file_len).min(file_len),
            is_cut_short: stated_end.is_some_and(|end| end > file_len),
        }))
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.start == self.end
    }

    pub(crate) fn is_cut_short(&self) -> bool {
        self.is_cut_short
    }
}

fn read_bytes<const LEN: usize>(file: &mut File) -> io::Result<[u8; LEN]> {
    let mut bytes = [0; LEN];
    file.read_exact(&mut bytes).map(|()| bytes)
}

/// Where the audio starts, and its length if the header gives a believable one.
fn find_data(file: &mut File) -> io::Result<Option<(u64, Option<u64>)>> {
    let (marker, riff_len, form) =
        (read_bytes(file)?, u32::from_le_bytes(read_bytes(file)?), read_bytes(file)?);
    if !matches!(&marker, b"RIFF" | b"RF64" | b"BW64") || &form != b"WAVE" {
        return Ok(None);
    }
    let file_len = file.metadata()?.len();
    let mut long_len = None;
    loop {
        let (id, len) = (read_bytes(file)?, u32::from_le_bytes(read_bytes(file)?));
        let start = file.stream_position()?;
        match &id {
            b"ds64" => {
                let _riff_len: [u8; 8] = read_bytes(file)?;
                long_len = Some(u64::from_le_bytes(read_bytes(file)?)).filter(|&len| len > 0);
            }
            b"data" => {
                // A recorder that was interrupted leaves the lengths of an empty file.
                let is_unfinished = len == 0 && u64::from(riff_len) + 8 != file_len;
                let is_placeholder = len == u32::MAX
                    || (PLACEHOLDER_LENGTHS.contains(&len) && start + u64::from(len) > file_len);
                let len = (!is_unfinished && !is_placeholder).then_some(u64::from(len));
                return Ok(Some((start, long_len.or(len))));
            }
            _ => {}
        }
        file.seek(SeekFrom::Start(start + u64::from(len).next_multiple_of(2)))?;
    }
}

impl Read for WavSource {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = self.file.by_ref().take(self.end.saturating_sub(self.position)).read(buffer)?;
        for (offset, byte) in self.patches.iter().flat_map(|&(start, bytes)| (start..).zip(bytes)) {
            if let Some(index) =
                offset.checked_sub(self.position).filter(|&index| index < len as u64)
            {
                buffer[index as usize] = byte;
            }
        }
        self.position += len as u64;
        Ok(len)
    }
}

impl Seek for WavSource {
    fn seek(&mut self, target: SeekFrom) -> io::Result<u64> {
        self.position = self.file.seek(match target {
            SeekFrom::End(offset) => SeekFrom::Start(self.end.saturating_add_signed(offset)),
            other => other,
        })?;
        Ok(self.position)
    }
}

impl MediaSource for WavSource {
    fn is_seekable(&self) -> bool {
        true
    }

    fn byte_len(&self) -> Option<u64> {
        Some(self.end)
    }
}
