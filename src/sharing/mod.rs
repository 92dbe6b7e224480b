//! Between instances: each shares its last seconds, so that any other can compare itself with it.
//!
//! The audio thread's [`Tap`] records chunks into a lock-free `ring` in the process's own memory. One
//! `publisher` thread has a `writer` copy each ring to a file in the user's `directory`, after a
//! `header` that says whose it is. A [`Watcher`] thread, which runs only for an open Tracks view,
//! reads the others' files as `peer`s and has a `comparer` schedule their comparisons. The signal
//! processing is all in [`crate::multitrack`].
//!
//! The files are read and written, never mapped. So the audio thread touches nothing that is
//! shared, and a file that is cut short or filled with rubbish is an error and not a crash.

mod chunk;
mod clip;
mod comparer;
mod directory;
mod header;
mod member;
mod overview;
mod peer;
mod publisher;
mod ring;
mod session;
#[cfg(test)]
pub(crate) mod tests;
mod thread;
mod watcher;
mod writer;

pub(crate) use directory::Directory;
pub(crate) use member::{Label, Member, Owner, PeerSource};
pub(crate) use overview::{Choice, Chosen, Overview, PairResult, PeerStatus, Row};
pub(crate) use publisher::Publisher;
pub(crate) use ring::Tap;
pub use session::{RunningPair, RunningTrack, Session};
pub(crate) use thread::{PeriodicThread, lock};
pub(crate) use watcher::Watcher;
