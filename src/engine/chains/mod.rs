//! The chains of analysis. Each owns its state, its reset and its part of the snapshot.
//!
//! A chain that only runs on demand has a `run_if`, which makes it start afresh after a rest,
//! because it has missed some audio.

mod meter;
mod mono;
mod pitch;
mod scope;
mod source;

pub(super) use meter::MeterChain;
pub(super) use mono::MonoChain;
pub(super) use pitch::PitchChain;
pub(super) use scope::ScopeChain;
