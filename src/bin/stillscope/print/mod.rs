//! A report, in each of its forms.

pub(crate) mod json;
pub(crate) mod text;
