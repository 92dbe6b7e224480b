//! The commands, one to a file.

pub(crate) mod align;
pub(crate) mod analyze;
pub(crate) mod fix;
pub(crate) mod live;
pub(crate) mod notes;
pub(crate) mod report;
pub(crate) mod stems;
pub(crate) mod tracks;
pub(crate) mod view;
