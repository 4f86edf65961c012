//! `composer.lock`: the packages that an installation should have.

use super::json;
use super::package::{Installed, Package};
use crate::support::cache::Disk;
use crate::support::path;
use serde_json::Value;

pub struct Locked {
    pub name: String,
    pub is_for_development: bool,
    autoload: Value,
}

impl Locked {
    /// The locked packages that have files, and that are not installed. There are none if either list is missing.
    pub fn not_installed(disk: Disk, root: &Package, vendor_directory: &[u8], installed: &Installed) -> Vec<Self> {
        let manifest = &root.manifest_file;
        let file = [manifest.strip_suffix(b".json").unwrap_or(manifest), b".lock"].concat();
        let has_list = disk.fs.exists(&path::join(vendor_directory, b"composer/installed.json"));
        let Some(lock) = json::read(disk, &file).ok().filter(|_| has_list) else { return Vec::new() };
        let mut missing = Vec::new();
        for (section, is_for_development) in [("packages", false), ("packages-dev", true)] {
            for entry in lock[section].as_array().into_iter().flatten().filter(|entry| entry["type"] != "metapackage") {
                let name = entry["name"].as_str().unwrap_or_default().to_owned();
                if !installed.packages.iter().any(|package| package.name.eq_ignore_ascii_case(&name)) {
                    missing.push(Self { name, is_for_development, autoload: entry["autoload"].clone() });
                }
            }
        }
        missing
    }

    /// Whether the class lies in one of the namespaces that this package maps.
    pub fn may_have(&self, class: &[u8]) -> bool {
        let prefixes = ["psr-4", "psr-0"].into_iter().filter_map(|kind| self.autoload[kind].as_object()).flatten();
        prefixes.map(|(prefix, _)| prefix).any(|prefix| !prefix.is_empty() && class.starts_with(prefix.as_bytes()))
    }
}
