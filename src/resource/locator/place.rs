//! Where a resource may be, and which mapping says so.

use crate::autoload::ClassMapping;
use crate::resource::uri::Uri;
use crate::support::path;
use std::fmt;

/// A candidate, as a mapped root and the rest of the path below it.
#[derive(Clone, Copy)]
pub struct Place<'a> {
    pub root: &'a [u8],
    pub rest: &'a [u8],
    pub is_writable: bool,
    /// It was reached through the same alias twice.
    pub(super) has_looped: bool,
    pub(super) mapped_by: MappedBy<'a>,
}

#[derive(Clone, Copy)]
pub(super) enum MappedBy<'a> {
    Prefix { scheme: &'a [u8], prefix: &'a [u8] },
    Autoload(ClassMapping<'a>),
    Theme,
}

/// A mapped directory or archive, with every link on its way resolved.
#[derive(Clone)]
pub(super) struct RealRoot {
    pub path: Vec<u8>,
    pub is_writable: bool,
    /// A package's own directory, which `composer:` maps. The root package's holds the whole project.
    pub is_package: bool,
    /// It is only a link on the way to a read-only root. Moving that would change what the root holds.
    pub is_link: bool,
}

impl Place<'_> {
    pub fn path(&self) -> Vec<u8> {
        path::join(self.root, self.rest)
    }
}

/// Names the mapping.
impl fmt::Display for Place<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.mapped_by {
            MappedBy::Prefix { scheme, prefix } => out.write_str(&Uri::from_parts(scheme, prefix, true).encoded()),
            MappedBy::Autoload(origin) => origin.fmt(out),
            MappedBy::Theme => out.write_str("a theme"),
        }
    }
}
