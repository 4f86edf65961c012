//! A plugin that is shipped with a vendor directory and without its composer.json.

use super::{Generated, Package, Project};
use crate::autoload::{Mappings, Standard, candidates};
use crate::support::cache::Disk;
use crate::support::fs::Kind;
use crate::support::path;
use bstr::ByteSlice;
use serde_json::{Value, json};

impl Project {
    /// The project in `directory`, if that has a generated autoloader and no manifest. The `autoload` section is made up
    /// of those of the autoloader's paths that lie outside the vendor directory and exist.
    pub fn shipped(disk: Disk, directory: &[u8]) -> Option<Self> {
        let has_manifest = !disk.fs.is_absent(&path::against(directory, &super::config::manifest_name(disk.fs)));
        let mut names = disk.fs.list(directory).unwrap_or_default();
        names.sort_by_key(|name| (name != b"vendor", name.clone()));
        let is_vendor = |vendor: &Vec<u8>| disk.fs.is(Kind::File, &path::join(vendor, b"composer/autoload_real.php"));
        let vendor = names.iter().map(|name| path::join(directory, name)).find(is_vendor).filter(|_| !has_manifest)?;
        let mut autoload = json!({});
        // A damaged autoloader maps nothing, and `check` reports the damage.
        if let Ok(Generated { rules, .. }) = Generated::read(disk, &vendor) {
            let is_own = |place: &[u8]| path::below(&vendor, place).is_none() && !disk.fs.is_absent(place);
            let add = |list: &mut Value, place: &[u8]| match list {
                Value::Array(places) => places.push(place.to_str_lossy().into()),
                _ => *list = json!([place.to_str_lossy()]),
            };
            for standard in [Standard::Psr4, Standard::Psr0] {
                rules.each_rule(standard, &mut |prefix, place| {
                    if is_own(place) {
                        add(&mut autoload[standard.name()][&*prefix.to_str_lossy()], place);
                    }
                });
            }
            rules.each_mapped(&mut |class, file| {
                if is_own(file) && !candidates(&rules, class).iter().any(|candidate| candidate.path == file) {
                    add(&mut autoload["classmap"], file);
                }
            });
        }
        let root = Package {
            name: "__root__".into(),
            directory: directory.to_vec(),
            manifest_file: path::join(&vendor, b"composer/autoload_real.php"),
            is_root: true,
            is_for_development: false,
            manifest: json!({"autoload": autoload}),
        };
        Some(Self { root, vendor_directory: vendor, has_manifest: false })
    }
}
