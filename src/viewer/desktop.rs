//! What the window needs from the system. The command supplies it, so no plugin links any of it.

use super::recording::Recording;
use crate::engine::Settings;
use std::io;
use std::path::{Path, PathBuf};

/// A stereo output at one sample rate. After an error it is not used again.
pub trait Speaker: Send {
    /// How many more frames it wants now. This is asked every few milliseconds, and does not wait.
    ///
    /// # Errors
    /// When the device has gone.
    fn room(&mut self) -> io::Result<usize>;

    /// Queues frames that are within full scale. A fade may exceed the room by 20 ms.
    ///
    /// # Errors
    /// When the device has gone.
    fn write(&mut self, frames: &[[f32; 2]]) -> io::Result<()>;

    /// How long it will be until all that was written has been heard.
    fn delay_s(&self) -> f64;
}

/// Sound, file dialogs and files, for [`view_on`](super::view_on).
///
/// No call comes from the window's thread. Long work tells `progress` its share done, from 0 to 1,
/// and gives up if the answer is `false`. Each text is shown to the user as it is.
pub trait Desktop: Send + Sync + 'static {
    /// The system's output.
    ///
    /// # Errors
    /// When there is none.
    fn speaker(&self, sample_rate_hz: f32) -> io::Result<Box<dyn Speaker>>;

    /// Waits for the system's dialog. `None` if it is cancelled, or there is none.
    fn choose(&self, is_folder: bool) -> Option<PathBuf>;

    /// The recording at those paths, and notices of any damage to it.
    ///
    /// # Errors
    /// When it cannot be played.
    fn open(
        &self,
        paths: &[PathBuf],
        progress: &(dyn Fn(f32) -> bool + Sync),
    ) -> Result<(Box<dyn Recording>, Vec<String>), String>;

    /// Writes the fixed files of that recording somewhere in `folder`, and says what was done.
    /// `settings` are the window's, then each track's, then the companion's.
    ///
    /// # Errors
    /// When not all could be written.
    fn save(
        &self,
        paths: &[PathBuf],
        settings: &[Settings],
        folder: &Path,
        progress: &(dyn Fn(f32) -> bool + Sync),
    ) -> Result<String, String>;
}
