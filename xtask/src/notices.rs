//! The licences of everything that the release is built from.

use crate::tool;
use anyhow::{Context, Result};
use cargo_metadata::{DependencyKind, MetadataCommand, Package};
use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;
use std::path::Path;
use std::process::Command;

/// The crates that this system's build depends on.
fn dependencies() -> Result<Vec<Package>> {
    let host = tool::run(Command::new("rustc").args(["--print", "host-tuple"]))?;
    let options = ["--filter-platform", &host].map(String::from);
    let metadata = MetadataCommand::new().other_options(options).exec()?;
    let graph = metadata.resolve.as_ref().context("no dependency graph")?;
    let (mut waiting, mut found) = (Vec::from_iter(&graph.root), BTreeSet::new());
    while let Some(id) = waiting.pop() {
        let linked = graph[id]
            .deps
            .iter()
            .filter(|dep| dep.dep_kinds.iter().any(|info| info.kind == DependencyKind::Normal));
        waiting.extend(linked.map(|dep| &dep.pkg).filter(|&id| found.insert(id)));
    }
    Ok(found.into_iter().map(|id| metadata[id].clone()).collect())
}

/// Licence files at the top of a crate, and beside any fonts that it embeds.
fn licence_texts(folder: &Path) -> Vec<String> {
    let files =
        |folder: &Path| folder.read_dir().into_iter().flatten().flatten().map(|entry| entry.path());
    let is_licence = |path: &std::path::PathBuf| {
        let name = path.file_name().unwrap_or_default().to_string_lossy().to_uppercase();
        ["LICEN", "COPYING", "NOTICE", "UNLICENSE"].iter().any(|start| name.starts_with(start))
    };
    let font_licences = files(&folder.join("fonts"))
        .filter(|path| path.extension().is_some_and(|end| end == "txt"));
    files(folder)
        .filter(is_licence)
        .chain(font_licences)
        .filter_map(|path| std::fs::read_to_string(path).ok())
        .collect()
}

pub(crate) fn notices() -> Result<String> {
    let mut text = String::from(
        "Stillscope is built with these Rust crates, unmodified. The source of each is published\n\
         under its name and version.\n\n",
    );
    let mut users_by_licence = BTreeMap::<String, Vec<String>>::new();
    for package in dependencies()? {
        let name = format!("{} {}", package.name, package.version);
        let licence = package.license.as_deref().unwrap_or("see its licence below");
        writeln!(
            text,
            "{name}: {licence}\n  {}",
            package.repository.as_deref().unwrap_or("no repository given")
        )?;
        for licence in
            licence_texts(package.manifest_path.parent().context("no crate folder")?.as_std_path())
        {
            users_by_licence.entry(licence).or_default().push(name.clone());
        }
    }
    for (licence, users) in users_by_licence {
        write!(text, "\n{}\nFrom {}:\n\n{licence}", "=".repeat(79), users.join(", "))?;
    }
    Ok(text)
}
