//! The paths that could hold a class, in Composer's order of search.

use super::{Mapped, Mappings, Standard, name};
use crate::error::shown;
use crate::fs::FileSystem;
use crate::prefix;
use std::fmt;

/// The mapping that produced a candidate.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Origin<'a> {
    ClassMap,
    Prefix(Standard, &'a [u8]),
    IncludePath,
}

impl fmt::Display for Origin<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::ClassMap => out.write_str("class map"),
            Self::Prefix(standard, []) => write!(out, "{} fallback", standard.name()),
            Self::Prefix(standard, prefix) => write!(out, "{} {}", standard.name(), shown(prefix)),
            Self::IncludePath => out.write_str("include path"),
        }
    }
}

#[derive(Debug)]
pub struct Candidate<'a> {
    /// Spelled as Composer spells it.
    pub path: Vec<u8>,
    pub origin: Origin<'a>,
}

/// Every candidate for `class`: class map, PSR-4, PSR-4 fallbacks, PSR-0, PSR-0 fallbacks, include path.
pub fn candidates<'a>(fs: &dyn FileSystem, mappings: &dyn Mappings, class: &'a [u8]) -> Vec<Candidate<'a>> {
    let mut found = Vec::new();
    match mappings.mapped(mappings.key(class)) {
        Mapped::Nowhere => return found,
        Mapped::Opaque => return asked(fs, mappings, class).into_iter().collect(),
        Mapped::File(file) => found.push(from_class_map(fs, file.bytes)),
        Mapped::Absent => {}
    }
    if !mappings.is_authoritative() && name::is_valid(class) {
        found.extend(by_prefix(mappings, class));
        found.extend(on_include_path(fs, mappings, class));
        if mappings.is_opaque() {
            return asked(fs, mappings, class).into_iter().collect();
        }
    }
    found
}

/// A relative entry is looked for where `include` would look.
pub(super) fn from_class_map(fs: &dyn FileSystem, file: &[u8]) -> Candidate<'static> {
    let resolved = if crate::path::is_absolute(file) { None } else { fs.search_include_path(file) };
    Candidate { path: resolved.unwrap_or_else(|| file.to_vec()), origin: Origin::ClassMap }
}

pub(super) fn asked(fs: &dyn FileSystem, mappings: &dyn Mappings, class: &[u8]) -> Option<Candidate<'static>> {
    name::is_valid(class).then(|| mappings.ask(class)).flatten().map(|file| from_class_map(fs, &file))
}

pub(super) fn by_prefix<'a>(mappings: &dyn Mappings, class: &'a [u8]) -> Vec<Candidate<'a>> {
    let mut found = Vec::new();
    let mut add = |directory: &[u8], relative: &[u8], origin| {
        let path = [directory, b"/", relative].concat();
        if !found.iter().any(|earlier: &Candidate| earlier.path == path) {
            found.push(Candidate { path, origin });
        }
    };
    let relative = name::psr4_path(class);
    for end in prefix::cuts(class, b'\\').map(|cut| cut + 1).chain([0]) {
        let origin = Origin::Prefix(Standard::Psr4, &class[..end]);
        mappings.psr4(&class[..end], &mut |directory| add(directory, &relative[end..], origin));
    }
    mappings.each_rule(Standard::Psr0, &mut |prefix, directory| {
        if class.starts_with(prefix) {
            add(directory, &name::psr0_path(class), Origin::Prefix(Standard::Psr0, &class[..prefix.len()]));
        }
    });
    found
}

pub(super) fn on_include_path(
    fs: &dyn FileSystem,
    mappings: &dyn Mappings,
    class: &[u8],
) -> Option<Candidate<'static>> {
    // A leading underscore would make the PSR-0 path absolute, and so let a class name pick any file.
    let relative = mappings.uses_include_path().then(|| name::psr0_path(class)).filter(|path| path[0] != b'/')?;
    Some(Candidate { path: fs.search_include_path(&relative)?, origin: Origin::IncludePath })
}
