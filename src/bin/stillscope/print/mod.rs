//! A report in each of its forms, and the readings as CSV.

pub(crate) mod csv;
pub(crate) mod json;
pub(crate) mod multitrack;
pub(crate) mod text;
