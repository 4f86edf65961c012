//! Is this an autoloadable library? Holds a project's sources against its composer.json, and runs none of them.

mod clashes;
mod placement;
mod sources;
#[cfg(test)]
mod tests;
mod tree;

use crate::cache::Disk;
use crate::composer::{self, Project};
use crate::error::Result;
use crate::path;
use crate::source::{Declaration, Outline};
use sources::Sources;
use std::collections::BTreeMap;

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
}

impl Finding {
    fn of_file(file: &[u8], line: usize, rule: Rule, message: String) -> Self {
        Self { file: file.to_vec(), line, rule, class: None, message }
    }

    fn of_class(file: &[u8], class: &Declaration, rule: Rule, message: String) -> Self {
        Self { class: Some(class.name.clone()), ..Self::of_file(file, class.line, rule, message) }
    }
}

#[derive(Debug, Default)]
pub struct Report {
    pub files: usize,
    /// What a class map of the project would hold.
    pub classes: BTreeMap<Vec<u8>, Vec<u8>>,
    /// Sorted by file and line.
    pub findings: Vec<Finding>,
}

/// `progress` hears the number of files read so far, and their total.
pub fn check(
    disk: Disk,
    project: &Project,
    with_vendor: bool,
    progress: &mut dyn FnMut(usize, usize),
) -> Result<Report> {
    let mut report = Report::default();
    let vendor = if with_vendor { composer::installed_packages(disk, project.installed(disk)?)? } else { Vec::new() };
    let sources = Sources::of(disk.fs, std::iter::once(&project.root).chain(&vendor), &mut report.findings);
    let files = tree::files(disk.fs, &sources, &project.vendor_directory);
    let short = |file: &[u8]| path::relative(&project.root.directory, file).to_vec();

    let mut declared = Vec::new();
    for (file, index) in files.iter().zip(1..) {
        progress(index, files.len());
        let outline = match disk.fs.read(&file.path, usize::MAX) {
            Ok(source) => Outline::of(&source),
            Err(error) => {
                let message = format!("The file cannot be read: {error}");
                report.findings.push(Finding::of_file(&file.path, 1, Rule::BrokenFile, message));
                continue;
            }
        };
        let autoloadable = placement::judge(file, &outline, &short, &mut report.findings);
        for (class, is_autoloadable) in outline.classes.into_iter().zip(autoloadable) {
            if is_autoloadable {
                report.classes.entry(class.name.clone()).or_insert_with(|| file.path.clone());
            }
            // A guarded stand-by for a class that lives elsewhere clashes with nothing.
            if is_autoloadable || !class.is_conditional {
                declared.push((&file.path[..], class));
            }
        }
    }
    clashes::find(&declared, &short, &mut report.findings);
    report.files = files.len();
    report.findings.sort();
    report.findings.dedup();
    Ok(report)
}
