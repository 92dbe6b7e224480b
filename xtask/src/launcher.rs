//! What a double click starts: the command under the name `stillscope-viewer` or "Stillscope
//! Viewer", in the system's own form. Under those names it opens the window on its arguments.

use crate::{files, macos};
use anyhow::Result;
use std::fs;
use std::path::Path;

/// 256 pixels square. Both icon formats hold a PNG as it is.
const ICON: &[u8] = include_bytes!("../launcher/stillscope.png");

/// `sources` is `xtask/launcher`, and `command` is in the archive's `folder` already.
pub(crate) fn add_for_linux(sources: &Path, command: &Path, folder: &Path) -> Result<()> {
    for name in ["add-to-menu.sh", "stillscope.desktop", "stillscope.png"] {
        files::copy(&sources.join(name), &folder.join(name))?;
    }
    // The archive then holds the program once.
    Ok(fs::hard_link(command, folder.join("stillscope-viewer"))?)
}

/// It is not yet signed.
pub(crate) fn make_app(command: &Path, app: &Path, version: &str) -> Result<()> {
    let (contents, program) = (app.join("Contents"), "stillscope-viewer");
    ["MacOS", "Resources"].iter().try_for_each(|it| fs::create_dir_all(contents.join(it)))?;
    files::copy(command, &contents.join("MacOS").join(program))?;
    fs::write(contents.join("Resources/Stillscope.icns"), icns())?;
    Ok(fs::write(contents.join("Info.plist"), macos::app_property_list(program, version))?)
}

/// Two nested chunks, each with a length that counts its own header.
fn icns() -> Vec<u8> {
    let chunk =
        |kind: &[u8], body: &[u8]| [kind, &(8 + body.len() as u32).to_be_bytes(), body].concat();
    chunk(b"icns", &chunk(b"ic08", ICON))
}

/// A copy of the command that has an icon, and for which Windows opens no console.
#[cfg(windows)]
pub(crate) fn add_for_windows(command: &Path, folder: &Path) -> Result<()> {
    // One icon; 256 pixels, written as 0, in one plane of 32 bits; then its length and offset.
    let directory = [0u16, 1, 1, 0, 0, 1, 32].map(u16::to_le_bytes);
    let place = [ICON.len() as u32, 22].map(u32::to_le_bytes);
    let ico = [directory.as_flattened(), place.as_flattened(), ICON].concat();

    let mut image = editpe::Image::parse_file(command)?;
    let mut resources = image.resource_directory().cloned().unwrap_or_default();
    resources.set_main_icon(&ico[..])?;
    image.set_resource_directory(resources)?;
    image.set_subsystem(editpe::constants::IMAGE_SUBSYSTEM_WINDOWS_GUI);
    Ok(image.write_file(folder.join("Stillscope Viewer.exe"))?)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_app_holds_the_program_and_the_icon_that_it_names() {
        let scratch = tempfile::tempdir().unwrap();
        let (command, app) = (scratch.path().join("stillscope"), scratch.path().join("A.app"));
        fs::write(&command, "program").unwrap();
        make_app(&command, &app, "1.2.3").unwrap();
        let list = fs::read_to_string(app.join("Contents/Info.plist")).unwrap();
        let value = |key: &str| {
            let (_, rest) = list.split_once(&format!("CFBundle{key}</key><string>")).unwrap();
            rest.split('<').next().unwrap()
        };
        let read = |folder: &str, key| fs::read(app.join(folder).join(value(key))).unwrap();
        assert_eq!(value("PackageType"), "APPL");
        assert_eq!(value("Executable"), "stillscope-viewer");
        assert_eq!(read("Contents/MacOS", "Executable"), b"program");
        let icon = read("Contents/Resources", "IconFile");
        assert_eq!(icon[4..8], (icon.len() as u32).to_be_bytes());
        // The PNG's own width and height.
        assert_eq!(icon[32..40], [0, 0, 1, 0, 0, 0, 1, 0]);
    }

    #[test]
    #[cfg(windows)]
    fn the_exe_has_an_icon_and_no_console() {
        let scratch = tempfile::tempdir().unwrap();
        add_for_windows(&std::env::current_exe().unwrap(), scratch.path()).unwrap();
        let bytes = fs::read(scratch.path().join("Stillscope Viewer.exe")).unwrap();
        let header = goblin::pe::PE::parse(&bytes).unwrap().header.optional_header.unwrap();
        assert_eq!(header.windows_fields.subsystem, 2);
        let table = header.data_directories.get_resource_table().unwrap();
        assert!(table.size as usize > ICON.len());
    }
}
