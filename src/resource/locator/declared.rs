//! The resources that a project's packages declare. `composer` reads them, and a locator serves them.

use super::table::{SchemeTable, Target};
use super::theme::{Theme, Themes};
use crate::support::cache::Disk;
use crate::support::error::{Error, Result};
use std::rc::Rc;

/// The schemes that no package can declare.
pub const RESERVED_SCHEMES: [&[u8]; 4] = [b"file", b"classpath", b"composer", b"package"];

/// How a locator gets a project's declared resources: it calls `read` with `vendor_directory` when it first needs them.
#[derive(Clone)]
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
    /// A dependency's entry for a prefix that is not its own fails only the lookups that no root serves.
    is_foreign: bool,
    error: Error,
}

#[derive(Default)]
pub struct DeclaredResources {
    /// The root package's entries, then each dependency's.
    pub(super) table: SchemeTable,
    pub themes: Themes,
    /// The themes whose entries are bad, by name.
    bad_themes: Vec<(Vec<u8>, Error)>,
    bad_entries: Vec<BadEntry>,
    size: usize,
}

impl DeclaredResources {
    /// About how many bytes this holds.
    pub fn size(&self) -> usize {
        self.size
    }

    pub fn errors(&self) -> impl Iterator<Item = &Error> {
        self.bad_entries.iter().map(|entry| &entry.error).chain(self.bad_themes.iter().map(|theme| &theme.1))
    }

    pub fn schemes(&self) -> impl Iterator<Item = Vec<u8>> {
        self.table.mappings(false).map(|mapping| mapping.at.scheme().to_vec())
    }

    /// Of two themes with one name the first counts, and so the project's own.
    pub fn add_theme(&mut self, name: &[u8], theme: Result<Theme>) {
        self.size += 2048;
        match theme {
            Ok(theme) => _ = self.themes.entry(name.to_vec()).or_insert(theme),
            Err(error) => self.bad_themes.push((name.to_vec(), error)),
        }
    }

    pub fn theme_error(&self, name: &[u8]) -> Option<Error> {
        self.bad_themes.iter().find(|theme| theme.0 == name).map(|theme| theme.1.clone())
    }

    /// The error of a bad entry that declares exactly this prefix, among the foreign entries or among the others.
    #[inline]
    pub fn check(&self, scheme: &[u8], prefix: &[u8], is_foreign: bool) -> Result<()> {
        let is_here = |entry: &&BadEntry| {
            entry.prefix.as_deref() == Some(prefix)
                && entry.is_foreign == is_foreign
                && entry.scheme.as_ref().map_or(!RESERVED_SCHEMES.contains(&scheme), |declared| declared == scheme)
        };
        self.bad_entries.iter().find(is_here).map_or(Ok(()), |entry| Err(entry.error.clone()))
    }

    /// `dependency` is the own prefix of the package that has the entry, unless that is the project. Its mistake must
    /// not fail the lookups of others, so a prefix that holds its own one is narrowed to that.
    pub fn add_bad_entry(&mut self, at: [Option<&[u8]>; 2], dependency: Option<&[u8]>, error: Error) {
        let [scheme, prefix] = at;
        let holds =
            |outer: &[u8], inner: &[u8]| inner.strip_prefix(outer).is_some_and(|rest| matches!(rest, [] | [b'/', ..]));
        let prefix = prefix.map(|prefix| dependency.filter(|own| holds(prefix, own)).unwrap_or(prefix));
        let is_foreign = dependency.zip(prefix).is_some_and(|(own, prefix)| !holds(own, prefix));
        let (scheme, prefix) = (scheme.map(<[u8]>::to_vec), prefix.map(<[u8]>::to_vec));
        self.size += 2048;
        self.bad_entries.push(BadEntry { scheme, prefix, is_foreign, error });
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
