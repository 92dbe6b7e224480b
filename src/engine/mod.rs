//! Audio and settings in; readings, snapshots and MIDI out.
//!
//! Input is gathered into *ticks*, fixed blocks at 600 to a second, and the analysers only ever see
//! whole ticks. That makes every result independent of the host's block size. Most work on the
//! *reduced* audio, which is decimated to under 80 kHz.

mod analysis;
mod chains;
mod clock;
mod editor_feed;
mod error;
mod fixer;
mod multitrack;
mod report;
mod settings;
mod snapshot;
mod song_feed;
mod spec;
mod table;
#[cfg(test)]
mod tests;
mod tick;

pub(crate) use clock::{Bars, Transport};
pub(crate) use editor_feed::{Controls, Feed, FeedReader, editor_feed};
pub use error::Error;
pub use fixer::Fixer;
pub use multitrack::{
    GroupReport, MultitrackOptions, MultitrackReport, MultitrackReporter, Stem, StemFix,
    StemReport, StemSampler,
};
pub use report::{Report, Reporter};
pub use settings::Settings;
pub use snapshot::Readings;
pub(crate) use snapshot::Snapshot;
pub(crate) use song_feed::SharedSong;
pub(crate) use spec::{Group, Kind, Range, Spec};
pub(crate) use table::{Id, WithSetting};

use crate::dsp::filter::cleaned;
use crate::fix::{
    Fix, FixSettings, Listen, ListenMode, ListenSettings, TrackFix, TrackFixSettings,
};
use crate::pitch::MidiEvent;
use crate::stereo::Memory;
use analysis::Analysis;
use clock::Clock;
use error::check_rate;
use tick::{Demand, Grid, TICKS_PER_S, Tick};

/// The whole of Stillscope's audio path and analysis. Only [`Engine::new`] allocates.
///
/// ```
/// let mut engine = stillscope::Engine::new(48_000.0)?;
/// let mut left: Vec<f32> = (0..24_000).map(|n| (n as f32 * 0.0576).sin()).collect();
/// let mut right: Vec<f32> = left.iter().map(|sample| -sample).collect();
/// engine.process(&mut left, Some(&mut right));
/// let readings = engine.readings();
/// assert_eq!(readings.correlation, Some(-1.0));
/// assert_eq!(readings.note.map(|note| note.to_string()).as_deref(), Some("A4"));
/// # Ok::<(), stillscope::Error>(())
/// ```
pub struct Engine {
    sample_rate_hz: f32,
    settings: Settings,
    solo_hz: Option<[f32; 2]>,
    demand: Demand,
    /// The cleaned audio of the tick in progress.
    staged: [Vec<f32>; 2],
    ticks: u64,
    /// Samples since the last reset.
    position: u64,
    clock: Clock,
    fix: Fix,
    track_fix: TrackFix,
    /// What a host makes up for; `None` outside one.
    latency: Option<u32>,
    listen: Listen,
    analysis: Analysis,
}

impl Engine {
    /// An engine with default settings that measures all that an open editor shows.
    ///
    /// # Errors
    /// For a sample rate outside 8 to 384 kHz.
    pub fn new(sample_rate_hz: f32) -> Result<Self, Error> {
        Self::with_memory(sample_rate_hz, Memory::Recent)
    }

    fn with_memory(sample_rate_hz: f32, memory: Memory) -> Result<Self, Error> {
        check_rate(sample_rate_hz)?;
        let grid = Grid::new(sample_rate_hz);
        Ok(Self {
            sample_rate_hz,
            settings: Settings::default(),
            solo_hz: None,
            demand: if memory == Memory::Whole { Demand::Report } else { Demand::Editor },
            staged: [(); 2].map(|()| Vec::with_capacity(grid.max_tick)),
            ticks: 0,
            position: 0,
            clock: Clock::new(sample_rate_hz),
            fix: Fix::new(sample_rate_hz),
            track_fix: TrackFix::new(sample_rate_hz),
            latency: None,
            listen: Listen::new(sample_rate_hz),
            analysis: Analysis::new(grid, memory),
        })
    }

    /// Takes effect from the next sample.
    pub fn set_settings(&mut self, settings: &Settings) {
        if self.settings != *settings {
            self.settings = *settings;
            self.analysis.configure(settings);
        }
    }

    /// Analyses a block of any length. `right` is `None` for one-channel audio; if its length
    /// differs from `left`, the shorter counts. The audio is only changed by a fix or by Listen.
    pub fn process(&mut self, left: &mut [f32], right: Option<&mut [f32]>) {
        self.process_with(left, right, &mut |_, _| true, &mut |_| {});
    }

    /// Like [`Self::process`]. While `midi_out` is on, `on_change` gets the offset in the block at
    /// which a note starts, with its key and its velocity from 0 to 1, or at which it ends.
    pub fn process_to_notes(
        &mut self,
        left: &mut [f32],
        right: Option<&mut [f32]>,
        mut on_change: impl FnMut(usize, Option<(u8, f32)>),
    ) {
        let mut send = |offset, event| {
            match event {
                MidiEvent::NoteOn { key, velocity, .. } => on_change(offset, Some((key, velocity))),
                MidiEvent::NoteOff { .. } => on_change(offset, None),
                MidiEvent::Bend { .. } => {}
            }
            true
        };
        self.process_with(left, right, &mut send, &mut |_| {});
    }

    /// Like [`Self::process`]. While `midi_out` is on, `on_message` gets each MIDI message's offset in
    /// the block, its bytes, and the seconds by which it trails the sound that it tells of.
    pub fn process_to_midi(
        &mut self,
        left: &mut [f32],
        right: Option<&mut [f32]>,
        mut on_message: impl FnMut(usize, [u8; 3], f32),
    ) {
        let mut send = |offset, event: MidiEvent| {
            let (bytes, late_s) = event.message();
            on_message(offset, bytes, late_s);
            true
        };
        self.process_with(left, right, &mut send, &mut |_| {});
    }

    /// `send` gets each MIDI event with its offset in the block, and says whether it was taken. `tap`
    /// gets the cleaned audio after the stereo fix and before the track's.
    pub(crate) fn process_with(
        &mut self,
        left: &mut [f32],
        mut right: Option<&mut [f32]>,
        send: &mut impl FnMut(usize, MidiEvent) -> bool,
        tap: &mut impl FnMut([&[f32]; 2]),
    ) {
        let is_bypassed = self.settings.is_on(Id::Bypass);
        let (fix, listen) = match is_bypassed {
            true => (FixSettings::default(), ListenSettings::default()),
            false => (
                self.settings.fix(),
                ListenSettings { mode: self.settings.listen(), solo_hz: self.solo_hz },
            ),
        };
        let track_fix =
            if is_bypassed { TrackFixSettings::default() } else { self.settings.track_fix() };
        let latency = self.latency.unwrap_or_else(|| self.wanted_latency());
        self.analysis.midi().configure(self.settings.midi(), &mut |event| send(0, event));

        let len = right.as_ref().map_or(left.len(), |right| right.len().min(left.len()));
        let mut done = 0;
        while done < len {
            let tick_end = ((self.ticks + 1) as f64 * f64::from(self.sample_rate_hz)
                / TICKS_PER_S as f64) as u64;
            let end = len.min(done + (tick_end - self.position) as usize);
            let left = &mut left[done..end];
            let mut right = right.as_deref_mut().map(|right| &mut right[done..end]);
            self.fix_and_stage(left, right.as_deref_mut(), fix);
            tap(self.staged.each_ref().map(|staged| &staged[staged.len() - left.len()..]));
            self.track_fix.process(left, right.as_deref_mut(), track_fix, latency);
            let is_stereo = right.is_some();
            self.listen.process(left, right, listen);
            self.position += (end - done) as u64;
            self.clock.advance(end - done);
            done = end;
            if self.position == tick_end {
                self.tick(is_stereo, is_bypassed, &mut |event| send(end - 1, event));
            }
        }
    }

    fn fix_and_stage(&mut self, left: &mut [f32], right: Option<&mut [f32]>, fix: FixSettings) {
        let start = self.staged[0].len();
        let stage = |staged: &mut [Vec<f32>; 2], sides: [&[f32]; 2]| {
            for (staged, samples) in staged.iter_mut().zip(sides) {
                staged.truncate(start);
                staged.extend(samples.iter().map(|&sample| cleaned(sample)));
            }
        };
        stage(&mut self.staged, [left, right.as_deref().unwrap_or(left)]);
        let clean = self.staged.each_ref().map(|staged| &staged[start..]);
        if let Some(right) = right
            && self.fix.process([left, right], clean, fix)
        {
            stage(&mut self.staged, [left, right]);
        }
    }

    fn tick(
        &mut self,
        is_stereo: bool,
        is_bypassed: bool,
        send: &mut impl FnMut(MidiEvent) -> bool,
    ) {
        self.ticks += 1;
        if is_bypassed {
            self.staged.iter_mut().for_each(|staged| staged.fill(0.0));
        }
        let tick = Tick {
            number: self.ticks,
            end: self.position,
            left: &self.staged[0],
            right: is_stereo.then_some(&self.staged[1]),
            clock: &self.clock,
            settings: &self.settings,
            demand: self.demand,
            fix: self.fix.settled(),
        };
        self.analysis.process(&tick, send);
        if self.settings.listen() == ListenMode::Pitch {
            let pitch = self.analysis.pitch();
            self.listen.set_tone(pitch.freq_hz, if pitch.has_freq { pitch.level } else { 0.0 });
        }
        self.staged.iter_mut().for_each(Vec::clear);
    }

    /// What an open editor knows after the audio so far.
    pub fn readings(&self) -> Readings {
        self.analysis.readings(self.settings.get(Id::A4Hz))
    }

    /// Forgets the audio, as after a jump in the song. The settings, history and findings stay.
    pub fn reset(&mut self) {
        self.staged.iter_mut().for_each(Vec::clear);
        (self.ticks, self.position) = (0, 0);
        self.fix.reset();
        self.track_fix.reset();
        self.listen.reset();
        self.analysis.reset();
    }

    /// Takes over from an engine at another sample rate: its history, and the note it must end.
    pub(crate) fn succeed(&mut self, old: Self) {
        self.analysis.succeed(old.analysis);
    }

    pub(crate) fn set_latency(&mut self, samples: u32) {
        self.latency = Some(samples);
    }

    /// The samples that a host should make up for. Bypass keeps them, as a host expects.
    pub(crate) fn wanted_latency(&self) -> u32 {
        self.settings.track_fix().latency_samples(self.sample_rate_hz)
    }

    pub(crate) fn sample_rate_hz(&self) -> f32 {
        self.sample_rate_hz
    }

    /// Where the song is at the start of the next block.
    pub(crate) fn set_transport(&mut self, transport: &Transport) {
        if self.clock.is_playing() && !transport.is_playing {
            self.analysis.midi().stop();
        }
        self.clock.set(transport);
    }
}
