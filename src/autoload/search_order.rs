//! Composer's order of search. It stands here alone: loading, `explain` and `classpath:` all follow [`each_location`].

use super::mappings::{Mapped, Mappings, Standard};
use super::name;
use crate::support::error::shown;
use crate::support::fs::{FileSystem, FsError, Kind};
use crate::support::{path, prefix};
use std::fmt;

/// The mapping that names a location.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ClassMapping<'a> {
    ClassMap,
    Prefix(Standard, &'a [u8]),
    IncludePath,
}

impl fmt::Display for ClassMapping<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::ClassMap => out.write_str("class map"),
            Self::Prefix(standard, []) => write!(out, "{} fallback", standard.name()),
            Self::Prefix(standard, prefix) => write!(out, "{} {}", standard.name(), shown(prefix)),
            Self::IncludePath => out.write_str("include path"),
        }
    }
}

/// Visits what may hold `class`: its class-map entry; the PSR-4 directories, longest prefix first and fallbacks last;
/// the PSR-0 directories and their fallbacks; and the include path, which has no directory of its own.
pub fn each_location<'a>(mappings: &dyn Mappings, class: &'a [u8], visit: &mut dyn FnMut(ClassMapping<'a>, &[u8])) {
    if let Mapped::File(file) = mappings.mapped(class) {
        visit(ClassMapping::ClassMap, file);
    }
    each_directory(mappings, class, visit);
}

/// What follows the class map.
#[inline]
fn each_directory<'a>(
    mappings: &(impl Mappings + ?Sized),
    class: &'a [u8],
    visit: &mut dyn FnMut(ClassMapping<'a>, &[u8]),
) {
    for end in prefix::cuts(class, b'\\').map(|cut| cut + 1).chain([0]) {
        mappings.psr4(&class[..end], &mut |directory| {
            visit(ClassMapping::Prefix(Standard::Psr4, &class[..end]), directory)
        });
    }
    mappings.each_rule(Standard::Psr0, &mut |prefix, directory| {
        if class.starts_with(prefix) {
            visit(ClassMapping::Prefix(Standard::Psr0, &class[..prefix.len()]), directory);
        }
    });
    // A leading underscore would make the PSR-0 path absolute, and so let a class name pick any file.
    if mappings.uses_include_path() && !name::psr0_path(class).starts_with(b"/") {
        visit(ClassMapping::IncludePath, b"");
    }
}

/// A path that may hold a class.
#[derive(Debug)]
pub struct Candidate<'a> {
    /// Spelled as Composer spells it. One of the include path is still relative.
    pub path: Vec<u8>,
    pub origin: ClassMapping<'a>,
    /// How much of the path is the mapped directory.
    pub directory_length: usize,
}

impl Candidate<'_> {
    pub fn is_by_prefix(&self) -> bool {
        matches!(self.origin, ClassMapping::Prefix(..))
    }
}

/// The path at each [location](each_location) after the class map, authoritative or not. None is given twice.
pub fn candidates<'a>(mappings: &(impl Mappings + ?Sized), class: &'a [u8]) -> Vec<Candidate<'a>> {
    let mut found = Vec::new();
    if !name::is_valid(class) {
        return found;
    }
    let psr4_path = name::psr4_path(class);
    each_directory(mappings, class, &mut |origin, directory| {
        let joined = |relative: &[u8]| {
            let mut path = Vec::with_capacity(directory.len() + 1 + relative.len());
            for part in [directory, b"/", relative].iter() {
                path.extend_from_slice(part);
            }
            path
        };
        let path = match origin {
            ClassMapping::Prefix(Standard::Psr4, prefix) => joined(&psr4_path[prefix.len()..]),
            ClassMapping::Prefix(Standard::Psr0, _) => joined(&name::psr0_path(class)),
            _ => name::psr0_path(class),
        };
        if !found.iter().any(|earlier: &Candidate| earlier.path == path) {
            found.push(Candidate { path, origin, directory_length: directory.len() });
        }
    });
    found
}

/// Whether a class file is at a path. Composer takes a directory of that name for one too, and then fails.
#[inline]
pub fn is_class_file(fs: &(impl FileSystem + ?Sized), path: &[u8]) -> Result<bool, FsError> {
    match fs.stat(path) {
        // A stream wrapper need not say what kind of thing it has.
        Ok(stat) => Ok(stat.kind == Kind::File || (stat.kind == Kind::Other && !fs.is_native(path))),
        Err(FsError::Absent) => Ok(false),
        Err(unreadable) => Err(unreadable),
    }
}

/// Whether `include` can be expected to open a class-map entry. It opens more than `stat` sees.
pub fn can_include(fs: &dyn FileSystem, entry: &[u8]) -> bool {
    let is_there = |path: &[u8]| is_class_file(fs, path).unwrap_or(false);
    match path::wrapper(entry) {
        _ if path::is_remote(entry) => false,
        Some(b"php" | b"compress.zlib" | b"compress.bzip2") => true,
        Some(_) => is_there(entry),
        None if entry.starts_with(b"/") => is_there(entry) || is_there(&path::tidy(fs, entry)),
        None => fs.search_include_path(entry).is_some_and(|found| is_there(&found)),
    }
}

/// Each path that a load would try, in order, and whether the disk has it now.
pub fn explain<'a>(fs: &dyn FileSystem, mappings: &dyn Mappings, class: &'a [u8]) -> Vec<(Candidate<'a>, bool)> {
    let (mut all, entry) = (candidates(mappings, class), mappings.mapped(class));
    let mapped = |path| Candidate { path, origin: ClassMapping::ClassMap, directory_length: 0 };
    if let Mapped::File(file) = entry {
        // The search for a file that has gone would be the loader's own too.
        all.splice(if mappings.is_opaque() { 0..all.len() } else { 0..0 }, [mapped(file.to_vec())]);
    } else if matches!(entry, Mapped::Nowhere) {
        all.clear();
    } else if matches!(entry, Mapped::Opaque) || mappings.is_opaque() {
        let answer = name::is_valid(class).then(|| mappings.ask(class)).flatten();
        all = Vec::from_iter(answer.map(mapped));
    }
    all.retain(|candidate| candidate.origin == ClassMapping::ClassMap || !mappings.is_authoritative());
    let check = |candidate: Candidate<'a>| match candidate.origin {
        ClassMapping::ClassMap => Some((can_include(fs, &candidate.path), candidate)),
        ClassMapping::Prefix(..) => Some((is_class_file(fs, &candidate.path).unwrap_or(false), candidate)),
        ClassMapping::IncludePath => {
            let path = fs.search_include_path(&candidate.path)?;
            Some((can_include(fs, &path), Candidate { path, ..candidate }))
        }
    };
    all.into_iter().filter_map(check).map(|(exists, candidate)| (candidate, exists)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::autoload::Rules;
    use crate::support::fs::FakeFileSystem;
    use bstr::ByteSlice;

    #[test]
    fn searches_in_composers_order() {
        let mut rules = Rules::default();
        for (prefix, directory) in [("", "/f4"), ("A\\", "/short/"), ("A\\B\\", "/long"), ("AB\\", "/no")] {
            rules.add(Standard::Psr4, prefix.into(), vec![directory.into()], false);
        }
        rules.add(Standard::Psr0, b"".into(), vec![b"/f0".into()], false);
        rules.add(Standard::Psr0, b"A".into(), vec![b"/zero".into()], false);
        rules.map_class(b"A\\B\\C_D".into(), Some(b"/map.php".into()));
        rules.include_path = true;
        let tried = explain(&FakeFileSystem::default(), &rules, b"A\\B\\C_D").into_iter().map(|tried| tried.0);
        let paths: Vec<_> =
            tried.chain(candidates(&rules, b"A\\B\\C_D").pop()).map(|candidate| candidate.path).collect();
        assert_eq!(
            paths.join(&b' ').as_bstr(),
            "/map.php /long/C_D.php /short//B/C_D.php /f4/A/B/C_D.php /zero/A/B/C/D.php /f0/A/B/C/D.php A/B/C/D.php"
        );
    }

    #[test]
    fn include_opens_more_than_stat_sees() {
        let fs = FakeFileSystem::with(&["/A.php", "/D.php/"]);
        let entries =
            ["/nowhere/../A.php", "php://filter/resource=/A.php", "/D.php", "php://filter/resource=http://a/A.php"];
        assert_eq!(entries.map(|entry| can_include(&fs, entry.as_bytes())), [true, true, false, false]);
    }
}
