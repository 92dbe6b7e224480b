//! What happens in mono, where in the song, and what to do about it.
//!
//! An average over a whole song or a whole band hides a fault, because the healthy rest outweighs
//! it. So time and frequency are judged together:
//!
//! 1. `cells` places each frequency of each frame between mono and its opposite.
//! 2. `judge` puts each quarter second, a *glance*, to the tests in `whole`, `late_part`, `parts`
//!    and `spread`.
//! 3. `survey` adds each test's evidence up in a `watch`, and *marks* what is proven in the
//!    `timeline`. All this runs on the audio thread.
//! 4. `list` joins the marks into *episodes*, `remedy` chooses a fix, and `wording` says it.

mod archive;
mod cells;
mod column;
mod correlogram;
mod episode;
mod finding;
mod judge;
mod late_part;
mod list;
mod map;
mod mark;
mod overall;
mod parts;
mod remedy;
mod spread;
mod survey;
mod timeline;
mod watch;
mod whole;
mod wording;

pub(crate) use archive::Archive;
pub(crate) use episode::Episode;
pub use finding::Finding;
pub(crate) use list::{Health, List};
pub use map::{LossMap, MapCell};
pub use mark::{Cause, Severity};
pub(crate) use overall::overall_fault;
pub(crate) use remedy::Remedy;
pub(crate) use survey::{Now, Survey};
pub(crate) use timeline::Timeline;
pub(crate) use wording::{SAFE, nothing_to_cancel};
