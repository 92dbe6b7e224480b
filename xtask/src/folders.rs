//! Where each system's hosts look for plugins.

use anyhow::{Context, Error, Result};
use std::ffi::OsString;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

/// Each pair is for the VST3 and the CLAP.
pub(crate) struct Folders {
    pub(crate) scanned: [PathBuf; 2],
    /// Windows's per-user folders. Only some hosts scan them, but there a copy would hide ours.
    pub(crate) shadowing: Option<[PathBuf; 2]>,
    is_windows: bool,
}

impl Folders {
    pub(crate) fn new(
        system: &str,
        variable: impl Fn(&'static str) -> Option<OsString>,
    ) -> Result<Self> {
        let under = |root: &'static str, folders: [&str; 2]| {
            let root = variable(root)
                .filter(|value| !value.is_empty())
                .with_context(|| format!("cannot find your plugin folders: {root} is not set"))?;
            anyhow::Ok(folders.map(|folder| Path::new(&root).join(folder)))
        };
        let scanned = match system {
            "windows" => under("COMMONPROGRAMFILES", ["VST3", "CLAP"]),
            "macos" => {
                under("HOME", ["Library/Audio/Plug-Ins/VST3", "Library/Audio/Plug-Ins/CLAP"])
            }
            _ => under("HOME", [".vst3", ".clap"]),
        }?;
        let shadowing = under("LOCALAPPDATA", [r"Programs\Common\VST3", r"Programs\Common\CLAP"]);
        let is_windows = system == "windows";
        Ok(Self { scanned, shadowing: shadowing.ok().filter(|_| is_windows), is_windows })
    }

    /// Adds what to do, if a change to `folder` failed for lack of rights.
    pub(crate) fn explain(&self, folder: &Path, error: Error) -> Error {
        let mut causes = error.chain().filter_map(|cause| cause.downcast_ref::<io::Error>());
        if !causes.any(|cause| cause.kind() == ErrorKind::PermissionDenied) {
            return error;
        }
        let folder = folder.display();
        let remedy = match self.is_windows {
            // Windows gives the same error for a plugin that is loaded.
            true => "Close your DAW, and run this again in a terminal that you have opened with \
                \"Run as administrator\"."
                .to_owned(),
            false => format!(
                "Make it yours with `sudo chown -R \"$USER\" \"{folder}\"`, and run this again \
                 without sudo."
            ),
        };
        error.context(format!("you have no right to change {folder}. {remedy}"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn folders(system: &str) -> Folders {
        Folders::new(system, |name| Some(name.into())).unwrap()
    }

    #[test]
    fn each_system_has_its_own_folders_and_a_missing_home_is_named() {
        let vst3 = |system| folders(system).scanned[0].to_string_lossy().replace('\\', "/");
        assert_eq!(vst3("linux"), "HOME/.vst3");
        assert_eq!(vst3("macos"), "HOME/Library/Audio/Plug-Ins/VST3");
        assert_eq!(vst3("windows"), "COMMONPROGRAMFILES/VST3");
        let error = Folders::new("linux", |_| None).err().unwrap();
        assert!(error.to_string().contains("HOME is not set"));
    }

    #[test]
    fn only_a_lack_of_rights_gets_the_systems_remedy() {
        let message = |system, kind: ErrorKind| {
            let error = Error::from(io::Error::from(kind)).context("cannot copy");
            folders(system).explain(Path::new("VST3"), error).to_string()
        };
        assert!(message("windows", ErrorKind::PermissionDenied).contains("Run as administrator"));
        assert!(message("macos", ErrorKind::PermissionDenied).contains("chown"));
        assert_eq!(message("windows", ErrorKind::StorageFull), "cannot copy");
    }
}
