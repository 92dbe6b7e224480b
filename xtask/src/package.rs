//! The release archive.

use crate::{BUNDLES, Build, files, launcher, lgpl, macos, notices, tool};
use anyhow::{Context, Result};
use cargo_metadata::Package;
use std::env::consts::{ARCH, OS};
use std::path::{Path, PathBuf};
use std::process::Command;

/// An archive that a system opens with a double click.
struct Kind {
    /// Of the archive's name.
    ending: &'static str,
    /// With the options that go before the names.
    packer: &'static [&'static str],
    instructions: &'static str,
}

fn kind(system: &str) -> Kind {
    match system {
        "windows" => Kind {
            ending: "zip",
            packer: &["tar.exe", "-a", "-cf"],
            instructions: include_str!("../instructions/windows.txt"),
        },
        "macos" => Kind {
            ending: "zip",
            packer: &["zip", "-qry"],
            instructions: include_str!("../instructions/macos.txt"),
        },
        _ => Kind {
            ending: "tar.gz",
            packer: &["tar", "-czf"],
            instructions: include_str!("../instructions/linux.txt"),
        },
    }
}

/// Says where the archive is.
pub(crate) fn package(build: &Build, command: &Path, dependencies: &[Package]) -> Result<PathBuf> {
    let Kind { ending, packer, instructions } = kind(OS);
    let processor = if OS == "macos" { "universal" } else { ARCH };
    let name = format!("stillscope-{}-{OS}-{processor}", build.version);
    let (dist, archive) = (build.target.join("dist"), format!("{name}.{ending}"));
    let folder = dist.join(&name);
    files::remove(&folder)?;
    files::remove(&dist.join(&archive))?;
    std::fs::create_dir_all(&folder)
        .with_context(|| format!("cannot make {}", folder.display()))?;

    let plugins = BUNDLES.map(|name| build.bundled().join(name));
    let manual = ["LICENSE", "README.md", "docs"].map(|name| build.root.join(name));
    for source in plugins.iter().chain(&manual).map(PathBuf::as_path).chain([command]) {
        files::copy(source, &folder.join(source.file_name().context("a path has no name")?))?;
    }
    add_launcher(build, &folder.join(command.file_name().unwrap_or_default()), &folder)
        .context("cannot make the launcher")?;
    std::fs::write(folder.join("INSTALL.txt"), instructions)?;
    std::fs::write(folder.join("THIRD-PARTY-NOTICES.txt"), notices::notices(dependencies)?)?;
    lgpl::add_source(&build.root, notices::crate_folder(dependencies, lgpl::CRATE)?, &folder)?;

    // Windows's own tar can write a zip. Git's, which may come first in the path, cannot.
    let system = std::env::var_os("SystemRoot").filter(|_| OS == "windows");
    let tools = system.map_or_else(PathBuf::new, |system| Path::new(&system).join("System32"));
    let mut pack = Command::new(tools.join(packer[0]));
    tool::run(pack.args(&packer[1..]).args([&archive, &name]).current_dir(&dist))?;
    Ok(dist.join(archive))
}

fn add_launcher(build: &Build, command: &Path, folder: &Path) -> Result<()> {
    match OS {
        #[cfg(windows)]
        "windows" => launcher::add_for_windows(command, folder),
        "macos" => {
            let app = folder.join("Stillscope.app");
            launcher::make_app(command, &app, &build.version)?;
            macos::sign(&app)
        }
        _ => launcher::add_for_linux(&build.root.join("xtask/launcher"), command, folder),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::folders::Folders;
    use std::fs;

    #[test]
    fn each_systems_instructions_name_the_folders_that_install_uses() {
        for system in ["windows", "macos", "linux"] {
            let root = |name| Some(if name == "HOME" { "~" } else { "Common Files" }.into());
            let instructions = kind(system).instructions.replace('\\', "/");
            for folder in Folders::new(system, root).unwrap().scanned {
                let folder = folder.to_string_lossy().replace('\\', "/");
                assert!(instructions.contains(&folder), "{system}: {folder}");
            }
        }
    }

    #[test]
    fn the_archive_holds_both_plugins_the_command_its_launcher_the_instructions_and_the_licences() {
        let scratch = tempfile::tempdir().unwrap();
        let target = scratch.path().to_owned();
        let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
        let build = Build { version: "1.2.3".to_owned(), root, target };
        let built = ["Stillscope.vst3/Contents/library", "Stillscope.clap", "stillscope"];
        fs::create_dir_all(build.bundled().join("Stillscope.vst3/Contents")).unwrap();
        built.iter().for_each(|name| fs::write(build.bundled().join(name), name).unwrap());
        // Only a real program can be signed, or given an icon.
        fs::copy(std::env::current_exe().unwrap(), build.bundled().join("stillscope")).unwrap();

        let dependencies = notices::dependencies(&build.root).unwrap();
        let archive = package(&build, &build.bundled().join("stillscope"), &dependencies).unwrap();
        let bytes = fs::read(&archive).unwrap();
        // A zip has its names in plain text.
        let listing = match bytes.starts_with(b"PK") {
            true => String::from_utf8_lossy(&bytes).into_owned(),
            false => tool::run(Command::new("tar").arg("-tzf").arg(&archive)).unwrap(),
        };
        for name in built.into_iter().chain([
            if cfg!(windows) { "Stillscope Viewer.exe" } else { "stillscope-viewer" },
            "INSTALL.txt",
            "LICENSE",
            "THIRD-PARTY-NOTICES.txt",
            "source/LGPL-2.1.txt",
        ]) {
            assert!(listing.contains(&format!("/{name}")), "{name}");
        }
    }
}
