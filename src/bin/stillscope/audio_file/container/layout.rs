//! Audio that comes in blocks of one length: PCM, where a block is a frame, and ADPCM.

use super::bytes::Order;
use crate::audio_file::packet::Codec;
use crate::audio_file::unreadable::{Result, Unreadable, check_channels};
use symphonia::core::audio::{Channels, Position};
use symphonia::core::codecs::audio::AudioCodecId;
use symphonia::core::codecs::audio::well_known::*;

/// Lengths are in bytes. Samples with fewer bits than these hold fill them from the top.
#[derive(Clone, Copy)]
pub(super) enum Sample {
    Signed(usize, Order),
    UnsignedByte,
    Float(usize, Order),
    ALaw,
    MuLaw,
}

#[derive(Clone)]
pub(super) struct Layout {
    codec: Codec,
    pub(super) rate_hz: f64,
    pub(super) block_len: u64,
    pub(super) block_frames: u64,
    /// Integers of over 32 bits, of which the decoder gets the top 32.
    wide: Option<(usize, Order)>,
}

impl Layout {
    pub(super) fn pcm(sample: Sample, channels: usize, rate_hz: f64) -> Result<Self> {
        let by = |order, little, big| if order == Order::Little { little } else { big };
        let (id, len) = match sample {
            Sample::UnsignedByte => (CODEC_ID_PCM_U8, 1),
            Sample::ALaw => (CODEC_ID_PCM_ALAW, 1),
            Sample::MuLaw => (CODEC_ID_PCM_MULAW, 1),
            Sample::Signed(1, _) => (CODEC_ID_PCM_S8, 1),
            Sample::Signed(2, order) => (by(order, CODEC_ID_PCM_S16LE, CODEC_ID_PCM_S16BE), 2),
            Sample::Signed(3, order) => (by(order, CODEC_ID_PCM_S24LE, CODEC_ID_PCM_S24BE), 3),
            Sample::Signed(len @ 4..=8, order) => {
                (by(order, CODEC_ID_PCM_S32LE, CODEC_ID_PCM_S32BE), len)
            }
            Sample::Float(4, order) => (by(order, CODEC_ID_PCM_F32LE, CODEC_ID_PCM_F32BE), 4),
            Sample::Float(8, order) => (by(order, CODEC_ID_PCM_F64LE, CODEC_ID_PCM_F64BE), 8),
            Sample::Signed(len, _) | Sample::Float(len, _) => {
                return Err(Unreadable::Damaged(format!("it claims samples of {len} bytes")));
            }
        };
        let wide = match sample {
            Sample::Signed(5.., order) => Some((len, order)),
            _ => None,
        };
        let block_len = (len * check_channels(channels)?) as u64;
        Ok(Self { wide, ..Self::new(id, channels, rate_hz, block_len, 1)? })
    }

    pub(super) fn new(
        id: AudioCodecId,
        channels: usize,
        rate_hz: f64,
        block_len: u64,
        block_frames: u64,
    ) -> Result<Self> {
        if !(1.0..=f64::from(u32::MAX)).contains(&rate_hz) {
            return Err(Unreadable::Damaged(format!("it claims a rate of {rate_hz:e} Hz")));
        } else if block_len == 0 || block_frames == 0 {
            return Err(Unreadable::damaged("it claims empty blocks"));
        }
        let (mut codec, rate_hz) = (Codec::default(), rate_hz.round());
        codec.for_codec(id).with_sample_rate(rate_hz as u32);
        codec.with_channels(Channels::Discrete(check_channels(channels)? as u16));
        if block_frames > 1 {
            codec.with_frames_per_block(block_frames).with_max_frames_per_packet(block_frames);
            codec.with_bits_per_sample(16);
        }
        Ok(Self { codec, rate_hz, block_len, block_frames, wide: None })
    }

    /// Takes WAV's channel mask, if it names as many speakers as there are channels.
    pub(super) fn with_speakers(mut self, mask: u32) -> Self {
        let speakers = Position::from_wave_channel_mask(mask).map(Channels::Positioned);
        if speakers.as_ref().map(Channels::count)
            == self.codec.channels.as_ref().map(Channels::count)
        {
            self.codec.channels = speakers;
        }
        self
    }

    pub(super) fn codec(&self) -> Codec {
        self.codec.clone()
    }

    pub(super) fn seconds(&self, len: u64) -> f64 {
        (len / self.block_len) as f64 * self.block_frames as f64 / self.rate_hz
    }

    /// Whole blocks, as the decoder takes them.
    pub(super) fn packet(&self, blocks: &[u8]) -> Box<[u8]> {
        let Some((len, order)) = self.wide else { return blocks.into() };
        let top = if order == Order::Little { len - 4 } else { 0 };
        blocks.chunks_exact(len).flat_map(|sample| &sample[top..top + 4]).copied().collect()
    }
}
