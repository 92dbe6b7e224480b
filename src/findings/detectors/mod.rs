//! Gathers STFT frames into blocks of a quarter second, and has every detector judge each block. The
//! work comes in steps that are small enough for any audio buffer.

mod alignment;
mod balance;
mod bass;
mod delayed_part;
mod inverted_part;
mod poles;
mod range;
#[cfg(test)]
mod tests;

use super::band_powers::BandPowers;
use super::cause::Cause;
use super::column::{BestLag, COLUMN_S, Column};
use super::correlogram::Correlogram;
use super::detection::{Detector, Evidence};
use super::repair_trial::RepairTrial;
use super::stokes::{LOW_END, Stokes};
use crate::dsp::bands::BAND_COUNT;
use crate::stereo::{Stft, to_db};
use alignment::AlignmentDetector;
use balance::BalanceDetector;
use bass::BassDetector;
use delayed_part::DelayedPart;
use poles::PoleShares;
use range::{RangeDetector, is_too_wide};
use std::ops::Range;

/// Quieter than this is not judged at all.
const FLOOR_DB: f32 = -76.0;
/// Sound this far under the recent loudest is a fade or a tail...
const TAIL_DB: f32 = 30.0;
/// ...and it counts in full from this much above that.
const KNEE_DB: f32 = 10.0;
/// The loudest is forgotten at this rate, so that a quiet passage soon counts.
const FORGET_DB_PER_S: f32 = 2.0;

/// A quarter of a second, judged.
pub(super) struct Block {
    /// With no place and no detections yet.
    pub(super) column: Column,
    pub(super) evidence: [Evidence; Detector::COUNT],
    /// A range that the meters show losing heavily, proven or not.
    pub(super) losing: Option<Range<usize>>,
    /// How long it counts for: less than its length if it is quiet.
    pub(super) heard_s: f32,
}

/// In order. The last four are only taken at the end of a block.
#[derive(Clone, Copy, PartialEq)]
enum Step {
    Wait,
    /// In place of the next three, for a frame that is not judged.
    Powers,
    Stokes,
    Poles,
    Accumulate,
    Trial,
    Alignment,
    Conclude,
    Candidate,
}

pub(super) struct Detectors {
    frames_per_block: u32,
    block_s: f32,
    stokes: Stokes,
    powers: BandPowers,
    poles: PoleShares,
    trial: RepairTrial,
    lags: Correlogram,
    balance: BalanceDetector,
    alignment: AlignmentDetector,
    delayed_part: DelayedPart,
    bass: BassDetector,
    range: RangeDetector,
    step: Step,
    frames: u32,
    /// Whether the powers are of frames that were not judged.
    is_unjudged: bool,
    loudest_db: f32,
    heard_s: f32,
    /// What the alignment and range detectors have made of this block.
    losses: [Evidence; 2],
}

impl Detectors {
    pub(super) fn new(stft: &Stft) -> Self {
        let frames_per_block = (COLUMN_S as f32 / stft.hop_s()).round();
        let stokes = Stokes::new(stft);
        Self {
            frames_per_block: frames_per_block as u32,
            block_s: frames_per_block * stft.hop_s(),
            powers: BandPowers::new(),
            poles: PoleShares::new(),
            trial: RepairTrial::new(&stokes),
            lags: Correlogram::new(stft),
            balance: BalanceDetector::default(),
            alignment: AlignmentDetector::default(),
            delayed_part: DelayedPart::new(&stokes),
            bass: BassDetector::default(),
            range: RangeDetector::default(),
            stokes,
            step: Step::Wait,
            frames: 0,
            is_unjudged: false,
            loudest_db: FLOOR_DB,
            heard_s: 0.0,
            losses: Default::default(),
        }
    }

    /// Says that there is a new frame, which calls of [`Self::step`] then see to.
    pub(super) fn begin_frame(&mut self) {
        if std::mem::take(&mut self.is_unjudged) {
            self.powers.reset();
        }
        self.step = Step::Stokes;
    }

    /// Likewise for a track that has never been stereo. Its sound only goes on the map, from which a
    /// bus's faders are estimated.
    pub(super) fn begin_unjudged_frame(&mut self) {
        (self.step, self.is_unjudged) = (Step::Powers, true);
    }

    /// Stands in for a frame that holds no sound.
    pub(super) fn skip_frame(&mut self) {
        self.end_frame();
    }

    pub(super) fn is_busy(&self) -> bool {
        self.step != Step::Wait
    }

    pub(super) fn step(&mut self, stft: &Stft) -> Option<Block> {
        match std::mem::replace(&mut self.step, Step::Wait) {
            Step::Wait => {}
            Step::Powers => {
                self.stokes.process(stft.bins());
                self.powers.process(&self.stokes);
                self.end_frame();
            }
            Step::Stokes => {
                self.stokes.process(stft.bins());
                self.powers.process(&self.stokes);
                self.step = Step::Poles;
            }
            Step::Poles => {
                self.poles.process(&self.stokes);
                self.step = Step::Accumulate;
            }
            Step::Accumulate => {
                self.trial.process(&self.stokes);
                self.delayed_part.process(&self.stokes);
                self.end_frame();
            }
            Step::Trial => {
                self.trial.update(&self.powers, self.block_s, &mut self.lags);
                self.step = Step::Alignment;
            }
            Step::Alignment => {
                let range = self.range.judge(&self.powers, self.trial.powers(), self.block_s);
                self.losses =
                    [self.alignment.judge(&self.trial, &self.lags, range.fault_rate), range];
                self.step = Step::Conclude;
            }
            Step::Conclude => return Some(self.conclude()),
            Step::Candidate => self.delayed_part.choose_candidate(&mut self.lags, self.block_s),
        }
        None
    }

    fn end_frame(&mut self) {
        self.frames += 1;
        if self.frames < self.frames_per_block {
            return;
        }
        let level_db = to_db(if self.is_unjudged { 0.0 } else { self.powers.level(0..BAND_COUNT) });
        self.loudest_db = (self.loudest_db - FORGET_DB_PER_S * self.block_s).max(level_db);
        let margin_db = level_db - (self.loudest_db - TAIL_DB).max(FLOOR_DB);
        self.heard_s = self.block_s * (margin_db / KNEE_DB).clamp(0.0, 1.0);
        self.step = if self.heard_s > 0.0 { Step::Trial } else { Step::Conclude };
    }

    fn conclude(&mut self) -> Block {
        let (heard_s, recent) = (self.heard_s, self.trial.powers());
        let (mut evidence, mut losing) = ([Evidence::default(); Detector::COUNT], None);
        let mut column = Column::new(&self.powers);
        if heard_s > 0.0 {
            let [alignment, range] = self.losses;
            let is_opposed = range
                .detection
                .is_some_and(|it| it.cause == Cause::InvertedPart && it.bands().end <= LOW_END.end);
            evidence = Detector::ALL.map(|detector| match detector {
                Detector::Balance => self.balance.judge(&self.powers, &self.trial, heard_s),
                Detector::Alignment => alignment,
                Detector::DelayedPart => self.delayed_part.judge(&self.lags),
                Detector::Bass => self.bass.judge(&self.poles, is_opposed, heard_s),
                Detector::InvertedPart => inverted_part::judge(&self.poles),
                Detector::Range => range,
            });
            if let Some(found) = alignment.detection.filter(|_| alignment.fault_rate > 0.0) {
                // That explains the loss. Unless it is only one source's, it says nothing of the parts.
                let first =
                    if found.is_one_source() { Detector::Range } else { Detector::DelayedPart };
                evidence[first as usize..].fill(Evidence::default());
            }
            if is_too_wide(recent) {
                // There is no healthy mix for a part to be in, and any part seems inverted.
                evidence[Detector::InvertedPart as usize] =
                    Evidence::against(Detector::InvertedPart.rest_s());
            }
            losing = self.range.lasting();
            column.is_heard = true;
            column.best_lag = alignment::clear_repair(&self.trial)
                .map(|best| BestLag::new(self.lags.to_ms(best.lag), best.is_inverted));
        }
        self.drop_block();
        if heard_s > 0.0 {
            self.step = Step::Candidate;
        }
        Block { column, evidence, losing, heard_s }
    }

    /// Starts the next block, whatever there is of this one.
    pub(super) fn drop_block(&mut self) {
        self.poles = PoleShares::new();
        self.trial.end_block();
        self.delayed_part.end_block();
        self.powers.reset();
        (self.step, self.frames, self.heard_s) = (Step::Wait, 0, 0.0);
    }

    pub(super) fn reset(&mut self) {
        self.drop_block();
        self.trial.reset();
        self.delayed_part.reset();
        (self.balance, self.alignment, self.bass, self.range) = Default::default();
        self.loudest_db = FLOOR_DB;
    }
}
