//! Between instances: any one can list the others, hear their audio, and ask them for a fix.
//!
//! - **Recording.** The audio thread's [`Tap`] numbers its samples with a `locator`, and writes `chunk`s
//!   to a `store` in the process's own memory. A `reservoir` chooses the passages that stay.
//! - **Answering.** An `instance` gives its `header` and its `summary`, and carries out each `command`.
//!   Within a process that is all. For the others, one `hub` thread has a `writer` keep the process's
//!   folder in the user's `directory`, and answer each `request` there.
//! - **Asking.** A [`Watcher`] thread, which runs only for an open view, has an `observer` look at each
//!   `peer`. A `comparer` takes two of them and a `survey` all. [`Session`] does the same once.
//!
//! The signal processing is all in [`crate::multitrack`]. Files are read and written, never mapped. So
//! the audio thread touches nothing that is shared, and rubbish in a file is an error and not a crash.

mod action;
mod audition;
mod before;
mod chunk;
mod clip;
mod command;
mod comparer;
mod directory;
mod header;
mod history;
mod hub;
mod instance;
mod locator;
mod member;
mod observer;
mod overview;
mod pairs;
mod peer;
mod request;
mod reservoir;
mod rows;
mod running;
mod selection;
mod session;
mod store;
mod summary;
mod survey;
mod surveyor;
mod tap;
#[cfg(test)]
pub(crate) mod tests;
mod thread;
mod watcher;
mod writer;

pub(crate) use action::Action;
#[cfg(test)]
pub(crate) use directory::Directory;
pub(crate) use hub::Hub;
pub(crate) use instance::{Label, Owner};
pub(crate) use member::{Member, PeerSource, Publisher};
pub(crate) use overview::{
    Choice, Culprit, GroupRow, Overview, PairResult, Row, RowFinding, TrackStatus,
};
pub use running::{Changes, RunningGroup, RunningPair, RunningTrack};
pub use session::Session;
pub(crate) use tap::Tap;
pub(crate) use thread::{PeriodicThread, lock};
pub(crate) use watcher::Watcher;
