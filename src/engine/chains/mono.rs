//! What happens in mono. The tracker for findings always runs; the bands and the search for a fix
//! share its frames, and run for whoever is looking, or while a channel is late.

use crate::engine::tick::{Demand, Grid, TICKS_PER_S, Tick};
use crate::engine::{Id, Snapshot};
use crate::findings::{
    Archive, Cause, Conditions, Contents, List, LossMap, Now, Song, Timeline, Tracker,
};
use crate::fix::FixSettings;
use crate::stereo::{
    Alignment, CorrelationMeter, Diagnosed, Diagnosis, Memory, Place, Progress, Signal, Stft,
};

/// After this long without stereo sound, the next sound is judged afresh.
const FORGET_S: f32 = 1.5;
/// A host's position may be this far from where it was expected, and not have jumped.
const JITTER_S: f64 = 0.1;

/// What is done with a frame: of silence, of a track that has never been stereo, and of one that has.
#[derive(Clone, Copy, PartialEq)]
enum Work {
    Skip,
    Map,
    Judge,
}

/// Takes audio relative to its first sample, so that a DC offset does not start as a click.
struct Centre {
    /// The first and the latest sample of each side.
    ends: Option<[(f32, f32); 2]>,
    centred: Vec<f32>,
}

impl Centre {
    fn process(&mut self, sides: [&[f32]; 2], mut consume: impl FnMut(usize, &[f32])) {
        let ([first_left, ..], [first_right, ..]) = (sides[0], sides[1]) else { return };
        let ends = self.ends.get_or_insert([(*first_left, 0.0), (*first_right, 0.0)]);
        for (side, input) in sides.into_iter().enumerate() {
            ends[side].1 = input[input.len() - 1];
            for (centred, sample) in self.centred.iter_mut().zip(input) {
                *centred = sample - ends[side].0;
            }
            consume(side, &self.centred[..input.len()]);
        }
    }
}

/// Tells the tracker where in the song its blocks belong.
#[derive(Default)]
struct Playhead {
    has_played: bool,
    /// At the last tick; `None` if that was not recorded.
    time_s: Option<f64>,
}

impl Playhead {
    /// A stopped song has no place for its tails or for live input. A host that has never played
    /// may have no transport at all, so until it does, the clock's own time serves.
    fn follow(&mut self, tick: &Tick, tracker: &mut Tracker) {
        let is_playing = tick.clock.is_playing();
        if is_playing && !std::mem::replace(&mut self.has_played, true) {
            tracker.replace_timeline(&Contents::default());
            self.time_s = None;
        }
        let is_recorded = (is_playing || !self.has_played) && !tick.settings.is_on(Id::Bypass);
        let time_s = is_recorded.then(|| tick.clock.time_s());
        let follows = match (std::mem::replace(&mut self.time_s, time_s), time_s) {
            (Some(last_s), Some(time_s)) => (time_s - last_s).abs() < JITTER_S,
            (last_s, time_s) => last_s == time_s,
        };
        if !follows {
            tracker.jump(time_s);
        }
    }
}

pub(crate) struct MonoChain {
    centre: Centre,
    stft: Stft,
    playhead: Playhead,
    tracker: Tracker,
    archive: Option<Archive>,
    diagnosis: Diagnosis,
    is_diagnosing: bool,
    /// The fix under which the evidence was gathered.
    fix: FixSettings,
    is_stale: bool,
    /// Both as in [`Conditions`].
    signal: Signal,
    direct: Option<Alignment>,
}

impl MonoChain {
    pub(crate) fn new(grid: Grid, memory: Memory) -> Self {
        let stft = Stft::standard(grid.reduced_rate_hz());
        Self {
            centre: Centre { ends: None, centred: vec![0.0; grid.max_tick] },
            playhead: Playhead::default(),
            tracker: Tracker::new(&stft),
            archive: (memory == Memory::Whole).then(Archive::new),
            diagnosis: Diagnosis::new(&stft, memory),
            stft,
            is_diagnosing: false,
            fix: FixSettings::default(),
            is_stale: false,
            signal: Signal::Silent,
            direct: None,
        }
    }

    pub(crate) fn process(&mut self, tick: &Tick, reduced: [&[f32]; 2], meter: &CorrelationMeter) {
        // Another instance may offer this track's fix, which needs the exact delay.
        let is_late = self.now().fault().is_some_and(|fault| fault.cause == Cause::Delay);
        let is_wanted = tick.demand != Demand::Nobody || is_late;
        if is_wanted && !self.is_diagnosing {
            self.diagnosis.reset();
        }
        self.is_diagnosing = is_wanted;
        if is_late {
            self.direct = self.diagnosis.diagnosed().alignment.or(self.direct);
        }
        if self.signal != Signal::Stereo && meter.signal() != Signal::Silent {
            self.signal = meter.signal();
        }
        self.playhead.follow(tick, &mut self.tracker);
        self.push(reduced);
        if tick.number.is_multiple_of(2) {
            return;
        }
        let is_stereo = meter.is_stereo_sounding();
        if is_stereo {
            self.start_afresh_if_due(tick);
        } else if !self.is_stale && meter.steady_s() > FORGET_S {
            self.is_stale = true;
            self.tracker.end_sound();
        }
        // A report's averages must hold every sample, however quiet.
        let work = match is_stereo || self.archive.is_some() {
            true => Work::Judge,
            false if meter.signal() == Signal::Silent => Work::Skip,
            false => Work::Map,
        };
        self.step(work, |ago_s| tick.clock.place_before(ago_s));
    }

    fn push(&mut self, sides: [&[f32]; 2]) {
        if self.is_diagnosing {
            self.diagnosis.follow(&self.stft);
        }
        self.centre.process(sides, |side, samples| self.stft.push(side, samples));
    }

    fn start_afresh_if_due(&mut self, tick: &Tick) {
        let fix = tick.fix.unwrap_or(self.fix);
        if fix != std::mem::replace(&mut self.fix, fix) {
            // The audio in the frames is from before the change.
            self.reset();
            self.tracker.begin_take();
            self.direct = None;
            if !self.playhead.has_played {
                // Nothing can be played again, so nothing else would clear what the fix has mended.
                self.tracker.replace_timeline(&Contents::default());
            }
        } else if self.is_stale {
            self.tracker.reopen();
            if self.archive.is_none() {
                self.diagnosis.reset();
            }
        }
        self.is_stale = false;
    }

    /// Does one piece of work. All of a frame's must be done before the next is due.
    fn step(&mut self, work: Work, place_before: impl Fn(f64) -> Place) {
        if self.tracker.is_busy() {
            self.tracker.step(&self.stft, place_before);
            if let Some(archive) = &mut self.archive {
                archive.process(&self.tracker);
            }
        } else if work == Work::Skip {
            self.diagnosis.rest();
            if self.stft.skip() {
                self.tracker.begin_frame(false);
            }
        } else if work == Work::Map {
            self.diagnosis.rest();
            if let Progress::Done = self.stft.step() {
                self.tracker.begin_unjudged_frame();
            }
        } else {
            match self.stft.step() {
                Progress::Done => {
                    self.tracker.begin_frame(true);
                    self.diagnosis.begin_frame();
                }
                Progress::Idle if self.is_diagnosing => self.diagnosis.step(&self.stft),
                Progress::Idle | Progress::Busy => {}
            }
        }
    }

    pub(crate) fn now(&self) -> Now {
        if self.is_stale { Now::Unknown } else { self.tracker.now() }
    }

    pub(crate) fn fill(&self, snapshot: &mut Snapshot) {
        snapshot.diagnosed = *self.diagnosis.diagnosed();
        snapshot.diagnosed_fix = self.fix;
        (snapshot.playhead_s, snapshot.has_song) = (self.playhead.time_s, self.playhead.has_played);
        snapshot.now = self.tracker.now();
    }

    pub(crate) fn timeline(&self) -> &Timeline {
        self.tracker.timeline()
    }

    pub(crate) fn conditions(&self) -> Conditions {
        let Self { signal, fix, direct, .. } = *self;
        Conditions { has_transport: self.playhead.has_played, signal, fix, direct }
    }

    /// All that is known of a recording that has ended. Not for the audio thread.
    pub(crate) fn finish(mut self, duration_s: f64) -> (Diagnosed, List, LossMap) {
        // The last samples must pass through whole frames to count like the others.
        let len = self.stft.rate_hz() as usize / TICKS_PER_S;
        let [left, right] = self.centre.ends.unwrap_or_default().map(|(_, last)| vec![last; len]);
        let step_s = len as f64 / f64::from(self.stft.rate_hz());
        for step in 1..=(f64::from(Diagnosis::TAIL_S) / step_s) as usize {
            self.push([&left, &right]);
            let time_s = duration_s + step as f64 * step_s;
            self.step(Work::Judge, |ago_s| Place { time_s: time_s - ago_s, bar: None });
        }
        self.tracker.end_sound();
        let archive = self.archive.unwrap_or_else(Archive::new);
        let (list, map) = archive.finish(&self.tracker, duration_s);
        (self.diagnosis.finish(duration_s as f32), list, map)
    }

    /// The timeline stays.
    pub(crate) fn reset(&mut self) {
        self.centre.ends = None;
        self.stft.reset();
        self.tracker.reset();
        self.tracker.jump(None);
        self.diagnosis.reset();
        (self.playhead.time_s, self.is_stale) = (None, false);
    }

    /// The song's newest take is taken to have been heard under `fix`.
    pub(crate) fn replace_timeline(&mut self, song: &Song, fix: FixSettings) {
        if std::mem::replace(&mut self.fix, fix) != fix {
            self.reset();
        }
        self.playhead.has_played |= song.conditions().has_transport;
        (self.signal, self.direct) = (Signal::Silent, None);
        self.tracker.replace_timeline(song.contents());
    }

    pub(crate) fn succeed(&mut self, old: Self) {
        self.playhead.has_played = old.playhead.has_played;
        (self.fix, self.signal, self.direct) = (old.fix, old.signal, old.direct);
        self.tracker.succeed(old.tracker);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::signals::{delayed, noise};

    #[test]
    fn every_step_of_a_frame_is_done_before_the_next_frame_is_due() {
        // Frames are shortest just under the rates at which their size doubles.
        for rate_hz in [14_600.0, 29_250.0, 44_100.0, 58_500.0, 64_000.0, 79_900.0] {
            let grid = Grid::new(rate_hz);
            let mut chain = MonoChain::new(grid, Memory::Recent);
            chain.is_diagnosing = true;
            let hop = (chain.stft.hop_s() * rate_hz).round() as usize;
            // A late side takes every step that there is.
            let left = noise(1, 24 * hop);
            let (right, mut most) = (delayed(&left, 100), 0);
            for (left, right) in left.chunks(hop).zip(right.chunks(hop)) {
                let ticks = left.chunks(grid.max_tick).zip(right.chunks(grid.max_tick));
                ticks.for_each(|(left, right)| chain.push([left, right]));
                chain.diagnosis.follow(&chain.stft);
                let mut steps = 0;
                while chain.stft.is_due() || chain.tracker.is_busy() || chain.diagnosis.is_busy() {
                    chain.step(Work::Judge, |_| Place::default());
                    steps += 1;
                }
                most = most.max(steps);
            }
            // It has every other tick.
            let budget = (chain.stft.hop_s() * TICKS_PER_S as f32 / 2.0) as usize;
            assert!(
                chain.diagnosis.diagnosed().alignment.is_some() && chain.now().fault().is_some()
            );
            assert!(most <= budget, "{most} steps, and time for {budget}, at {rate_hz} Hz");
        }
    }
}
