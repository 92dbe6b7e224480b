//! From frames to bands, and to the delay and polarity that would mend them, in small steps.

use super::advice::Steadier;
use super::attacks::Attacks;
use super::bands::{self, BAND_COUNT, Band};
use super::delay::{Alignment, DelayFinder};
use super::frames::{Frames, Progress};
use super::spectrum::{CrossSpectrum, Memory};
use crate::dsp::decimate::Halver;

/// The bass is analysed under this rate, where [`BASS_SIZE`] samples last over half a second.
const BASS_RATE_HZ: f32 = 2_000.0;
const BASS_SIZE: usize = 1024;
/// The delay search is the costly part, and evidence changes little from frame to frame.
const FRAMES_PER_SEARCH: u32 = 2;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Diagnosed {
    pub(crate) bands: [Band; BAND_COUNT],
    /// The latest answer of the delay search, whether or not it is worth acting on. Only a whole
    /// recording's is sure to be there when it is that nothing is late or inverted.
    pub(crate) alignment: Option<Alignment>,
    /// An alignment that has lasted, helps, and spoils no healthy band.
    pub(crate) advice: Option<Alignment>,
}

impl Default for Diagnosed {
    fn default() -> Self {
        Self { bands: std::array::from_fn(Band::empty), alignment: None, advice: None }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Step {
    Wait,
    Average,
    Attacks,
    Bands,
    Paths,
    Choose,
    Decide,
    Advise,
}

/// The lowest bands, from frames long enough to resolve them.
struct Bass {
    halvers: [Vec<Halver>; 2],
    frames: Frames,
    spectrum: CrossSpectrum,
}

impl Bass {
    fn new(rate_hz: f32, max_input: usize, memory: Memory) -> Self {
        let halvings = (rate_hz / BASS_RATE_HZ).log2() as i32 + 1;
        // Only the last stages have their stop band near the bass.
        let halver = |stage| Halver::new(if stage + 2 < halvings { 2 } else { 4 }, max_input);
        let frames = Frames::new(rate_hz / 2f32.powi(halvings), BASS_SIZE, BASS_SIZE / 8);
        Self {
            halvers: [(); 2].map(|()| (0..halvings).map(halver).collect()),
            spectrum: CrossSpectrum::new(&frames, memory),
            frames,
        }
    }

    fn push(&mut self, side: usize, samples: &[f32]) {
        let halvers = self.halvers[side].iter_mut();
        self.frames.push(side, halvers.fold(samples, |samples, halver| halver.process(samples)));
    }

    fn step(&mut self) {
        if self.frames.step() == Progress::Done {
            self.spectrum.process(self.frames.bins());
        }
    }

    fn reset(&mut self) {
        self.halvers.iter_mut().flatten().for_each(Halver::reset);
        self.frames.reset();
        self.spectrum.reset();
    }
}

pub(crate) struct Diagnosis {
    memory: Memory,
    full: CrossSpectrum,
    attacks: Attacks,
    bass: Bass,
    finder: DelayFinder,
    steadier: Steadier,
    step: Step,
    frames: u32,
    diagnosed: Diagnosed,
}

impl Diagnosis {
    /// Silence this long after the audio lets its last samples count like the others.
    pub(crate) const TAIL_S: f32 = 2.2 * BASS_SIZE as f32 / BASS_RATE_HZ;

    /// `push` takes up to `max_input` samples at a time.
    pub(crate) fn new(frames: &Frames, max_input: usize, memory: Memory) -> Self {
        let attacks = Attacks::new(frames, memory);
        Self {
            memory,
            full: CrossSpectrum::new(frames, memory),
            bass: Bass::new(frames.rate_hz(), max_input, memory),
            finder: DelayFinder::new(frames, &attacks),
            attacks,
            steadier: Steadier::default(),
            step: Step::Wait,
            frames: 0,
            diagnosed: Diagnosed::default(),
        }
    }

    /// The same audio as the frames get.
    pub(crate) fn push(&mut self, side: usize, samples: &[f32]) {
        self.bass.push(side, samples);
    }

    /// Says that there is a new frame. Nine calls of [`Self::step`] see to it.
    pub(crate) fn begin_frame(&mut self) {
        self.step = Step::Average;
    }

    /// Does the next piece of work.
    pub(crate) fn step(&mut self, frames: &Frames) {
        self.step = match self.step {
            Step::Wait => {
                self.bass.step();
                Step::Wait
            }
            Step::Average => {
                self.full.process(frames.bins());
                self.frames = self.frames.wrapping_add(1);
                Step::Attacks
            }
            Step::Attacks => {
                self.attacks.process(frames.bins());
                if self.memory == Memory::Recent { Step::Bands } else { Step::Wait }
            }
            Step::Bands => {
                self.diagnosed.bands = bands::measure(&self.bass.spectrum, &self.full);
                if self.frames.is_multiple_of(FRAMES_PER_SEARCH) { Step::Paths } else { Step::Wait }
            }
            Step::Paths => {
                self.finder.find_paths(&self.attacks, &self.full);
                if self.finder.may_advise() {
                    Step::Choose
                } else {
                    self.diagnosed.alignment = None;
                    Step::Advise
                }
            }
            Step::Choose => {
                self.finder.choose_path(&self.attacks);
                Step::Decide
            }
            Step::Decide => {
                self.diagnosed.alignment = self.finder.decide(&self.attacks, &self.full);
                Step::Advise
            }
            Step::Advise => {
                self.steadier.process(self.advice(), FRAMES_PER_SEARCH as f32 * frames.hop_s());
                self.diagnosed.advice = self.steadier.advice();
                Step::Wait
            }
        };
    }

    fn advice(&self) -> Option<Alignment> {
        let bands = &self.diagnosed.bands;
        let is_harmless = |alignment| !self.finder.harms(alignment, &self.full, bands);
        self.diagnosed.alignment.filter(|&found| found.helps(bands) && is_harmless(found))
    }

    /// Stands in for [`Self::step`] during silence, which leaves the diagnosis as it is.
    pub(crate) fn rest(&mut self) {
        self.step = Step::Wait;
        self.bass.frames.skip();
    }

    pub(crate) fn diagnosed(&self) -> &Diagnosed {
        &self.diagnosed
    }

    /// The diagnosis of a whole recording of `duration_s`. Not for the audio thread.
    pub(crate) fn finish(mut self, duration_s: f32) -> Diagnosed {
        self.full.set_heard_s(duration_s);
        self.bass.spectrum.set_heard_s(duration_s);
        self.diagnosed.bands = bands::measure(&self.bass.spectrum, &self.full);
        self.finder.find_paths(&self.attacks, &self.full);
        self.finder.choose_path(&self.attacks);
        self.diagnosed.alignment = self.finder.decide(&self.attacks, &self.full);
        self.diagnosed.advice = self.advice();
        self.diagnosed
    }

    /// Drops the evidence, and the audio too, as that may be from before whatever has changed.
    pub(crate) fn reset(&mut self) {
        self.full.reset();
        self.attacks.reset();
        self.bass.reset();
        self.steadier = Steadier::default();
        (self.step, self.frames) = (Step::Wait, 0);
        self.diagnosed = Diagnosed::default();
    }
}
