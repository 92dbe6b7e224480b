//! The directory in which one user's processes meet, and who is in it.
//!
//! A process keeps `ID.process` locked for as long as it shares; the system lets go of that when it
//! crashes. All else is in its folder, `ID.instances`. Any change to what is written there needs
//! other names for both, so that no release reads or clears another's. The first release's are
//! `ID.lock` and `ID.track`.

#[cfg_attr(unix, path = "unix.rs")]
#[cfg_attr(windows, path = "windows.rs")]
mod system;

use std::fs::{self, DirBuilder, DirEntry, File, OpenOptions, TryLockError};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

/// Names another directory, as tests do so that they never meet a running DAW.
const DIRECTORY_VARIABLE: &str = "STILLSCOPE_SHARE_DIR";
const LOCK: &str = "process";
const FOLDER: &str = "instances";
/// No more instances than this are listed.
pub(super) const MAX_INSTANCES: usize = 512;
/// No file that an instance writes is longer.
const MAX_FILE_BYTES: u64 = 4 << 20;
/// A lock file with no folder is only cleared away at this age, as it may be a newcomer's.
const ORPHAN_AGE: Duration = Duration::from_secs(60);

#[derive(Clone, Debug)]
pub(crate) struct Directory(PathBuf);

/// One process's folder.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Folder(PathBuf);

/// This process's own folder, which is removed when this is dropped.
pub(super) struct Claim {
    pub(super) folder: Folder,
    _lock: File,
}

impl Drop for Claim {
    fn drop(&mut self) {
        self.folder.remove();
    }
}

impl Directory {
    pub(crate) fn usual() -> Self {
        let named = std::env::var_os(DIRECTORY_VARIABLE).filter(|name| !name.is_empty());
        Self(named.map_or_else(system::usual_folder, PathBuf::from))
    }

    #[cfg(test)]
    pub(crate) fn at(path: PathBuf) -> Self {
        Self(path)
    }

    /// The error, with the directory that it is about.
    pub(super) fn explain(&self, error: &io::Error) -> String {
        format!("{}: {error}", self.0.display())
    }

    fn folder(&self, id: &str) -> Folder {
        Folder(self.0.join(id).with_extension(FOLDER))
    }

    pub(super) fn claim(&self) -> io::Result<Claim> {
        let (mut builder, folder) = (DirBuilder::new(), self.folder(&new_id()));
        system::keep_private(&mut builder, &mut OpenOptions::new());
        builder.recursive(true).create(&self.0)?;
        // That checks the directory, and clears away what the dead have left.
        self.folders()?;
        // The lock comes first, as a folder without one is taken for dead.
        let lock = create(&folder.lock())?;
        lock.try_lock()?;
        let claim = Claim { folder, _lock: lock };
        builder.create(claim.folder.inbox())?;
        Ok(claim)
    }

    /// Those of the live processes. What the dead have left is cleared away.
    pub(super) fn folders(&self) -> io::Result<Vec<Folder>> {
        match fs::symlink_metadata(&self.0) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(Vec::new()),
            Ok(own) if own.is_dir() && system::is_private(&own) => {}
            Ok(_) => {
                return Err(io::Error::other("it is not a folder that only this user can open"));
            }
            Err(error) => return Err(error),
        }
        let mut folders = Vec::new();
        for entry in fs::read_dir(&self.0)?.flatten().take(16 * MAX_INSTANCES) {
            let name = entry.file_name();
            // Other names are not ours to clear.
            let parts = name.to_str().and_then(|name| name.split_once('.'));
            let Some((id, kind)) = parts.filter(|(id, _)| is_id(id)) else { continue };
            let folder = self.folder(id);
            match kind {
                FOLDER if !entry.file_type().is_ok_and(|kind| kind.is_dir()) => {}
                FOLDER if folder.is_alive() => folders.push(folder),
                FOLDER => folder.remove(),
                LOCK if age(&entry) > ORPHAN_AGE && !folder.is_alive() => folder.remove(),
                _ => {}
            }
        }
        Ok(folders)
    }
}

impl Folder {
    fn lock(&self) -> PathBuf {
        self.0.with_extension(LOCK)
    }

    pub(super) fn headers(&self) -> PathBuf {
        self.0.join("headers.json")
    }

    pub(super) fn summary(&self, id: &str) -> PathBuf {
        self.0.join(id).with_extension("json")
    }

    /// For requests, and the audio that answers them.
    pub(super) fn inbox(&self) -> PathBuf {
        self.0.join("inbox")
    }

    fn is_alive(&self) -> bool {
        // If it cannot be told, as when no more files can be opened, it is left alone.
        is_plain_file(&self.lock())
            && File::open(self.lock()).map_or(true, |file| {
                matches!(
                    file.try_lock_shared(),
                    Err(TryLockError::WouldBlock | TryLockError::Error(_))
                )
            })
    }

    /// Whoever gets there first does it, so failing is no error.
    fn remove(&self) {
        fs::remove_dir_all(&self.0).ok();
        fs::remove_file(self.lock()).ok();
    }
}

/// Opening anything else could block.
fn is_plain_file(path: &Path) -> bool {
    fs::symlink_metadata(path).is_ok_and(|file| file.is_file())
}

/// A new file that only this user can read.
fn create(path: &Path) -> io::Result<File> {
    let mut options = OpenOptions::new();
    system::keep_private(&mut DirBuilder::new(), &mut options);
    options.read(true).write(true).create_new(true).open(path)
}

/// By way of a rename, so that no reader meets half of it.
pub(super) fn write(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let part = path.with_extension("part");
    let written = create(&part).and_then(|mut file| file.write_all(bytes));
    written.and_then(|()| fs::rename(&part, path)).inspect_err(|_| _ = fs::remove_file(&part))
}

/// `None` for a file that has gone or cannot be read.
pub(super) fn read(path: &Path) -> Option<Vec<u8>> {
    let (file, mut bytes) = (is_plain_file(path).then(|| File::open(path))?.ok()?, Vec::new());
    file.take(MAX_FILE_BYTES).read_to_end(&mut bytes).ok().map(|_| bytes)
}

/// Zero if it cannot be told.
pub(super) fn age(entry: &DirEntry) -> Duration {
    let modified = entry.metadata().and_then(|file| file.modified());
    modified.ok().and_then(|at| at.elapsed().ok()).unwrap_or_default()
}

pub(super) fn now_us() -> u64 {
    std::time::UNIX_EPOCH.elapsed().unwrap_or_default().as_micros() as u64
}

/// Unique, and in order of time. It is never saved, so a duplicated track gets its own.
pub(super) fn new_id() -> String {
    use std::hash::{BuildHasher, RandomState};
    format!("{:016x}{:08x}", now_us(), RandomState::new().hash_one(std::process::id()) as u32)
}

pub(super) fn is_id(text: &str) -> bool {
    text.len() == 24 && text.bytes().all(|byte| byte.is_ascii_hexdigit())
}
