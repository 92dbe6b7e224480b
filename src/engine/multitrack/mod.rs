//! The tracks of one song, read twice.
//!
//! The first pass gives each track its report and a sample, by itself. The second takes them in
//! lockstep, for the groups and the plain sum.

mod fix;
mod reporter;
mod stem;

pub use fix::StemFix;
pub use reporter::{
    GroupReport, MultitrackOptions, MultitrackReport, MultitrackReporter, StemReport,
};
pub use stem::{Stem, StemSampler};
