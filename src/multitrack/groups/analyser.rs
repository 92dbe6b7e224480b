//! The second pass over one group: its cross-spectra with the coarse lags taken out, and the spectrum
//! of its sum as it sounds now. All tracks are made equally loud.

use super::matrix::SpectralMatrix;
use super::spectra::Spectra;
use crate::dsp::decimate::Decimator;
use crate::dsp::filter::cleaned;
use crate::fix::{OfflineFix, TrackFixSettings};
use crate::multitrack::stft::Stft;

/// Shorter frames blur a kick's partials; longer ones cost memory for every pair.
const MIN_FRAME_S: f32 = 0.08;
/// Samples that are decimated at a time.
const CHUNK: usize = 4096;

/// A signal on its way into frames.
struct Framer {
    decimator: Decimator,
    /// How much of the start is still to be left out.
    skipped: usize,
    waiting: Vec<f32>,
    stft: Stft,
}

impl Framer {
    fn new(sample_rate_hz: f32, skipped: usize) -> Self {
        let decimator = Decimator::new(sample_rate_hz, CHUNK);
        let stft = Stft::new(sample_rate_hz / decimator.factor() as f32, MIN_FRAME_S);
        Self { decimator, skipped, waiting: Vec::new(), stft }
    }

    fn process(&mut self, samples: &[f32]) {
        let skipped = self.skipped.min(samples.len());
        self.skipped -= skipped;
        for chunk in samples[skipped..].chunks(CHUNK) {
            self.waiting.extend(self.decimator.process(chunk));
        }
    }

    fn has_frame(&self) -> bool {
        self.waiting.len() >= self.stft.room()
    }

    fn frame(&mut self) -> &[realfft::num_complex::Complex32] {
        let len = self.stft.room();
        self.stft.process(self.waiting.drain(..len)).map_or(&[], |frame| frame.bins)
    }
}

/// One track of the group.
pub(super) struct Input {
    pub(super) track: usize,
    pub(super) gain: f32,
    /// How many samples late it is taken to be.
    pub(super) lag_samples: isize,
    pub(super) applied: TrackFixSettings,
}

struct Channel {
    input: Input,
    framer: Framer,
    fix: OfflineFix,
    /// What has come out of that, and is not yet in the sum.
    heard: Vec<f32>,
}

pub(super) struct GroupAnalyser {
    sample_rate_hz: f32,
    channels: Vec<Channel>,
    matrix: SpectralMatrix,
    sum: Framer,
    sum_powers: Vec<f64>,
}

impl GroupAnalyser {
    pub(super) fn new(sample_rate_hz: f32, inputs: Vec<Input>) -> Self {
        let earliest = inputs.iter().map(|input| input.lag_samples).min().unwrap_or(0);
        let channel = |input: Input| Channel {
            framer: Framer::new(sample_rate_hz, input.lag_samples.abs_diff(earliest)),
            fix: OfflineFix::track(input.applied, sample_rate_hz),
            heard: Vec::new(),
            input,
        };
        let sum = Framer::new(sample_rate_hz, 0);
        let matrix = SpectralMatrix::new(inputs.len(), sum.stft.bin_count());
        let (channels, sum_powers) =
            (inputs.into_iter().map(channel).collect(), vec![0.0; matrix.bin_count()]);
        Self { sample_rate_hz, channels, matrix, sum, sum_powers }
    }

    /// Takes a block of every track of the song.
    pub(super) fn process(&mut self, blocks: &[&[f32]]) {
        for Channel { input, framer, fix, heard } in &mut self.channels {
            let samples: Vec<f32> =
                blocks[input.track].iter().map(|&sample| input.gain * cleaned(sample)).collect();
            framer.process(&samples);
            let mut planes = [samples.into_iter().map(f64::from).collect()];
            fix.process(&mut planes);
            heard.extend(planes[0].iter().map(|&sample| sample as f32));
        }
        while self.channels.iter().all(|channel| channel.framer.has_frame()) {
            for (index, channel) in self.channels.iter_mut().enumerate() {
                self.matrix.put(index, channel.framer.frame());
            }
            self.matrix.end_frame();
        }
        self.add_sum();
    }

    fn add_sum(&mut self) {
        let len = self.channels.iter().map(|channel| channel.heard.len()).min().unwrap_or(0);
        let mut sum = vec![0.0; len];
        for channel in &mut self.channels {
            sum.iter_mut().zip(channel.heard.drain(..len)).for_each(|(sum, sample)| *sum += sample);
        }
        self.sum.process(&sum);
        while self.sum.has_frame() {
            for (power, bin) in self.sum_powers.iter_mut().zip(self.sum.frame()) {
                *power += f64::from(bin.norm_sqr());
            }
        }
    }

    pub(super) fn finish(mut self) -> Spectra {
        // The late tracks end early, and the others' last sound must count too.
        let lead = self.channels.iter().map(|channel| channel.framer.waiting.len()).max();
        let silence = vec![0.0; lead.unwrap_or(0) * self.sum.decimator.factor()];
        let track_count = self.channels.iter().map(|channel| channel.input.track + 1).max();
        self.process(&vec![&silence[..]; track_count.unwrap_or(0)]);
        self.matrix.finish();
        let lags_s = self
            .channels
            .iter()
            .map(|it| it.input.lag_samples as f64 / f64::from(self.sample_rate_hz));
        let (rate_hz, bin_hz) = (self.sample_rate_hz, self.sum.stft.bin_hz());
        Spectra::new(self.matrix, lags_s.collect(), self.sum_powers, rate_hz, bin_hz)
    }
}
