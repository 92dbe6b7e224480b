//! Converts a sample rate: of the part of a file that differs from its start, or to a device's.
//!
//! Band-limited interpolation with a Blackman-windowed sinc, cut off just under the lower Nyquist
//! frequency. Every channel gets the same weights, so their phase relation is untouched.

use std::f64::consts::PI;
use std::sync::LazyLock;

/// Zero crossings on each side of the kernel. Fewer lose treble; more cost time.
const HALF_WIDTH: usize = 32;
/// Table entries for each zero crossing.
const STEPS: usize = 256;
/// Of the lower Nyquist frequency, which leaves room for the filter's slope.
const CUTOFF: f64 = 0.94;

static KERNEL: LazyLock<Vec<f64>> = LazyLock::new(|| {
    let at = |step: usize| {
        let angle = PI * step as f64 / STEPS as f64;
        let across = angle / HALF_WIDTH as f64;
        let blackman = 0.42 + 0.5 * across.cos() + 0.08 * (2.0 * across).cos();
        if step == 0 { 1.0 } else { blackman * angle.sin() / angle }
    };
    (0..=HALF_WIDTH * STEPS).map(at).collect()
});

pub(crate) struct Resampler {
    /// Input samples for each output sample.
    step: f64,
    /// The kernel's zero crossings for each input sample.
    scale: f64,
    /// Input samples that the kernel covers on each side.
    half_len: usize,
    history: Vec<Vec<f64>>,
    /// Of the next output sample, in the history.
    position: f64,
}

impl Resampler {
    pub(crate) fn new(from_hz: u32, to_hz: u32, channels: usize) -> Self {
        let step = f64::from(from_hz) / f64::from(to_hz);
        let scale = CUTOFF / step.max(1.0);
        let half_len = (HALF_WIDTH as f64 / scale).ceil() as usize;
        let history = vec![vec![0.0; half_len]; channels];
        Self { step, scale, half_len, history, position: half_len as f64 }
    }

    /// Replaces the input by as much output as it completes, which may be none.
    pub(crate) fn process(&mut self, planes: &mut [Vec<f64>]) {
        for (history, plane) in self.history.iter_mut().zip(&mut *planes) {
            history.append(plane);
        }
        let mut weights = vec![0.0; 2 * self.half_len];
        while self.position as usize + self.half_len < self.history[0].len() {
            let first = self.position as usize + 1 - self.half_len;
            for (index, weight) in (first..).zip(&mut weights) {
                let at = (index as f64 - self.position).abs() * self.scale * STEPS as f64;
                *weight = match KERNEL.get(at as usize..at as usize + 2) {
                    Some(&[low, high]) => self.scale * (low + (high - low) * at.fract()),
                    _ => 0.0,
                };
            }
            for (history, plane) in self.history.iter().zip(&mut *planes) {
                plane.push(history[first..].iter().zip(&weights).map(|(x, w)| x * w).sum());
            }
            self.position += self.step;
        }
        let used = self.position as usize - self.half_len;
        self.history.iter_mut().for_each(|history| drop(history.drain(..used)));
        self.position -= used as f64;
    }

    /// The output that is still held back.
    pub(super) fn finish(mut self) -> Vec<Vec<f64>> {
        let mut planes = vec![vec![0.0; self.half_len]; self.history.len()];
        self.process(&mut planes);
        planes
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn converted(tone_hz: f64, from_hz: u32, to_hz: u32) -> Vec<f64> {
        let sample = |n: u32| (2.0 * PI * tone_hz * f64::from(n) / f64::from(from_hz)).sin();
        let input: Vec<f64> = (0..from_hz / 10).map(sample).collect();
        let (mut resampler, mut output) = (Resampler::new(from_hz, to_hz, 1), Vec::new());
        for block in input.chunks(37) {
            let mut planes = [block.to_vec()];
            resampler.process(&mut planes);
            output.extend(&planes[0]);
        }
        [output, resampler.finish().remove(0)].concat()
    }

    #[test]
    fn a_tone_keeps_its_level_phase_and_length() {
        for (from_hz, to_hz) in [(44_100, 48_000), (96_000, 44_100), (8_000, 48_000)] {
            let output = converted(3_000.0, from_hz, to_hz);
            assert!(output.len().abs_diff(to_hz as usize / 10) <= 1);
            for (n, sample) in output.iter().enumerate().take(4_000).skip(400) {
                let expected = (2.0 * PI * 3_000.0 * n as f64 / f64::from(to_hz)).sin();
                assert!((sample - expected).abs() < 1e-3, "{from_hz} to {to_hz} Hz");
            }
        }
    }

    #[test]
    fn a_tone_above_the_new_range_does_not_fold_down() {
        let output = converted(30_000.0, 96_000, 48_000);
        assert!(output[400..4_000].iter().all(|sample| sample.abs() < 1e-3));
    }
}
