//! Audio files.
//!
//! Reading goes through these steps: `input` has the bytes, a `container` cuts them into packets, a
//! `codec` decodes those, `decoded` places them in time, `track` bridges damage and changes of
//! format, and `tracks` puts mono tracks side by side. `write` makes a WAV, with the input's
//! `metadata`.

mod atomic_file;
mod catch_panic;
mod codec;
mod container;
mod decoded;
mod format;
mod front;
mod input;
mod metadata;
mod name;
mod notice;
mod packet;
mod read;
mod resample;
mod short_names;
#[cfg(test)]
mod tests;
mod track;
mod tracks;
mod unreadable;
mod write;
mod write_notice;

pub(crate) use atomic_file::{AtomicFile, refuse_input, unwritable};
pub(crate) use container::looks_like_audio;
pub(crate) use front::Front;
pub(crate) use metadata::AudioChange;
pub(crate) use name::{display_name, is_harmful};
pub(crate) use notice::{Notice, NoticeKind};
pub(crate) use read::{AudioFile, failure, refuse_pipe};
#[cfg(any(test, not(target_os = "linux")))]
pub(crate) use resample::Resampler;
pub(crate) use short_names::ShortNames;
pub(crate) use write::WavWriter;
pub(crate) use write_notice::WriteNotice;
