//! What a Mac needs: both processors in each file, and bundles that carry our id and version.

use crate::tool;
use anyhow::{Context, Result, ensure};
use std::path::{Path, PathBuf};
use std::process::Command;

const TARGETS: [&str; 2] = ["aarch64-apple-darwin", "x86_64-apple-darwin"];
/// The CLAP's own id.
const ID: &str = "stillscope.stillscope";

pub(crate) fn check_targets() -> Result<()> {
    for target in TARGETS {
        let options = ["--print", "target-libdir", "--target", target];
        let library = tool::run(Command::new("rustc").args(options))?;
        ensure!(
            Path::new(&library).is_dir(),
            "a universal build needs `rustup target add {target}`"
        );
    }
    Ok(())
}

/// macOS tells loaded bundles apart by id, so each format has its own.
fn property_list(bundle: &str, version: &str) -> String {
    let (name, format) = bundle.split_once('.').unwrap_or((bundle, "plugin"));
    describe(name, format, version, &[("Executable", name), ("PackageType", "BNDL")])
}

pub(crate) fn app_property_list(program: &str, version: &str) -> String {
    let own = [("Executable", program), ("PackageType", "APPL"), ("IconFile", "Stillscope.icns")];
    describe("Stillscope", "viewer", version, &own)
}

/// `own` are further entries, without the `CFBundle` that starts each key.
fn describe(name: &str, format: &str, version: &str, own: &[(&str, &str)]) -> String {
    // Only numbers are allowed.
    let version = version.split(['-', '+']).next().unwrap_or(version);
    let id = format!("{ID}.{format}");
    let common = [
        ("Identifier", &*id),
        ("Name", name),
        ("ShortVersionString", version),
        ("Version", version),
    ];
    let entry = |&(key, value)| format!("<key>CFBundle{key}</key><string>{value}</string>\n");
    let entries: String = common.iter().chain(own).map(entry).collect();
    format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<plist version=\"1.0\"><dict>\n{entries}</dict></plist>\n"
    )
}

/// With no certificate. Apple's processors run nothing that is not signed at all.
pub(crate) fn sign(path: &Path) -> Result<()> {
    tool::run(Command::new("codesign").args(["--force", "--sign", "-"]).arg(path)).map(drop)
}

/// Replaces the bundler's description, which has its own id and the version 1.0.0.
pub(crate) fn label(folder: &Path, bundle: &str, version: &str) -> Result<()> {
    let path = folder.join(bundle).join("Contents/Info.plist");
    std::fs::write(&path, property_list(bundle, version))
        .with_context(|| format!("cannot write {}", path.display()))?;
    sign(&folder.join(bundle))
}

/// Joins the two builds of the command, and says where the result is.
pub(crate) fn universal_command(target_folder: &Path) -> Result<PathBuf> {
    let parts = TARGETS.map(|target| target_folder.join(target).join("release/stillscope"));
    let joined = target_folder.join("stillscope");
    tool::run(Command::new("lipo").arg("-create").args(parts).arg("-output").arg(&joined))?;
    sign(&joined)?;
    Ok(joined)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_bundle_names_its_program_our_id_and_a_version_of_numbers() {
        let list = property_list("Stillscope.vst3", "0.4.1-rc.1");
        for (key, value) in [
            ("Executable", "Stillscope"),
            ("Identifier", "stillscope.stillscope.vst3"),
            ("ShortVersionString", "0.4.1"),
            ("Version", "0.4.1"),
        ] {
            assert!(list.contains(&format!("CFBundle{key}</key><string>{value}<")), "{list}");
        }
        assert!(property_list("Stillscope.clap", "1.0.0").contains(">stillscope.stillscope.clap<"));
    }
}
