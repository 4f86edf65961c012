//! The mappings that `vendor/autoload.php` would set up, from the files that Composer generated.

use super::package::LIMIT_MIB;
use crate::autoload::{Rules, Standard};
use crate::cache::Disk;
use crate::error::Result;
use crate::path;
use crate::source::{self, Data};
use bstr::ByteSlice;

pub(super) fn data(disk: Disk, file: &[u8]) -> Result<Data> {
    source::evaluate(&disk.read_config(file, LIMIT_MIB)?, file)
}

pub fn autoload_rules(disk: Disk, vendor_directory: &[u8]) -> Result<Rules> {
    let file = |name: &str| path::join(vendor_directory, format!("composer/autoload_{name}.php").as_bytes());
    let mut rules = Rules::default();
    for (standard, name) in [(Standard::Psr4, "psr4"), (Standard::Psr0, "namespaces")] {
        for (prefix, directories) in data(disk, &file(name))?.items() {
            let directories = directories.items().iter().filter_map(|(_, directory)| directory.text());
            rules.add(standard, prefix.clone(), directories.map(<[u8]>::to_vec).collect(), false);
        }
    }
    for (class, entry) in data(disk, &file("classmap"))?.items() {
        rules.map_class(class.clone(), entry.text().map(<[u8]>::to_vec));
    }
    let setup = disk.read_config(&file("real"), LIMIT_MIB)?;
    rules.vendor_directory = Some(vendor_directory.to_vec());
    rules.authoritative = setup.contains_str("->setClassMapAuthoritative(true)");
    rules.include_path = setup.contains_str("->setUseIncludePath(true)");
    Ok(rules)
}
