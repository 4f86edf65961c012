//! `exclude-from-classmap`, as Composer's `AutoloadGenerator` turns it into patterns.

use crate::support::path;
use bstr::ByteSlice;
use regex_lite::Regex;

pub struct Exclusion {
    /// A real path.
    directory: Vec<u8>,
    /// For what lies below it.
    pattern: Regex,
    /// What every match starts with.
    start: Vec<u8>,
}

impl Exclusion {
    /// `*` stays within a segment, `**` does not, and what lies below a match is matched too.
    pub fn new(package_directory: &[u8], entry: &str) -> Option<Self> {
        let entry = entry.replace('\\', "/");
        let segments: Vec<_> = entry.split('/').filter(|segment| !segment.is_empty()).collect();
        let (dots, rest) = segments.split_at(segments.iter().take_while(|s| matches!(**s, "." | "..")).count());
        let (directory, rest) =
            (path::canonical(&path::join(package_directory, dots.join("/").as_bytes())), rest.join("/"));
        let pattern = regex_lite::escape(&rest).replace(r"\*\*", ".+").replace(r"\*", "[^/]+");
        let start = [&directory, rest.split('*').next()?.as_bytes()].join(&b'/');
        Some(Self { directory, pattern: Regex::new(&format!("^/{pattern}($|/)")).ok()?, start })
    }

    /// Composer applies a pattern only to a scanned directory that it could lie in, or cover.
    pub fn concerns(&self, directory: &[u8]) -> bool {
        self.start.starts_with(directory) || directory.starts_with(&self.start)
    }

    pub fn matches(&self, file: &[u8]) -> bool {
        path::below(&self.directory, file).is_some_and(|rest| self.pattern.is_match(&rest.to_str_lossy()))
    }
}
