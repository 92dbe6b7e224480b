//! Writes WAV files of any length: past 4 GB they become RF64.

use super::atomic_file::{AtomicFile, unwritable};
use super::format::{Depth, Format};
use super::metadata::{AudioChange, Metadata};
use super::name::display_name;
use super::write_notice::WriteNotice;
use crate::failure::Failure;
use std::io::{self, Seek, Write};
use std::path::{Path, PathBuf};

/// What follows the format tag in the id of an extensible format.
const GUID_TAIL: [u8; 14] = [0, 0, 0, 0, 0x10, 0, 0x80, 0, 0, 0xaa, 0, 0x38, 0x9b, 0x71];

pub(crate) struct WavWriter {
    path: PathBuf,
    file: AtomicFile,
    format: Format,
    metadata: Metadata,
    /// How many frames later the audio is than in the input.
    shift: i64,
    frames: u64,
    bytes: Vec<u8>,
    clipped_samples: u64,
    peak: f64,
}

impl WavWriter {
    /// The file gets the metadata of `source`, as far as that still holds after the `change`.
    pub(crate) fn create(
        path: &Path,
        format: Format,
        source: &Path,
        change: AudioChange,
    ) -> Result<Self, Failure> {
        let metadata = Metadata::read(source, frame_len(format), change);
        let shift = match change {
            AudioChange::None => 0,
            AudioChange::Processed { delay_s } => {
                (f64::from(delay_s) * f64::from(format.sample_rate_hz)).round() as i64
            }
        };
        let mut file = AtomicFile::create(path).map_err(|error| unwritable(path, error))?;
        write_up_to_audio(&mut file, format, 0, &metadata)
            .map_err(|error| unwritable(path, error))?;
        let (path, bytes) = (path.to_owned(), Vec::new());
        Ok(Self {
            path,
            file,
            format,
            metadata,
            shift,
            frames: 0,
            bytes,
            clipped_samples: 0,
            peak: 0.0,
        })
    }

    /// One equally long plane for each channel, with full scale at 1.
    pub(crate) fn write(&mut self, planes: &[Vec<f64>]) -> Result<(), Failure> {
        let frames = planes.first().map_or(0, Vec::len);
        self.bytes.clear();
        for sample in (0..frames).flat_map(|frame| planes.iter().map(move |plane| plane[frame])) {
            match self.format.depth {
                Depth::Float(32) => self.bytes.extend((sample as f32).to_le_bytes()),
                Depth::Float(_) => self.bytes.extend(sample.to_le_bytes()),
                Depth::Integer(bits) => {
                    let scale = (1u64 << (bits - 1)) as f64;
                    let rounded = (sample * scale).round();
                    // Inverting the lowest value puts it one step over, which is no clipping.
                    if rounded.abs() > scale {
                        self.clipped_samples += 1;
                        self.peak = self.peak.max(sample.abs());
                    }
                    // Only eight-bit samples are unsigned.
                    let offset = if bits == 8 { 128 } else { 0 };
                    let value = rounded.clamp(-scale, scale - 1.0) as i32 + offset;
                    self.bytes.extend(&value.to_le_bytes()[..usize::from(bits / 8)]);
                }
            }
        }
        self.frames += frames as u64;
        self.file.write_all(&self.bytes).map_err(|error| unwritable(&self.path, error))
    }

    /// Puts the file in place, and gives notices if it clips or lacks some of the input's metadata.
    pub(crate) fn finish(self) -> Result<Vec<WriteNotice>, Failure> {
        let Self {
            path, mut file, format, mut metadata, shift, frames, clipped_samples, peak, ..
        } = self;
        metadata.move_positions(shift, frames);
        let padding = (frames * frame_len(format) % 2) as usize;
        file.write_all(&[0][..padding])
            .and_then(|()| metadata.write_after_audio(&mut file))
            .and_then(|()| file.rewind())
            .and_then(|()| write_up_to_audio(&mut file, format, frames, &metadata))
            .and_then(|()| file.commit())
            .map_err(|error| unwritable(&path, error))?;
        let mut notices = metadata.notices();
        if clipped_samples > 0 {
            let text = format!(
                "{clipped_samples} samples clip, by up to {:.1} dB; lower the input by that much, or bounce it as float",
                (200.0 * peak.log10()).ceil() / 10.0
            );
            notices.push(WriteNotice { file: display_name(&path), text });
        }
        Ok(notices)
    }
}

fn frame_len(format: Format) -> u64 {
    let (Depth::Integer(bits) | Depth::Float(bits)) = format.depth;
    format.channels as u64 * u64::from(bits / 8)
}

fn write_up_to_audio(
    out: &mut impl Write,
    format: Format,
    frames: u64,
    metadata: &Metadata,
) -> io::Result<()> {
    let [file_header, data_header] = headers(format, frames, metadata.stored_len());
    out.write_all(&file_header)?;
    metadata.write_before_audio(out)?;
    out.write_all(&data_header)
}

/// That of the file, with the format, and that of the audio. They are equally long for any number
/// of frames: a plain WAV holds RF64's place with a `JUNK` chunk.
fn headers(format: Format, frames: u64, metadata_len: u64) -> [Vec<u8>; 2] {
    let chunk = |id: &[u8; 4], body: &[u8]| [id, &(body.len() as u32).to_le_bytes(), body].concat();
    let (tag, bits) = match format.depth {
        Depth::Integer(bits) => (1, bits),
        Depth::Float(bits) => (3, bits),
    };
    let (is_extensible, frame_len) = (format.channels > 2, frame_len(format));
    let mut description = [
        [if is_extensible { 0xfffe } else { tag }, format.channels as u16]
            .map(u16::to_le_bytes)
            .concat(),
        [1, frame_len as u32].map(|len| (len * format.sample_rate_hz).to_le_bytes()).concat(),
        [frame_len as u16, bits].map(u16::to_le_bytes).concat(),
    ]
    .concat();
    if is_extensible {
        description.extend([22, bits].map(u16::to_le_bytes).concat());
        description
            .extend([&format.speakers.to_le_bytes()[..], &tag.to_le_bytes(), &GUID_TAIL].concat());
    } else if tag == 3 {
        description.extend([0, 0]);
    }
    let (description, data_len) = (chunk(b"fmt ", &description), frames * frame_len);
    let riff_len = 48 + description.len() as u64 + metadata_len + data_len.next_multiple_of(2);
    let (marker, reserved, lengths) = match u32::try_from(riff_len) {
        Ok(riff_len) => (b"RIFF", chunk(b"JUNK", &[0; 28]), [riff_len, data_len as u32]),
        Err(_) => {
            let lengths = [riff_len, data_len, frames].map(u64::to_le_bytes).concat();
            (b"RF64", chunk(b"ds64", &[&lengths[..], &[0; 4]].concat()), [u32::MAX; 2])
        }
    };
    let [riff_len, data_len] = lengths.map(u32::to_le_bytes);
    [
        [marker, &riff_len, b"WAVE", &reserved[..], &description].concat(),
        [*b"data", data_len].concat(),
    ]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn past_four_gigabytes_the_header_becomes_rf64_of_the_same_length() {
        let format =
            Format { sample_rate_hz: 96_000, channels: 2, depth: Depth::Float(32), speakers: 0 };
        let [short, long] = [10, 1 << 30].map(|frames| headers(format, frames, 600).concat());
        assert_eq!(
            (&short[..4], &long[..4], short.len()),
            (&b"RIFF"[..], &b"RF64"[..], long.len())
        );
        assert_eq!(short[4..8], (short.len() as u32 - 8 + 600 + 80).to_le_bytes());
        assert_eq!(long[20..28], (long.len() as u64 - 8 + 600 + (8 << 30)).to_le_bytes());
        assert_eq!(long[28..36], (8u64 << 30).to_le_bytes());
    }
}
