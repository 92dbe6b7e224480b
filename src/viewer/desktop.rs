//! What the window needs from the system. The command supplies it, so no plugin links any of it.

use super::recording::Recording;
use crate::engine::Settings;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// A stereo output at one sample rate. After an error it is not used again.
pub trait Speaker: Send {
    /// How many more frames it wants now. This is asked every few milliseconds, and does not wait.
    ///
    /// # Errors
    /// When the device has gone.
    fn room(&mut self) -> io::Result<usize>;

    /// Queues frames that are within full scale. A fade may exceed the room by 40 ms.
    ///
    /// # Errors
    /// When the device has gone.
    fn write(&mut self, frames: &[[f32; 2]]) -> io::Result<()>;

    /// How long it will be until all that was written has been heard.
    fn delay_s(&self) -> f64;
}

/// See [`Desktop`].
pub(super) type Progress<'a> = &'a mut dyn FnMut(f32) -> bool;

pub(super) type Save = dyn Fn(&[Settings], &Path, Progress) -> Result<String, String> + Send + Sync;

/// What a [`Desktop`] has opened.
pub struct Opened {
    pub(super) recording: Box<dyn Recording>,
    pub(super) notices: Vec<String>,
    pub(super) save: Arc<Save>,
}

impl Opened {
    /// `notices` tell of any damage. `save` writes the fixed files somewhere in a folder, and says
    /// what was done or why not. It is given the window's settings, each track's and the companion's.
    pub fn new(
        recording: Box<dyn Recording>,
        notices: Vec<String>,
        save: impl Fn(&[Settings], &Path, Progress) -> Result<String, String> + Send + Sync + 'static,
    ) -> Self {
        Self { recording, notices, save: Arc::new(save) }
    }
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

    /// Reads the recording at those paths.
    ///
    /// # Errors
    /// When it cannot be played.
    fn open(&self, paths: &[PathBuf], progress: Progress) -> Result<Opened, String>;
}
