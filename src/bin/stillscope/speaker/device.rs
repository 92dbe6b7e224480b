//! Playback on the default device through `cpal`: WASAPI or Core Audio.
//!
//! The device keeps its own rate, which a DAW may be using. Both systems mix in `f32`.

use super::queue::Queue;
use atomic_float::AtomicF64;
use cpal::traits::{DeviceTrait, HostTrait, StreamTrait};
use cpal::{ErrorKind, OutputCallbackInfo};
use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use stillscope::Speaker;

/// What the callbacks tell the player.
#[derive(Default)]
struct Status {
    /// From the callback to the loudspeaker.
    delay_s: AtomicF64,
    is_gone: AtomicBool,
}

struct Device {
    queue: Queue,
    status: Arc<Status>,
    _stream: cpal::Stream,
}

pub(crate) fn open(rate_hz: u32) -> io::Result<Box<dyn Speaker>> {
    let device = cpal::default_host().default_output_device();
    let device = device.ok_or_else(|| io::Error::other("the system has no output device"))?;
    let explain = |error| io::Error::other(format!("the output device cannot be used ({error})"));
    let config = device.default_output_config().map_err(explain)?.config();
    let (queue, mut outlet) = Queue::new(rate_hz, config.sample_rate);
    let (status, channels) = (Arc::<Status>::default(), usize::from(config.channels));

    let shared = status.clone();
    let fill = move |buffer: &mut [f32], info: &OutputCallbackInfo| {
        outlet.fill(buffer, channels);
        let delay = info.timestamp().playback.saturating_duration_since(info.timestamp().callback);
        shared.delay_s.store(delay.as_secs_f64(), Relaxed);
    };
    let shared = status.clone();
    let fail = move |error: cpal::Error| {
        // Other errors may pass. If one does not, the player sees that the queue stands still.
        let lasting = [ErrorKind::DeviceNotAvailable, ErrorKind::StreamInvalidated];
        shared.is_gone.fetch_or(lasting.contains(&error.kind()), Relaxed);
    };
    let stream = device.build_output_stream(config, fill, fail, None).map_err(explain)?;
    stream.play().map_err(explain)?;
    Ok(Box::new(Device { queue, status, _stream: stream }))
}

impl Speaker for Device {
    fn room(&mut self) -> io::Result<usize> {
        match self.status.is_gone.load(Relaxed) {
            true => Err(io::Error::other("the device has gone or was changed")),
            false => Ok(self.queue.room()),
        }
    }

    fn write(&mut self, frames: &[[f32; 2]]) -> io::Result<()> {
        self.queue.write(frames);
        Ok(())
    }

    /// Once the queue is empty, the device's own delay holds only silence.
    fn delay_s(&self) -> f64 {
        let queued_s = self.queue.queued_s();
        if queued_s > 0.0 { queued_s + self.status.delay_s.load(Relaxed) } else { 0.0 }
    }
}
