//! Audio files.

mod format;
mod read;
mod wav_header;
mod whole_file;
mod write;

pub(crate) use read::{AudioFile, failure};
pub(crate) use whole_file::refuse_input;
pub(crate) use write::WavWriter;
