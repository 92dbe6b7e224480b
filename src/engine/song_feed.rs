//! Carries the timeline from the audio thread to all others, with the editor open or closed, and a
//! loaded or cleared one back. The audio thread neither locks nor frees.

use super::Engine;
use crate::findings::{Acceptances, Conditions, Contents, Episode, Song, Timeline};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use triple_buffer::{Input, Output, triple_buffer};

#[derive(Clone)]
struct Published {
    timeline: Timeline,
    conditions: Conditions,
    /// The number of the last [`Replacement`] that went into it.
    replacement: u32,
}

/// What the timeline is to hold from now on.
#[derive(Clone, Default)]
struct Replacement {
    song: Arc<Song>,
    number: u32,
}

/// The audio thread's end.
pub(super) struct SongFeed {
    published: Input<Published>,
    replacements: Output<Replacement>,
    /// Of the timeline that was last published.
    version: Option<u32>,
}

struct Reader {
    published: Output<Published>,
    replacements: Input<Replacement>,
    replacement: u32,
    accepted: Acceptances,
    song: Arc<Song>,
}

/// Every other thread's end.
pub(crate) struct SharedSong(Mutex<Reader>);

pub(super) fn song_feed() -> (SongFeed, SharedSong) {
    let empty =
        Published { timeline: Timeline::new(), conditions: Conditions::default(), replacement: 0 };
    let (published, replacements) = (triple_buffer(&empty), triple_buffer(&Replacement::default()));
    let reader = Reader {
        published: published.1,
        replacements: replacements.0,
        replacement: 0,
        accepted: Acceptances::default(),
        song: Arc::default(),
    };
    let feed = SongFeed { published: published.0, replacements: replacements.1, version: None };
    (feed, SharedSong(Mutex::new(reader)))
}

impl SongFeed {
    /// Before a block, and after its settings.
    pub(super) fn steer(&mut self, engine: &mut Engine) {
        if self.replacements.update() {
            let song = &self.replacements.output_buffer().song;
            engine.analysis.mono().replace_timeline(song, engine.settings.fix());
        }
    }

    /// After a block. A long timeline takes several to get across; this says when one just has.
    pub(super) fn publish(&mut self, engine: &mut Engine) -> bool {
        let (mono, copy) = (engine.analysis.mono(), self.published.input_buffer_mut());
        if self.version == Some(mono.timeline().version()) {
            return false;
        }
        let was_behind = copy.timeline.is_behind();
        copy.timeline.copy_from(mono.timeline());
        if copy.timeline.is_behind() {
            return false;
        }
        copy.conditions = mono.conditions();
        copy.replacement = self.replacements.output_buffer().number;
        self.version = Some(copy.timeline.version());
        self.published.publish();
        was_behind
    }
}

impl Reader {
    fn set(&mut self, contents: Contents, conditions: Conditions) {
        self.song = Arc::new(Song::new(contents, conditions, &self.accepted));
    }

    /// Readers see it at once, though the audio thread may not run for a long time.
    fn replace(&mut self, contents: Contents, conditions: Conditions) {
        self.set(contents, conditions);
        self.replacement = self.replacement.wrapping_add(1);
        self.replacements.write(Replacement { song: self.song.clone(), number: self.replacement });
    }
}

impl SharedSong {
    /// Brought up to date.
    fn reader(&self) -> MutexGuard<'_, Reader> {
        let mut reader = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if reader.published.update() {
            let Published { timeline, conditions, replacement } = reader.published.output_buffer();
            if *replacement == reader.replacement {
                let (contents, conditions) = (timeline.contents(), *conditions);
                reader.set(contents, conditions);
            }
        }
        reader
    }

    /// The same one until something changes. Making a new one takes a millisecond or so.
    pub(crate) fn get(&self) -> Arc<Song> {
        self.reader().song.clone()
    }

    /// Forgets the findings and the map. What was accepted is still accepted when it is heard again.
    pub(crate) fn clear(&self) {
        self.reader().replace(Contents::default(), Conditions::default());
    }

    /// Accepts a listed fault as meant, or takes that back.
    pub(crate) fn accept(&self, fault: &Episode, is_accepted: bool) {
        let mut reader = self.reader();
        let song = reader.song.clone();
        reader.accepted.set(fault, is_accepted, song.contents());
        reader.set(song.contents().clone(), song.conditions());
    }

    /// The timeline and the accepted faults, as a project holds them.
    pub(crate) fn save(&self) -> [String; 2] {
        let (song, accepted) = {
            let reader = self.reader();
            (reader.song.clone(), reader.accepted.to_json())
        };
        let timeline = song.conditions().has_transport.then(|| song.contents().to_text());
        [timeline.unwrap_or_default(), accepted]
    }

    /// Replaces both. Either is empty if it cannot be read.
    pub(crate) fn load(&self, [timeline, accepted]: [&str; 2]) {
        let contents = Contents::from_text(timeline);
        let conditions = Conditions { has_transport: contents.is_some(), ..Conditions::default() };
        let mut reader = self.reader();
        reader.accepted = Acceptances::from_json(accepted);
        reader.replace(contents.unwrap_or_default(), conditions);
    }
}
