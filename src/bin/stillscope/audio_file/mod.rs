//! Audio files.

mod read;
mod wav_header;

pub(crate) use read::{AudioFile, failure};
