//! What every page has: its frame, its file, and text that stays text.

use crate::audio_file::{AtomicFile, display_name, looks_like_audio, refuse_input, unwritable};
use crate::failure::Failure;
use std::io::Write;
use std::path::{Path, PathBuf};

const STYLE: &str = include_str!("page.css");

/// Makes any text, such as a file's name, mere text in an element or a quoted attribute.
pub(super) fn escaped(text: &str) -> String {
    let mut escaped = String::new();
    for character in text.chars() {
        match character {
            '&' | '<' | '>' | '"' | '\'' => escaped += &format!("&#{};", u32::from(character)),
            _ if character.is_control() => escaped.push(char::REPLACEMENT_CHARACTER),
            _ => escaped.push(character),
        }
    }
    escaped
}

/// Both are HTML.
pub(super) fn document(subject: &str, body: &str) -> String {
    format!(
        "<!DOCTYPE html>\n<html lang=en>\n<meta charset=utf-8>\n\
         <meta http-equiv=Content-Security-Policy content=\"default-src 'none'; style-src 'unsafe-inline'\">\n\
         <meta name=viewport content='width=device-width, initial-scale=1'>\n\
         <title>Mono check: {subject}</title>\n<style>\n{STYLE}</style>\n\
         <main>\n<h1>Mono check</h1>\n\
         <p class=facts>What is lost when left and right are summed, as on a phone or in a club. \
         A loss of up to 3 dB is ordinary stereo width.</p>\n\
         {body}<footer>Measured with Stillscope {}</footer>\n</main>\n</html>\n",
        env!("CARGO_PKG_VERSION")
    )
}

/// It is made before any audio is read, so that a page that cannot be written is known at once.
pub(crate) struct PageFile {
    path: PathBuf,
    file: AtomicFile,
}

impl PageFile {
    pub(crate) fn create(path: &Path, inputs: &[&Path]) -> Result<Self, Failure> {
        refuse_input(path, inputs)?;
        // Forgetting the page's name must not cost the first file of a list.
        if path.is_file() && looks_like_audio(path) {
            return Err(Failure::Usage(format!(
                "{}: this is audio; --html takes the name of a page",
                display_name(path)
            )));
        }
        let file = AtomicFile::create(path).map_err(|error| unwritable(path, error))?;
        Ok(Self { path: path.to_owned(), file })
    }

    pub(crate) fn write(mut self, page: &str) -> Result<(), Failure> {
        let written = self.file.write_all(page.as_bytes()).and_then(|()| self.file.commit());
        written.map_err(|error| unwritable(&self.path, error))
    }
}
