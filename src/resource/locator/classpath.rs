//! `classpath:`: an autoloader's mappings, read as a tree of resources.

use super::place::{MappedBy, Place};
use super::table::{Mapping, Target};
use crate::autoload::{ClassMapping, Mappings, Standard, each_location, name};
use crate::resource::uri::{self, Uri};
use crate::support::fs::FileSystem;
use crate::support::path;
use bstr::ByteSlice;

/// A directory of the autoloader as a root. Those behind a foreign stream wrapper are not local, so they are none.
fn root(fs: &dyn FileSystem, directory: &[u8]) -> Option<Vec<u8>> {
    path::absolute(fs, "root", directory).ok().filter(|root| path::is_local(root))
}

/// `A\B\` as `/A/B`.
fn as_path(namespace: &[u8]) -> Option<Vec<u8>> {
    uri::prefix(&namespace.replace(b"\\", b"/").replace(b"%", b"%25")).ok()
}

/// Where a PSR-0 prefix lies below its directory: `Twig_` at `/Twig`.
fn psr0_directory(prefix: &[u8]) -> Option<Vec<u8>> {
    as_path(name::psr0_path(prefix).strip_suffix(b".php")?)
}

/// The places of one path, handed out prefix by prefix so that they interleave with a locator's own mappings.
pub(super) struct ClasspathSearch<'a> {
    fs: &'a dyn FileSystem,
    classes: &'a dyn Mappings,
    path: &'a [u8],
    /// The class that the path would be the file of; or else the path as a namespace, with a backslash at its end.
    name: Vec<u8>,
    is_class: bool,
}

impl<'a> ClasspathSearch<'a> {
    pub fn new(fs: &'a dyn FileSystem, classes: &'a dyn Mappings, path: &'a [u8]) -> Self {
        // A stream URL may have a backslash in a name. No namespace has a slash, so such a name then matches no prefix.
        let as_name = |segment: &[u8]| [&segment.replace(b"\\", b"/")[..], b"\\"].concat();
        let namespace: Vec<u8> = path::segments(path).flat_map(as_name).collect();
        let class = namespace.strip_suffix(b".php\\").filter(|class| name::is_valid(class)).map(<[u8]>::to_vec);
        Self { fs, classes, path, is_class: class.is_some(), name: class.unwrap_or(namespace) }
    }

    /// Visits the places of the prefix that is `length` bytes long.
    ///
    /// The class-map entry ranks just above the first of the autoloader's directories, so that `-o` changes no override.
    pub fn at(&self, length: usize, visit: &mut dyn FnMut(Place)) {
        let mut offer = |directory: &[u8], rest: &[u8], origin: ClassMapping| {
            if let Some(root) = root(self.fs, directory) {
                visit(Place {
                    root: &root,
                    rest,
                    is_writable: false,
                    has_looped: false,
                    mapped_by: MappedBy::Autoload(origin),
                });
            }
        };
        let mut entry = None;
        each_location(self.classes, &self.name, &mut |origin, directory| {
            let its_length = match origin {
                ClassMapping::Prefix(Standard::Psr4, prefix) => prefix.len(),
                _ if !self.is_class => return,
                ClassMapping::ClassMap => return entry = Some(directory.to_vec()),
                _ => 0,
            };
            let entry = entry.take();
            if its_length != length {
                return;
            }
            if let Some(file) = &entry {
                offer(file, b"", ClassMapping::ClassMap);
            }
            let relative = || name::psr0_path(&self.name);
            match origin {
                ClassMapping::Prefix(Standard::Psr0, _) => offer(directory, &path::without_dots(&relative()), origin),
                ClassMapping::IncludePath => {
                    if let Some(file) = self.fs.search_include_path(&relative()) {
                        offer(&file, b"", origin);
                    }
                }
                _ => offer(directory, &self.path[length..], origin),
            }
        });
        if length > 0 {
            return;
        }
        if let Some(file) = &entry {
            offer(file, b"", ClassMapping::ClassMap);
        }
        // What is no class file lies under a PSR-0 directory by its own path.
        self.classes.each_rule(Standard::Psr0, &mut |prefix, directory| {
            let is_below = |directory: Vec<u8>| path::below(&directory, self.path).is_some();
            if self.name.starts_with(prefix) || psr0_directory(prefix).is_some_and(is_below) {
                offer(directory, self.path, ClassMapping::Prefix(Standard::Psr0, prefix));
            }
        });
    }
}

pub(super) fn mappings(fs: &dyn FileSystem, classes: &dyn Mappings) -> Vec<Mapping> {
    let mut all = Vec::new();
    let mut add = |prefix: Option<Vec<u8>>, root: Option<Vec<u8>>| {
        if let (Some(prefix), Some(root)) = (prefix, root) {
            all.push(Mapping { at: Uri::from_parts(b"classpath", &prefix, true), target: Target::Path(root) });
        }
    };
    classes.each_rule(Standard::Psr4, &mut |prefix, directory| add(as_path(prefix), root(fs, directory)));
    classes.each_rule(Standard::Psr0, &mut |prefix, directory| {
        let below = psr0_directory(prefix);
        add(below.clone(), root(fs, directory).zip(below).map(|(root, below)| path::join(&root, &below)));
    });
    all
}

/// The path of each prefix and of each class in the class map, or of those that it may have in `only_file`.
pub(super) fn mount_points(classes: &dyn Mappings, only_file: Option<&[u8]>) -> Vec<Vec<u8>> {
    let mut all = Vec::new();
    let mut add = |path: Option<Vec<u8>>| {
        if let Some(path) = path {
            all.push(path);
        }
    };
    classes.each_rule(Standard::Psr4, &mut |prefix, _| add(as_path(prefix)));
    classes.each_rule(Standard::Psr0, &mut |prefix, _| add(psr0_directory(prefix)));
    classes.each_mapped(&mut |class, entry| {
        if only_file.is_none_or(|file| path::name(entry) == path::name(file)) {
            add(as_path(&name::psr4_path(class)));
        }
    });
    all
}
