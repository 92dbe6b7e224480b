//! What clips or is dropped in writing a file.

use std::fmt;

#[derive(Clone)]
pub(crate) struct WriteNotice {
    /// Harmless on a terminal.
    pub(super) file: String,
    pub(super) text: String,
}

impl fmt::Display for WriteNotice {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{}: {}", self.file, self.text)
    }
}

impl WriteNotice {
    /// A line for each text, which counts its files where it has several. The rarest comes first.
    pub(crate) fn summarised(notices: &[Self]) -> Vec<String> {
        let mut sorted: Vec<&Self> = notices.iter().collect();
        sorted.sort_by_key(|notice| &notice.text);
        let mut alike: Vec<_> = sorted.chunk_by(|a, b| a.text == b.text).collect();
        alike.sort_by_key(|notices| notices.len());
        let line = |notices: &[&Self]| match notices {
            [only] => only.to_string(),
            _ => format!("{} files: {}", notices.len(), notices[0].text),
        };
        alike.into_iter().map(line).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_notice_of_one_file_is_not_buried_under_one_that_all_have() {
        let notices = [["a", "no tags"], ["b", "no tags"], ["b", "it clips"], ["c", "no tags"]]
            .map(|[file, text]| WriteNotice { file: file.to_owned(), text: text.to_owned() });
        assert_eq!(WriteNotice::summarised(&notices), ["b: it clips", "3 files: no tags"]);
    }
}
