//! What the logger is told about an attempt to load a class.

use super::{Candidate, ClassMapping};
use crate::support::error::{listed, quoted, shown};
use crate::support::fs::FileSystem;
use crate::support::path;

/// One PSR-3 record.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct LogRecord {
    pub level: &'static str,
    pub message: String,
    pub class: Vec<u8>,
    pub file: Option<Vec<u8>>,
}

impl LogRecord {
    fn new(level: &'static str, class: &[u8], file: Option<&[u8]>, what: String) -> Self {
        let message = format!("Class {} {what}", shown(class));
        Self { level, message, class: class.to_vec(), file: file.map(<[u8]>::to_vec) }
    }

    pub fn loaded(class: &[u8], file: &[u8]) -> Self {
        Self::new("debug", class, Some(file), format!("was loaded from {}", quoted(file)))
    }

    /// The file was included, now or earlier, and `declared` is what it holds in place of the class.
    pub fn not_declared(class: &[u8], file: &[u8], declared: &[Vec<u8>]) -> Self {
        let instead = if declared.is_empty() { "nothing".into() } else { listed(declared) };
        Self::new("warning", class, Some(file), format!("is not in {}, which declares {instead}", quoted(file)))
    }

    pub fn unreadable(class: &[u8], file: &[u8]) -> Self {
        Self::new("warning", class, Some(file), format!("was not loaded: {} cannot be opened", quoted(file)))
    }

    pub fn missed(fs: &dyn FileSystem, class: &[u8], tried: &[Candidate]) -> Self {
        if let Some(file) = tried.iter().find_map(|candidate| path::in_other_case(fs, &candidate.path)) {
            let what = format!("was not found, but {} differs only in letter case", quoted(&file));
            return Self::new("warning", class, Some(&file), what);
        }
        let paths = listed(tried.iter().map(|candidate| &candidate.path));
        match tried.first() {
            None => Self::new("debug", class, None, "was not found: no mapping covers it".into()),
            Some(Candidate { origin: ClassMapping::ClassMap, path, .. }) => {
                Self::new("warning", class, Some(path), format!("was not found: the class map is stale; tried {paths}"))
            }
            Some(_) => Self::new("debug", class, None, format!("was not found; tried {paths}")),
        }
    }
}
