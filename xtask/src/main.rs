//! `cargo xtask`: bundles, installs and packages the plugins.

mod files;
mod install;
mod notices;
mod package;

use anyhow::{Result, bail};
use cargo_metadata::{Metadata, MetadataCommand};
use std::path::PathBuf;

const USAGE: &str = "usage: cargo xtask COMMAND
  bundle stillscope --release   build Stillscope.vst3 and Stillscope.clap in target/bundled
  install                       build them and put them in your plugin folders
  uninstall                     take them out again
  package                       make a release archive in target/dist";

const BUNDLES: [&str; 2] = ["Stillscope.vst3", "Stillscope.clap"];

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    match arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["bundle" | "bundle-universal", ..] => nice_plug_xtask::main(),
        ["install"] => {
            let folders = install::folders(std::env::consts::OS, std::env::var_os)?;
            install::install(&bundle()?.1, &folders)
        }
        ["uninstall"] => {
            install::uninstall(&install::folders(std::env::consts::OS, std::env::var_os)?)
        }
        ["package"] => {
            let (metadata, bundled) = bundle()?;
            package::package(&metadata, &bundled)
        }
        _ => bail!(USAGE),
    }
}

/// Builds the release bundles, and says where they are.
fn bundle() -> Result<(Metadata, PathBuf)> {
    let arguments = ["bundle", "stillscope", "--release", "--locked"];
    nice_plug_xtask::main_with_args("cargo xtask", arguments.map(String::from))?;
    let metadata = MetadataCommand::new().no_deps().exec()?;
    let bundled = metadata.target_directory.join("bundled").into();
    Ok((metadata, bundled))
}
