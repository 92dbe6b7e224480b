//! Puts the plugins in the user's own plugin folders, and takes them out.

use crate::{BUNDLES, files};
use anyhow::{Context, Result};
use std::ffi::OsString;
use std::path::{Path, PathBuf};

/// The folders for [`BUNDLES`], as the VST3 and CLAP specifications give them.
pub(crate) fn folders(
    system: &str,
    variable: impl Fn(&'static str) -> Option<OsString>,
) -> Result<[PathBuf; 2]> {
    let (root, folders) = match system {
        "windows" => ("LOCALAPPDATA", [r"Programs\Common\VST3", r"Programs\Common\CLAP"]),
        "macos" => ("HOME", ["Library/Audio/Plug-Ins/VST3", "Library/Audio/Plug-Ins/CLAP"]),
        _ => ("HOME", [".vst3", ".clap"]),
    };
    let root = variable(root)
        .filter(|value| !value.is_empty())
        .with_context(|| format!("cannot find your plugin folders: {root} is not set"))?;
    Ok(folders.map(|folder| Path::new(&root).join(folder)))
}

pub(crate) fn install(bundled: &Path, folders: &[PathBuf; 2]) -> Result<()> {
    for (name, folder) in BUNDLES.iter().zip(folders) {
        // The old one goes only once the new one is whole, and is never written over: that would
        // crash a DAW that has it loaded.
        let (target, staged) = (folder.join(name), folder.join(format!("{name}.new")));
        std::fs::create_dir_all(folder)
            .with_context(|| format!("cannot make {}", folder.display()))?;
        files::remove(&staged)?;
        files::copy(&bundled.join(name), &staged)?;
        files::remove(&target)?;
        std::fs::rename(&staged, &target)?;
        println!("Installed {}", target.display());
    }
    Ok(())
}

pub(crate) fn uninstall(folders: &[PathBuf; 2]) -> Result<()> {
    for (name, folder) in BUNDLES.iter().zip(folders) {
        let target = folder.join(name);
        let outcome = if files::remove(&target)? { "Removed" } else { "Nothing at" };
        println!("{outcome} {}", target.display());
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::fs;

    #[test]
    fn each_system_has_its_own_folders_and_a_missing_home_is_named() {
        let vst3 = |system| {
            folders(system, |name| Some(name.into())).unwrap()[0]
                .to_string_lossy()
                .replace('\\', "/")
        };
        assert_eq!(vst3("linux"), "HOME/.vst3");
        assert_eq!(vst3("macos"), "HOME/Library/Audio/Plug-Ins/VST3");
        assert_eq!(vst3("windows"), "LOCALAPPDATA/Programs/Common/VST3");
        assert!(folders("linux", |_| None).unwrap_err().to_string().contains("HOME is not set"));
    }

    #[test]
    fn installing_replaces_only_on_success_and_uninstalling_spares_other_plugins() {
        let root = std::env::temp_dir().join(format!("stillscope-install-{}", std::process::id()));
        let folders = folders("linux", |_| Some(root.clone().into())).unwrap();
        let (bundled, library) = (root.join("bundled"), "Stillscope.vst3/Contents/library");
        fs::create_dir_all(bundled.join("Stillscope.vst3/Contents")).unwrap();
        fs::write(bundled.join("Stillscope.clap"), "").unwrap();
        for version in ["old", "new"] {
            fs::write(bundled.join(library), version).unwrap();
            install(&bundled, &folders).unwrap();
        }
        assert!(install(&root.join("nowhere"), &folders).is_err());
        assert_eq!(fs::read_to_string(folders[0].join(library)).unwrap(), "new");

        fs::write(folders[1].join("Other.clap"), "").unwrap();
        uninstall(&folders).unwrap();
        assert_eq!(folders.map(|folder| fs::read_dir(folder).unwrap().count()), [0, 1]);
        fs::remove_dir_all(root).unwrap();
    }
}
