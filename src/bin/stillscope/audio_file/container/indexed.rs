//! One track of an MP4, MOV, Matroska, WebM or CAF file, as Symphonia reads it.

use super::bytes::Order;
use super::edit::Edit;
use super::movie::ends_inside_fragment;
use crate::audio_file::guard::guarded;
use crate::audio_file::input::Input;
use crate::audio_file::packet::{Codec, Demuxer, Item, Packet};
use crate::audio_file::unreadable::{Result, Unreadable};
use symphonia::core::codecs::audio::well_known::{CODEC_ID_OPUS, CODEC_ID_VORBIS};
use symphonia::core::formats::{FormatOptions, FormatReader, SeekMode, SeekTo, Track};
use symphonia::core::io::{MediaSourceStream, MediaSourceStreamOptions, ReadBytes};
use symphonia::core::units::{Time, TimeBase};
use symphonia::default::formats::{CafReader, IsoMp4Reader, MkvReader};

/// The stated length counts a last packet, or a last frame of video, whose length may be unknown.
const MAX_SHORTFALL_S: f64 = 0.25;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Caf,
    Matroska,
    Movie,
}

fn reader(input: &Input, kind: Kind) -> Result<Box<dyn FormatReader>> {
    let (source, options) = (Box::new(input.again()?), FormatOptions::default());
    let mut stream = MediaSourceStream::new(source, MediaSourceStreamOptions::default());
    guarded(|| -> Result<Box<dyn FormatReader>> {
        Ok(match kind {
            Kind::Caf => Box::new(CafReader::try_new(stream, options)?),
            Kind::Matroska => Box::new(MkvReader::try_new(stream, options)?),
            Kind::Movie => {
                // This reader expects to stand at the first box's name.
                stream.read_quad_bytes()?;
                Box::new(IsoMp4Reader::try_new(stream, options)?)
            }
        })
    })
}

fn codec_of(track: &Track) -> Option<Codec> {
    track.codec_params.as_ref()?.audio().cloned().map(Box::new)
}

fn seconds(base: Option<TimeBase>, ticks: f64) -> f64 {
    base.map_or(0.0, |base| ticks * f64::from(base.numer.get()) / f64::from(base.denom.get()))
}

pub(super) fn audio_tracks(input: &Input, kind: Kind) -> Result<Vec<u32>> {
    let reader = reader(input, kind)?;
    let audio = reader.tracks().iter().filter(|track| codec_of(track).is_some());
    let ids: Vec<u32> = audio.map(|track| track.id).collect();
    match ids.is_empty() {
        true => {
            Err(Unreadable::Other("it has no audio track, or none in a known codec".to_owned()))
        }
        false => Ok(ids),
    }
}

pub(super) struct Indexed {
    input: Input,
    kind: Kind,
    reader: Box<dyn FormatReader>,
    id: u32,
    codec: Codec,
    has_named_codec: bool,
    edit: Edit,
    /// Whether the next packet gives no audio, as the first of Vorbis does.
    is_priming: bool,
    /// The timestamp of the first packet that gives audio, in seconds.
    first_s: Option<f64>,
    stated_s: Option<f64>,
    /// The end of the latest packet that counts towards the stated length.
    reached_s: f64,
    /// An index can list the same bytes, or none, without end. Packets use this up.
    allowance: u64,
}

impl Indexed {
    pub(super) fn open(
        input: Input,
        kind: Kind,
        id: u32,
        codec: Option<Codec>,
        mut edit: Edit,
    ) -> Result<Self> {
        let reader = reader(&input, kind)?;
        let track =
            reader.tracks().iter().find(|track| track.id == id).ok_or(Unreadable::NoAudio)?;
        let codec = codec.or_else(|| codec_of(track)).ok_or(Unreadable::foreign("its codec"))?;
        let (base, length) = match kind {
            Kind::Matroska => (reader.media_info().time_base, reader.media_info().duration),
            _ => (track.time_base, track.duration),
        };
        let stated_s = length.map(|ticks| seconds(base, ticks.get() as f64)).filter(|&it| it > 0.0);
        if kind == Kind::Caf {
            edit.skip_s = seconds(base, track.delay.unwrap_or(0).into());
        } else if kind == Kind::Matroska && codec.codec == CODEC_ID_OPUS {
            let head = codec.extra_data.as_deref().unwrap_or_default();
            edit.skip_s = Order::Little.at(head, 10, 2)? as f64 / 48_000.0;
        }
        Ok(Self {
            allowance: allowance(&input),
            is_priming: codec.codec == CODEC_ID_VORBIS,
            input,
            kind,
            reader,
            id,
            codec,
            has_named_codec: false,
            edit,
            first_s: None,
            stated_s,
            reached_s: 0.0,
        })
    }

    fn end(&self, is_abrupt: bool) -> Result<Item> {
        if self.kind == Kind::Movie && (is_abrupt || ends_inside_fragment(self.input.again()?)?) {
            return Err(Unreadable::CutShort);
        }
        // A file that was written to a pipe states no length, and just stops.
        let is_short = match self.stated_s {
            Some(stated_s) => {
                stated_s - self.reached_s > if is_abrupt { 0.0 } else { MAX_SHORTFALL_S }
            }
            None => false,
        };
        if is_short { Err(Unreadable::CutShort) } else { Ok(Item::End) }
    }
}

fn allowance(input: &Input) -> u64 {
    input.len().unwrap_or(0).saturating_mul(4)
}

impl Demuxer for Indexed {
    fn next(&mut self) -> Result<Item> {
        if let Some(notice) = self.edit.take_notice() {
            return Ok(Item::Notice(notice));
        } else if !std::mem::replace(&mut self.has_named_codec, true) {
            return Ok(Item::Codec(self.codec.clone()));
        }
        loop {
            let packet = match guarded(|| Ok(self.reader.next_packet()?)) {
                Ok(Some(packet)) => packet,
                Ok(None) => return self.end(false),
                Err(Unreadable::CutShort) => return self.end(true),
                Err(cause) => return Err(cause),
            };
            self.allowance = (self.allowance.checked_sub(packet.data.len() as u64 + 1))
                .ok_or_else(|| Unreadable::damaged("its index lists more than it holds"))?;
            let track = self.reader.tracks().iter().find(|track| track.id == packet.track_id);
            let base = track.and_then(|track| track.time_base);
            let time_s = seconds(base, packet.pts.get() as f64);
            if packet.track_id == self.id || self.kind == Kind::Matroska {
                self.reached_s =
                    self.reached_s.max(time_s + seconds(base, packet.dur.get() as f64));
            }
            if packet.track_id == self.id && !packet.data.is_empty() {
                if std::mem::take(&mut self.is_priming) {
                    return Ok(Item::Packet(Packet::new(packet.data, 0.0)));
                }
                let start_s = time_s - *self.first_s.get_or_insert(time_s) - self.edit.skip_s;
                let (packet, audible_s) =
                    (Packet::new(packet.data, start_s), self.edit.audible_s());
                // The others list every packet, so there a gap in time is no loss.
                let may_follow_gap = self.kind == Kind::Matroska;
                return Ok(Item::Packet(Packet { may_follow_gap, audible_s, ..packet }));
            }
        }
    }

    fn rewind(&mut self, time_s: f64) -> Result<()> {
        (self.has_named_codec, self.allowance) = (false, allowance(&self.input));
        // A reader that has failed, or has come to its end, does not seek reliably.
        self.reader = reader(&self.input, self.kind)?;
        let target_s = time_s + self.first_s.unwrap_or(0.0) + self.edit.skip_s;
        let Some(time) = Time::try_from_secs_f64(target_s).filter(|_| time_s > 0.0) else {
            return Ok(());
        };
        let target = SeekTo::Time { time, track_id: Some(self.id) };
        let reached = guarded(|| Ok(self.reader.seek(SeekMode::Accurate, target)?));
        if !reached.is_ok_and(|reached| reached.actual_ts <= reached.required_ts) {
            self.reader = reader(&self.input, self.kind)?;
        }
        Ok(())
    }

    fn delay_s(&self) -> f64 {
        self.edit.delay_s + self.first_s.unwrap_or(0.0)
    }
}
