//! Packages that a release should have, and lacks.

use super::{Finding, Rule};
use crate::composer::{Installed, Locked, Project};
use crate::support::cache::Disk;
use crate::support::error::quoted;

pub fn check(disk: Disk, project: &Project, installed: &Installed, findings: &mut Vec<Finding>) {
    let mut report = |name: &str, problem: &str| {
        let message = format!("The package {} {problem}", quoted(name.as_bytes()));
        findings.push(Finding::of_manifest(disk.fs, &project.root, &["require", name], Rule::MissingPackage, message));
    };
    // Composer 1 did not note whether `--no-dev` was given.
    let wants_dev = !installed.lacks_dev && !installed.is_by_composer_1;
    for locked in Locked::not_installed(disk, &project.root, &project.vendor_directory, installed) {
        if wants_dev || !locked.is_for_development {
            report(&locked.name, "is locked, but not installed; run composer install");
        }
    }
    for package in &installed.packages {
        if disk.fs.list(&package.directory).is_ok_and(|names| names.is_empty()) {
            report(&package.name, "has an empty directory; delete that, and run composer install");
        }
    }
}
