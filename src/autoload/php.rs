//! What a load needs from the running PHP. The bindings provide it; so does a fake, for the tests.

use super::class_file::{PathString, RealPath};
use super::links::PinnedLinks;
use crate::support::cache::{Cache, Disk, Ttl};
use crate::support::fs::FileSystem;

/// A class or function that a file has declared in this request.
#[derive(Debug, Clone)]
pub struct Declared {
    pub name: Vec<u8>,
    pub is_function: bool,
    /// Not inside an `if`, a function or the like.
    pub is_top_level: bool,
    /// Declared before the file's first statement runs, and again on each inclusion.
    pub is_hoisted: bool,
}

pub trait Php {
    type Fs: FileSystem;
    type Path: PathString;

    fn fs(&self) -> &Self::Fs;

    /// Without what an OPcache reset has ended.
    fn cache(&self) -> &Cache;

    /// False while finding out about a reset would cost this request more than the cache has saved it.
    fn is_cache_worthwhile(&self) -> bool;

    /// [`Cache::resets`], which needs no finding out.
    fn resets(&self) -> u64;

    fn disk(&self) -> Disk<'_> {
        Disk { fs: self.fs(), cache: self.cache() }
    }

    /// Whether an array in OPcache's memory has the same content for as long as [`Self::cache`] keeps anything.
    fn trusts_addresses(&self) -> bool;

    fn links(&self) -> &PinnedLinks;

    /// `locator.cache_ttl`.
    fn ttl(&self) -> Ttl;

    /// Whether an exception or a fatal error is on its way.
    fn is_unwinding(&self) -> bool;

    /// Without autoloading.
    fn class_exists(&self, name: &[u8]) -> bool;

    /// Read so that the program does not notice; `None` where it would, or the file is unreadable.
    fn source_of(&self, file: RealPath) -> Option<Vec<u8>>;

    fn was_included(&self, file: RealPath) -> bool;

    fn declared_in(&self, file: RealPath) -> Vec<Declared>;

    /// Whether `open_basedir` is set.
    fn is_restricted(&self) -> bool;

    /// Whether that allows a native file.
    fn may_include(&self, file: RealPath) -> bool;

    /// Whether a stream wrapper that is written in PHP serves this path.
    fn is_served_by_user_code(&self, path: &[u8]) -> bool;

    /// What `look` says of a file's existence, or has said before if the file is [trusted](super::vendors) and not
    /// `is_suspect`. `None` if the disk gives no answer.
    fn existence(&self, _file: &[u8], _is_suspect: bool, look: impl FnOnce() -> Option<bool>) -> Option<bool> {
        look()
    }

    /// Whether `file_exists()` would say yes from OPcache, as it does with `opcache.enable_file_override`.
    fn exists_in_opcache(&self, path: &[u8]) -> bool;
}
