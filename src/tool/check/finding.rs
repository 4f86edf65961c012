//! What `check` reports.

use crate::autoload::Standard;
use crate::composer::Package;
use crate::support::fs::FileSystem;
use crate::syntax::Declaration;
use bstr::ByteSlice;
use serde_json::Value;

/// What a finding breaks.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Rule {
    NoMapping,
    WrongDirectory,
    OutsideNamespace,
    WrongFile,
    CaseMismatch,
    Psr0,
    MissingDirectory,
    InvalidMapping,
    BrokenFile,
    NoClass,
    DuplicateClass,
    CaseClash,
    InvalidManifest,
    UnreadableDirectory,
    MissingFile,
    BrokenAutoloader,
    Platform,
    Redeclaration,
    StaleAutoloader,
    MissingPackage,
    LoadFailure,
    InvalidTheme,
    MisspelledScheme,
    MisspelledKey,
}

impl Rule {
    /// The rule's identifier, and where the specifications state it.
    pub fn describe(self) -> (&'static str, &'static str) {
        match self {
            Self::NoMapping => ("no-mapping", "PSR-4 rule 1"),
            Self::WrongDirectory => ("wrong-namespace", "PSR-4 rule 2"),
            Self::OutsideNamespace => ("outside-base-namespace", "PSR-4 rule 4"),
            Self::WrongFile => ("wrong-file", "PSR-4 rule 5"),
            Self::CaseMismatch => ("case-mismatch", "PSR-4 rules 2 and 5"),
            Self::Psr0 => ("wrong-psr-0-path", "PSR-0"),
            Self::MissingDirectory => ("missing-directory", "PSR-X mapping"),
            Self::InvalidMapping => ("invalid-mapping", "PSR-X mapping"),
            Self::BrokenFile => ("broken-file", "PSR-X mapping"),
            Self::NoClass => ("no-class", "PSR-X mapping"),
            Self::DuplicateClass => ("duplicate-class", "PSR-4 rule 5"),
            Self::CaseClash => ("case-clash", "PSR-4 rule 5"),
            Self::InvalidManifest => ("invalid-manifest", "Composer"),
            Self::UnreadableDirectory => ("unreadable-directory", "Composer"),
            Self::MissingFile => ("missing-file", "Composer"),
            Self::BrokenAutoloader => ("broken-autoloader", "Composer"),
            Self::Platform => ("unmet-platform", "Composer"),
            Self::Redeclaration => ("redeclaration", "Composer"),
            Self::StaleAutoloader => ("stale-autoloader", "Composer"),
            Self::MissingPackage => ("missing-package", "Composer"),
            Self::LoadFailure => ("load-failure", "PHP"),
            Self::InvalidTheme => ("invalid-theme", "themes"),
            Self::MisspelledScheme => ("misspelled-scheme", "themes"),
            Self::MisspelledKey => ("misspelled-key", "resources"),
        }
    }
}

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Finding {
    pub file: Vec<u8>,
    pub line: usize,
    pub rule: Rule,
    pub class: Option<Vec<u8>>,
    pub message: String,
    /// Of the mapping that the class is judged by, if that is not a class map.
    pub standard: Option<Standard>,
}

impl Finding {
    /// The rule's identifier, and where it is stated for this kind of mapping.
    pub fn describe(&self) -> (&'static str, &'static str) {
        let (identifier, reference) = self.rule.describe();
        match self.standard {
            _ if !reference.starts_with("PSR-4") => (identifier, reference),
            Some(Standard::Psr0) => (identifier, "PSR-0"),
            None if self.class.is_some() => (identifier, "Composer"),
            _ => (identifier, reference),
        }
    }

    pub(super) fn of_file(file: &[u8], line: usize, rule: Rule, message: String) -> Self {
        Self { file: file.to_vec(), line, rule, class: None, message, standard: None }
    }

    /// The line is that of the last of `place`, a chain of keys and values, each looked for after the one before.
    pub(super) fn of_manifest(
        fs: &dyn FileSystem,
        package: &Package,
        place: &[&str],
        rule: Rule,
        message: String,
    ) -> Self {
        let text = fs.read(&package.manifest_file, usize::MAX).unwrap_or_default().replace(b"\\/", b"/");
        let offset = place.iter().fold(0, |from, part| {
            text[from..].find(Value::from(*part).to_string()).map_or(from, |found| from + found + 1)
        });
        Self::of_file(&package.manifest_file, text[..offset].lines().count().max(1), rule, message)
    }

    pub(super) fn of_class(file: &[u8], class: &Declaration, rule: Rule, message: String) -> Self {
        Self { class: Some(class.name.clone()), ..Self::of_file(file, class.line, rule, message) }
    }
}
