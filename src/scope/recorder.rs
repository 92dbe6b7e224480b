//! Keeps recent samples for short spans, and ever coarser min/max envelopes for long ones.
//!
//! Envelope buckets lie on a fixed grid of samples, so a scrolling picture does not shimmer, and
//! each holds the extremes of all its samples, so no peak is lost.

use super::trace::{MAX_BUCKETS, MAX_SAMPLES, Trace};
use super::{Bucket, Channel, Frame, MAX_SPAN_S};
use crate::dsp::interpolate::SINC_RADIUS;
use crate::dsp::ring::Ring;

const FINEST_BUCKET: usize = 16;
/// Each envelope's buckets are this many times as long as the last one's.
const COARSENING: usize = 4;
/// How long ago a frame may have ended.
const SLACK_S: f32 = 0.25;

struct Envelope {
    buckets: Ring<Bucket>,
    samples_per_bucket: usize,
    partial: Bucket,
    partial_len: usize,
}

pub(crate) struct Recorder {
    rings: [Ring; 2],
    envelopes: Vec<Envelope>,
}

impl Recorder {
    pub(crate) fn new(sample_rate_hz: f32) -> Self {
        let slack = (SLACK_S * sample_rate_hz) as usize;
        let coarsest = COARSENING * (MAX_SPAN_S * sample_rate_hz) as usize / (MAX_BUCKETS - 2);
        let sizes = std::iter::successors(Some(FINEST_BUCKET), |size| Some(size * COARSENING));
        let envelope = |samples_per_bucket| Envelope {
            buckets: Ring::new(MAX_BUCKETS + slack / samples_per_bucket),
            samples_per_bucket,
            partial: Bucket::EMPTY,
            partial_len: 0,
        };
        Self {
            rings: [(); 2].map(|()| Ring::new(MAX_SAMPLES + slack)),
            envelopes: sizes.take_while(|&size| size <= coarsest).map(envelope).collect(),
        }
    }

    pub(crate) fn process(&mut self, left: &[f32], right: &[f32]) {
        self.rings[0].push(left);
        self.rings[1].push(right);
        loop {
            let start = self.envelopes[0].buckets.written() * FINEST_BUCKET as i64;
            let [Some(left), Some(right)] =
                self.rings.each_ref().map(|ring| ring.range(start, FINEST_BUCKET))
            else {
                return;
            };
            let mut bucket = Bucket::EMPTY;
            for (&left, &right) in left.iter().zip(right) {
                let values = Channel::split(left, right);
                bucket.include(&Bucket { low: values, high: values });
            }
            self.envelopes[0].buckets.push(&[bucket]);
            for envelope in &mut self.envelopes[1..] {
                envelope.partial.include(&bucket);
                envelope.partial_len += 1;
                if envelope.partial_len < COARSENING {
                    break;
                }
                bucket = std::mem::replace(&mut envelope.partial, Bucket::EMPTY);
                envelope.partial_len = 0;
                envelope.buckets.push(&[bucket]);
            }
        }
    }

    /// Cuts `frame` out, where the next sample to arrive is number `now`. A frame that is too old
    /// leaves `trace` as it is.
    pub(crate) fn capture(&self, frame: Frame, now: i64, trace: &mut Trace) {
        let written = self.rings[0].written();
        let start = frame.start + (written - now) as f64;
        let len = frame.span as usize + 2 * SINC_RADIUS + 2;
        if len <= MAX_SAMPLES {
            let first = start.floor() as i64 - SINC_RADIUS as i64;
            let len = len.min((written - first).max(0) as usize);
            if let [Some(left), Some(right)] =
                self.rings.each_ref().map(|ring| ring.range(first, len))
            {
                trace.set_samples(Frame { start: start - first as f64, ..frame }, left, right);
            }
            return;
        }
        let count = |envelope: &Envelope| frame.span as usize / envelope.samples_per_bucket + 2;
        let Some(envelope) = self.envelopes.iter().find(|envelope| count(envelope) <= MAX_BUCKETS)
        else {
            return;
        };
        let size = envelope.samples_per_bucket as f64;
        let first = (start / size).floor() as i64;
        let len = count(envelope).min((envelope.buckets.written() - first).max(0) as usize);
        if let Some(buckets) = envelope.buckets.range(first, len) {
            trace.set_buckets(Frame { start: start - first as f64 * size, ..frame }, buckets, size);
        }
    }

    pub(crate) fn reset(&mut self) {
        self.rings.iter_mut().for_each(Ring::reset);
        for envelope in &mut self.envelopes {
            envelope.buckets.reset();
            (envelope.partial, envelope.partial_len) = (Bucket::EMPTY, 0);
        }
    }
}
