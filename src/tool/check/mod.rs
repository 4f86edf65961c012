//! Would Composer and PHP take this project, and is each class where its name says? Only [`run()`] runs its code.

mod clashes;
mod dump;
mod exclusion;
mod finding;
mod manifest;
mod packages;
mod placement;
mod resources;
mod run;
mod sources;
mod staleness;
mod startup;
#[cfg(test)]
mod tests;
mod tree;

pub use dump::Dump;
pub use finding::{Finding, Rule};
pub use run::{OwnClass, run};

use crate::autoload::Runtime;
use crate::composer::{Installed, Project};
use crate::support::cache::Disk;
use crate::support::error::Result;
use crate::support::path;
use crate::tool::inspection::inspect;
use sources::ScannedPaths;
use staleness::Staleness;
use startup::Startup;
use std::collections::BTreeMap;

#[derive(Debug, Default)]
pub struct CheckReport {
    pub files: usize,
    /// What a class map of the project would hold.
    pub classes: BTreeMap<Vec<u8>, Vec<u8>>,
    /// Those outside the vendor directory that the autoloader should find.
    pub own_classes: Vec<OwnClass>,
    /// Sorted by file and line.
    pub findings: Vec<Finding>,
}

/// The first thing that would stop `require 'vendor/autoload.php'`.
pub fn startup_fault(disk: Disk, php: &dyn Runtime, vendor_directory: &[u8]) -> Option<Finding> {
    let mut findings = Vec::new();
    Startup { disk, php, relative_path: &<[u8]>::to_vec, findings: &mut findings }
        .check(Some(vendor_directory), std::iter::empty());
    findings.into_iter().next()
}

/// `progress` is given the number of files read so far, and their total.
pub fn check(
    disk: Disk,
    php: &dyn Runtime,
    project: &Project,
    with_vendor: bool,
    progress: &mut dyn FnMut(usize, usize),
) -> Result<CheckReport> {
    let (fs, root, mut findings) = (disk.fs, &project.root, Vec::new());
    let vendor = if with_vendor { Some(project.installed(disk)?) } else { project.installed(disk).ok() };
    let installed = Installed::read(disk, &project.vendor_directory)?;
    let relative_path = |file: &[u8]| path::relative(&root.directory, file).to_vec();

    if project.has_manifest {
        manifest::check(fs, root, installed.is_by_composer_1, &mut findings);
    }
    packages::check(disk, project, &installed, &mut findings);
    let all: Vec<_> = [root].into_iter().chain(&installed.packages).collect();
    let judged = if with_vendor { &all[..] } else { &all[..1] };
    resources::check(fs, &all, judged, &mut findings);
    let scanned_paths = ScannedPaths::of(fs, root, &installed, with_vendor, &mut findings);
    // A site may consist of packages alone.
    let is_site = root.manifest["type"].as_str().map_or(!installed.packages.is_empty(), |kind| kind != "library");
    findings.retain(|finding| (project.has_manifest && !is_site) || finding.rule != Rule::NoMapping);
    let generated = Startup { disk, php, relative_path: &relative_path, findings: &mut findings }
        .check(vendor, scanned_paths.files.values());
    let staleness = generated.as_ref().map(|generated| Staleness::new(fs, php, generated, &relative_path));
    match &staleness {
        Some(staleness) if project.has_manifest => staleness.check_entries(&scanned_paths, &mut findings),
        Some(staleness) => staleness.check_class_map(&mut findings),
        None => {}
    }

    let files = tree::files(fs, &scanned_paths, &project.vendor_directory, &mut findings);
    let (mut examined, mut mapped, mut declared) = (0, Vec::new(), Vec::new());
    let mut own_classes = Vec::new();
    for (file, index) in files.iter().zip(1..) {
        progress(index, files.len());
        let is_examined = file.covered_by.iter().any(|cover| cover.scanned.is_examined);
        examined += usize::from(is_examined);
        let outline = match fs.read(&file.path, if is_examined { usize::MAX } else { 0 }) {
            Ok(_) if !is_examined => {
                if let Some(staleness) = &staleness {
                    staleness.check_unread(file, &mut findings);
                }
                continue;
            }
            Ok(code) => inspect(php, &code),
            Err(error) => {
                findings.push(Finding::of_file(
                    &file.path,
                    1,
                    Rule::BrokenFile,
                    format!("The file cannot be read: {error}"),
                ));
                continue;
            }
        };
        if let Some(staleness) = &staleness {
            staleness.check(file, &outline, &mut findings);
        }
        if let Some(taken) = file.class_map_entries(&outline) {
            mapped.push(taken);
        }
        let autoloadable = placement::judge(file, &outline, &relative_path, &mut findings);
        // A conditional declaration of a class that belongs in another file, such as a polyfill, is no clash.
        for (class, is_autoloadable) in outline.classes.into_iter().zip(autoloadable) {
            if is_autoloadable && path::below(&project.vendor_directory, &file.path).is_none() {
                let is_for_development = file.covered_by.iter().all(|cover| cover.scanned.is_for_development);
                let is_optional = class.is_conditional || class.follows_exit || is_for_development;
                own_classes.push(OwnClass {
                    name: class.name.clone(),
                    file: file.path.clone(),
                    line: class.line,
                    is_optional,
                });
            }
            if is_autoloadable || !class.is_conditional {
                declared.push((file, class));
            }
        }
    }
    clashes::find(&declared, &relative_path, &mut findings);
    findings.sort();
    findings.dedup();
    // The earliest is inserted last, and so wins.
    mapped.sort_by_key(|(cover, _)| std::cmp::Reverse(cover.scan_order));
    let mut classes = BTreeMap::new();
    for (cover, names) in mapped {
        for name in names {
            classes.insert(name, cover.at.clone());
        }
    }
    Ok(CheckReport { files: examined, classes, own_classes, findings })
}
