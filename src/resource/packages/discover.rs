//! Finding the package map of a program, in the spec's four steps.

use super::read::{LIMIT_MIB, is_http};
use super::{PackageMap, location};
use crate::support::cache::Disk;
use crate::support::error::{Error, Result};
use crate::support::fs::Kind;
use crate::support::path;
use std::io::ErrorKind;
use std::rc::Rc;
use url::Url;

/// Where `package:` looks when no map was set.
#[derive(Debug, Clone, Default)]
pub struct Settings {
    pub file: Option<Vec<u8>>,
    pub root: Option<Vec<u8>>,
    pub entry_point: Option<Vec<u8>>,
}

impl Settings {
    /// Whether the map is named, rather than left to be discovered.
    pub fn is_given(&self) -> bool {
        self.file.is_some() || self.root.is_some()
    }

    pub fn load(&self, disk: Disk) -> Result<Option<Rc<PackageMap>>> {
        match (&self.file, &self.root, &self.entry_point) {
            (Some(_), Some(_), _) => {
                Err(Error::config(b"locator.packages", "locator.package_root is set too; set only one of the two"))
            }
            (Some(file), None, _) => PackageMap::from_file(disk, file).map(Some),
            (None, Some(root), _) => Ok(Some(Rc::new(PackageMap::from_root(disk.fs, root)?))),
            (None, None, Some(entry_point)) => PackageMap::discover(disk, entry_point),
            (None, None, None) => Ok(None),
        }
    }
}

impl PackageMap {
    pub fn discover(disk: Disk, entry_point: &[u8]) -> Result<Option<Rc<Self>>> {
        let url = location::of_argument(disk.fs, entry_point)?;
        let Some(entry) = location::local_path(url.as_str()) else {
            return Self::discover_remote(disk, &url, entry_point).map(|map| Some(Rc::new(map)));
        };
        let file_in = |directory: &[u8]| {
            let file = path::join(directory, b".packages");
            disk.fs.is(Kind::File, &file).then(|| Self::load(disk, &location::of_path(&file)))
        };
        let mut directory = if url.path().ends_with('/') { &entry } else { path::parent(&entry) };

        // Step 1: a file next to the entry point.
        if let Some(map) = file_in(directory) {
            return map.map(Some);
        }
        // Step 2: a directory next to it.
        let root = path::join(directory, b"packages");
        if disk.fs.is(Kind::Directory, &root) {
            return Ok(Some(Rc::new(Self::at_root(location::of_path(&root)))));
        }
        // Step 3: a file in any directory above.
        while directory != b"/" && path::is_local(path::parent(directory)) {
            directory = path::parent(directory);
            if let Some(map) = file_in(directory) {
                return map.map(Some);
            }
        }
        // Step 4: there is none.
        Ok(None)
    }

    /// Goes on to step 2 only if the server answers that there is no file. A failed request is an error.
    fn discover_remote(disk: Disk, entry: &Url, given: &[u8]) -> Result<Self> {
        let beside = |name| entry.join(name).map_err(|cause| Error::invalid("entry point", given, cause));
        if !is_http(entry) {
            return Err(Error::invalid("entry point", given, "it is neither a local file nor an http(s) URI"));
        }
        let file = beside(".packages")?;
        let name = file.as_str().as_bytes();
        match disk.fs.read(name, (LIMIT_MIB << 20) + 1) {
            Ok(text) => Self::read(&text, &file, name),
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(Self::at_root(beside("packages/")?)),
            Err(error) => Err(Error::config(name, format!("the file cannot be read: {error}"))),
        }
    }
}
