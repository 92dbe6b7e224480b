//! Reductions over slices, written in independent lanes so that the compiler vectorises them
//! with the instructions that every x86-64 and ARM64 processor has.

const LANES: usize = 16;

/// The sum of `term` over pairs of items; the longer slice is cut to the shorter.
#[inline]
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
    rest + add_lanes(&lanes)
}

/// Out of line, because inlining it makes the compiler shuffle lanes inside the caller's loop.
#[inline(never)]
fn add_lanes(lanes: &[f32; LANES]) -> f32 {
    let quad = |i: usize| (lanes[i] + lanes[i + 4]) + (lanes[i + 8] + lanes[i + 12]);
    (quad(0) + quad(2)) + (quad(1) + quad(3))
}

pub(crate) fn dot(a: &[f32], b: &[f32]) -> f32 {
    sum_pairs(a, b, |a, b| a * b)
}

/// Zero for an empty slice.
pub(crate) fn mean(samples: &[f32]) -> f32 {
    sum_pairs(samples, samples, |x, _| x) / samples.len().max(1) as f32
}

/// The mean square about the mean: the power without DC.
pub(crate) fn variance(samples: &[f32]) -> f32 {
    let mean = mean(samples);
    sum_pairs(samples, samples, |x, _| (x - mean) * (x - mean)) / samples.len().max(1) as f32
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
#[inline]
pub(crate) fn extremes(samples: &[f32]) -> (f32, f32) {
    let (chunks, rest) = samples.as_chunks::<8>();
    let (mut low, mut high) = ([f32::MAX; 8], [f32::MIN; 8]);
    for chunk in chunks {
        for lane in 0..8 {
            low[lane] = lower(low[lane], chunk[lane]);
            high[lane] = higher(high[lane], chunk[lane]);
        }
    }
    (
        low.iter().chain(rest).copied().fold(f32::MAX, lower),
        high.iter().chain(rest).copied().fold(f32::MIN, higher),
    )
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
