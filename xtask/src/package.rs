//! The release archive.

use crate::{BUNDLES, files, notices};
use anyhow::{Context, Result, ensure};
use cargo_metadata::Metadata;
use std::env::consts::{ARCH, EXE_SUFFIX, OS};
use std::path::Path;
use std::process::Command;

pub(crate) fn package(metadata: &Metadata, bundled: &Path) -> Result<()> {
    let version = &metadata.root_package().context("no root package")?.version;
    let name = format!("stillscope-{version}-{OS}-{ARCH}");
    let (target, root) =
        (metadata.target_directory.as_std_path(), metadata.workspace_root.as_std_path());
    let dist = target.join("dist");
    let folder = dist.join(&name);
    files::remove(&folder)?;
    std::fs::create_dir_all(&folder)?;

    let command = format!("stillscope{EXE_SUFFIX}");
    files::copy(&target.join("release").join(&command), &folder.join(&command))?;
    for (source, names) in [(bundled, &BUNDLES[..]), (root, &["LICENSE", "README.md", "docs"])] {
        for name in names {
            files::copy(&source.join(name), &folder.join(name))?;
        }
    }
    std::fs::write(folder.join("THIRD-PARTY-NOTICES.txt"), notices::notices()?)?;

    // All three systems have a `tar`, but on Windows it may be one that cannot write a zip.
    let archive = format!("{name}.tar.gz");
    let status = Command::new("tar").args(["-czf", &archive, &name]).current_dir(&dist).status();
    ensure!(status.context("cannot run tar")?.success(), "tar failed");
    println!("Packaged {}", dist.join(archive).display());
    Ok(())
}
