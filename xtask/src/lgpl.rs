//! What section 6 of the LGPL 2.1 asks of an archive whose command has the AAC decoder linked in: a
//! notice, the licence, and the source of both, so that a user can link a changed decoder.

use crate::files;
use anyhow::{Context, Result};
use std::path::Path;

pub(crate) const CRATE: &str = "rusty_aac";
pub(crate) const NOTICE: &str = include_str!("../licences/rusty_aac.txt");
const LICENCE: &str = include_str!("../licences/LGPL-2.1.txt");
/// What Cargo needs to build the command, with the other targets that the manifest names.
const OWN_SOURCE: [&str; 10] = [
    ".cargo",
    "Cargo.lock",
    "Cargo.toml",
    "LICENSE",
    "README.md",
    "benches",
    "build.rs",
    "src",
    "xtask",
    "yardstick/fit",
];

/// Makes `source/` in the archive's folder, as [`NOTICE`] describes it.
pub(crate) fn add_source(root: &Path, decoder: &Path, archive: &Path) -> Result<()> {
    let (source, own) = (archive.join("source"), archive.join("source/stillscope"));
    std::fs::create_dir_all(&own).with_context(|| format!("cannot make {}", own.display()))?;
    OWN_SOURCE.iter().try_for_each(|name| files::copy(&root.join(name), &own.join(name)))?;
    files::copy(decoder, &source.join(CRATE))?;
    Ok(std::fs::write(source.join("LGPL-2.1.txt"), LICENCE)?)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::notices::{crate_folder, dependencies};
    use cargo_metadata::MetadataCommand;

    #[test]
    fn the_archives_source_is_a_whole_workspace_that_takes_the_decoder_beside_it() {
        let (archive, root) =
            (tempfile::tempdir().unwrap(), Path::new(env!("CARGO_MANIFEST_DIR")).join(".."));
        let dependencies = dependencies(&root).unwrap();
        add_source(&root, crate_folder(&dependencies, CRATE).unwrap(), archive.path()).unwrap();

        let patch = NOTICE.split('"').nth(1).unwrap();
        let host = crate::notices::host_filter().unwrap();
        let options = ["--offline", "--config", patch].map(String::from).into_iter().chain(host);
        let metadata = MetadataCommand::new()
            .current_dir(archive.path().join("source/stillscope"))
            .other_options(Vec::from_iter(options))
            .exec()
            .unwrap();
        let decoder = crate_folder(&metadata.packages, CRATE).unwrap();
        assert!(
            decoder.ends_with("source/rusty_aac") && decoder.join("src/decode/layout.rs").is_file()
        );
        let own = metadata.root_package().unwrap();
        assert!(own.targets.iter().all(|target| target.src_path.is_file()));
    }
}
