//! What Composer has written down about a project, read as data: none of it is run.

mod generated;
mod package;
mod resources;
mod static_map;

pub use generated::autoload_rules;
pub use package::{Package, installed_packages, strings};
pub use resources::Resources;
pub use static_map::StaticMap;

use crate::cache::Disk;
use crate::error::{Error, Result};
use crate::fs::Kind;
use crate::path;

/// A project as the command line finds it.
pub struct Project {
    pub root: Package,
    pub vendor_directory: Vec<u8>,
}

impl Project {
    /// The nearest project at or above `start`. `vendor_override` is `COMPOSER_VENDOR_DIR`.
    pub fn find(disk: Disk, start: &[u8], vendor_override: Option<&[u8]>) -> Result<Option<Self>> {
        let mut directory = start;
        while !disk.fs.is(Kind::File, &path::join(directory, b"composer.json")) {
            if path::parent(directory).len() >= directory.len() {
                return Ok(None);
            }
            directory = path::parent(directory);
        }
        let root = Package::root(disk, directory)?;
        let configured = root.manifest.config["vendor-dir"].as_str().map(str::as_bytes);
        let vendor = path::against(directory, vendor_override.or(configured).unwrap_or(b"vendor"));
        let vendor_directory = path::canonical(&path::absolute(disk.fs, "vendor directory", &vendor)?);
        Ok(Some(Self { root, vendor_directory }))
    }

    /// An error unless Composer has installed the project.
    pub fn installed(&self, disk: Disk) -> Result<&[u8]> {
        if disk.fs.is(Kind::Directory, &path::join(&self.vendor_directory, b"composer")) {
            return Ok(&self.vendor_directory);
        }
        Err(Error::config(&self.vendor_directory, "nothing is installed here; run composer install"))
    }
}
