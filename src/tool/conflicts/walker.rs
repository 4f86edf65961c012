//! Finding PHP files by their names alone. However often a directory is walked, it is read once.

use crate::support::error::Error;
use crate::support::fs::{FileSystem, FsError, Kind};
use crate::support::path;
use foldhash::{HashMap, HashSet};
use std::io::ErrorKind::PermissionDenied;

/// Its device and inode, and its names, last first.
type Directory = (Option<(u64, u64)>, Vec<Vec<u8>>);

pub(super) struct Walker<'a> {
    fs: &'a dyn FileSystem,
    directories: HashMap<Vec<u8>, Directory>,
    pub errors: Vec<Error>,
}

/// What is no directory has no names.
fn read(fs: &dyn FileSystem, at: &[u8]) -> Result<Directory, FsError> {
    let stat = fs.stat(at)?;
    let mut names = if stat.kind == Kind::Directory { fs.list(at)? } else { Vec::new() };
    names.retain(|name| !name.starts_with(b".") && name != b"node_modules");
    names.sort_unstable_by(|a, b| b.cmp(a));
    Ok((stat.id, names))
}

impl<'a> Walker<'a> {
    pub fn new(fs: &'a dyn FileSystem) -> Self {
        Self { fs, directories: HashMap::default(), errors: Vec::new() }
    }

    /// Follows links, but enters each directory once. A name that ends in `.php` is taken for a file.
    pub fn php_files(&mut self, tops: &[Vec<u8>], visit: &mut dyn FnMut(&[u8])) {
        let (mut pending, mut seen) = (tops.to_vec(), HashSet::default());
        while let Some(at) = pending.pop() {
            let (id, names) = self.directories.entry(at.clone()).or_insert_with(|| {
                read(self.fs, &at).unwrap_or_else(|error| {
                    if let FsError::Unreadable { cause, .. } = error
                        && cause.kind() == PermissionDenied
                    {
                        self.errors.push(Error::failed("read", &at, cause));
                    }
                    Directory::default()
                })
            });
            if id.is_none_or(|id| seen.insert(id)) {
                for child in names.iter().map(|name| path::join(&at, name)) {
                    if child.ends_with(b".php") { visit(&child) } else { pending.push(child) }
                }
            }
        }
    }

    /// The vendor directories below `tops`, whatever they are called.
    pub fn vendor_directories(&mut self, tops: &[Vec<u8>]) -> Vec<Vec<u8>> {
        let mut found = Vec::new();
        self.php_files(tops, &mut |file| {
            if let Some(vendor) = file.strip_suffix(b"/composer/autoload_real.php") {
                found.push(path::canonical(vendor));
            }
        });
        found
    }
}
