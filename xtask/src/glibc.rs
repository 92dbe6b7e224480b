//! Keeps a Linux release from needing a newer C library than its users have.
//!
//! A program is bound to the versions that the system which linked it had.

use anyhow::{Context, Result, bail};
use goblin::elf::Elf;
use std::path::Path;

/// Ubuntu 22.04's.
const NEWEST: [u32; 2] = [2, 35];

pub(crate) fn check(path: &Path) -> Result<()> {
    let needs = needs(path).with_context(|| format!("cannot read {}", path.display()))?;
    match needs.iter().find(|need| is_too_new(need)) {
        Some(need) => bail!(
            "{} needs {need}, which Ubuntu 22.04 lacks; make the archive on that system",
            path.display()
        ),
        None => Ok(()),
    }
}

/// The versions of all libraries that the file names.
fn needs(path: &Path) -> Result<Vec<String>> {
    let bytes = std::fs::read(path)?;
    let elf = Elf::parse(&bytes)?;
    let mut needs = Vec::new();
    for library in elf.verneed.iter().flat_map(|section| section.iter()) {
        let names = library.iter().filter_map(|version| elf.dynstrtab.get_at(version.vna_name));
        needs.extend(names.map(str::to_owned));
    }
    Ok(needs)
}

/// The versions that have a name and no number, such as `GLIBC_ABI_DT_RELR`, all came later.
fn is_too_new(need: &str) -> bool {
    need.strip_prefix("GLIBC_").is_some_and(|version| {
        let numbers: Result<Vec<u32>, _> = version.split('.').take(2).map(str::parse).collect();
        !numbers.is_ok_and(|numbers| numbers[..] <= NEWEST[..])
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn versions_are_compared_as_numbers() {
        assert!(
            !["GLIBC_2.2.5", "GLIBC_2.9", "GLIBC_2.35", "GCC_4.2.0"].into_iter().any(is_too_new)
        );
        assert!(["GLIBC_2.36", "GLIBC_3.0", "GLIBC_ABI_DT_RELR"].into_iter().all(is_too_new));
    }

    #[test]
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    fn a_real_programs_needs_are_read() {
        let needs = needs(&std::env::current_exe().unwrap()).unwrap();
        assert!(needs.iter().any(|need| need.starts_with("GLIBC_2.")), "{needs:?}");
    }
}
