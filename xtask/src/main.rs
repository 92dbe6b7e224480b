//! `cargo xtask`: bundles, installs and packages the plugins.

mod files;
mod folders;
mod glibc;
mod install;
mod launcher;
mod lgpl;
mod macos;
mod msvc;
mod notices;
mod package;
mod tool;

use anyhow::{Context, Result, bail};
use cargo_metadata::MetadataCommand;
use folders::Folders;
use std::env::consts::{EXE_SUFFIX, OS};
use std::path::PathBuf;

const USAGE: &str = "usage: cargo xtask COMMAND
  bundle stillscope --release   build Stillscope.vst3 and Stillscope.clap in target/bundled
  install                       build them and put them in your plugin folders
  uninstall                     take them out again
  package                       make a release archive in target/dist";

const BUNDLES: [&str; 2] = ["Stillscope.vst3", "Stillscope.clap"];

/// Where things are after bundling.
struct Build {
    version: String,
    root: PathBuf,
    target: PathBuf,
}

impl Build {
    fn bundled(&self) -> PathBuf {
        self.target.join("bundled")
    }
}

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let folders = || Folders::new(OS, std::env::var_os);
    match &arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        arguments @ ["bundle" | "bundle-universal", ..] => bundle(arguments).map(drop),
        ["install"] => {
            let folders = folders()?;
            let is_universal = OS == "macos"
                && macos::check_targets()
                    .inspect_err(|lack| eprintln!("Building for this processor only: {lack}"))
                    .is_ok();
            install::install(&release(is_universal)?.bundled(), &folders)
        }
        ["uninstall"] => install::uninstall(&folders()?),
        ["package"] => package(),
        _ => bail!(USAGE),
    }
}

fn bundle(arguments: &[&str]) -> Result<Build> {
    nice_plug_xtask::main_with_args("cargo xtask", arguments.iter().map(|&it| it.to_owned()))?;
    let metadata = MetadataCommand::new().no_deps().exec()?;
    let build = Build {
        version: metadata.root_package().context("no root package")?.version.to_string(),
        root: metadata.workspace_root.into(),
        target: metadata.target_directory.into(),
    };
    if OS == "macos" {
        BUNDLES.iter().try_for_each(|name| macos::label(&build.bundled(), name, &build.version))?;
    }
    Ok(build)
}

fn release(is_universal: bool) -> Result<Build> {
    let command = if is_universal { "bundle-universal" } else { "bundle" };
    bundle(&[command, "stillscope", "--release", "--locked"])
}

fn package() -> Result<()> {
    if OS == "macos" {
        macos::check_targets()?;
    }
    let build = release(OS == "macos")?;
    let command = match OS {
        "macos" => macos::universal_command(&build.target)?,
        _ => build.target.join(format!("release/stillscope{EXE_SUFFIX}")),
    };
    // The VST3 holds the same library as the CLAP.
    for program in [&build.bundled().join(BUNDLES[1]), &command] {
        match OS {
            "linux" => glibc::check(program)?,
            "windows" => msvc::check(program)?,
            _ => {}
        }
    }
    let archive = package::package(&build, &command, &notices::dependencies(&build.root)?)?;
    println!("Packaged {}", archive.display());
    Ok(())
}
