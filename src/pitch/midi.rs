//! Turns pitch readings into MIDI notes.
//!
//! A note starts once the pitch has held still for a moment. It changes at once after a leap, but
//! after a slide only when the pitch has come to rest, so vibrato and glides stay one note.

use super::PitchReading;
use crate::dsp::ring::Ring;
use crate::dsp::units::{gain_to_db, hz_to_key};
use crate::dsp::vector::{extremes, mean};

/// Readings must agree within this many semitones...
const STILL_SEMITONES: f32 = 0.35;
/// ...for this long to start a note. Shorter, and the strays in an attack become notes.
const STILL_S: f32 = 0.018;
/// A pitch that never holds still gets its note after this long.
const RESTLESS_S: f32 = 0.08;
/// Semitones a second. Vibrato of a semitone at 7 Hz peaks at 44, and a leap is faster.
const LEAP_SPEED: f32 = 55.0;
/// A leap that has not settled within this time was the start of a slide.
const LEAP_S: f32 = 0.09;
/// The pitch must be this far from the sounding key to leave it.
const AWAY_SEMITONES: f32 = 0.65;
/// A slide has ended when the pitch stays within [`STILL_SEMITONES`] this long, which is more than
/// vibrato spends at one extreme...
const REST_S: f32 = 0.09;
/// ...or when two stretches this long, each about a cycle of vibrato, have the same mean.
const VIBRATO_S: f32 = 0.18;
/// A gap shorter than this is a consonant or a change of note, not an ending.
const GAP_S: f32 = 0.035;
/// A level that doubles within this time is a new stroke of the same note...
const STROKE_S: f32 = 0.04;
const STROKE_GAIN: f32 = 2.0;
/// ...unless the note is younger than this, and still in its own attack.
const ATTACK_S: f32 = 0.07;
/// A stroke reaches this share of the last one's level. The beating of a dying string does not.
const STROKE_SHARE: f32 = 0.4;
/// Velocity runs from this level up to full scale.
const SOFTEST_DB: f32 = -60.0;
/// Readings kept: two stretches of vibrato at the highest reading rate.
const READINGS: usize = 128;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct MidiSettings {
    /// From 0 to 15.
    pub(crate) channel: u8,
    pub(crate) a4_hz: f32,
    /// In semitones; `None` sends no pitch bend.
    pub(crate) bend_range: Option<f32>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum MidiEvent {
    /// The velocity is from 0 to 1.
    NoteOn {
        channel: u8,
        key: u8,
        velocity: f32,
    },
    NoteOff {
        channel: u8,
        key: u8,
    },
    /// From -1 to 1 of the bend range.
    Bend {
        channel: u8,
        amount: f32,
    },
}

#[derive(Clone, Copy)]
struct Note {
    key: u8,
    age_s: f32,
    /// Whether the level has fallen from its `peak`, as it must before a new stroke.
    has_decayed: bool,
    peak: f32,
}

/// Each `send` returns whether the host took the event. What it refuses is sent again later.
pub(crate) struct MidiPlayer {
    settings: Option<MidiSettings>,
    note: Option<Note>,
    bend: f32,
    /// Set while a note or bend still has to be taken back.
    must_stop: bool,
    keys: Ring,
    levels: Ring,
    /// Readings in `keys` since the last gap or leap.
    run: usize,
    voiced_s: f32,
    gap_s: f32,
    since_leap_s: f32,
}

impl MidiPlayer {
    pub(crate) fn new() -> Self {
        Self {
            settings: None,
            note: None,
            bend: 0.0,
            must_stop: false,
            keys: Ring::new(READINGS),
            levels: Ring::new(READINGS),
            run: 0,
            voiced_s: 0.0,
            gap_s: 0.0,
            since_leap_s: 0.0,
        }
    }

    /// Ends the note at the next chance to send.
    pub(crate) fn stop(&mut self) {
        (self.must_stop, self.run, self.voiced_s) = (true, 0, 0.0);
    }

    /// Call this before each block; `None` is MIDI out off. Any change ends the note.
    pub(crate) fn configure(
        &mut self,
        settings: Option<MidiSettings>,
        send: &mut impl FnMut(MidiEvent) -> bool,
    ) {
        if settings != self.settings {
            self.stop();
        }
        if self.must_stop && self.end_note(send) && self.send_bend(0.0, send) {
            (self.settings, self.must_stop) = (settings, false);
        }
    }

    pub(crate) fn process(
        &mut self,
        pitch: &PitchReading,
        elapsed_s: f32,
        send: &mut impl FnMut(MidiEvent) -> bool,
    ) {
        let Some(settings) = self.settings.filter(|_| !self.must_stop) else { return };
        self.levels.push(&[pitch.level]);
        self.since_leap_s += elapsed_s;
        if let Some(note) = &mut self.note {
            note.age_s += elapsed_s;
            note.peak = note.peak.max(pitch.level);
            note.has_decayed |=
                note.age_s > ATTACK_S && pitch.level * STROKE_GAIN.sqrt() < note.peak;
        }
        if !pitch.has_freq {
            (self.gap_s, self.run) = (self.gap_s + elapsed_s, 0);
            if self.gap_s > GAP_S {
                self.voiced_s = 0.0;
                self.end_note(send);
            }
            return;
        }

        let key = hz_to_key(pitch.freq_hz, settings.a4_hz);
        if self.run == 0 || (key - self.keys.latest(1)[0]).abs() > LEAP_SPEED * elapsed_s.max(0.01)
        {
            (self.run, self.since_leap_s) = (0, 0.0);
        }
        self.keys.push(&[key]);
        (self.run, self.voiced_s, self.gap_s) = (self.run + 1, self.voiced_s + elapsed_s, 0.0);

        let next = self.next_key(key, elapsed_s, &settings).filter(|_| self.end_note(send));
        let sounding = next.or(self.note.map(|note| note.key));
        if let (Some(range), Some(sounding)) = (settings.bend_range, sounding) {
            // An unconfirmed leap is not a bend.
            if next.is_some() || self.run > 2 {
                self.send_bend(((key - f32::from(sounding)) / range).clamp(-1.0, 1.0), send);
            }
        }
        if let Some(key) = next {
            // One leap makes one note; what follows is vibrato or a slide.
            self.since_leap_s = LEAP_S;
            let velocity = (1.0 - gain_to_db(pitch.level) / SOFTEST_DB).clamp(1.0 / 127.0, 1.0);
            if send(MidiEvent::NoteOn { channel: settings.channel, key, velocity }) {
                self.note = Some(Note { key, age_s: 0.0, has_decayed: false, peak: pitch.level });
            }
        }
    }

    /// The key of a note to start now.
    fn next_key(&self, key: f32, step_s: f32, settings: &MidiSettings) -> Option<u8> {
        let count = |seconds: f32| (seconds / step_s).ceil() as usize + 1;
        let stretch = |len: usize| (self.run >= len).then(|| self.keys.latest(len));
        let still_for = |seconds: f32| {
            let (low, high) = extremes(stretch(count(seconds))?);
            (high - low < STILL_SEMITONES).then_some(0.5 * (low + high))
        };
        let target = match self.note {
            None => {
                still_for(STILL_S).or((self.voiced_s > RESTLESS_S && self.run > 2).then_some(key))
            }
            Some(note) => {
                let away = |key: &f32| (key - f32::from(note.key)).abs();
                let leap = still_for(STILL_S).filter(|_| self.since_leap_s < LEAP_S);
                let centre = stretch(2 * count(VIBRATO_S)).and_then(|keys| {
                    let (older, newer) = keys.split_at(keys.len() / 2);
                    ((mean(older) - mean(newer)).abs() < STILL_SEMITONES).then(|| mean(keys))
                });
                // With pitch bend on, a slide stays one note for as long as the bend can reach.
                let reach = settings.bend_range.unwrap_or(0.0).max(AWAY_SEMITONES);
                let slide = still_for(REST_S)
                    .or(centre)
                    .or(settings.bend_range.and(stretch(3)).map(|_| key));
                let (quietest, _) = extremes(self.levels.latest(count(STROKE_S)));
                let least_stroke = (STROKE_GAIN * quietest).max(STROKE_SHARE * note.peak);
                let is_struck = note.has_decayed && self.levels.latest(1)[0] > least_stroke;
                leap.filter(|key| away(key) > AWAY_SEMITONES)
                    .or(slide.filter(|key| away(key) > reach))
                    .or(still_for(STILL_S).filter(|_| is_struck))
            }
        };
        target.map(|key| key.round().clamp(0.0, 127.0) as u8)
    }

    /// Whether no note sounds any more.
    fn end_note(&mut self, send: &mut impl FnMut(MidiEvent) -> bool) -> bool {
        if let (Some(Note { key, .. }), Some(MidiSettings { channel, .. })) =
            (self.note, self.settings)
            && send(MidiEvent::NoteOff { channel, key })
        {
            self.note = None;
        }
        self.note.is_none()
    }

    /// Whether the host has this bend, to the 14 bits that MIDI carries.
    fn send_bend(&mut self, amount: f32, send: &mut impl FnMut(MidiEvent) -> bool) -> bool {
        let amount = (amount * 8192.0).round() / 8192.0;
        if let Some(MidiSettings { channel, .. }) = self.settings
            && amount != self.bend
            && send(MidiEvent::Bend { channel, amount })
        {
            self.bend = amount;
        }
        self.bend == amount
    }
}
