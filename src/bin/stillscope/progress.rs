//! A progress line for long files, on a terminal only.

use std::io::{IsTerminal, Write, stderr};
use std::path::Path;
use std::time::{Duration, Instant};

const INTERVAL: Duration = Duration::from_millis(300);

pub(crate) struct Progress {
    name: String,
    /// `None` when standard error is no terminal.
    next_at: Option<Instant>,
    shown_len: usize,
}

impl Progress {
    pub(crate) fn new(path: &Path) -> Self {
        Self {
            name: path.file_name().unwrap_or_default().to_string_lossy().chars().take(40).collect(),
            next_at: stderr().is_terminal().then(|| Instant::now() + INTERVAL),
            shown_len: 0,
        }
    }

    pub(crate) fn show(&mut self, done_s: f64, total_s: Option<f64>) {
        if self.next_at.is_some_and(|at| Instant::now() >= at) {
            self.next_at = Some(Instant::now() + INTERVAL);
            let share = total_s.map(|total_s| format!(" ({:.0}%)", 100.0 * done_s / total_s));
            let line = format!(
                "{}: {:.1} minutes read{}",
                self.name,
                done_s / 60.0,
                share.unwrap_or_default()
            );
            self.shown_len = line.len();
            write!(stderr(), "{line}\r").ok();
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if self.shown_len > 0 {
            write!(stderr(), "{:1$}\r", "", self.shown_len).ok();
        }
    }
}
