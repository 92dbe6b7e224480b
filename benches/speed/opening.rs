//! The blocks in which the editor opens, when the analysers that it needs start afresh.

use super::{BLOCK, RUNS, Rig, Stereo, music, process};
use crate::engine::Settings;
use std::time::Instant;

/// The analysers start on the next tick, and the first snapshots follow within this many blocks.
const BLOCKS: usize = 64;
/// The editor has been open for this long before, which fills the scope's longest memory.
const OPEN_S: f64 = 40.0;

/// Each block's share of its deadline.
fn play(Rig(engine, feed, _): &mut Rig, audio: &Stereo, rate_hz: f64) -> Vec<f64> {
    let (block, [mut left, mut right]) = (BLOCK * (rate_hz / 48_000.0) as usize, audio.clone());
    let time = |(left, right)| {
        let start = Instant::now();
        process(engine, feed, left, right);
        start.elapsed().as_secs_f64() * rate_hz / block as f64
    };
    left.chunks_mut(block).zip(right.chunks_mut(block)).map(time).collect()
}

/// The slowest block's share of its deadline when the editor first opens, and when it opens again.
pub fn slowest(rate_hz: f64) -> [f64; 2] {
    let [short, long] = [1.0, OPEN_S].map(|seconds| music(rate_hz, seconds));
    let mut least = [[f64::MAX; BLOCKS]; 2];
    for _ in 0..RUNS {
        let mut rig = Rig::new(rate_hz, &Settings::default(), false);
        for (least, audio) in least.iter_mut().zip([&long, &short]) {
            play(&mut rig, &short, rate_hz);
            rig.1.controls.watch(true);
            for (least, share) in least.iter_mut().zip(play(&mut rig, audio, rate_hz)) {
                *least = least.min(share);
            }
            rig.1.controls.watch(false);
        }
    }
    least.map(|shares| shares.into_iter().fold(0.0, f64::max))
}
