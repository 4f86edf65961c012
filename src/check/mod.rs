//! Is this an autoloadable library? Holds a project's sources against its composer.json, and runs none of them.

mod clashes;
mod finding;
mod placement;
mod sources;
#[cfg(test)]
mod tests;
mod tree;

pub use finding::{Finding, Rule};

use crate::cache::Disk;
use crate::composer::{Installed, Project};
use crate::error::Result;
use crate::path;
use crate::source::Outline;
use sources::Sources;
use std::collections::BTreeMap;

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
    let vendor = if with_vendor { Installed::read(disk, project.installed(disk)?)?.packages } else { Vec::new() };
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
