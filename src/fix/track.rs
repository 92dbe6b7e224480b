//! Inverts, delays and rotates a whole track, on both channels alike.
//!
//! The rotation is a second-order all-pass: it turns the phase by half a cycle at its frequency,
//! less below and more above, and changes no level. A track is made earlier by delaying it less
//! than the latency that the host makes up for. A change builds a second signal path and
//! crossfades to it, so no filter is ever retuned while it is heard.

mod settings;
#[cfg(test)]
mod tests;

pub(crate) use settings::TrackFixSettings;

use crate::dsp::crossfade::{Crossfade, Transition};
use crate::dsp::delay::FractionalDelay;
use crate::dsp::filter::{Svf, cleaned};
use crate::dsp::ring::Ring;

/// Samples that are cleaned at a time while the fix is off.
const CHUNK: usize = 256;

/// One channel's input. It is kept while the fix is off too, so that it can start without a gap.
struct DelayLine {
    /// For delays by whole samples, which keep every bit.
    exact: Ring,
    /// For the filters, in which a NaN would stay for ever.
    clean: Ring,
}

impl DelayLine {
    fn new(max_samples: f32) -> Self {
        let ring = || FractionalDelay::ring(max_samples);
        Self { exact: ring(), clean: ring() }
    }

    fn push(&mut self, sample: f32) {
        self.exact.push(&[sample]);
        self.clean.push(&[cleaned(sample)]);
    }

    fn extend(&mut self, samples: &[f32]) {
        self.exact.push_unmirrored(samples);
        let mut clean = [0.0; CHUNK];
        for chunk in samples.chunks(CHUNK) {
            clean.iter_mut().zip(chunk).for_each(|(clean, &sample)| *clean = cleaned(sample));
            self.clean.push_unmirrored(&clean[..chunk.len()]);
        }
    }
}

/// The settings in samples, with the latency added. The default does nothing.
#[derive(Clone, Copy, Default, PartialEq)]
struct PathSettings {
    invert: bool,
    delay_samples: f64,
    /// The frequency and the Q.
    rotation: Option<(f32, f32)>,
}

impl PathSettings {
    fn new(settings: TrackFixSettings, latency_samples: u32, sample_rate_hz: f32) -> Self {
        let settings = settings.clamped();
        let delay = f64::from(latency_samples) + settings.delay_samples(sample_rate_hz);
        let most = TrackFixSettings::max_delay_samples(sample_rate_hz);
        Self {
            invert: settings.invert,
            delay_samples: delay.clamp(0.0, most.into()),
            rotation: settings.rotates().then_some((settings.rotation_hz, settings.rotation_q)),
        }
    }
}

/// One channel's signal path.
#[derive(Clone, Copy, Default)]
struct Path {
    invert: bool,
    whole_samples: usize,
    /// Takes the place of `whole_samples` when the delay has a fraction.
    fraction: FractionalDelay,
    rotation: Option<Svf>,
}

impl Path {
    fn new(wanted: PathSettings, sample_rate_hz: f32, line: &DelayLine) -> Self {
        let fractional =
            if wanted.delay_samples.fract() == 0.0 { 0.0 } else { wanted.delay_samples };
        Self {
            invert: wanted.invert,
            whole_samples: wanted.delay_samples as usize,
            fraction: FractionalDelay::new(fractional, &line.clean),
            rotation: wanted.rotation.map(|(freq_hz, q)| Svf::new(sample_rate_hz, freq_hz, q)),
        }
    }

    /// The output for the newest sample of `line`.
    fn process(&mut self, line: &DelayLine) -> f32 {
        let ring = if self.rotation.is_some() { &line.clean } else { &line.exact };
        let whole = || ring.latest(self.whole_samples + 1)[0];
        let mut sample = self.fraction.process(&line.clean).unwrap_or_else(whole);
        if let Some(filter) = &mut self.rotation {
            sample -= 2.0 * filter.process(sample).band;
        }
        if self.invert { -sample } else { sample }
    }
}

/// Plays a track with a [`TrackFixSettings`]. Only `new` allocates.
pub(crate) struct TrackFix {
    sample_rate_hz: f32,
    lines: [DelayLine; 2],
    applied: PathSettings,
    paths: Crossfade<[Path; 2]>,
}

impl TrackFix {
    pub(crate) fn new(sample_rate_hz: f32) -> Self {
        let max_samples = TrackFixSettings::max_delay_samples(sample_rate_hz) as f32;
        Self {
            sample_rate_hz,
            lines: [(); 2].map(|()| DelayLine::new(max_samples)),
            applied: PathSettings::default(),
            paths: Crossfade::new(sample_rate_hz),
        }
    }

    /// Changes the audio in place. It comes out late by `latency_samples` plus the settings' delay,
    /// or by nothing if that is negative. `latency_samples` is what the host makes up for just now.
    pub(crate) fn process(
        &mut self,
        left: &mut [f32],
        right: Option<&mut [f32]>,
        settings: TrackFixSettings,
        latency_samples: u32,
    ) {
        let wanted = PathSettings::new(settings, latency_samples, self.sample_rate_hz);
        let right = right.unwrap_or_default();
        if wanted == PathSettings::default()
            && wanted == self.applied
            && self.paths.settled().is_some()
        {
            self.lines[0].extend(left);
            self.lines[1].extend(right);
            return;
        }
        for DelayLine { exact, clean } in &mut self.lines {
            exact.mirror();
            clean.mirror();
        }
        let mut right = right.iter_mut();
        for left in left {
            if self.paths.settled().is_some() && self.applied != wanted {
                self.change_to(wanted);
            }
            match right.next() {
                Some(right) => [*left, *right] = self.process_frame(&[*left, *right]),
                None => [*left, _] = self.process_frame(&[*left]),
            }
        }
    }

    fn change_to(&mut self, wanted: PathSettings) {
        let transition = match wanted.rotation {
            // Before any audio there is nothing to fade from: a bounce is fixed from its start.
            _ if self.lines[0].exact.written() == 0 => Transition::Cut,
            // An empty all-pass rings at first.
            Some(_) => Transition::WarmUpAndFade,
            None => Transition::Fade,
        };
        let paths = self.lines.each_ref().map(|line| Path::new(wanted, self.sample_rate_hz, line));
        self.paths.switch_to(paths, transition);
        self.applied = wanted;
    }

    #[inline]
    fn process_frame(&mut self, frame: &[f32]) -> [f32; 2] {
        self.lines.iter_mut().zip(frame).for_each(|(line, &sample)| line.push(sample));
        let run = |paths: &mut [Path; 2]| {
            let mut output = [0.0; 2];
            for side in 0..frame.len() {
                output[side] = paths[side].process(&self.lines[side]);
            }
            output
        };
        self.paths.process(run, cleaned)
    }

    /// Clears the delay lines, so that the next block is the start of a bounce.
    pub(crate) fn reset(&mut self) {
        for line in &mut self.lines {
            line.exact.reset();
            line.clean.reset();
        }
        self.applied = PathSettings::default();
        self.paths.reset();
    }
}
