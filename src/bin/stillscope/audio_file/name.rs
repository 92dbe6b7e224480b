//! File names, as a terminal may safely show them.

use std::fmt::Write;
use std::path::Path;

/// Whether a terminal would obey this character, or reorder the line around it.
pub(crate) fn is_harmful(character: char) -> bool {
    character.is_control() || matches!(character, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// The path on one line, with control characters and invalid bytes spelt out.
pub(crate) fn display_name(path: &Path) -> String {
    let mut name = String::new();
    for piece in path.as_os_str().as_encoded_bytes().utf8_chunks() {
        for character in piece.valid().chars() {
            match is_harmful(character) {
                true => name.extend(character.escape_default()),
                false => name.push(character),
            }
        }
        for byte in piece.invalid() {
            write!(name, "\\x{byte:02x}").ok();
        }
    }
    name
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_what_a_terminal_would_obey_is_spelt_out() {
        assert_eq!(display_name(Path::new("Mix Finál ミックス.wav")), "Mix Finál ミックス.wav");
        assert_eq!(
            display_name(Path::new("a\n\u{1b}[2J\u{9b}\u{202e}.wav")),
            r"a\n\u{1b}[2J\u{9b}\u{202e}.wav"
        );
    }
}
