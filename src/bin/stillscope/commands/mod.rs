//! The commands, one to a file.

pub(crate) mod align;
pub(crate) mod analyze;
pub(crate) mod fix;
pub(crate) mod live;
pub(crate) mod notes;
pub(crate) mod report;
pub(crate) mod tracks;
pub(crate) mod view;

use crate::audio_file::failure;
use crate::failure::Failure;
use std::path::Path;

/// For a `command` that reads its input twice.
fn refuse_pipe(path: &Path, command: &str) -> Result<(), Failure> {
    if path.as_os_str() == "-" || path.metadata().is_ok_and(|it| !it.is_file() && !it.is_dir()) {
        let cause = format!("{command} reads its input twice, so it needs a file and not a pipe");
        return Err(failure(path, cause));
    }
    Ok(())
}
