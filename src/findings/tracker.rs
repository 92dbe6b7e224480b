//! Weighs each block's evidence, writes what is proven into the timeline, and says what is so now.

use super::cause::Severity;
use super::column::{COLUMN_S, Column};
use super::cusum::Proof;
use super::detection::{Detection, Detector, Evidence};
use super::detectors::{Block, Detectors};
use super::episode::Episode;
use super::episode_builder::EpisodeBuilder;
use super::now::{LiveVerdict, Now};
use super::song::Contents;
use super::timeline::Timeline;
use crate::stereo::{Place, Stft};
use std::collections::VecDeque;
use std::ops::Range;

/// A proof is dated back by at most this many blocks: about sixteen seconds.
const RECENT: usize = 64;
/// "Now" is summed up over this many, which is long enough to see two clocks drift apart.
const NOW_BLOCKS: usize = 32;
/// With this much of a proof, a fault is suspected. Lower keeps the bar listening to any hall; higher
/// lets it turn green between the hits of a fault.
const SUSPECTED: f32 = 0.25;
/// A block is judged half a hop after it ends, and the steps before that take this long.
const JUDGING_S: f64 = 0.02;
/// A block is written to no more columns than this, whatever the song's position has done meanwhile.
const MOST_SLOTS: i64 = 2;

struct Past {
    column: Column,
    slots: Range<i64>,
    /// What each detector saw, proven or not.
    seen: [Option<Detection>; Detector::COUNT],
    heard_s: f32,
    is_over: bool,
}

pub(crate) struct Tracker {
    detectors: Detectors,
    proofs: [Proof; Detector::COUNT],
    /// Oldest first, in the order of hearing, which a loop makes differ from the song's.
    recent: VecDeque<Past>,
    timeline: Timeline,
    /// Where in the song the block in progress starts. `None` while nothing is recorded.
    next_slot: Option<i64>,
    verdict: LiveVerdict,
    /// Whether there has been any verdict since the last reset.
    has_concluded: bool,
}

fn slot_at(time_s: f64) -> i64 {
    (time_s / COLUMN_S).round() as i64
}

impl Tracker {
    pub(crate) fn new(stft: &Stft) -> Self {
        Self {
            detectors: Detectors::new(stft),
            proofs: Default::default(),
            recent: VecDeque::with_capacity(RECENT),
            timeline: Timeline::new(),
            next_slot: None,
            verdict: LiveVerdict::default(),
            has_concluded: false,
        }
    }

    /// Says that there is a new frame, with or without stereo sound in it.
    pub(crate) fn begin_frame(&mut self, has_sound: bool) {
        if has_sound { self.detectors.begin_frame() } else { self.detectors.skip_frame() }
    }

    /// Says that there is a new frame of a mono or one-sided track.
    pub(crate) fn begin_unjudged_frame(&mut self) {
        self.detectors.begin_unjudged_frame();
    }

    pub(crate) fn is_busy(&self) -> bool {
        self.detectors.is_busy()
    }

    /// Says that the song has jumped to `time_s`, or with `None` that it has stopped.
    pub(crate) fn jump(&mut self, time_s: Option<f64>) {
        self.detectors.drop_block();
        self.next_slot = time_s.map(slot_at);
    }

    /// Does the next piece of work. `place_before` gives where the song was so many seconds ago.
    pub(crate) fn step(&mut self, stft: &Stft, place_before: impl Fn(f64) -> Place) {
        let Some(block) = self.detectors.step(stft) else { return };
        let ended_s = 0.5 * f64::from(stft.hop_s()) + JUDGING_S;
        let slots = self.next_slot.map_or(0..0, |start| {
            let end = slot_at(place_before(ended_s).time_s);
            start.max(end - MOST_SLOTS)..end.max(start)
        });
        self.next_slot = self.next_slot.map(|_| slots.end);
        // That of the column's middle. The block's can be before the bar in which playing began.
        let bar =
            place_before(place_before(0.0).time_s - (slots.start as f64 + 0.5) * COLUMN_S).bar;
        self.weigh(block, slots, bar);
    }

    fn weigh(&mut self, block: Block, slots: Range<i64>, bar: Option<(i32, u8)>) {
        let Block { column, evidence, losing, heard_s } = block;
        let seen = evidence.map(|evidence| evidence.detection);
        // What was proven here before needs no new proof, so a short replay does not hide it.
        let known = self.timeline.get(slots.start).filter(|_| !slots.is_empty());
        let detections = Detector::ALL.map(|detector| {
            let Evidence { detection, fault_rate, note_rate } = evidence[detector as usize];
            let (new, old) = (detection?, known?.detections[detector as usize]?);
            (fault_rate.max(note_rate) > 0.0 && new.continues(&old, detector))
                .then_some(Detection { severity: old.severity, ..new })
        });
        if self.recent.len() == RECENT {
            self.recent.pop_front();
        }
        let column = Column { slot: slots.start, bar, detections, ..column };
        self.recent.push_back(Past { column, slots, seen, heard_s, is_over: false });

        let mut changed = 1;
        for (detector, evidence) in Detector::ALL.into_iter().zip(evidence) {
            for (severity, blocks) in
                self.proofs[detector as usize].process(detector, evidence, heard_s)
            {
                self.mark(detector, severity, blocks);
                changed = changed.max(blocks);
            }
        }
        self.write(changed);
        if heard_s > 0.0 {
            let is_suspect = self.proofs.iter().any(|proof| proof.suspicion() > SUSPECTED);
            self.verdict.process(self.going_on(), losing, is_suspect, heard_s);
            self.has_concluded |= self.now().is_safe().is_some();
        }
    }

    /// Makes what a detector saw in the last `blocks` proven.
    fn mark(&mut self, detector: Detector, severity: Severity, blocks: usize) {
        for past in self.recent.iter_mut().rev().take(blocks) {
            let proven = &mut past.column.detections[detector as usize];
            let severity = proven.map_or(severity, |proven| proven.severity.max(severity));
            *proven = past.seen[detector as usize].map(|seen| Detection { severity, ..seen });
        }
    }

    /// Writes the last `blocks` into the timeline.
    fn write(&mut self, blocks: usize) {
        for past in self.recent.range(self.recent.len().saturating_sub(blocks)..) {
            past.slots.clone().for_each(|slot| self.timeline.put(Column { slot, ..past.column }));
        }
    }

    /// Says that the sound has ended. If it was too short for any verdict, as a single hit is, what is
    /// suspected of it is a fault: nothing has spoken for it.
    pub(crate) fn end_sound(&mut self) {
        let is_suspected = |it: &Detector| self.proofs[*it as usize].suspicion() > SUSPECTED;
        if let Some(detector) = Detector::ALL.into_iter().find(is_suspected)
            && !self.has_concluded
        {
            self.mark(detector, Severity::Fault, RECENT);
        }
        let last =
            self.recent.iter_mut().rev().find(|past| past.heard_s > 0.0 && !past.slots.is_empty());
        last.into_iter().for_each(|past| past.column.ends_sound = true);
        self.write(RECENT);
    }

    /// Newest first.
    fn lately(&self) -> impl Iterator<Item = &Past> {
        let current = self.recent.iter().rev().take_while(|past| !past.is_over);
        current.filter(|past| past.heard_s > 0.0).take(NOW_BLOCKS)
    }

    /// What one detector finds going on, summed up over the last seconds. That may be across a loop,
    /// so it has no span.
    fn found_by(&self, detector: Detector) -> Option<Episode> {
        let (mut builder, mut ago_s): (Option<EpisodeBuilder>, _) = (None, 0.0);
        for past in self.lately() {
            match (&mut builder, past.column.detections[detector as usize]) {
                (None, _) if ago_s > detector.rest_s() => return None,
                (None, Some(detection)) => {
                    builder = Some(EpisodeBuilder::new(detector, detection, &past.column))
                }
                (Some(builder), Some(detection)) if builder.takes(detector, &detection) => {
                    builder.add(detection, &past.column)
                }
                _ => {}
            }
            ago_s += past.heard_s;
        }
        Some(Episode { start: Place::default(), end: Place::default(), ..builder?.episode(0) })
    }

    /// The worst thing that is going on, as the detector that explains most has it.
    fn going_on(&self) -> Option<Episode> {
        let found = Detector::ALL.map(|detector| self.found_by(detector));
        let mut worst = *found.iter().flatten().rev().max_by_key(|episode| episode.severity)?;
        found[Detector::Range as usize].iter().for_each(|range| worst.refine_by(range));
        Some(worst)
    }

    /// Silence leaves it as it was.
    pub(crate) fn now(&self) -> Now {
        self.verdict.now()
    }

    pub(crate) fn timeline(&self) -> &Timeline {
        &self.timeline
    }

    /// The slot before which no proof can change the timeline any more, unless the song jumps.
    pub(super) fn settled_slot(&self) -> i64 {
        self.recent.front().map_or(0, |past| past.slots.start)
    }

    /// After a long silence, what was heard before is no longer "now". Its proofs still stand, so
    /// that single hits add up.
    pub(crate) fn reopen(&mut self) {
        self.recent.iter_mut().for_each(|past| past.is_over = true);
        self.verdict = LiveVerdict::default();
    }

    /// Forgets what it has heard, but keeps the timeline.
    pub(crate) fn reset(&mut self) {
        self.detectors.reset();
        self.proofs = Default::default();
        self.recent.clear();
        (self.verdict, self.has_concluded) = Default::default();
    }

    /// What follows is heard under another fix.
    pub(crate) fn begin_take(&mut self) {
        self.reset();
        self.timeline.begin_take();
    }

    pub(crate) fn replace_timeline(&mut self, contents: &Contents) {
        self.recent.iter_mut().for_each(|past| past.slots = 0..0);
        self.timeline.replace(contents);
    }

    pub(crate) fn succeed(&mut self, old: Self) {
        self.timeline = old.timeline;
    }
}
