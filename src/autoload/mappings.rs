//! Where classes are said to be: the interface that Composer's arrays and our own rules both offer.

use super::name;
use crate::support::error::{Error, Result};
use crate::support::fs::FileSystem;
use crate::support::{path, prefix};
use foldhash::fast::RandomState;
use indexmap::IndexMap;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Standard {
    Psr4,
    Psr0,
}

impl Standard {
    pub fn name(self) -> &'static str {
        match self {
            Self::Psr4 => "psr-4",
            Self::Psr0 => "psr-0",
        }
    }
}

/// What a class map says of a class.
pub enum Mapped<Path> {
    Absent,
    File(Path),
    /// An entry that names no file, which ends the search.
    Nowhere,
    /// An entry that only the loader itself can make sense of.
    Opaque,
}

impl<Path> Mapped<Path> {
    #[inline]
    pub fn map<Other>(self, convert: impl FnOnce(Path) -> Other) -> Mapped<Other> {
        match self {
            Self::Absent => Mapped::Absent,
            Self::File(path) => Mapped::File(convert(path)),
            Self::Nowhere => Mapped::Nowhere,
            Self::Opaque => Mapped::Opaque,
        }
    }
}

/// A PSR-4 prefix ends with a backslash; the empty prefix holds the fallback directories.
pub trait Mappings {
    fn mapped(&self, class: &[u8]) -> Mapped<&[u8]>;

    /// Visits each class and file of the class map.
    fn each_mapped(&self, visit: &mut dyn FnMut(&[u8], &[u8]));

    /// The number of the class map's entries, whatever they hold.
    fn mapped_count(&self) -> usize;

    /// The class map's address, if it lies in OPcache's memory and so cannot change.
    fn class_map_address(&self) -> Option<usize> {
        None
    }

    /// Visits the directories of exactly this prefix, in order.
    fn psr4(&self, prefix: &[u8], visit: &mut dyn FnMut(&[u8]));

    /// Visits each prefix with each of its directories, in order of registration, fallbacks last.
    fn each_rule(&self, standard: Standard, visit: &mut dyn FnMut(&[u8], &[u8]));

    /// Whether these are the mappings of a Composer loader, whose behaviour is then the rule.
    fn is_composers(&self) -> bool;

    fn vendor_directory(&self) -> Option<&[u8]>;

    /// The addresses of all that the prefixes are read from, if all of it lies in OPcache's memory and so cannot change.
    fn addresses(&self) -> Option<[usize; 5]> {
        None
    }

    /// Whether only the class map counts.
    fn is_authoritative(&self) -> bool {
        false
    }

    fn uses_include_path(&self) -> bool {
        false
    }

    /// Whether [`Self::each_rule`] has passed over something that it could not read, so that [`Self::ask`] decides.
    fn is_opaque(&self) -> bool {
        false
    }

    /// The loader's own answer.
    fn ask(&self, _class: &[u8]) -> Option<Vec<u8>> {
        None
    }

    /// The name of an outside cache of hits that the project asked for (Composer's APCu prefix).
    fn shared_cache(&self) -> Option<&[u8]> {
        None
    }

    fn shared_hit(&self, _class: &[u8]) -> Option<Vec<u8>> {
        None
    }

    fn share_hit(&self, _class: &[u8], _file: &[u8]) {}
}

/// Only a relative path is changed: to a stream wrapper, and to `require_once`, any other spelling may be another file.
fn as_spelled(fs: &dyn FileSystem, what: &'static str, given: &[u8]) -> Result<Vec<u8>> {
    let absolute = path::absolute(fs, what, given)?;
    let is_relative_archive =
        given.strip_prefix(b"phar://").is_some_and(|rest| !rest.starts_with(b"/")) && absolute.starts_with(b"phar:///");
    Ok(if path::is_absolute(given) && !is_relative_archive { given.to_vec() } else { absolute })
}

type DirectoriesByPrefix = IndexMap<Vec<u8>, Vec<Vec<u8>>, RandomState>;

/// Mappings that we hold ourselves.
#[derive(Debug, Clone, Default)]
pub struct Rules {
    class_map: IndexMap<Vec<u8>, Vec<u8>, RandomState>,
    psr4: DirectoriesByPrefix,
    psr0: DirectoriesByPrefix,
    pub authoritative: bool,
    pub include_path: bool,
    /// If Composer has generated them.
    pub vendor_directory: Option<Vec<u8>>,
}

impl Rules {
    /// A prefix and its directories as a caller gave them, checked and put in the form that [`Self::add`] takes.
    pub fn checked(
        fs: &dyn FileSystem,
        standard: Standard,
        given: &[u8],
        directories: &[Vec<u8>],
    ) -> Result<(Vec<u8>, Vec<Vec<u8>>)> {
        let mut prefix = name::without_leading_separator(given).to_vec();
        if !prefix.is_empty() && !name::is_valid(prefix.strip_suffix(b"\\").unwrap_or(&prefix)) {
            return Err(Error::invalid("prefix", given, "it is not a PHP namespace"));
        }
        if standard == Standard::Psr4 && !prefix.is_empty() && !prefix.ends_with(b"\\") {
            prefix.push(b'\\');
        }
        let directories = directories.iter().map(|directory| as_spelled(fs, "directory", directory));
        Ok((prefix, directories.collect::<Result<_>>()?))
    }

    /// The same for a class-map entry and [`Self::map_class`].
    pub fn checked_entry(fs: &dyn FileSystem, given: &[u8], file: Option<&[u8]>) -> Result<(Vec<u8>, Option<Vec<u8>>)> {
        let class = name::without_leading_separator(given);
        if !name::is_valid(class) {
            return Err(Error::invalid("class map key", given, "it is not a PHP class name"));
        }
        Ok((class.to_vec(), file.map(|file| as_spelled(fs, "class file", file)).transpose()?))
    }

    pub fn add(&mut self, standard: Standard, prefix: Vec<u8>, directories: Vec<Vec<u8>>, prepend: bool) {
        let prefixes = if standard == Standard::Psr4 { &mut self.psr4 } else { &mut self.psr0 };
        prefix::extend_unique(prefixes.entry(prefix).or_default(), directories, prepend);
    }

    /// `None` removes the entry.
    pub fn map_class(&mut self, class: Vec<u8>, file: Option<Vec<u8>>) {
        match file {
            Some(file) => self.class_map.insert(class, file),
            None => self.class_map.swap_remove(&class),
        };
    }
}

impl Mappings for Rules {
    fn mapped(&self, class: &[u8]) -> Mapped<&[u8]> {
        self.class_map.get(class).map_or(Mapped::Absent, |file| Mapped::File(file))
    }

    fn each_mapped(&self, visit: &mut dyn FnMut(&[u8], &[u8])) {
        for (class, file) in self.class_map.iter() {
            visit(class, file);
        }
    }

    fn mapped_count(&self) -> usize {
        self.class_map.len()
    }

    fn psr4(&self, prefix: &[u8], visit: &mut dyn FnMut(&[u8])) {
        for directory in self.psr4.get(prefix).into_iter().flatten() {
            visit(directory);
        }
    }

    fn each_rule(&self, standard: Standard, visit: &mut dyn FnMut(&[u8], &[u8])) {
        let prefixes = if standard == Standard::Psr4 { &self.psr4 } else { &self.psr0 };
        let named = prefixes.iter().filter(|(prefix, _)| !prefix.is_empty());
        for (prefix, directories) in named.chain(prefixes.get_key_value(&b""[..])) {
            for directory in directories.iter() {
                visit(prefix, directory);
            }
        }
    }

    fn is_composers(&self) -> bool {
        self.vendor_directory.is_some()
    }

    fn vendor_directory(&self) -> Option<&[u8]> {
        self.vendor_directory.as_deref()
    }

    fn is_authoritative(&self) -> bool {
        self.authoritative
    }

    fn uses_include_path(&self) -> bool {
        self.include_path
    }
}
