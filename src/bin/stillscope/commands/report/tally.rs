//! The count that closes a batch.

use std::fmt;

#[derive(Default)]
pub(super) struct Tally {
    files: usize,
    faulty: usize,
    incomplete: usize,
    unreadable: usize,
}

impl Tally {
    pub(super) fn add(&mut self, has_fault: bool, is_incomplete: bool) {
        self.files += 1;
        self.faulty += usize::from(has_fault);
        self.incomplete += usize::from(is_incomplete);
    }

    pub(super) fn add_unreadable(&mut self) {
        self.files += 1;
        self.unreadable += 1;
    }

    pub(super) fn has_unreadable(&self) -> bool {
        self.unreadable > 0
    }

    /// Whether every file was read whole, and has no fault.
    pub(super) fn passes(&self) -> bool {
        self.faulty + self.incomplete + self.unreadable == 0
    }
}

impl fmt::Display for Tally {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { files, faulty, incomplete, unreadable } = self;
        let plural = if *files == 1 { "" } else { "s" };
        write!(
            out,
            "{files} file{plural}: {faulty} with a fault, {incomplete} read in part, {unreadable} unreadable."
        )
    }
}
