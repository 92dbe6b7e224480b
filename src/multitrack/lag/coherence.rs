//! How much of one track another explains: their magnitude-squared coherence, weighted by the first
//! one's power.
//!
//! Unlike a correlation it does not depend on the other track's tone. A kick is faint in the overheads,
//! yet they explain much of the kick's track. An overdub's headphone bleed explains almost none of it.

use super::curve::overlap;
use super::sampler::TrackSample;
use crate::multitrack::stft::Stft;
use realfft::num_complex::Complex64;

/// Shorter frames lose the room's part of the sound; longer ones are too few to tell from chance.
const MIN_FRAME_S: f32 = 0.08;

/// One bin, summed over the frames.
#[derive(Clone, Default)]
struct Sums {
    cross: Complex64,
    powers: [f64; 2],
    /// What the squared magnitude of `cross` would be by chance.
    chance: f64,
}

/// For each of two tracks, the share of its sample that the other explains. The second is `lag_s` later.
pub(in crate::multitrack) fn coherences(
    [first, second]: [&TrackSample; 2],
    lag_s: f32,
    rate_hz: f32,
) -> [f32; 2] {
    let mut bins: Vec<Sums> = Vec::new();
    for passages in first.shared_with(second) {
        let [first, second] = passages.map(|(_, passage)| passage.samples());
        let [mut first, mut second] =
            overlap([&first, &second], (lag_s * rate_hz).round() as isize)
                .map(|samples| (Stft::new(rate_hz, MIN_FRAME_S), samples.iter().copied()));
        bins.resize(first.0.bin_count(), Sums::default());
        while let Some(frames) = first.0.process(&mut first.1).zip(second.0.process(&mut second.1))
        {
            for (sums, (a, b)) in bins.iter_mut().zip(frames.0.bins.iter().zip(frames.1.bins)) {
                let [a, b] = [a, b].map(|bin| Complex64::new(bin.re.into(), bin.im.into()));
                sums.cross += b * a.conj();
                sums.powers = [sums.powers[0] + a.norm_sqr(), sums.powers[1] + b.norm_sqr()];
                sums.chance += a.norm_sqr() * b.norm_sqr();
            }
        }
    }
    [0, 1].map(|own| {
        let explained = |it: &Sums| {
            (it.cross.norm_sqr() - it.chance) / it.powers[1 - own].max(f64::MIN_POSITIVE)
        };
        let total: f64 = bins.iter().map(|sums| sums.powers[own]).sum();
        (bins.iter().map(explained).sum::<f64>() / total.max(f64::MIN_POSITIVE)) as f32
    })
}
