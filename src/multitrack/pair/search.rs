//! The polarity, delay and all-pass that give the loudest sum near a given delay.
//!
//! With that delay taken out, the phase of every candidate changes slowly with frequency, so the
//! cross-spectrum's bins can be summed into a few hundred groups. Every all-pass on a grid is tried at
//! every delay on a grid, and the sign of the correlation is the polarity. The offset from the given
//! delay and the all-pass's group delay are penalised, which also keeps the result the same from one
//! excerpt to the next. Newton's method then refines the delay on the full spectrum.

use super::cross_spectrum::CrossSpectrum;
use crate::dsp::vector::dot;
use crate::dsp::window::vorbis_decay_per_s;
use crate::fix::TrackFixSettings;
use realfft::num_complex::{Complex32, Complex64};
use std::f64::consts::{PI, TAU};

/// How far from the arrival the delay may be. Further leaves flams; nearer gives up level.
const REACH_S: f64 = 0.001_4;
/// The share of the correlation that an offset of [`REACH_S`] costs; it grows with the square.
/// Lower lets a flat optimum wander to the edge; higher gives up level.
const OFFSET_PENALTY: f32 = 0.07;
/// Coarser steps miss the peak of a bright sound; finer ones only cost more.
const STEP_S: f64 = 0.000_02;
/// A group's width as a share of its frequency, and at most. Wider groups blur a narrow all-pass
/// and the furthest delays; narrower ones only cost more.
const GROUP_SHARE: f32 = 0.03;
const MAX_GROUP_HZ: f32 = 60.0;
/// Groups with less than this share of the whole are left to the refinement. Higher overlooks the
/// treble that times a drum; lower only costs more.
const NEGLIGIBLE: f64 = 3e-4;
/// Rotations are tried from here up. Lower ones change nothing heard.
const LOWEST_ROTATION_HZ: f32 = 20.0;
const ROTATION_QS: [f32; 10] = [0.05, 0.1, 0.2, 0.35, 0.5, 0.8, 1.25, 2.0, 2.8, 4.0];
/// Rotations tried in an octave, times the Q where that is over one. Fewer miss a drum's note; more
/// only cost more.
const ROTATIONS_PER_OCTAVE: f32 = 5.0;
/// The share of the correlation that each second of the all-pass's peak group delay costs. Lower
/// picks filters that smear a kick; higher leaves the low end unmended.
const GROUP_DELAY_PENALTY_PER_S: f32 = 4.0;
/// Longer turns a kick into a chirp; shorter cannot reach the kick's fundamental.
const MAX_GROUP_DELAY_S: f32 = 0.035;
/// A delay of whole samples keeps every bit, and is taken if it costs less correlation than this.
/// Higher spoils the null of a true fraction; lower misses whole delays of a bass.
const WHOLE_SAMPLE_SLACK: f64 = 1e-5;
/// Each moves at most half a step of the grid, so the delay stays on the peak that was chosen.
const NEWTON_STEPS: usize = 4;

pub(super) struct Search<'a> {
    spectrum: &'a CrossSpectrum,
    sample_rate_hz: f32,
    /// Each group's frequency, and its part of the correlation at the given delay.
    groups: Vec<(f64, Complex64)>,
    /// Each delay, the share of the correlation that its penalty leaves, and the phasors whose dot
    /// product with the groups applies it.
    delays: Vec<(f64, f32, Vec<f32>)>,
}

impl<'a> Search<'a> {
    /// `sample_rate_hz` is the rate at which the fix will run.
    pub(super) fn new(spectrum: &'a CrossSpectrum, around_s: f32, sample_rate_hz: f32) -> Self {
        let (around_s, scale) = (f64::from(around_s), spectrum.scale());
        let (mut rest, mut groups) = (spectrum.bins(), Vec::new());
        while let Some(first) = rest.first() {
            let end_hz = first.freq_hz + (GROUP_SHARE * first.freq_hz).min(MAX_GROUP_HZ);
            let (group, later) = rest.split_at(rest.partition_point(|bin| bin.freq_hz <= end_hz));
            let (mut sum, mut moment, mut weight) = (Complex64::ZERO, 0.0, f64::MIN_POSITIVE);
            for bin in group {
                let (freq_hz, size) = (f64::from(bin.freq_hz), bin.cross.norm_sqr().sqrt());
                sum += bin.cross * Complex64::cis(-TAU * freq_hz * around_s);
                (moment, weight) = (moment + size * freq_hz, weight + size);
            }
            groups.push((moment / weight, sum / scale));
            rest = later;
        }
        let total: f64 = groups.iter().map(|group| group.1.norm()).sum();
        groups.retain(|group| group.1.norm() > NEGLIGIBLE * total);
        let steps = (REACH_S / STEP_S).round() as i32;
        let delays = (-steps..=steps)
            .map(|step| f64::from(step) * STEP_S)
            .filter(|offset_s| (around_s + offset_s).abs() <= TrackFixSettings::MAX_DELAY_S.into())
            .map(|offset_s| {
                let factors = groups.iter().map(|group| Complex64::cis(TAU * group.0 * offset_s));
                let penalty = OFFSET_PENALTY * (offset_s / REACH_S).powi(2) as f32;
                (around_s + offset_s, 1.0 - penalty, interleaved(factors))
            })
            .collect();
        Self { spectrum, sample_rate_hz, groups, delays }
    }

    /// The best polarity and delay.
    pub(super) fn without_rotation(&self) -> TrackFixSettings {
        self.refined(self.best_with(TrackFixSettings::default()).1)
    }

    /// The best polarity, delay and rotation.
    pub(super) fn with_rotation(&self) -> TrackFixSettings {
        let rotations = ROTATION_QS.into_iter().flat_map(|rotation_q| {
            let per_octave = ROTATIONS_PER_OCTAVE * rotation_q.max(1.0);
            (0..)
                .map(move |step| (LOWEST_ROTATION_HZ * (step as f32 / per_octave).exp2()).round())
                .take_while(|freq_hz| TrackFixSettings::ROTATION_HZ.contains(freq_hz))
                .map(move |rotation_hz| TrackFixSettings {
                    rotation_hz,
                    rotation_q,
                    ..Default::default()
                })
        });
        let scored = rotations.filter(|&rotation| group_delay_s(rotation) < MAX_GROUP_DELAY_S).map(
            |rotation| {
                let (score, fix) = self.best_with(rotation);
                (score * (1.0 - GROUP_DELAY_PENALTY_PER_S * group_delay_s(rotation)), fix)
            },
        );
        self.refined(scored.max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default().1)
    }

    /// The score of the best polarity and delay for `rotation`, and that whole fix.
    fn best_with(&self, rotation: TrackFixSettings) -> (f32, TrackFixSettings) {
        let response = rotation.response(self.sample_rate_hz);
        let groups = interleaved(self.groups.iter().map(|&(freq_hz, sum)| sum * response(freq_hz)));
        let (mut most, mut best) = (0.0, rotation);
        for (delay_s, kept, factors) in &self.delays {
            let correlation = dot(&groups, factors);
            let score = kept * correlation.abs();
            if score > most {
                (most, best.invert, best.delay_s) = (score, correlation < 0.0, *delay_s as f32);
            }
        }
        (most, best)
    }

    /// Moves the delay to the top of its peak by Newton's method, within a few steps of the grid.
    fn refined(&self, fix: TrackFixSettings) -> TrackFixSettings {
        let (response, scale) = (fix.response(self.sample_rate_hz), self.spectrum.scale());
        let terms: Vec<(f64, Complex64)> = (self.spectrum.bins().iter())
            .map(|bin| (f64::from(bin.freq_hz), bin.cross / scale))
            .map(|(freq_hz, cross)| (TAU * freq_hz, cross * response(freq_hz)))
            .collect();
        // The correlation at a further delay, with its first and second derivatives.
        let derivatives = |shift_s: f64| {
            terms.iter().fold([0.0; 3], |[value, slope, curvature], &(omega, term)| {
                let term = term * Complex64::cis(-omega * shift_s);
                [value + term.re, slope + omega * term.im, curvature - omega * omega * term.re]
            })
        };
        // The STFT's window biases the peak towards no delay, by a sample or so for a bass.
        let bias = vorbis_decay_per_s(fix.delay_s.into(), self.spectrum.bins()[1].freq_hz.into());
        let mut shift_s = 0.0;
        for _ in 0..NEWTON_STEPS {
            let [value, slope, curvature] = derivatives(shift_s);
            let slope = slope + value * bias;
            if curvature < 0.0 {
                shift_s -= (slope / curvature).clamp(-0.5 * STEP_S, 0.5 * STEP_S);
            }
        }
        let (start_s, rate_hz) = (f64::from(fix.delay_s), f64::from(self.sample_rate_hz));
        let whole_s = ((start_s + shift_s) * rate_hz).round() / rate_hz - start_s;
        let unbiased = |shift_s: f64| derivatives(shift_s)[0] * (1.0 + bias * shift_s);
        if unbiased(whole_s) > unbiased(shift_s) - WHOLE_SAMPLE_SLACK {
            shift_s = whole_s;
        }
        TrackFixSettings { delay_s: (start_s + shift_s) as f32, ..fix }.rounded()
    }
}

/// The best polarity, short delay and rotation for a track, from its cross-spectrum with a reference
/// as frequencies and cross-powers.
pub(in crate::multitrack) fn best_rotation(
    bins: impl Iterator<Item = (f32, Complex32)>,
    sample_rate_hz: f32,
) -> TrackFixSettings {
    Search::new(&CrossSpectrum::of(bins), 0.0, sample_rate_hz).with_rotation()
}

fn interleaved(values: impl Iterator<Item = Complex64>) -> Vec<f32> {
    values.flat_map(|value| [value.re as f32, value.im as f32]).collect()
}

/// The rotation's group delay at its own frequency or at 0 Hz, whichever is longer.
fn group_delay_s(rotation: TrackFixSettings) -> f32 {
    (2.0 * rotation.rotation_q).max(1.0 / rotation.rotation_q) / (PI as f32 * rotation.rotation_hz)
}
