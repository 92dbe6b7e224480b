//! What a client is told each file is called: its name, and only the folders that tell it from a namesake.

use super::name::display_name;
use std::collections::{BTreeMap, HashMap};
use std::path::{Component, Path};

/// Stands for folders that namesakes have in common.
const ELLIPSIS: &str = "…";

pub(crate) struct ShortNames<'a>(HashMap<&'a Path, String>);

impl<'a> ShortNames<'a> {
    pub(crate) fn new(paths: impl IntoIterator<Item = &'a Path>) -> Self {
        let mut names = Self(HashMap::new());
        names.tell_apart(paths.into_iter().collect(), 0, &[]);
        names
    }

    /// The `paths` agree in their last `depth` parts, which are shown as `shown`.
    fn tell_apart(&mut self, paths: Vec<&'a Path>, depth: usize, shown: &[&str]) {
        let mut groups = BTreeMap::<_, Vec<_>>::new();
        for path in paths {
            groups.entry(part_from_end(path, depth)).or_default().push(path);
        }
        let is_telling = depth == 0 || groups.len() > 1;
        for (part, group) in groups {
            let mut shown = shown.to_vec();
            match &part {
                Some(part) if is_telling => shown.insert(0, part),
                Some(_) if shown.first() != Some(&ELLIPSIS) => shown.insert(0, ELLIPSIS),
                _ => {}
            }
            if part.is_some() && group.len() > 1 {
                self.tell_apart(group, depth + 1, &shown);
            } else {
                let name = shown.strip_prefix(&[ELLIPSIS]).unwrap_or(&shown).join("/");
                self.0.extend(group.into_iter().map(|path| (path, name.clone())));
            }
        }
    }

    /// Of one file, or of both sides of a pair.
    pub(crate) fn title(&self, paths: &[&Path]) -> String {
        paths.iter().map(|path| self.of(path)).collect::<Vec<_>>().join(" + ")
    }

    fn of(&self, path: &Path) -> &str {
        self.0.get(path).filter(|name| !name.is_empty()).map_or(".", String::as_str)
    }

    /// Why the file at `paths` cannot be used, from a `message` that may begin with its name.
    pub(crate) fn cause(&self, message: &str, paths: &[&Path]) -> String {
        let message = self.shorten(message, paths);
        message.strip_prefix(&format!("{}: ", self.title(paths))).unwrap_or(&message).to_owned()
    }

    /// The `sentence`, with a short name wherever it has one of the `paths`.
    fn shorten(&self, sentence: &str, paths: &[&Path]) -> String {
        // One path can be the end of another, so the longest goes first.
        let mut paths = paths.to_vec();
        paths.sort_by_key(|path| display_name(path).len());
        let Some((longest, others)) = paths.split_last() else { return sentence.to_owned() };
        let long_name = display_name(longest);
        if long_name.is_empty() {
            return sentence.to_owned();
        }
        let pieces: Vec<_> =
            sentence.split(&long_name).map(|it| self.shorten(it, others)).collect();
        pieces.join(self.of(longest))
    }
}

/// The name at a `depth` of 0, its folder at 1, and so on. The root is an empty part.
fn part_from_end(path: &Path, depth: usize) -> Option<String> {
    match path.components().rev().filter(|part| *part != Component::CurDir).nth(depth)? {
        Component::RootDir => Some(String::new()),
        part => Some(display_name(part.as_ref())),
    }
}
