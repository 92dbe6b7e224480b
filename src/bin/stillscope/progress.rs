//! A progress line for long work, on a terminal only.

use crate::failure::Failure;
use std::io::{IsTerminal, Write, stderr};
use std::time::{Duration, Instant};

pub(crate) const INTERVAL: Duration = Duration::from_millis(300);
const BAR_LEN: usize = 20;

pub(crate) struct Progress {
    /// `None` when standard error is no terminal.
    next_at: Option<Instant>,
    shown_len: usize,
}

impl Progress {
    pub(crate) fn new() -> Self {
        Self { next_at: stderr().is_terminal().then(|| Instant::now() + INTERVAL), shown_len: 0 }
    }

    /// Asks for the line only when it is time to show one.
    pub(crate) fn show(&mut self, line: impl FnOnce() -> String) {
        if self.next_at.is_some_and(|at| Instant::now() >= at) {
            self.next_at = Some(Instant::now() + INTERVAL);
            self.clear();
            let line = line();
            // Characters outside ASCII may be two columns wide.
            self.shown_len = line.chars().map(|it| if it.is_ascii() { 1 } else { 2 }).sum();
            write!(stderr(), "{line}\r").ok();
        }
    }

    /// Makes way for other output.
    pub(crate) fn clear(&mut self) {
        if self.shown_len > 0 {
            write!(stderr(), "{:1$}\r", "", std::mem::take(&mut self.shown_len)).ok();
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.clear();
    }
}

/// Such as `Reading [#####---------------] 25%`, for a `share` from 0 to 1.
pub(crate) fn bar(doing: &str, share: f32) -> String {
    let filled = "#".repeat((share * BAR_LEN as f32) as usize);
    format!("{doing} [{filled:-<BAR_LEN$}] {:.0}%", 100.0 * share)
}

/// It is told the share of some work that is done, and calls the rest off with `false`.
pub(crate) type Watcher<'a> = &'a mut dyn FnMut(f32) -> bool;

/// Fails, with nothing to say, if the work is called off.
pub(crate) fn go_on(watcher: Watcher, share: f32) -> Result<(), Failure> {
    if watcher(share.clamp(0.0, 1.0)) { Ok(()) } else { Err(Failure::Reported(1)) }
}
