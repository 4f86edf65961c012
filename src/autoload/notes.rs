//! Binding: declaring a class that OPcache has already compiled, without an include.
//!
//! After an include the engine may give a *note*, of pointers into OPcache's shared memory. Following a stale one
//! would be a crash, so a note is used only while all of this holds:
//!
//! 1. The request holds the shared memory, so that no restart can free it before the request ends.
//! 2. OPcache has not restarted since the note was taken. Its counters, read after that, tell.
//! 3. Nothing is [in the way](NotBinding) that an include would heed.
//!
//! Whether the file itself has been invalidated or edited is a question for each note, which the engine answers from
//! OPcache's record of that file. So one file's change never costs another's note.

use crate::support::cache::{self, Cache, Restarts, Share};
use hashbrown::HashTable;
use std::cell::{Cell, RefCell};
use std::hash::Hasher;

/// The versions of PHP that binding has been run on. It follows their source step by step.
const KNOWN_PHP: [(u32, u32); 5] = [(8, 2), (8, 3), (8, 4), (8, 5), (8, 6)];

/// A hook of the engine in which another extension sits.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("another extension{} hooks {name}", extension.as_ref().map_or(String::new(), |extension| format!(", {extension},")))]
pub struct OtherHook {
    pub name: &'static str,
    /// `None` for one that is linked into PHP itself.
    pub extension: Option<String>,
}

/// Why every class is included. `Autoloader::status()` shows this.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum NotBinding {
    #[error("locator.bind is off")]
    SwitchedOff,
    #[error("binding has not been tested on this version of PHP")]
    UnknownPhp,
    #[error("OPcache is off, or keeps nothing in shared memory")]
    NoOpcache,
    #[error("opcache.file_cache_only is set, so OPcache keeps nothing in shared memory")]
    FileCacheOnly,
    #[error("OPcache is about to restart")]
    Restarting,
    #[error("{0} is set, and asks more of an include than binding does")]
    Setting(&'static str),
    #[error("{0}, and binding would pass over it")]
    Hooked(OtherHook),
    #[error("a stream wrapper has replaced file://")]
    FilesWrapped,
    #[error("the extension was loaded after PHP had started, so it cannot hear of what other workers compile")]
    LoadedLate,
    #[error("the preload script is running")]
    Preloading,
    #[error("locator.cache_size leaves no room")]
    NoRoom,
}

impl NotBinding {
    /// Whether only the include is indispensable. What OPcache then gives can still be known by its address.
    pub fn is_about_includes(&self) -> bool {
        matches!(self, Self::Setting(_))
    }
}

/// The versions that bind, for a message.
pub fn known_php() -> String {
    KNOWN_PHP.map(|(major, minor)| format!("{major}.{minor}")).join(", ")
}

pub fn is_known_php(version_id: u32) -> bool {
    KNOWN_PHP.contains(&(version_id / 10_000, version_id / 100 % 100))
}

/// The path of a file as it is handed to PHP.
#[derive(Clone, Copy)]
pub enum PathKey<'a> {
    /// Of a string that lasts until OPcache restarts, as those of a cached class map do.
    Address(usize),
    /// Known by a 64-bit hash, whose key is this process's secret.
    Text(&'a [u8]),
    /// That hash, as a cached hit keeps it.
    Digest(u64),
}

impl PathKey<'_> {
    #[inline(always)]
    pub(super) fn digest(self) -> u64 {
        match self {
            // An odd factor gives each address a number of its own.
            Self::Address(address) => (address as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15).rotate_left(26),
            Self::Digest(digest) => digest,
            Self::Text(bytes) => {
                let mut hasher = cache::hasher();
                hasher.write(bytes);
                hasher.finish()
            }
        }
    }
}

pub struct Notes<N> {
    table: RefCell<HashTable<(u64, N)>>,
    restarts: Cell<Restarts>,
}

impl<N> Default for Notes<N> {
    fn default() -> Self {
        Self { table: RefCell::default(), restarts: Cell::default() }
    }
}

impl<N: Copy> Notes<N> {
    /// An entry's share of a table that has just doubled.
    pub const WEIGHT: usize = (size_of::<(u64, N)>() + 1) * 16 / 7;

    /// Drops the notes if OPcache has restarted or is about to, and tells whether it has done so.
    pub fn follow(&self, now: Restarts, cache: &Cache) -> bool {
        let are_outdated = self.restarts.replace(now) != now || now.is_pending;
        if are_outdated {
            self.clear(cache);
        }
        are_outdated
    }

    pub fn clear(&self, cache: &Cache) {
        self.table.take();
        cache.set_aside(Share::Notes, 0);
    }

    pub fn count(&self) -> usize {
        self.table.borrow().len()
    }

    #[inline]
    pub fn find(&self, path: PathKey) -> Option<N> {
        self.peek(path, |note| *note)
    }

    /// Lends a note to `read`, which must not change these.
    #[inline(always)]
    pub fn peek<R>(&self, path: PathKey, read: impl FnOnce(&N) -> R) -> Option<R> {
        let digest = path.digest();
        Some(read(&self.table.borrow().find(digest, |entry| entry.0 == digest)?.1))
    }

    /// A note that `locator.cache_size` has no room for is dropped.
    pub fn keep(&self, path: PathKey, note: N, cache: &Cache) {
        let (mut table, digest) = (self.table.borrow_mut(), path.digest());
        if let Some(entry) = table.find_mut(digest, |entry| entry.0 == digest) {
            entry.1 = note;
        } else if cache.set_aside(Share::Notes, (table.len() + 1) * Self::WEIGHT) {
            table.insert_unique(digest, (digest, note), |entry| entry.0);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn keep(notes: &Notes<u8>, cache: &Cache, path: &str) {
        notes.keep(PathKey::Text(path.as_bytes()), 1, cache);
    }

    #[test]
    fn a_note_lasts_until_a_restart_is_asked_for() {
        let (notes, cache) = (Notes::default(), Cache::default());
        let survives = |(count, is_pending)| {
            keep(&notes, &cache, "/A.php");
            notes.follow(Restarts { count, is_pending }, &cache);
            notes.find(PathKey::Text(b"/A.php")).is_some()
        };
        let steps = [(0, false), (1, false), (1, false), (1, true), (1, true)];
        assert_eq!(steps.map(survives), [true, false, true, false, false]);
        assert_eq!(cache.usage(), (0, 0));
    }

    #[test]
    fn notes_stay_within_the_caches_bound() {
        let (notes, cache) = (Notes::default(), Cache::default());
        cache.set_limit(4096);
        for n in 0..1000 {
            keep(&notes, &cache, &format!("/{n}.php"));
        }
        assert!(notes.count() > 10 && cache.usage().1 <= 4096);
        assert!(notes.table.borrow().allocation_size() <= cache.usage().1);
    }

    #[test]
    fn only_known_versions_bind() {
        assert_eq!(
            [80130, 80237, 80300, 80427, 80507, 80600, 80700, 90200].map(is_known_php),
            [false, true, true, true, true, true, false, false]
        );
    }
}
