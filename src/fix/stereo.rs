//! Inverts the right channel, delays the earlier one by any fraction of a sample, and then repairs
//! the bass.

use super::bass::{BassFix, BassRepair, BassSource};
use crate::dsp::crossfade::{Crossfade, Transition};
use crate::dsp::delay::FractionalDelay;
use crate::dsp::filter::cleaned;
use crate::dsp::ring::Ring;
use std::convert::identity;

/// The fine and the coarse setting together.
const MAX_DELAY_S: f32 = 0.085;

/// The field names are the keys that other instances read.
#[derive(Clone, Copy, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
pub(crate) struct FixSettings {
    pub(crate) invert_right: bool,
    /// Negative to delay the right channel instead.
    pub(crate) left_delay_s: f32,
    pub(crate) bass: Option<BassFix>,
}

impl FixSettings {
    pub(crate) fn is_on(&self) -> bool {
        *self != Self::default()
    }

    fn delayed_side(&self) -> usize {
        usize::from(self.left_delay_s < 0.0)
    }
}

/// Such as `left delayed 6.50 ms, right inverted`.
impl std::fmt::Display for FixSettings {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let (side, delay_ms) = (["left", "right"][self.delayed_side()], 1000.0 * self.left_delay_s);
        let parts = [
            (delay_ms != 0.0).then(|| format!("{side} delayed {:.2} ms", delay_ms.abs())),
            self.invert_right.then(|| "right inverted".to_owned()),
            self.bass.map(|bass| {
                let side = if bass.source == BassSource::Right { "right" } else { "left" };
                format!("bass under {} Hz from the {side}", bass.crossover_hz)
            }),
        ];
        formatter.write_str(&parts.into_iter().flatten().collect::<Vec<_>>().join(", "))
    }
}

/// One setting's signal path. Two run side by side during a change.
#[derive(Clone, Copy, Default)]
struct Path {
    settings: FixSettings,
    delay: FractionalDelay,
    bass: Option<BassRepair>,
}

impl Path {
    fn followed_by(&self, settings: FixSettings, sample_rate_hz: f32, inputs: &[Ring; 2]) -> Self {
        let samples = f64::from(settings.left_delay_s.abs().min(MAX_DELAY_S) * sample_rate_hz);
        Self {
            settings,
            delay: FractionalDelay::new(samples, &inputs[settings.delayed_side()]),
            bass: settings.bass.map(|bass| BassRepair::new(bass, sample_rate_hz, self.bass)),
        }
    }

    /// `frame` is already the newest in `inputs`.
    fn process(&mut self, mut frame: [f32; 2], inputs: &[Ring; 2]) -> [f32; 2] {
        let side = self.settings.delayed_side();
        frame[side] = self.delay.process(&inputs[side]).unwrap_or(frame[side]);
        if self.settings.invert_right {
            frame[1] = -frame[1];
        }
        self.bass.as_mut().map_or(frame, |bass| bass.process(frame))
    }
}

pub(crate) struct Fix {
    sample_rate_hz: f32,
    /// Kept while the fix is off too, so that it can start without a gap.
    inputs: [Ring; 2],
    paths: Crossfade<Path>,
}

impl Fix {
    pub(crate) fn new(sample_rate_hz: f32) -> Self {
        Self {
            sample_rate_hz,
            inputs: [(); 2].map(|()| FractionalDelay::ring(MAX_DELAY_S * sample_rate_hz)),
            paths: Crossfade::new(sample_rate_hz),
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
            self.inputs
                .iter_mut()
                .zip(clean)
                .for_each(|(ring, samples)| ring.push_unmirrored(samples));
            return false;
        }
        self.inputs.iter_mut().for_each(Ring::mirror);
        for (left, right) in left.iter_mut().zip(right) {
            if let Some(path) = self.paths.settled().filter(|path| path.settings != settings) {
                let next = path.followed_by(settings, self.sample_rate_hz, &self.inputs);
                // Before any audio there is nothing to fade from: a bounce is fixed from its start.
                let is_start = self.inputs[0].written() == 0;
                self.paths
                    .switch_to(next, if is_start { Transition::Cut } else { Transition::Fade });
            }
            // A NaN would stay in the filter for ever.
            self.inputs[0].push(&[cleaned(*left)]);
            self.inputs[1].push(&[cleaned(*right)]);
            let frame = [*left, *right];
            [*left, *right] =
                self.paths.process(|path| path.process(frame, &self.inputs), identity);
        }
        true
    }

    /// The fix that the output carries; `None` during a change.
    pub(crate) fn settled(&self) -> Option<FixSettings> {
        self.paths.settled().map(|path| path.settings)
    }

    pub(crate) fn reset(&mut self) {
        self.inputs.iter_mut().for_each(Ring::reset);
        self.paths.reset();
    }
}
