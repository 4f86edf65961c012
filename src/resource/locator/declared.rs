//! The resources that a project's packages declare. `composer` reads them, and a locator serves them.

use super::table::{Table, Target};
use crate::support::cache::Disk;
use crate::support::error::{Error, Result};
use std::rc::Rc;

/// The schemes that no package can declare.
pub const RESERVED_SCHEMES: [&[u8]; 4] = [b"file", b"classpath", b"composer", b"package"];

/// How a locator gets a project's declared resources: it calls `read` with `vendor_directory` when it first needs them.
pub struct ResourceReader {
    pub vendor_directory: Vec<u8>,
    pub read: fn(Disk, &[u8]) -> Result<Rc<DeclaredResources>>,
}

/// A bad entry, which fails the lookups at and below what it declares.
struct BadEntry {
    /// `None` for every scheme that packages can declare.
    scheme: Option<Vec<u8>>,
    /// `None` if the entry declares nothing that could be looked up.
    prefix: Option<Vec<u8>>,
    error: Error,
}

#[derive(Default)]
pub struct DeclaredResources {
    /// The root package's entries, then each dependency's.
    pub(super) table: Table,
    bad_entries: Vec<BadEntry>,
    size: usize,
}

impl DeclaredResources {
    /// About how many bytes this holds.
    pub fn size(&self) -> usize {
        self.size
    }

    pub fn errors(&self) -> impl Iterator<Item = &Error> {
        self.bad_entries.iter().map(|entry| &entry.error)
    }

    /// The error of a bad entry that declares exactly this prefix.
    #[inline]
    pub fn check(&self, scheme: &[u8], prefix: &[u8]) -> Result<()> {
        let is_here = |entry: &&BadEntry| {
            entry.prefix.as_deref() == Some(prefix)
                && entry.scheme.as_ref().map_or(!RESERVED_SCHEMES.contains(&scheme), |declared| declared == scheme)
        };
        self.bad_entries.iter().find(is_here).map_or(Ok(()), |entry| Err(entry.error.clone()))
    }

    pub fn add_bad_entry(&mut self, scheme: Option<&[u8]>, prefix: Option<&[u8]>, error: Error) {
        self.size += 2048;
        self.bad_entries.push(BadEntry {
            scheme: scheme.map(<[u8]>::to_vec),
            prefix: prefix.map(<[u8]>::to_vec),
            error,
        });
    }

    /// Each root comes with whether it is writable.
    pub fn add(&mut self, scheme: &[u8], prefix: &[u8], roots: Vec<(Vec<u8>, bool)>) {
        for (root, is_writable) in roots {
            self.size += 400 + prefix.len() + root.len();
            match is_writable {
                true => self.table.add_writable(scheme.to_vec(), prefix.to_vec(), root, false),
                false => self.table.add(scheme.to_vec(), prefix.to_vec(), vec![Target::Path(root)], false),
            }
        }
    }
}
