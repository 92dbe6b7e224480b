//! The time difference of arrival of the sound that two tracks share.
//!
//! Two curves over the delay are added. One is the correlation of the onset strengths. The other
//! serves sounds without onsets: the Hilbert envelope of a generalised cross-correlation with the
//! phase transform (GCC-PHAT), in which each bin is weighted by its phase consistency squared. For
//! two takes of one source it has one narrow peak.

use super::cross_spectrum::CrossSpectrum;
use super::onsets::OnsetCorrelator;
use crate::dsp::lags::LagTransform;
use crate::fix::TrackFixSettings;
use realfft::num_complex::{Complex32, Complex64};

/// How far the peak must stand above the curve's median. Lower follows chance rises in held notes;
/// higher leaves flams where a drum is one of many in a microphone.
const MIN_PROMINENCE: f32 = 0.25;
/// Two instruments that are further apart than this are played so, and moving one would change the
/// groove. Lower leaves layered kicks apart.
const GROOVE_S: f32 = 0.008_5;
/// Above this share in the bass, a pair may be a kick and a bass. Lower takes in snares and toms.
const LOW_END_SHARE: f64 = 0.7;
/// A GCC envelope this high shows one source. Lower is reached by a kick and a saw in tune; higher
/// misses an amp against its DI.
const ONE_SOURCE: f32 = 0.75;
/// Bins this far under the loudest hold only leakage and rounding, which repeat with the notes.
/// Higher drops the treble that times a bass.
const EMPTY: f64 = 1e-7;
/// The onset correlation is evaluated in steps this long. It is smoothed over several of them, so
/// finer adds nothing.
const COARSE_S: f32 = 0.000_1;

#[derive(Clone, Copy, Debug)]
pub(super) struct Arrival {
    /// The delay of the track that brings them together.
    pub(super) delay_s: f32,
    /// The peak's height above the median of the curve, from 0 to 2.
    pub(super) prominence: f32,
}

/// `None` if the timing is unclear, or is the player's own.
pub(super) fn arrival(spectrum: &CrossSpectrum, onsets: &OnsetCorrelator) -> Option<Arrival> {
    let (step_s, envelope) = gcc_envelope(spectrum);
    let reach = envelope.len() / 2;
    let delay_s = |index: usize| (index as f32 - reach as f32) * step_s;
    let (onset_correlation, stride) = (onsets.correlation(), ((COARSE_S / step_s) as usize).max(1));
    let mut curve = Vec::with_capacity(envelope.len());
    for chunk in envelope.chunks(stride) {
        let onset = onset_correlation(delay_s(curve.len() + stride / 2));
        curve.extend(chunk.iter().map(|correlation| correlation + onset));
    }
    let (best, &top) = curve.iter().enumerate().max_by(|a, b| a.1.total_cmp(b.1))?;
    let prominence = top - *curve.select_nth_unstable_by(reach, f32::total_cmp).1;
    // They share mostly bass, or little, and their waveforms do not show one source.
    let may_be_two_players = envelope[best] < ONE_SOURCE
        && (spectrum.bass_share() > LOW_END_SHARE || spectrum.features().share_little());
    let is_groove = delay_s(best).abs() > GROOVE_S && may_be_two_players;
    (prominence > MIN_PROMINENCE && !is_groove)
        .then_some(Arrival { delay_s: delay_s(best), prominence })
}

/// The step between delays in seconds, and the envelope, from 0 to 1, at each delay that the fix
/// can reach, in rising order.
fn gcc_envelope(spectrum: &CrossSpectrum) -> (f32, Vec<f32>) {
    let bins = spectrum.bins();
    let loudest = bins.iter().map(|bin| bin.cross.norm_sqr()).fold(0.0, f64::max).sqrt();
    let whitened: Vec<Complex64> = (bins.iter())
        .map(|bin| match bin.cross.norm_sqr().sqrt() {
            size if size > EMPTY * loudest => {
                bin.cross.conj() * (bin.phase_consistency().powi(2) / size)
            }
            _ => Complex64::ZERO,
        })
        .collect();
    let total = whitened.iter().map(|term| term.norm_sqr().sqrt()).sum::<f64>().max(1e-9);
    let size = (2 * bins.len()).next_power_of_two();
    let step_s = 1.0 / (size as f32 * bins[1].freq_hz);
    let max_lag = ((TrackFixSettings::MAX_DELAY_S / step_s) as usize).min(size / 2);
    // The frames are over ten times as long as that, so their window's bias is left in.
    let mut lags = LagTransform::new(size, vec![1.0; max_lag + 1]);
    // The correlation and its Hilbert transform, whose joint magnitude is the envelope.
    let [real, imaginary] = [Complex64::ONE, Complex64::I].map(|phase| {
        let terms = whitened.iter().map(|term| term * phase * (0.5 / total));
        lags.set_bins(terms.map(|term| Complex32::new(term.re as f32, term.im as f32)));
        let mut correlation = vec![0.0; lags.lag_count()];
        lags.process(1.0, &mut correlation);
        correlation
    });
    (step_s, real.iter().zip(imaginary).map(|(real, imaginary)| real.hypot(imaginary)).collect())
}
