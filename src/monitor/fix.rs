//! Inverts the right channel and delays the earlier one, by any fraction of a sample.
//!
//! The fraction comes from a Thiran all-pass filter. Unlike a sinc it needs no future samples, so
//! the other channel stays untouched and in time, and its magnitude is exactly flat.

use super::Fade;
use crate::dsp::filter::{cleaned, flushed};
use crate::dsp::ring::Ring;

const MAX_DELAY_S: f32 = 0.025;
/// Higher orders keep the delay true further into the treble; this one does to 0.35 of the rate.
const MAX_ORDER: usize = 12;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct FixSettings {
    pub(crate) invert_right: bool,
    /// Negative to delay the right channel instead.
    pub(crate) left_delay_s: f32,
}

impl FixSettings {
    pub(crate) fn is_on(&self) -> bool {
        *self != Self::default()
    }
}

/// One setting's signal path. Two run side by side during a change.
#[derive(Clone, Copy, Default)]
struct Path {
    settings: FixSettings,
    whole_samples: usize,
    /// Zero for no delay.
    order: usize,
    coefficients: [f64; MAX_ORDER + 1],
    /// Newest first.
    outputs: [f64; MAX_ORDER],
}

impl Path {
    fn new(settings: FixSettings, sample_rate_hz: f32, inputs: &[Ring; 2]) -> Self {
        let mut path = Self { settings, ..Self::default() };
        let delay = f64::from(settings.left_delay_s.abs().min(MAX_DELAY_S) * sample_rate_hz);
        if delay == 0.0 {
            return path;
        }
        // The filter is truest when its delay is within half a sample of its order.
        let rounded = (delay.round() as usize).max(1);
        path.order = rounded.min(MAX_ORDER);
        path.whole_samples = rounded - path.order;
        let (order, excess) = (path.order as f64, delay - rounded as f64);
        path.coefficients[0] = 1.0;
        for index in 0..path.order {
            let k = index as f64;
            let ratio = (k - order) * (excess + k) / ((k + 1.0) * (excess + order + k + 1.0));
            path.coefficients[index + 1] = path.coefficients[index] * ratio;
        }
        // Starting from nearly the right past keeps the filter from ringing.
        let past = inputs[path.delayed_side()].latest(delay.round() as usize + MAX_ORDER);
        for (output, &input) in path.outputs.iter_mut().rev().zip(past) {
            *output = f64::from(input);
        }
        path
    }

    fn delayed_side(&self) -> usize {
        usize::from(self.settings.left_delay_s < 0.0)
    }

    /// `frame` is already the newest in `inputs`.
    fn process(&mut self, mut frame: [f32; 2], inputs: &[Ring; 2]) -> [f32; 2] {
        if self.order > 0 {
            let side = self.delayed_side();
            let past = inputs[side].latest(self.whole_samples + self.order + 1);
            let mut output = f64::from(past[0]);
            for index in (1..=self.order).rev() {
                output +=
                    self.coefficients[index] * (f64::from(past[index]) - self.outputs[index - 1]);
            }
            self.outputs.copy_within(..MAX_ORDER - 1, 1);
            self.outputs[0] = flushed(output);
            frame[side] = self.outputs[0] as f32;
        }
        if self.settings.invert_right {
            frame[1] = -frame[1];
        }
        frame
    }
}

pub(crate) struct Fix {
    sample_rate_hz: f32,
    /// Kept while the fix is off too, so that it can start without a gap.
    inputs: [Ring; 2],
    path: Path,
    previous: Path,
    fade: Fade,
}

impl Fix {
    pub(crate) fn new(sample_rate_hz: f32) -> Self {
        let capacity = (MAX_DELAY_S * sample_rate_hz) as usize + MAX_ORDER + 2;
        Self {
            sample_rate_hz,
            inputs: [(); 2].map(|()| Ring::new(capacity)),
            path: Path::default(),
            previous: Path::default(),
            fade: Fade::finished(sample_rate_hz),
        }
    }

    /// Changes the audio in place, and returns whether it did. `clean` is the same audio, cleaned.
    pub(crate) fn process(
        &mut self,
        [left, right]: [&mut [f32]; 2],
        clean: [&[f32]; 2],
        settings: FixSettings,
    ) -> bool {
        if !settings.is_on() && self.settled() == Some(settings) {
            self.inputs.iter_mut().zip(clean).for_each(|(ring, samples)| ring.push(samples));
            return false;
        }
        for (left, right) in left.iter_mut().zip(right) {
            if self.fade.is_finished() && self.path.settings != settings {
                self.previous = self.path;
                self.path = Path::new(settings, self.sample_rate_hz, &self.inputs);
                // Before any audio there is nothing to fade from: a bounce is fixed from its start.
                if self.inputs[0].written() > 0 {
                    self.fade.start();
                }
            }
            // A NaN would stay in the filter for ever.
            self.inputs[0].push(&[cleaned(*left)]);
            self.inputs[1].push(&[cleaned(*right)]);
            let mut frame = self.path.process([*left, *right], &self.inputs);
            if !self.fade.is_finished() {
                frame =
                    self.fade.blend(self.previous.process([*left, *right], &self.inputs), frame);
            }
            [*left, *right] = frame;
        }
        true
    }

    /// The fix that the output carries; `None` during a change.
    pub(crate) fn settled(&self) -> Option<FixSettings> {
        self.fade.is_finished().then_some(self.path.settings)
    }

    pub(crate) fn reset(&mut self) {
        self.inputs.iter_mut().for_each(Ring::reset);
        self.path = Path::default();
        self.fade.finish();
    }
}
