//! The short-time Fourier transform (STFT) of one track, with Vorbis windows at half overlap.
//!
//! No frame reaches past either end: two tracks cut at one place would seem to share a click.

use crate::dsp::fft::Fft;
use crate::dsp::vector::{mean, variance};
use crate::dsp::window::vorbis;
use realfft::num_complex::Complex32;

/// Below is rumble, which would count as loudness; above is nothing that can be heard.
const AUDIBLE_HZ: std::ops::Range<f32> = 16.0..22_400.0;
/// A mean square of -80 dBFS. Lower takes dither for sound; higher drops quiet tracks.
const GATE: f32 = 1e-8;

/// The audible bins of one frame.
#[derive(Clone, Copy)]
pub(super) struct StftFrame<'a> {
    pub(super) bins: &'a [Complex32],
    pub(super) has_sound: bool,
}

pub(super) struct Stft {
    fft: Fft,
    bin_hz: f32,
    window: Vec<f32>,
    samples: Vec<f32>,
    windowed: Vec<f32>,
    bins: Vec<Complex32>,
}

impl Stft {
    pub(super) fn new(sample_rate_hz: f32, min_frame_s: f32) -> Self {
        let mut sizes = (5..18).flat_map(|power| [2 << power, 3 << power]);
        let size = sizes.find(|&size| size as f32 >= min_frame_s * sample_rate_hz).unwrap_or(64);
        Self {
            fft: Fft::new(size),
            bin_hz: sample_rate_hz / size as f32,
            window: vorbis(size).collect(),
            samples: Vec::with_capacity(size),
            windowed: vec![0.0; size],
            bins: vec![Complex32::ZERO; size / 2 + 1],
        }
    }

    pub(super) fn bin_hz(&self) -> f32 {
        self.bin_hz
    }

    /// The bins of a frame, counted from 0 Hz.
    pub(super) fn bin_count(&self) -> usize {
        (self.bins.len() - 1).min((AUDIBLE_HZ.end / self.bin_hz) as usize)
    }

    /// The samples that the next frame still needs.
    pub(super) fn room(&self) -> usize {
        self.window.len() - self.samples.len()
    }

    /// Takes up to [`Self::room`] clean samples, and gives a frame if they complete one.
    pub(super) fn process(&mut self, samples: impl Iterator<Item = f32>) -> Option<StftFrame<'_>> {
        self.samples.extend(samples.take(self.room()));
        if self.room() > 0 {
            return None;
        }
        let (offset, has_sound) = (mean(&self.samples), variance(&self.samples) > GATE);
        for ((out, sample), weight) in self.windowed.iter_mut().zip(&self.samples).zip(&self.window)
        {
            *out = (sample - offset) * weight;
        }
        self.samples.drain(..self.window.len() / 2);
        self.fft.forward(&mut self.windowed, &mut self.bins);
        let rumble = ((AUDIBLE_HZ.start / self.bin_hz) as usize + 1).min(self.bins.len());
        self.bins[..rumble].fill(Complex32::ZERO);
        Some(StftFrame { bins: &self.bins[..self.bin_count()], has_sound })
    }
}
