//! The symbols that hosts look for. They stand in for the framework's own, to give each instance a
//! [`Link`](super::link::Link); all other work is left to its wrappers.
#![allow(unsafe_code, reason = "hosts call these as C functions, with raw pointers")]

mod clap;
mod vst3;
mod vst3_instance;
