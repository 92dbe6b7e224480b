//! A fix that is heard in place of the track's own, to compare before with after.
//!
//! It is no setting, so it is never saved. It is a lease, which runs out unless the window that asked
//! for it keeps asking. Once a stop or a bounce has ended it, its token is refused.

use crate::engine::{Id, Settings};
use crate::fix::TrackFixSettings;
use atomic_float::AtomicF32;
use std::sync::atomic::{AtomicU64, Ordering::SeqCst};
use std::time::Instant;

/// Shorter lapses while a busy machine is late with a renewal; longer is heard after a crash.
const LEASE_MS: u64 = 3_000;

/// The audio thread may use all but `renew`.
pub(super) struct Audition {
    epoch: Instant,
    values: [(Id, AtomicF32); 5],
    /// Milliseconds from the epoch.
    until_ms: AtomicU64,
    token: AtomicU64,
    ended_token: AtomicU64,
}

impl Audition {
    pub(super) fn new() -> Self {
        let values = Settings::values_for_track(TrackFixSettings::default());
        let (until_ms, token, ended_token) = Default::default();
        let values = values.map(|(id, value)| (id, AtomicF32::new(value)));
        Self { epoch: Instant::now(), values, until_ms, token, ended_token }
    }

    fn now_ms(&self) -> u64 {
        self.epoch.elapsed().as_millis() as u64
    }

    pub(super) fn renew(&self, token: u64, fix: TrackFixSettings) {
        for ((_, own), (_, value)) in self.values.iter().zip(Settings::values_for_track(fix)) {
            own.store(value, SeqCst);
        }
        self.until_ms.store(self.now_ms() + LEASE_MS, SeqCst);
        self.token.store(token, SeqCst);
    }

    pub(super) fn end(&self) {
        self.ended_token.store(self.token.load(SeqCst), SeqCst);
    }

    pub(super) fn is_on(&self) -> bool {
        self.token.load(SeqCst) != self.ended_token.load(SeqCst)
            && self.now_ms() < self.until_ms.load(SeqCst)
    }

    /// Puts its fix in the settings, while it is on.
    pub(super) fn apply(&self, settings: &mut Settings) {
        if self.is_on() {
            self.values.iter().for_each(|(id, value)| settings.put(*id, value.load(SeqCst)));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_lapses_without_renewal_and_an_ended_token_stays_ended() {
        let (mut audition, fix) = (Audition::new(), TrackFixSettings::default());
        audition.renew(1, fix);
        assert!(audition.is_on());
        audition.epoch -= std::time::Duration::from_millis(LEASE_MS);
        assert!(!audition.is_on());
        audition.end();
        audition.renew(1, fix);
        assert!(!audition.is_on());
        audition.renew(2, fix);
        assert!(audition.is_on());
    }
}
