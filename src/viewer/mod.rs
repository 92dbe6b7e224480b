//! The window outside a DAW: the editor, served by a file player.

mod app;
mod block;
mod block_reader;
mod desktop;
mod display;
mod files;
mod host;
mod instance;
mod job;
mod mix;
mod monitor;
mod output;
mod player;
mod recording;
#[cfg(test)]
mod tests;
mod window;

pub use desktop::{Desktop, Opened, Speaker};
pub use recording::Recording;
#[cfg(feature = "standalone")]
pub(crate) use window::check_display;
pub use window::{view, view_on};
