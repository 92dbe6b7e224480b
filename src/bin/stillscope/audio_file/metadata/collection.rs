//! The chunks that are kept of one file, and the notices of what is not.

use super::chunk::{MetadataChunk, Reason, chunk_name};
use super::{measurements, positions};
use crate::audio_file::write_notice::WriteNotice;
use std::collections::BTreeMap;
use std::io::{self, Write};

/// A notice names no more than this many things.
const MAX_NAMES: usize = 12;
/// A `bext` chunk that is shorter lacks its timestamp or its version.
const MIN_BEXT_LEN: usize = 348;

pub(in crate::audio_file) struct Metadata {
    /// The input, harmless on a terminal.
    source_name: String,
    chunks: Vec<MetadataChunk>,
    omissions: BTreeMap<Reason, Vec<String>>,
}

impl Metadata {
    pub(super) fn new(source_name: String) -> Self {
        Self { source_name, chunks: Vec::new(), omissions: BTreeMap::new() }
    }

    pub(super) fn remove_measurements(&mut self) {
        for name in measurements::remove(&mut self.chunks) {
            self.omit(Reason::Stale, &name);
        }
    }

    pub(in crate::audio_file) fn keep(&mut self, chunk: MetadataChunk) {
        let is_short = &chunk.id == b"bext" && chunk.body.len() < MIN_BEXT_LEN;
        if is_short || positions::is_damaged(&chunk) {
            self.omit_chunk(Reason::Damaged, chunk.id);
        } else if &chunk.id == b"C2PA" {
            // It signs the bytes of the whole file, which differ even if the samples do not.
            self.omit_chunk(Reason::Stale, chunk.id);
        } else {
            self.chunks.push(chunk);
        }
    }

    pub(in crate::audio_file) fn chunk_count(&self) -> usize {
        self.chunks.len()
    }

    pub(in crate::audio_file) fn omit(&mut self, reason: Reason, name: &str) {
        let names = self.omissions.entry(reason).or_default();
        if names.len() <= MAX_NAMES && !names.iter().any(|known| known == name) {
            names.push(if names.len() < MAX_NAMES { name } else { "and more" }.to_owned());
        }
    }

    pub(in crate::audio_file) fn omit_chunk(&mut self, reason: Reason, id: [u8; 4]) {
        self.omit(reason, &chunk_name(id));
    }

    /// Follows audio of `frames` that is `shift` frames later. No chunk's length changes.
    pub(in crate::audio_file) fn move_positions(&mut self, shift: i64, frames: u64) {
        if shift != 0 {
            for (reason, name) in positions::shift(&mut self.chunks, shift, frames) {
                self.omit(reason, &name);
            }
        }
    }

    /// In bytes, with headers and padding.
    pub(in crate::audio_file) fn stored_len(&self) -> u64 {
        self.chunks.iter().map(|chunk| 8 + chunk.body.len().next_multiple_of(2) as u64).sum()
    }

    pub(in crate::audio_file) fn write_before_audio(&self, out: &mut impl Write) -> io::Result<()> {
        self.chunks.iter().filter(|it| !it.is_after_audio).try_for_each(|it| it.write(out))
    }

    pub(in crate::audio_file) fn write_after_audio(&self, out: &mut impl Write) -> io::Result<()> {
        self.chunks.iter().filter(|it| it.is_after_audio).try_for_each(|it| it.write(out))
    }

    pub(in crate::audio_file) fn notices(&self) -> Vec<WriteNotice> {
        let notice = |(reason, names): (&Reason, &Vec<String>)| WriteNotice {
            file: self.source_name.clone(),
            text: format!("metadata {}: {}", reason.text(), names.join(", ")),
        };
        self.omissions.iter().map(notice).collect()
    }
}
