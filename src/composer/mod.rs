//! What Composer has written down about a project, read as data: none of it is run.

mod config;
mod generated;
mod json;
mod lock;
mod package;
mod resources;
mod root;
mod shipped;
mod static_map;

pub use generated::{Generated, file_of, vendor_directory_of, versions};
pub use lock::Locked;
pub use package::{Installed, Package};
pub use resources::{resource_reader, resources_of};
pub use root::root_package;
pub use static_map::StaticMap;

use crate::support::cache::Disk;
use crate::support::error::{Error, Result};
use crate::support::fs::Kind;
use crate::support::path;
use config::Config;

/// A project as the command line finds it.
pub struct Project {
    pub root: Package,
    pub vendor_directory: Vec<u8>,
    /// False for a [shipped](Self::shipped) plugin.
    pub has_manifest: bool,
}

impl Project {
    /// The nearest project at or above `start`. The inner error is the name of the file that was looked for.
    pub fn find(disk: Disk, start: &[u8]) -> Result<Result<Self, Vec<u8>>> {
        let (name, mut directory) = (config::manifest_name(disk.fs), start);
        while !disk.fs.is(Kind::File, &path::against(directory, &name)) {
            if path::parent(directory).len() >= directory.len() {
                return Ok(Err(name));
            }
            directory = path::parent(directory);
        }
        let root = Package::root(disk, directory, path::tidy(disk.fs, &path::against(directory, &name)))?;
        let vendor_directory = Config { disk, project: directory, own: &root.manifest["config"] }.vendor_directory()?;
        Ok(Ok(Self { root, vendor_directory, has_manifest: true }))
    }

    pub fn is_installed(&self, disk: Disk) -> bool {
        [&b"composer"[..], b"autoload.php"]
            .iter()
            .any(|name| !disk.fs.is_absent(&path::join(&self.vendor_directory, name)))
    }

    /// The vendor directory; an error unless Composer has installed the project.
    pub fn installed(&self, disk: Disk) -> Result<&[u8]> {
        if self.is_installed(disk) {
            return Ok(&self.vendor_directory);
        }
        Err(Error::config(&self.vendor_directory, "nothing is installed here; run composer install"))
    }
}
