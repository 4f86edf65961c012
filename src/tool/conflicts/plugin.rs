//! One Composer project among several: where it is, and what its loader offers.

use super::walker::Walker;
use crate::autoload::{Mappings, Standard};
use crate::composer::{self, Generated, Installed, Package};
use crate::support::cache::Disk;
use crate::support::error::{Error, Result};
use crate::support::path;
use bstr::ByteSlice;

/// A package in a version.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Release {
    pub package: String,
    pub version: Option<String>,
}

pub struct Plugin {
    pub directory: Vec<u8>,
    pub(super) generated: Generated,
    /// With their directories, the root package last.
    releases: Vec<(Vec<u8>, Release)>,
}

/// The same for all the names that one file could be meant for: PSR-0 cannot tell `A_B` from `A\B`.
pub(super) fn key(name: &[u8]) -> Vec<u8> {
    name.iter().map(|&byte| if matches!(byte, b'\\' | b'_') { b'/' } else { byte.to_ascii_lowercase() }).collect()
}

impl Plugin {
    pub(super) fn read(disk: Disk, vendor: &[u8], errors: &mut Vec<Error>) -> Result<Self> {
        let generated = Generated::read(disk, vendor)?;
        // Plugins are often shipped without these files. Then the paths must tell.
        let (directory, manifest) =
            composer::root_package(disk, vendor).unwrap_or_else(|_| (path::parent(vendor).to_vec(), Vec::new()));
        let installed = match Installed::read(disk, vendor) {
            Ok(installed) => installed,
            Err(error) => {
                errors.push(error);
                Installed::default()
            }
        };
        let root = Package::root(disk, &directory, manifest).ok().filter(|root| root.manifest["name"].is_string());
        let release =
            |package: &Package| Release { package: package.name.clone(), version: package.version().map(Into::into) };
        let mut releases: Vec<_> =
            installed.packages.iter().map(|package| (package.directory.clone(), release(package))).collect();
        if releases.is_empty() {
            let listed = composer::versions(disk, vendor).into_iter();
            releases.extend(listed.map(|(directory, package, version)| (directory, Release { package, version })));
        }
        releases.sort_by_key(|(directory, _)| std::cmp::Reverse(directory.len()));
        releases.push((
            directory.clone(),
            root.as_ref().map_or(Release { package: "__root__".into(), version: None }, release),
        ));
        Ok(Self { directory, generated, releases })
    }

    pub(super) fn autoloader(&self) -> Vec<u8> {
        path::join(self.generated.rules.vendor_directory().unwrap_or_default(), b"autoload.php")
    }

    pub(super) fn release_of(&self, file: &[u8]) -> Release {
        let (root, installed) = (&self.releases[self.releases.len() - 1], &self.releases[..self.releases.len() - 1]);
        let by_path = || {
            let below: Vec<_> = path::segments(path::below(self.generated.rules.vendor_directory()?, file)?).collect();
            (below.len() > 2).then(|| Release { package: below[..2].join(&b'/').to_str_lossy().into(), version: None })
        };
        let found = installed.iter().find(|(directory, _)| path::below(directory, file).is_some());
        found.map(|found| found.1.clone()).or_else(by_path).unwrap_or_else(|| root.1.clone())
    }

    /// Visits each file that the loader could include, with the [`key`] of its class. None of them is read.
    pub(super) fn each_offer(&self, walker: &mut Walker, visit: &mut dyn FnMut(Vec<u8>, &[u8])) {
        let rules = &self.generated.rules;
        // Every project has this one, which is made to serve them all.
        rules.each_mapped(&mut |class, file| {
            if class != b"Composer\\InstalledVersions" {
                visit(key(class), file);
            }
        });
        if rules.is_authoritative() {
            return;
        }
        for standard in [Standard::Psr4, Standard::Psr0] {
            rules.each_rule(standard, &mut |prefix, directory| {
                let start = key(prefix);
                walker.php_files(&[directory.to_vec()], &mut |file| {
                    let rest = key(path::relative(directory, &file[..file.len() - ".php".len()]));
                    match standard {
                        Standard::Psr4 => visit([&start[..], &rest].concat(), file),
                        Standard::Psr0 if rest.starts_with(&start) => visit(rest, file),
                        Standard::Psr0 => {}
                    }
                });
            });
        }
    }
}
