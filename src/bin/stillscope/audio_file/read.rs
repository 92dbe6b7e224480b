//! Reads any supported audio file, block by block, whatever it is called.

use super::format::{Depth, Format};
use super::wav_header::WavSource;
use crate::failure::{Failure, notify};
use crate::progress::Progress;
use std::fmt::Display;
use std::fs::File;
use std::io::ErrorKind;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use symphonia::core::audio::{Channels, GenericAudioBufferRef};
use symphonia::core::codecs::audio::{AudioDecoder, AudioDecoderOptions};
use symphonia::core::errors::Error;
use symphonia::core::formats::probe::Hint;
use symphonia::core::formats::{FormatOptions, FormatReader, SeekMode, SeekTo, TrackType};
use symphonia::core::io::{MediaSource, MediaSourceStream, MediaSourceStreamOptions};
use symphonia::core::meta::MetadataOptions;
use symphonia::core::units::Time;

const FORMATS: &str = "WAV, AIFF, CAF, FLAC, ALAC, AAC, MP3 and Ogg Vorbis";
/// The most that the WAV decoder can name.
const MAX_CHANNELS: usize = 26;
/// Lossy formats state their length with encoder padding, which is not missing audio.
const PADDING_S: f64 = 0.1;

pub(crate) struct AudioFile {
    path: PathBuf,
    format: Box<dyn FormatReader>,
    decoder: Box<dyn AudioDecoder>,
    track_id: u32,
    pub(crate) sample_rate_hz: u32,
    pub(crate) channels: usize,
    stated_frames: Option<u64>,
    /// The current block, and whether it still has to be handed out.
    planes: Vec<Vec<f64>>,
    is_pending: bool,
    /// Its front channels, as the analysis takes them.
    front: [Vec<f32>; 2],
    depth: Depth,
    speakers: u32,
    frames: u64,
    damaged_packets: u64,
    /// Why the audio ended early.
    early_end: Option<String>,
}

/// The front channels of a block.
pub(crate) type Block<'a> = (&'a mut [f32], Option<&'a mut [f32]>);

pub(crate) fn failure(path: &Path, cause: impl Display) -> Failure {
    Failure::Input(format!("{}: {cause}", path.display()))
}

/// The decoders panic on some damaged files, and that must not end a batch.
fn guarded<T>(decode: impl FnOnce() -> Result<T, Error>) -> Result<T, Error> {
    let hook = std::panic::take_hook();
    std::panic::set_hook(Box::new(|_| {}));
    let outcome = catch_unwind(AssertUnwindSafe(decode));
    std::panic::set_hook(hook);
    outcome.unwrap_or(Err(Error::LimitError("the data is damaged")))
}

fn describe(error: Error) -> String {
    match error {
        Error::IoError(error) if error.kind() == ErrorKind::UnexpectedEof => {
            "the file is cut short".to_owned()
        }
        Error::IoError(error) => error.to_string(),
        Error::Unsupported(what) if what.contains("no suitable format") => {
            format!("not audio in a known format; Stillscope reads {FORMATS}")
        }
        Error::Unsupported(what) if what.contains("codec") => {
            format!("its codec is not supported; Stillscope reads {FORMATS}")
        }
        Error::Unsupported(what) | Error::DecodeError(what) if what.contains("channel") => {
            format!("its channels cannot be read ({what}); Stillscope takes 1 to {MAX_CHANNELS}")
        }
        Error::ResetRequired => "a second stream follows the first".to_owned(),
        Error::LimitError(what) => what.to_owned(),
        other => other.to_string(),
    }
}

/// The file's bytes, and whether its header promises more of them.
fn open_source(path: &Path) -> std::io::Result<(Box<dyn MediaSource>, bool)> {
    let file = File::open(path)?;
    let metadata = file.metadata()?;
    if metadata.is_dir() {
        return Err(std::io::Error::other("this is a folder, not a file"));
    } else if !metadata.is_file() {
        return Ok((Box::new(file), false));
    } else if metadata.len() == 0 {
        return Err(std::io::Error::other("the file is empty"));
    }
    Ok(match WavSource::new(file)? {
        Ok(wav) if wav.is_empty() => return Err(std::io::Error::other("it holds no audio")),
        Ok(wav) => {
            let is_cut_short = wav.is_cut_short();
            (Box::new(wav), is_cut_short)
        }
        Err(file) => (Box::new(file), false),
    })
}

impl AudioFile {
    /// Opens the file and decodes its first block, which alone gives its true rate and channels.
    pub(crate) fn open(path: &Path) -> Result<Self, Failure> {
        let (source, is_cut_short) = open_source(path).map_err(|error| failure(path, error))?;
        let mut file = guarded(|| Self::probe(path, source))
            .map_err(|error| failure(path, describe(error)))?;
        file.is_pending = file.decode_block();
        if !file.is_pending {
            let damage = (file.damaged_packets > 0).then(|| "its audio is damaged".to_owned());
            return Err(failure(
                path,
                file.early_end.or(damage).unwrap_or_else(|| "it holds no audio".to_owned()),
            ));
        } else if file.channels > MAX_CHANNELS {
            return Err(failure(
                path,
                format!("it has {} channels; Stillscope takes 1 to {MAX_CHANNELS}", file.channels),
            ));
        }
        if is_cut_short {
            file.stated_frames = Some(u64::MAX);
        }
        Ok(file)
    }

    fn probe(path: &Path, source: Box<dyn MediaSource>) -> Result<Self, Error> {
        let stream = MediaSourceStream::new(source, MediaSourceStreamOptions::default());
        let probe = symphonia::default::get_probe();
        let format = probe.probe(
            &Hint::new(),
            stream,
            FormatOptions::default(),
            MetadataOptions::default(),
        )?;
        let track = format
            .default_track(TrackType::Audio)
            .ok_or(Error::LimitError("it has no audio track"))?;
        let codec = track
            .codec_params
            .as_ref()
            .and_then(|codec| codec.audio())
            .ok_or(Error::Unsupported("codec"))?;
        Ok(Self {
            path: path.to_owned(),
            decoder: symphonia::default::get_codecs()
                .make_audio_decoder(codec, &AudioDecoderOptions::default())?,
            track_id: track.id,
            stated_frames: track.num_frames,
            format,
            sample_rate_hz: 0,
            channels: 0,
            planes: Vec::new(),
            is_pending: false,
            front: Default::default(),
            depth: Depth::Float(32),
            speakers: 0,
            frames: 0,
            damaged_packets: 0,
            early_end: None,
        })
    }

    /// Whether there was another block.
    fn decode_block(&mut self) -> bool {
        while self.early_end.is_none() {
            match guarded(|| self.decode_packet()) {
                Ok(Some(0)) => {}
                Ok(Some(frames)) => {
                    self.frames += frames as u64;
                    return true;
                }
                Ok(None) => break,
                // This is how a stream of unknown length ends; `notices` checks the others.
                Err(Error::IoError(error))
                    if error.kind() == ErrorKind::UnexpectedEof && self.frames > 0 =>
                {
                    break;
                }
                Err(error) => self.early_end = Some(describe(error)),
            }
        }
        false
    }

    /// The number of frames in the next packet; `None` at the end.
    fn decode_packet(&mut self) -> Result<Option<usize>, Error> {
        let Some(packet) = self.format.next_packet()? else { return Ok(None) };
        if packet.track_id != self.track_id {
            return Ok(Some(0));
        }
        let audio = match self.decoder.decode(&packet) {
            Err(Error::DecodeError(_) | Error::IoError(_)) => {
                // Silence keeps the later audio at its right time.
                self.damaged_packets += 1;
                let frames =
                    if self.planes.is_empty() { 0 } else { packet.dur.get().min(1 << 16) as usize };
                self.planes.fill(vec![0.0; frames]);
                return Ok(Some(frames));
            }
            decoded => decoded?,
        };
        let layout = (audio.spec().rate(), audio.num_planes());
        if self.channels > 0 && layout != (self.sample_rate_hz, self.channels) {
            return Err(Error::LimitError("its sample rate or channels change"));
        }
        (self.sample_rate_hz, self.channels) = layout;
        audio.copy_to_vecs_planar(&mut self.planes);
        if let Channels::Positioned(positions) = audio.spec().channels() {
            self.speakers = positions.bits() as u32;
        }
        let (frames, decoded_bits) = (
            audio.frames(),
            match audio {
                GenericAudioBufferRef::F32(_) => Err(32),
                GenericAudioBufferRef::F64(_) => Err(64),
                GenericAudioBufferRef::U8(_) | GenericAudioBufferRef::S8(_) => Ok(8),
                GenericAudioBufferRef::U16(_) | GenericAudioBufferRef::S16(_) => Ok(16),
                GenericAudioBufferRef::U24(_) | GenericAudioBufferRef::S24(_) => Ok(24),
                GenericAudioBufferRef::U32(_) | GenericAudioBufferRef::S32(_) => Ok(32),
            },
        );
        // FLAC decodes to 32 bits whatever it holds.
        let stated =
            self.decoder.codec_params().bits_per_sample.filter(|bits| (1..32).contains(bits));
        self.depth = match (decoded_bits, stated) {
            (Ok(32), Some(bits)) => Depth::Integer(bits.next_multiple_of(8) as u16),
            (Ok(bits), _) => Depth::Integer(bits),
            (Err(bits), _) => Depth::Float(bits),
        };
        Ok(Some(frames))
    }

    pub(crate) fn format(&self) -> Format {
        let Self { sample_rate_hz, channels, depth, speakers, .. } = *self;
        Format { sample_rate_hz, channels, depth, speakers }
    }

    /// Every channel of the next block, in full precision.
    pub(crate) fn next_exact_block(&mut self) -> Option<&mut [Vec<f64>]> {
        (std::mem::take(&mut self.is_pending) || self.decode_block()).then_some(&mut self.planes)
    }

    pub(crate) fn next_block(&mut self) -> Option<Block<'_>> {
        self.next_exact_block()?;
        for (front, plane) in self.front.iter_mut().zip(&self.planes) {
            front.clear();
            front.extend(plane.iter().map(|&sample| sample as f32));
        }
        let [left, right] = &mut self.front;
        Some((left, Some(&mut right[..]).filter(|_| self.channels > 1)))
    }

    /// Hands every block to `consume`, showing progress, and then prints the notices.
    pub(crate) fn read_all(
        &mut self,
        mut consume: impl FnMut(Block) -> Result<(), Failure>,
    ) -> Result<(), Failure> {
        let mut progress = Progress::new(&self.path);
        while let Some(block) = self.next_block() {
            consume(block)?;
            let total_s = self
                .stated_frames
                .filter(|&frames| frames < u64::MAX)
                .map(|frames| self.seconds(frames));
            progress.show(self.seconds(self.frames), total_s);
        }
        drop(progress);
        for notice in self.notices() {
            notify(format_args!("{}: {notice}", self.path.display()));
        }
        Ok(())
    }

    fn seconds(&self, frames: u64) -> f64 {
        frames as f64 / f64::from(self.sample_rate_hz)
    }

    fn notices(&self) -> impl Iterator<Item = String> {
        let read_s = self.seconds(self.frames);
        let is_short =
            self.stated_frames.is_some_and(|frames| self.seconds(frames) > read_s + PADDING_S);
        let early_end = self.early_end.as_deref().or(is_short.then_some("the file is cut short"));
        let notices = [
            (self.channels > 2).then(|| {
                format!("it has {} channels; only the front pair is analysed", self.channels)
            }),
            (self.damaged_packets > 0)
                .then(|| format!("{} damaged blocks count as silence", self.damaged_packets)),
            early_end.map(|cause| format!("{cause}; its first {read_s:.2} s are analysed")),
        ];
        notices.into_iter().flatten()
    }

    /// Moves to `time_s` or shortly before, and says where. `None` if the format cannot.
    pub(crate) fn seek(&mut self, time_s: f64) -> Option<f64> {
        let target =
            SeekTo::Time { time: Time::try_from_secs_f64(time_s)?, track_id: Some(self.track_id) };
        let reached = guarded(|| self.format.seek(SeekMode::Accurate, target)).ok()?;
        let track = self.format.tracks().iter().find(|track| track.id == self.track_id)?;
        let reached_s = track.time_base?.calc_time(reached.actual_ts)?.as_secs_f64();
        self.decoder.reset();
        (self.is_pending, self.early_end) = (false, None);
        Some(reached_s)
    }
}
