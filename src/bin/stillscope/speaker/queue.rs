//! Carries audio to a device's callback, at the device's rate, through a wait-free ring.

use super::BUFFER_S;
use crate::audio_file::Resampler;
use rtrb::{Consumer, Producer, RingBuffer};

/// The player's end.
pub(super) struct Queue {
    ring: Producer<[f32; 2]>,
    resampler: Option<Resampler>,
    rate_hz: f64,
    device_hz: f64,
}

/// The callback's end. It never allocates or waits.
pub(super) struct Outlet(Consumer<[f32; 2]>);

impl Queue {
    pub(super) fn new(rate_hz: u32, device_hz: u32) -> (Self, Outlet) {
        // Half of it is spare, for the fades that exceed the room.
        let (ring, outlet) = RingBuffer::new((2.0 * BUFFER_S * f64::from(device_hz)) as usize);
        let resampler = (rate_hz != device_hz).then(|| Resampler::new(rate_hz, device_hz, 2));
        let queue = Self { ring, resampler, rate_hz: rate_hz.into(), device_hz: device_hz.into() };
        (queue, Outlet(outlet))
    }

    pub(super) fn queued_s(&self) -> f64 {
        (self.ring.buffer().capacity() - self.ring.slots()) as f64 / self.device_hz
    }

    /// In frames at the player's rate.
    pub(super) fn room(&self) -> usize {
        ((BUFFER_S - self.queued_s()) * self.rate_hz) as usize
    }

    pub(super) fn write(&mut self, frames: &[[f32; 2]]) {
        let mut planes = [0, 1].map(|side| frames.iter().map(|it| f64::from(it[side])).collect());
        self.resampler.iter_mut().for_each(|resampler| resampler.process(&mut planes));
        let [left, right]: [Vec<f64>; 2] = planes;
        for frame in left.into_iter().zip(right) {
            // Between its samples, a wave can be over full scale. Only a stalled ring is ever full.
            self.ring.push(<[f64; 2]>::from(frame).map(|it| it.clamp(-1.0, 1.0) as f32)).ok();
        }
    }
}

impl Outlet {
    /// One channel gets the sum; of more, the first two are used. What is missing is silence.
    pub(super) fn fill(&mut self, interleaved: &mut [f32], channels: usize) {
        interleaved.fill(0.0);
        for frame in interleaved.chunks_exact_mut(channels.max(1)) {
            let Ok([left, right]) = self.0.pop() else { return };
            match frame {
                [only] => *only = 0.5 * (left + right),
                _ => frame[..2].copy_from_slice(&[left, right]),
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use nice_assert_no_alloc::assert_no_alloc;
    use std::f32::consts::TAU;

    #[test]
    fn any_number_of_channels_is_filled_without_allocating_and_silence_follows() {
        let (mut queue, mut outlet) = Queue::new(48_000, 48_000);
        for (channels, expected) in [
            (1, [0.375, 0.0, 0.0, 0.0, 0.0, 0.0]),
            (2, [0.5, 0.25, 0.0, 0.0, 0.0, 0.0]),
            (6, [0.5, 0.25, 0.0, 0.0, 0.0, 0.0]),
        ] {
            let mut buffer = [f32::NAN; 6];
            queue.write(&[[0.5, 0.25]]);
            assert_no_alloc(|| outlet.fill(&mut buffer, channels));
            assert_eq!(buffer, expected);
        }
    }

    #[test]
    fn a_tone_at_any_rate_comes_out_whole_at_the_devices() {
        let tone = |index: usize, rate_hz: u32| (TAU * 100.0 * index as f32 / rate_hz as f32).sin();
        for rate_hz in [8_000, 44_100, 384_000] {
            let (mut queue, mut outlet) = Queue::new(rate_hz, 48_000);
            let (mut indices, mut heard) = (0.., vec![0.0; 24_000]);
            for buffer in heard.chunks_mut(480) {
                let due = indices.by_ref().take(queue.room());
                queue.write(&Vec::from_iter(due.map(|index| [tone(index, rate_hz); 2])));
                outlet.fill(buffer, 1);
            }
            let mut settled = heard.iter().enumerate().skip(480);
            assert!(
                settled.all(|(index, it)| (it - tone(index, 48_000)).abs() < 1e-3),
                "{rate_hz}"
            );
        }
    }
}
