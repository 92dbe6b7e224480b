//! One track, made ready for a cross-correlation over seconds.
//!
//! Every bin of a short STFT is set to one magnitude, and the frames are added up again. That takes
//! out the spectrum and the rhythm, so tracks that are only played together correlate as noise does.

use crate::dsp::decimate::Halver;
use crate::dsp::fft::Fft;
use crate::dsp::filter::cleaned;
use crate::dsp::vector::{mean, variance};
use crate::dsp::window::vorbis;
use realfft::num_complex::Complex32;

/// The rate is halved while it stays above this. Lower times less sharply; higher costs more, and
/// loses a source that moves.
const MIN_RATE_HZ: f32 = 8_000.0;
/// About 45 ms. Shorter leaves a note's partials unresolved; longer leaves the rhythm in.
const FRAME: usize = 512;
const HOP: usize = FRAME / 2;
/// The bins that are kept: above rumble, and below what the decimation aliases.
const BINS: std::ops::Range<usize> = 2..FRAME * 2 / 5;
/// Bins this far under a frame's loudest are not raised in full. Lower raises the window's leakage;
/// higher drops the treble that times a bass.
const FLOOR: f32 = 1e-3;
/// A mean square of -90 dBFS. Lower raises dither; higher drops quiet tracks.
const GATE: f32 = 1e-9;
/// Samples for each of the powers.
pub(super) const STEP: usize = 64;
/// Samples that are decimated at a time.
const CHUNK: usize = 4096;

/// A stretch of a track, with [`STEP`] samples for each power.
#[derive(Default)]
pub(super) struct Whitened {
    pub(super) samples: Vec<f32>,
    /// The mean square before whitening.
    pub(super) powers: Vec<f32>,
}

impl Whitened {
    /// The samples, faded out where their power was under `rest_power`.
    pub(super) fn gated(mut self, rest_power: f32) -> Vec<f32> {
        for (hop, powers) in self.samples.chunks_mut(HOP).zip(self.powers.chunks(HOP / STEP)) {
            let weight = (mean(powers) / (mean(powers) + rest_power)).sqrt();
            hop.iter_mut().for_each(|sample| *sample *= weight);
        }
        self.samples
    }

    pub(super) fn extend(&mut self, more: &Self) {
        self.samples.extend(&more.samples);
        self.powers.extend(&more.powers);
    }

    /// Cuts it, or pads it with silence.
    pub(super) fn resize(&mut self, steps: usize) {
        self.samples.resize(steps * STEP, 0.0);
        self.powers.resize(steps, 0.0);
    }

    pub(super) fn drop_first(&mut self, steps: usize) {
        self.samples.drain(..steps * STEP);
        self.powers.drain(..steps);
    }
}

pub(super) struct Whitener {
    halvers: Vec<Halver>,
    fft: Fft,
    window: Vec<f32>,
    waiting: Vec<f32>,
    /// The second half of the last frame.
    overlap: [f32; HOP],
}

fn halvings(sample_rate_hz: f32) -> usize {
    (sample_rate_hz / MIN_RATE_HZ).log2().max(0.0) as usize
}

/// The rate of [`Whitened::samples`] for this rate of input.
pub(super) fn whitened_rate_hz(sample_rate_hz: f32) -> f32 {
    sample_rate_hz / (1 << halvings(sample_rate_hz)) as f32
}

impl Whitener {
    pub(super) fn new(sample_rate_hz: f32) -> Self {
        Self {
            halvers: (0..halvings(sample_rate_hz)).map(|_| Halver::new(6, CHUNK)).collect(),
            fft: Fft::new(FRAME),
            window: vorbis(FRAME).collect(),
            waiting: Vec::new(),
            overlap: [0.0; HOP],
        }
    }

    /// Takes the next block as left and right, and gives what is ready.
    pub(super) fn process(&mut self, [left, right]: [&[f32]; 2]) -> Whitened {
        let mut output = Whitened::default();
        for (left, right) in left.chunks(CHUNK).zip(right.chunks(CHUNK)) {
            // Unequal weights, so that channels in opposite polarity do not cancel.
            let mixed = |(&l, &r): (&f32, &f32)| (2.0 * cleaned(l) + cleaned(r)) / 3.0;
            let mono: Vec<f32> = left.iter().zip(right).map(mixed).collect();
            let halvers = self.halvers.iter_mut();
            self.waiting.extend(halvers.fold(&mono[..], |samples, stage| stage.process(samples)));
            while self.waiting.len() >= FRAME {
                output.powers.extend(self.waiting[..HOP].chunks(STEP).map(variance));
                self.add_frame(&mut output.samples);
                self.waiting.drain(..HOP);
            }
        }
        output
    }

    fn add_frame(&mut self, output: &mut Vec<f32>) {
        let (input, mut frame) = (&self.waiting[..FRAME], [0.0; FRAME]);
        if variance(input) > GATE {
            let (offset, mut bins) = (mean(input), [Complex32::ZERO; HOP + 1]);
            frame = std::array::from_fn(|index| (input[index] - offset) * self.window[index]);
            self.fft.forward(&mut frame, &mut bins);
            let loudest = bins.iter().map(Complex32::norm_sqr).fold(0.0, f32::max);
            let floor = FLOOR * FLOOR * loudest + f32::MIN_POSITIVE;
            for (index, bin) in bins.iter_mut().enumerate() {
                let size = (bin.norm_sqr() + floor).sqrt() * FRAME as f32;
                *bin = if BINS.contains(&index) { *bin / size } else { Complex32::ZERO };
            }
            self.fft.inverse(&mut bins, &mut frame);
            frame.iter_mut().zip(&self.window).for_each(|(sample, weight)| *sample *= weight);
        }
        output.extend(self.overlap.iter().zip(frame).map(|(old, new)| old + new));
        self.overlap.copy_from_slice(&frame[HOP..]);
    }
}
