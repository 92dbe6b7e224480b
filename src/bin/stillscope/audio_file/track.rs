//! One track as an unbroken run of samples, in the format that it starts with.
//!
//! Silence stands in for what is lost, so that later audio keeps its time, and a part in another
//! format is converted. Each of these gets a notice.

use super::decoded::{Decoded, Event};
use super::format::Format;
use super::notice::{Notice, NoticeKind, NoticeLog};
use super::packet::Demuxer;
use super::resample::Resampler;
use super::unreadable::{Result, Unreadable};
use std::collections::VecDeque;
use std::ops::RangeInclusive;

/// A damaged timestamp can claim a gap of years. So a track's silences together may outlast its
/// audio by no more than this, and the rest is closed up.
const SPARE_SILENCE_S: f64 = 30.0;
const SILENT_BLOCK_FRAMES: u64 = 4096;
/// Outside these, converting a part would take absurd time or memory.
const RATES_HZ: RangeInclusive<u32> = 1_000..=1_536_000;

type Planes = Vec<Vec<f64>>;

enum Piece {
    Audio(Planes),
    Silence { frames: u64 },
}

pub(super) struct Track {
    decoded: Decoded,
    format: Format,
    /// Of the part that is being read.
    part: Format,
    resampler: Option<Resampler>,
    ready: VecDeque<Piece>,
    /// The time at the end of what is ready.
    time_s: f64,
    /// Silence before the track, which starts later than another.
    lead_s: f64,
    silence_allowed_s: f64,
    has_ended: bool,
    notices: NoticeLog,
}

impl Track {
    /// Decodes the first block, which alone gives the true rate and channels.
    pub(super) fn open(demuxer: Box<dyn Demuxer>) -> Result<Self> {
        let (mut decoded, mut planes) = (Decoded::new(demuxer), Vec::new());
        let (mut notices, mut lost_s) = (NoticeLog::default(), None);
        let format = loop {
            match decoded.next(&mut planes)? {
                Event::Audio(format) => break format,
                Event::Damage { duration_s } => *lost_s.get_or_insert(0.0) += duration_s,
                Event::Notice(notice) => notices.add(notice),
                Event::End if lost_s.is_none() => return Err(Unreadable::NoAudio),
                Event::End => {
                    return Err(Unreadable::Other("none of its audio can be decoded".to_owned()));
                }
            }
        };
        check_rate(format)?;
        let mut track = Self {
            decoded,
            format,
            part: format,
            resampler: None,
            ready: VecDeque::new(),
            time_s: 0.0,
            lead_s: 0.0,
            silence_allowed_s: SPARE_SILENCE_S,
            has_ended: false,
            notices,
        };
        if let Some(lost_s) = lost_s {
            track.add_damage(lost_s);
        }
        track.add_audio(planes);
        Ok(track)
    }

    pub(super) fn format(&self) -> Format {
        self.format
    }

    pub(super) fn notices(&self) -> impl Iterator<Item = &Notice> {
        self.notices.iter()
    }

    pub(super) fn delay_s(&self) -> f64 {
        self.decoded.delay_s()
    }

    /// Puts silence before the track. Call it before the first block is taken.
    pub(super) fn start_after(&mut self, lead_s: f64) {
        self.lead_s = lead_s.min(SPARE_SILENCE_S);
        self.time_s += self.lead_s;
        self.ready.push_front(self.silence(self.lead_s));
    }

    /// Whether there was another block. It is never empty.
    pub(super) fn next_block(&mut self, planes: &mut Planes) -> bool {
        loop {
            match self.ready.pop_front() {
                Some(Piece::Audio(block)) if !block[0].is_empty() => {
                    *planes = block;
                    return true;
                }
                Some(Piece::Silence { frames }) if frames > 0 => {
                    let len = frames.min(SILENT_BLOCK_FRAMES);
                    self.ready.push_front(Piece::Silence { frames: frames - len });
                    *planes = vec![vec![0.0; len as usize]; self.format.channels];
                    return true;
                }
                Some(_) => {}
                None if self.has_ended => return false,
                None => {
                    if let Err(cause) = self.read(std::mem::take(planes)) {
                        self.end_early(cause);
                    }
                }
            }
        }
    }

    pub(super) fn seek(&mut self, time_s: f64) -> Result<()> {
        self.decoded.seek((time_s - self.lead_s).max(0.0))?;
        self.ready = [self.silence(self.lead_s - time_s)].into();
        (self.part, self.resampler) = (self.format, None);
        (self.time_s, self.has_ended) = (time_s.max(self.lead_s), false);
        Ok(())
    }

    fn read(&mut self, mut planes: Planes) -> Result<()> {
        match self.decoded.next(&mut planes)? {
            Event::Audio(part) => {
                if part != self.part {
                    self.begin_part(part)?;
                }
                match_channels(&mut planes, self.format.channels);
                if let Some(resampler) = &mut self.resampler {
                    resampler.process(&mut planes);
                }
                self.add_audio(planes);
            }
            Event::Damage { duration_s } => self.add_damage(duration_s),
            Event::Notice(notice) => self.notices.add(notice.at(self.time_s)),
            Event::End => {
                self.end_part();
                self.has_ended = true;
            }
        }
        Ok(())
    }

    fn end_early(&mut self, cause: Unreadable) {
        self.end_part();
        self.has_ended = true;
        let (kind, text) = match cause {
            Unreadable::CutShort => (NoticeKind::CutShort, cause.to_string()),
            Unreadable::Damaged(_) => (NoticeKind::Damaged, format!("reading stops: {cause}")),
            _ => (NoticeKind::Skipped, format!("reading stops: {cause}")),
        };
        self.notices.add(Notice::new(kind, text).at(self.time_s));
    }

    fn begin_part(&mut self, part: Format) -> Result<()> {
        check_rate(part)?;
        self.end_part();
        let Format { sample_rate_hz, channels, .. } = self.format;
        self.resampler = (part.sample_rate_hz != sample_rate_hz)
            .then(|| Resampler::new(part.sample_rate_hz, sample_rate_hz, channels));
        let change = format!("the format changes to {part}");
        let notice = if part.channels > channels {
            let text = format!("{change}, but is read as {}, so channels are lost", self.format);
            Notice::new(NoticeKind::Skipped, text)
        } else if part.to_string() != self.format.to_string() {
            Notice::new(NoticeKind::Remark, format!("{change}, and is read as {}", self.format))
        } else {
            Notice::new(NoticeKind::Remark, change)
        };
        self.notices.add(notice.at(self.time_s));
        self.part = part;
        Ok(())
    }

    fn end_part(&mut self) {
        if let Some(resampler) = self.resampler.take() {
            self.add_audio(resampler.finish());
        }
    }

    fn add_audio(&mut self, planes: Planes) {
        let duration_s = planes[0].len() as f64 / f64::from(self.format.sample_rate_hz);
        self.time_s += duration_s;
        self.silence_allowed_s += duration_s;
        self.ready.push_back(Piece::Audio(planes));
    }

    fn add_damage(&mut self, duration_s: f64) {
        let duration_s = duration_s.min(self.silence_allowed_s);
        self.notices.add_damage(self.time_s, self.time_s + duration_s);
        self.time_s += duration_s;
        self.silence_allowed_s -= duration_s;
        self.ready.push_back(self.silence(duration_s));
    }

    fn silence(&self, duration_s: f64) -> Piece {
        let frames = (duration_s * f64::from(self.format.sample_rate_hz)).round() as u64;
        Piece::Silence { frames }
    }
}

fn check_rate(Format { sample_rate_hz, .. }: Format) -> Result<()> {
    match RATES_HZ.contains(&sample_rate_hz) {
        true => Ok(()),
        false => Err(Unreadable::Damaged(format!("it claims a rate of {sample_rate_hz} Hz"))),
    }
}

/// Mono feeds both front channels, and is their mean. Others are dropped, or silent.
fn match_channels(planes: &mut Planes, channels: usize) {
    match &mut planes[..] {
        [left, right, ..] if channels == 1 => {
            left.iter_mut().zip(right).for_each(|(left, right)| *left = 0.5 * (*left + *right));
        }
        [_] if channels > 1 => planes.push(planes[0].clone()),
        _ => {}
    }
    let frames = planes[0].len();
    planes.resize_with(channels, || vec![0.0; frames]);
}
