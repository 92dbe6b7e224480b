//! A progress line for long work, on a terminal only.

use std::io::{IsTerminal, Write, stderr};
use std::time::{Duration, Instant};

pub(crate) const INTERVAL: Duration = Duration::from_millis(300);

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
