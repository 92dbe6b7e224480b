//! Reductions over slices, written in independent lanes so that the compiler vectorises them.
//!
//! Here and elsewhere, `multiversion` compiles a hot loop twice: for any processor, and with AVX2
//! for those that turn out to have it. Both give the same result to the bit.

use multiversion::multiversion;

const LANES: usize = 16;

/// The sum of `term` over pairs of items; the longer slice is cut to the shorter.
#[inline(always)]
pub(crate) fn sum_pairs(a: &[f32], b: &[f32], term: impl Fn(f32, f32) -> f32) -> f32 {
    let len = a.len().min(b.len());
    let (a_chunks, a_rest) = a[..len].as_chunks::<LANES>();
    let (b_chunks, b_rest) = b[..len].as_chunks::<LANES>();
    let mut lanes = [0.0; LANES];
    for (a, b) in a_chunks.iter().zip(b_chunks) {
        for lane in 0..LANES {
            lanes[lane] += term(a[lane], b[lane]);
        }
    }
    let rest: f32 = a_rest.iter().zip(b_rest).map(|(&a, &b)| term(a, b)).sum();
    rest + fold_lanes(&lanes, |a, b| a + b)
}

/// Out of line, because inlining it makes the compiler shuffle lanes inside the caller's loop.
#[inline(never)]
fn fold_lanes(lanes: &[f32; LANES], join: impl Fn(f32, f32) -> f32) -> f32 {
    let quad = |i: usize| join(join(lanes[i], lanes[i + 4]), join(lanes[i + 8], lanes[i + 12]));
    join(join(quad(0), quad(2)), join(quad(1), quad(3)))
}

#[multiversion(targets("x86_64+avx2"))]
pub(crate) fn dot(a: &[f32], b: &[f32]) -> f32 {
    sum_pairs(a, b, |a, b| a * b)
}

/// Zero for an empty slice.
#[multiversion(targets("x86_64+avx2"))]
pub(crate) fn mean(samples: &[f32]) -> f32 {
    sum_pairs(samples, samples, |x, _| x) / samples.len().max(1) as f32
}

/// The sum of the squared distances from `centre`.
#[multiversion(targets("x86_64+avx2"))]
pub(crate) fn energy_about(samples: &[f32], centre: f32) -> f32 {
    sum_pairs(samples, samples, |x, _| (x - centre) * (x - centre))
}

/// The sum of the squared differences.
#[multiversion(targets("x86_64+avx2"))]
pub(crate) fn distance(a: &[f32], b: &[f32]) -> f32 {
    sum_pairs(a, b, |a, b| (a - b) * (a - b))
}

/// The mean square about the mean: the power without DC.
pub(crate) fn variance(samples: &[f32]) -> f32 {
    energy_about(samples, mean(samples)) / samples.len().max(1) as f32
}

/// One instruction, which `f32::min` is not, since it also handles NaN.
#[inline]
pub(crate) fn lower(a: f32, b: f32) -> f32 {
    if a < b { a } else { b }
}

/// The counterpart of [`lower`].
#[inline]
pub(crate) fn higher(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}

/// The lowest and highest sample. For an empty slice the lowest is above the highest.
#[multiversion(targets("x86_64+avx2"))]
pub(crate) fn extremes(samples: &[f32]) -> (f32, f32) {
    let (chunks, rest) = samples.as_chunks::<LANES>();
    let (mut lows, mut highs) = ([f32::MAX; LANES], [f32::MIN; LANES]);
    // The last lane's worth overlaps the others, which does no harm here.
    for chunk in chunks.iter().chain(samples.last_chunk()) {
        for lane in 0..LANES {
            lows[lane] = lower(lows[lane], chunk[lane]);
            highs[lane] = higher(highs[lane], chunk[lane]);
        }
    }
    if chunks.is_empty() {
        lows[..rest.len()].copy_from_slice(rest);
        highs[..rest.len()].copy_from_slice(rest);
    }
    (fold_lanes(&lows, lower), fold_lanes(&highs, higher))
}

/// The largest magnitude.
pub(crate) fn peak(samples: &[f32]) -> f32 {
    let (low, high) = extremes(samples);
    high.max(-low).max(0.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reductions_include_the_items_after_the_last_full_lane() {
        let ramp: Vec<f32> = (1..=37).map(|n| n as f32).collect();
        assert_eq!(dot(&ramp, &ramp), 17575.0);
        assert_eq!(mean(&ramp), 19.0);
        assert_eq!(variance(&ramp), 114.0);
        assert_eq!(extremes(&ramp), (1.0, 37.0));
        assert_eq!(peak(&[0.5, -2.0]), 2.0);
    }
}
