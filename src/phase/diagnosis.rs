//! From audio to bands, cause and verdict, one small step at a time.

use super::bands::{self, BAND_COUNT, Band};
use super::delay::{Alignment, DelayFinder};
use super::spectrum::{CrossSpectrum, Memory};
use super::verdict::{Steadier, Verdict};
use crate::dsp::decimate::Halver;

/// Frames must be several times the longest delay. The size is the next power of two.
const FRAME_S: f32 = 0.14;
/// The bass is analysed under this rate, where [`BASS_SIZE`] samples last over half a second.
const BASS_RATE_HZ: f32 = 2_000.0;
const BASS_SIZE: usize = 1024;
/// The delay search is the costly part, and evidence changes little from frame to frame.
const FRAMES_PER_VERDICT: u32 = 2;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Findings {
    pub(crate) bands: [Band; BAND_COUNT],
    /// The latest answer of the delay search, whether or not it is worth acting on.
    pub(crate) alignment: Option<Alignment>,
    pub(crate) verdict: Option<Verdict>,
}

impl Default for Findings {
    fn default() -> Self {
        Self { bands: std::array::from_fn(Band::empty), alignment: None, verdict: None }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Step {
    Left,
    Right,
    Average,
    Bands,
    Weigh,
    Plain,
    Sharp,
    Decide,
}

pub(crate) struct Diagnosis {
    memory: Memory,
    /// The first and the latest sample of each side. Audio is taken relative to the first, so
    /// that a DC offset does not start as a click.
    ends: Option<[(f32, f32); 2]>,
    centred: Vec<f32>,
    halvers: [Vec<Halver>; 2],
    full: CrossSpectrum,
    bass: CrossSpectrum,
    finder: DelayFinder,
    steadier: Steadier,
    step: Step,
    frames: u32,
    findings: Findings,
}

impl Diagnosis {
    /// `process` takes up to `max_input` samples at a time.
    pub(crate) fn new(rate_hz: f32, max_input: usize, memory: Memory) -> Self {
        let size = ((FRAME_S * rate_hz) as usize).next_power_of_two();
        let full = CrossSpectrum::new(rate_hz, size, size / 2, memory);
        let halvings = (rate_hz / BASS_RATE_HZ).log2() as i32 + 1;
        // Only the last stages have their stop band near the bass.
        let halver = |stage| Halver::new(if stage + 2 < halvings { 2 } else { 4 }, max_input);
        let bass_rate_hz = rate_hz / 2f32.powi(halvings);
        Self {
            memory,
            ends: None,
            centred: vec![0.0; max_input],
            halvers: [(); 2].map(|()| (0..halvings).map(halver).collect()),
            finder: DelayFinder::new(&full),
            full,
            bass: CrossSpectrum::new(bass_rate_hz, BASS_SIZE, BASS_SIZE / 8, memory),
            steadier: Steadier::default(),
            step: Step::Left,
            frames: 0,
            findings: Findings::default(),
        }
    }

    pub(crate) fn process(&mut self, left: &[f32], right: &[f32]) {
        let (Some(&first_left), Some(&first_right)) = (left.first(), right.first()) else {
            return;
        };
        let ends = self.ends.get_or_insert([(first_left, 0.0), (first_right, 0.0)]);
        for (side, input) in [left, right].into_iter().enumerate() {
            ends[side].1 = input[input.len() - 1];
            for (centred, sample) in self.centred.iter_mut().zip(input) {
                *centred = sample - ends[side].0;
            }
            let centred = &self.centred[..input.len()];
            self.full.push(side, centred);
            let halvers = self.halvers[side].iter_mut();
            self.bass.push(side, halvers.fold(centred, |samples, halver| halver.process(samples)));
        }
    }

    /// Does the next piece of work. It needs at least 200 calls a second to keep up.
    pub(crate) fn step(&mut self) {
        self.step = match self.step {
            Step::Left if self.full.is_due() => {
                self.full.transform(0);
                Step::Right
            }
            Step::Left => {
                if self.bass.is_due() {
                    self.bass.transform(0);
                    self.bass.transform(1);
                    self.bass.average();
                }
                Step::Left
            }
            Step::Right => {
                self.full.transform(1);
                Step::Average
            }
            Step::Average => {
                self.full.average();
                self.frames = self.frames.wrapping_add(1);
                if self.memory == Memory::Recent { Step::Bands } else { Step::Left }
            }
            Step::Bands => {
                self.findings.bands = bands::measure(&self.bass, &self.full);
                if self.frames.is_multiple_of(FRAMES_PER_VERDICT) {
                    Step::Weigh
                } else {
                    Step::Left
                }
            }
            Step::Weigh => {
                self.finder.weigh(&self.full);
                Step::Plain
            }
            Step::Plain => {
                self.finder.correlate_plain(&self.full);
                Step::Sharp
            }
            Step::Sharp => {
                self.finder.correlate_sharp();
                Step::Decide
            }
            Step::Decide => {
                let verdict = self.decide();
                let hop_s = 0.5 * self.full.size() as f32 / self.full.rate_hz();
                self.steadier.process(verdict, FRAMES_PER_VERDICT as f32 * hop_s);
                self.findings.verdict = self.steadier.verdict();
                Step::Left
            }
        };
    }

    fn decide(&mut self) -> Verdict {
        self.findings.alignment = self.finder.decide(&self.full);
        Verdict::new(&self.findings.bands, self.findings.alignment, self.full.heard_s())
    }

    /// Stands in for [`Self::step`] during silence, which leaves the findings as they are.
    pub(crate) fn rest(&mut self) {
        self.step = Step::Left;
        for spectrum in [&mut self.full, &mut self.bass] {
            if spectrum.is_due() {
                spectrum.skip();
            }
        }
    }

    pub(crate) fn findings(&self) -> &Findings {
        &self.findings
    }

    /// The findings once the audio has ended, `duration_s` after it began. Not for the audio thread.
    pub(crate) fn finish(mut self, duration_s: f32) -> Findings {
        // The last samples must pass through whole frames to count like the others.
        let [left, right] = self.ends.unwrap_or_default().map(|(_, last)| [last; 8]);
        let tail_s = 1.1 * BASS_SIZE as f32 / self.bass.rate_hz();
        for _ in 0..(tail_s * self.full.rate_hz()) as usize / left.len() {
            self.process(&left, &right);
            self.step();
        }
        self.full.set_heard_s(duration_s);
        self.bass.set_heard_s(duration_s);
        self.findings.bands = bands::measure(&self.bass, &self.full);
        self.finder.weigh(&self.full);
        self.finder.correlate_plain(&self.full);
        self.finder.correlate_sharp();
        self.findings.verdict = Some(self.decide());
        self.findings
    }

    /// Drops the evidence, and the audio too, as that may be from before whatever has changed.
    pub(crate) fn reset(&mut self) {
        self.ends = None;
        self.halvers.iter_mut().flatten().for_each(Halver::reset);
        self.full.reset();
        self.bass.reset();
        self.steadier = Steadier::default();
        (self.step, self.frames) = (Step::Left, 0);
        self.findings = Findings::default();
    }
}
