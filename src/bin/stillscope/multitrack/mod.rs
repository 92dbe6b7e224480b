//! The tracks of one song, from files: listed, analysed and written again. No result is printed here.

mod analysis;
mod listing;
mod pairs;
mod writing;

pub(crate) use analysis::{Analysis, Source};
pub(crate) use listing::Listing;
pub(crate) use writing::Outputs;
