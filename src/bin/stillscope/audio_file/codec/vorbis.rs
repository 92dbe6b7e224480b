//! Vorbis with more than two channels, whose coupling Symphonia undoes in the wrong order.

use super::decoder::{Decoder, lossy_format, xiph_layout};
use crate::audio_file::format::Format;
use crate::audio_file::unreadable::{Result, Unreadable};
use lewton::audio::{PreviousWindowRight, read_audio_packet_generic};
use lewton::header::{IdentHeader, SetupHeader, read_header_ident, read_header_setup};
use symphonia::core::codecs::audio::AudioCodecParameters;
use symphonia::default::codecs::VorbisDecoder;

/// The codec's extra data is the identification header, and then the setup header.
const IDENTIFICATION_LEN: usize = 30;
const CHANNELS_OFFSET: usize = 11;

pub(super) struct Vorbis {
    identification: IdentHeader,
    setup: SetupHeader,
    overlap: PreviousWindowRight,
}

pub(super) fn is_surround(codec: &AudioCodecParameters) -> bool {
    codec.extra_data.as_ref().and_then(|headers| headers.get(CHANNELS_OFFSET)) > Some(&2)
}

impl Vorbis {
    pub(super) fn new(codec: &AudioCodecParameters) -> Result<Self> {
        // lewton allocates whatever a header asks for, so Symphonia's limits are applied first.
        VorbisDecoder::try_new(codec, &Default::default())?;
        let headers = codec.extra_data.as_deref().unwrap_or_default();
        let (first, second) = headers.split_at(IDENTIFICATION_LEN.min(headers.len()));
        let identification = read_header_ident(first).map_err(Unreadable::damaged)?;
        let block_sizes = (identification.blocksize_0, identification.blocksize_1);
        let setup = read_header_setup(second, identification.audio_channels, block_sizes)
            .map_err(Unreadable::damaged)?;
        Ok(Self { identification, setup, overlap: PreviousWindowRight::new() })
    }
}

impl Decoder for Vorbis {
    fn decode(&mut self, packet: &[u8], planes: &mut Vec<Vec<f64>>) -> Option<Format> {
        let Self { identification, setup, overlap } = self;
        let channels: Vec<Vec<f32>> =
            read_audio_packet_generic(identification, setup, packet, overlap).ok()?;
        let (order, speakers) = xiph_layout(channels.len());
        planes.resize(channels.len(), Vec::new());
        for (plane, place) in planes.iter_mut().zip(order) {
            plane.clear();
            plane.extend(channels[place].iter().copied().map(f64::from));
        }
        Some(lossy_format(identification.audio_sample_rate, channels.len(), speakers))
    }
}
