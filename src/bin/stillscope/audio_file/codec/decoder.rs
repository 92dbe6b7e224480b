//! What the decoders have in common.

use crate::audio_file::format::{Depth, Format};
use symphonia::core::audio::Channels;

pub(crate) trait Decoder: Send {
    /// Fills one plane for each channel, in WAV's order. `None` if the packet is damaged.
    fn decode(&mut self, packet: &[u8], planes: &mut Vec<Vec<f64>>) -> Option<Format>;
}

/// For each of WAV's channels, its place in Vorbis and Opus, where the centre is second; and the
/// speakers as WAV's mask.
pub(super) fn xiph_layout(channels: usize) -> (Vec<usize>, u32) {
    match channels {
        3 => (vec![0, 2, 1], 0x7),
        4 => (vec![0, 1, 2, 3], 0x33),
        5 => (vec![0, 2, 1, 3, 4], 0x37),
        6 => (vec![0, 2, 1, 5, 3, 4], 0x3f),
        7 => (vec![0, 2, 1, 6, 5, 3, 4], 0x70f),
        8 => (vec![0, 2, 1, 7, 5, 6, 3, 4], 0x63f),
        _ => ((0..channels).collect(), 0),
    }
}

/// As WAV's mask; 0 if the channels have no positions.
pub(super) fn speakers(channels: &Channels) -> u32 {
    match channels {
        Channels::Positioned(positions) => positions.bits() as u32,
        _ => 0,
    }
}

pub(super) fn lossy_format(sample_rate_hz: u32, channels: usize, speakers: u32) -> Format {
    Format { sample_rate_hz, channels, depth: Depth::Float(32), speakers }
}

/// One of the interleaved channels.
pub(super) fn fill_plane(plane: &mut Vec<f64>, samples: &[f32], channel: usize, channels: usize) {
    plane.clear();
    plane.extend(samples.chunks_exact(channels).map(|frame| f64::from(frame[channel])));
}
