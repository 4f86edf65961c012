//! What automatic preloading needs from the running PHP. None of it runs PHP code.

use super::fingerprint::Predictability;
use super::origins::{DeclaredName, NameKey, Origin};
use crate::support::cache::{Cache, Ttl};
use std::ops::Range;
use std::sync::atomic::AtomicU32;

pub enum StackEntry<Loader> {
    Native(Loader),
    /// A loader in PHP, by a number that is the same for it in each request.
    Other(u64),
}

/// Only the loader's own `findFile()` could tell.
pub struct Undecided;

/// One of the program's classes that another was linked with.
pub struct Dependency {
    /// As the other class spells it.
    pub name: Vec<u8>,
    /// `None` if that name is an alias, which the next request may give to another class.
    pub address: Option<usize>,
    /// False for what the other class has only through its parent.
    pub is_direct: bool,
}

/// A class on a list. The engine reads these in place.
#[repr(C)]
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct ListItem {
    /// As [`Engine::add_entry`] has given it.
    pub entry: u32,
    pub key: NameKey,
    /// The position of the native loader that would load it.
    pub loader: u16,
    /// Whether it was linked with a class that is not on the list, or by way of an alias.
    pub needs_others: bool,
    /// It is left to ordinary loading until a request has shown that nothing overrides it.
    pub is_withheld: bool,
}

pub trait Engine {
    /// It does not keep the loader alive.
    type Loader: Clone + PartialEq;
    /// A loader that can be asked without changing its counts, or the misses that it remembers.
    type Search;
    type File;

    /// The bytes that one entry takes.
    const ENTRY_WEIGHT: usize;

    fn now(&self) -> u64;

    /// `locator.cache_ttl`.
    fn ttl(&self) -> Ttl;

    /// Runs `work` with cached hits trusted for this long.
    fn with_ttl<R>(&self, ttl: Ttl, work: impl FnOnce() -> R) -> R;

    fn cache(&self) -> &Cache;

    /// Grows whenever a note changes, or the program says that cached lookups are out of date.
    fn changes(&self) -> u64;

    /// Tells entry scripts apart, and the projects or releases that one of them leads to.
    fn script_key(&self) -> u64;

    /// Words that all workers share, and that are 0 when PHP starts.
    fn shared_words(&self) -> &[AtomicU32];

    fn script_name(&self) -> Vec<u8>;

    /// Writes a line to PHP's error log.
    fn log(&self, line: &str);

    /// The digest of `open_basedir`. `None` if that means something else after each `chdir()`, or if a look at the disk
    /// would not see the plain disk. Nothing may be searched then.
    fn open_basedir_key(&self) -> Option<u64>;

    /// Runs `work` in the working directory that the request had at its first autoload. PHP leaves that before it ends.
    fn in_own_directory(&self, work: impl FnOnce());

    fn has_pinned_links(&self) -> bool;

    /// A bit for each of `$_SERVER`, `$_ENV` and `$_REQUEST` that PHP has filled.
    fn filled_globals(&self) -> u8;

    fn stack(&self) -> Vec<StackEntry<Self::Loader>>;

    /// Changes with the loader's mappings. `None` once it has been freed.
    fn version(&self, loader: &Self::Loader) -> Option<u64>;

    fn predictability(&self, loader: &Self::Loader) -> Predictability;

    fn search(&self, loader: &Self::Loader) -> Option<Self::Search>;

    fn find(&self, search: &Self::Search, class: &[u8]) -> Result<Option<Self::File>, Undecided>;

    fn origin_of(&self, file: &Self::File) -> Origin;

    /// The number of the entry that declares this class from this file, if it can be bound and has this origin. The
    /// same class gets the same number, whichever list asks.
    fn add_entry(&self, file: &Self::File, class: &[u8], origin: Origin) -> Option<u32>;

    /// The address of an entry's class, and what that was linked with.
    fn dependencies(&self, entry: u32) -> (usize, Vec<Dependency>);

    fn entry_count(&self) -> usize;

    fn clear_entries(&self);

    /// Declares what it can of the list, counts that for each of the `loaders`, and gives the total.
    fn declare(&self, list: &[ListItem], loaders: &[&Self::Loader]) -> u32;

    /// The positions in the class table that the program's classes have so far. New ones are added at the end.
    fn class_positions(&self) -> Range<u32>;

    fn each_declared(&self, positions: Range<u32>, visit: impl FnMut(DeclaredName));
}
