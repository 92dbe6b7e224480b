//! The cross-spectral matrix of a group: the cross-spectrum of every two of its tracks. It gives the
//! level of their sum under any linear fixes.
//!
//! Batches of frames go to two folds in turn, so that a fix can be fitted to one and tried on the other.

use multiversion::multiversion;
use realfft::num_complex::Complex32;

/// Bins that are summed side by side.
const LANES: usize = 16;
/// About 1.5 s. Fewer put one hit in both folds; more leave a short excerpt with one.
const BATCH_FRAMES: usize = 32;

/// The real and the imaginary parts of neighbouring bins.
type Lanes = [[f32; LANES]; 2];

pub(super) struct SpectralMatrix {
    track_count: usize,
    block_count: usize,
    /// By block of bins, then by track, so that what is multiplied together stays in the cache.
    batch: Vec<[Lanes; BATCH_FRAMES]>,
    frames: usize,
    /// By block of bins, then by pair.
    folds: [Vec<Lanes>; 2],
}

/// Its place in the lower triangle, with the diagonal.
fn pair_index(first: usize, second: usize) -> usize {
    second * (second + 1) / 2 + first
}

impl SpectralMatrix {
    pub(super) fn new(track_count: usize, bin_count: usize) -> Self {
        let block_count = bin_count / LANES;
        Self {
            track_count,
            block_count,
            batch: vec![Default::default(); block_count * track_count],
            frames: 0,
            folds: [(); 2]
                .map(|()| vec![Lanes::default(); block_count * pair_index(0, track_count)]),
        }
    }

    pub(super) fn track_count(&self) -> usize {
        self.track_count
    }

    pub(super) fn bin_count(&self) -> usize {
        self.block_count * LANES
    }

    /// Takes one track's part of the current frame.
    pub(super) fn put(&mut self, track: usize, bins: &[Complex32]) {
        let slots = self.batch[track..].iter_mut().step_by(self.track_count);
        for (frames, bins) in slots.zip(bins.as_chunks::<LANES>().0) {
            frames[self.frames % BATCH_FRAMES] = [bins.map(|bin| bin.re), bins.map(|bin| bin.im)];
        }
    }

    pub(super) fn end_frame(&mut self) {
        self.frames += 1;
        if self.frames.is_multiple_of(BATCH_FRAMES) {
            self.add_batch(BATCH_FRAMES);
        }
    }

    /// Call it after the last frame.
    pub(super) fn finish(&mut self) {
        self.add_batch(self.frames % BATCH_FRAMES);
        self.batch = Vec::new();
    }

    fn add_batch(&mut self, frames: usize) {
        let fold = &mut self.folds[(self.frames - frames) / BATCH_FRAMES % 2];
        let blocks = fold.chunks_mut(pair_index(0, self.track_count));
        for (sums, tracks) in blocks.zip(self.batch.chunks(self.track_count)) {
            add_products(sums, tracks, frames);
        }
    }

    /// The second track times the first one's conjugate, summed over these folds.
    pub(super) fn cross(&self, [first, second]: [usize; 2], folds: &[usize]) -> Vec<Complex32> {
        let index = pair_index(first.min(second), first.max(second));
        let sign = if first <= second { 1.0 } else { -1.0 };
        let mut cross = vec![Complex32::ZERO; self.bin_count()];
        for &fold in folds {
            let blocks = self.folds[fold][index..].iter().step_by(pair_index(0, self.track_count));
            for (sums, [re, im]) in cross.chunks_mut(LANES).zip(blocks) {
                for (lane, sum) in sums.iter_mut().enumerate() {
                    *sum += Complex32::new(re[lane], sign * im[lane]);
                }
            }
        }
        cross
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn add_products(sums: &mut [Lanes], tracks: &[[Lanes; BATCH_FRAMES]], frames: usize) {
    for (index, second) in tracks.iter().enumerate() {
        for (sum, first) in sums[pair_index(0, index)..].iter_mut().zip(&tracks[..=index]) {
            let [mut re, mut im] = Lanes::default();
            for ([a, b], [c, d]) in first[..frames].iter().zip(second) {
                for lane in 0..LANES {
                    re[lane] += a[lane] * c[lane] + b[lane] * d[lane];
                    im[lane] += a[lane] * d[lane] - b[lane] * c[lane];
                }
            }
            for lane in 0..LANES {
                sum[0][lane] += re[lane];
                sum[1][lane] += im[lane];
            }
        }
    }
}
