//! Binding: declaring a class that OPcache has already compiled, without an include.
//!
//! After an include the engine may give a *note*, of pointers into OPcache's shared memory. Following a stale one
//! would be a crash, so a note is used only while all of this holds:
//!
//! 1. The request holds the shared memory, so that no restart can free it before the request ends.
//! 2. OPcache's [`Epoch`], read after that, is the one in which the note was taken.
//! 3. No process has discarded a script since that was read. Else it is read again: an edit must not be seen later.
//! 4. Nothing is [in the way](NotBinding) that an include would heed.

use crate::cache::{self, Memory, Restarts};
use hashbrown::HashTable;
use std::cell::{Cell, RefCell};
use std::hash::Hasher;

/// The versions of PHP that binding has been run on. It follows their source step by step.
const KNOWN_PHP: [(u32, u32); 4] = [(8, 2), (8, 4), (8, 5), (8, 6)];

/// Why every class is included. `Autoloader::status()` shows this.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum NotBinding {
    #[error("locator.bind is off")]
    SwitchedOff,
    #[error("binding has not been tested on this version of PHP")]
    UnknownPhp,
    #[error("OPcache is off, or keeps nothing in shared memory")]
    NoOpcache,
    #[error("OPcache is about to restart")]
    Restarting,
    #[error("{0} is set, and asks more of an include than binding does")]
    Setting(&'static str),
    #[error("another extension, such as a debugger or a profiler, watches includes or calls")]
    Hooked,
    #[error("a stream wrapper has replaced file://")]
    FilesWrapped,
    #[error("the extension was loaded after PHP had started, so it cannot hear of other workers' invalidations")]
    LoadedLate,
    #[error("the preload script is running")]
    Preloading,
    #[error("locator.cache_size leaves no room")]
    NoRoom,
}

/// The versions that bind, for a message.
pub fn known_php() -> String {
    KNOWN_PHP.map(|(major, minor)| format!("{major}.{minor}")).join(", ")
}

pub fn is_known_php(version_id: u32) -> bool {
    KNOWN_PHP.contains(&(version_id / 10_000, version_id / 100 % 100))
}

/// While this stays the same, OPcache has discarded nothing.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Epoch {
    pub restarts: Restarts,
    /// `zend_accel_discard_script()` adds to it, and only a restart takes from it.
    pub wasted_memory: i64,
}

/// The path of a file as it is handed to PHP.
pub enum PathKey<'a> {
    /// Of a string that lasts for the epoch, as those of a cached class map do.
    Address(usize),
    /// Known by a 64-bit hash, whose key is this process's secret.
    Text(&'a [u8]),
}

impl PathKey<'_> {
    #[inline(always)]
    fn digest(self) -> u64 {
        match self {
            // An odd factor gives each address a number of its own.
            Self::Address(address) => (address as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15).rotate_left(26),
            Self::Text(bytes) => {
                let mut hasher = cache::hasher();
                hasher.write(bytes);
                hasher.finish()
            }
        }
    }
}

/// Where the note of a file goes, if one comes of including it now.
#[derive(Clone, Copy)]
pub struct Slot {
    digest: u64,
    generation: u64,
}

pub struct Notes<N> {
    table: RefCell<HashTable<(u64, N)>>,
    epoch: Cell<Epoch>,
    /// How often all have been dropped.
    generation: Cell<u64>,
}

impl<N> Default for Notes<N> {
    fn default() -> Self {
        Self { table: RefCell::default(), epoch: Cell::default(), generation: Cell::default() }
    }
}

impl<N: Copy> Notes<N> {
    /// An entry's share of a table that has just doubled.
    pub const WEIGHT: usize = (size_of::<(u64, N)>() + 1) * 16 / 7;

    pub fn follow(&self, now: Epoch, memory: &Memory) {
        if self.epoch.replace(now) != now || now.restarts.is_pending {
            self.clear(memory);
        }
    }

    pub fn clear(&self, memory: &Memory) {
        self.table.take();
        self.generation.update(|generation| generation + 1);
        memory.set_aside(0);
    }

    pub fn count(&self) -> usize {
        self.table.borrow().len()
    }

    #[inline(always)]
    pub fn find(&self, path: PathKey) -> (Slot, Option<N>) {
        let digest = path.digest();
        let note = self.table.borrow().find(digest, |entry| entry.0 == digest).map(|entry| entry.1);
        (Slot { digest, generation: self.generation.get() }, note)
    }

    /// Lends a note to `read`, which must not change these.
    #[inline(always)]
    pub fn peek<R>(&self, path: PathKey, read: impl FnOnce(&N) -> R) -> Option<R> {
        let digest = path.digest();
        self.table.borrow().find(digest, |entry| entry.0 == digest).map(|entry| read(&entry.1))
    }

    /// A note from before the latest epoch is dropped, and so is one that `locator.cache_size` has no room for.
    pub fn keep(&self, Slot { digest, generation }: Slot, note: N, memory: &Memory) {
        let mut table = self.table.borrow_mut();
        if generation != self.generation.get() {
            return;
        }
        if let Some(entry) = table.find_mut(digest, |entry| entry.0 == digest) {
            entry.1 = note;
        } else if memory.set_aside((table.len() + 1) * Self::WEIGHT) {
            table.insert_unique(digest, (digest, note), |entry| entry.0);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn keep(notes: &Notes<u8>, memory: &Memory, path: &str) {
        notes.keep(notes.find(PathKey::Text(path.as_bytes())).0, 1, memory);
    }

    #[test]
    fn a_note_lasts_for_its_epoch() {
        let (notes, memory) = (Notes::default(), Memory::default());
        let survives = |count, is_pending, wasted_memory| {
            keep(&notes, &memory, "/A.php");
            notes.follow(Epoch { restarts: Restarts { count, is_pending }, wasted_memory }, &memory);
            notes.find(PathKey::Text(b"/A.php")).1.is_some()
        };
        assert_eq!([survives(0, false, 0), survives(0, false, 8), survives(0, false, 8)], [true, false, true]);
        assert_eq!([survives(1, false, 8), survives(1, true, 8), survives(1, true, 8)], [false, false, false]);
        assert_eq!(memory.usage(), (0, 0));
    }

    #[test]
    fn an_include_that_outlasts_its_epoch_leaves_no_note() {
        let (notes, memory) = (Notes::default(), Memory::default());
        let (slot, _) = notes.find(PathKey::Text(b"/A.php"));
        notes.follow(Epoch { wasted_memory: 8, ..Epoch::default() }, &memory);
        notes.keep(slot, 1_u8, &memory);
        assert_eq!(notes.count(), 0);
    }

    #[test]
    fn notes_stay_within_the_memorys_bound() {
        let (notes, memory) = (Notes::default(), Memory::default());
        memory.set_limit(4096);
        (0..1000).for_each(|n| keep(&notes, &memory, &format!("/{n}.php")));
        assert!(notes.count() > 10 && memory.usage().1 <= 4096);
        assert!(notes.table.borrow().allocation_size() <= memory.usage().1);
    }

    #[test]
    fn only_known_versions_bind() {
        assert_eq!(
            [80130, 80237, 80300, 80427, 80507, 80600, 80700, 90200].map(is_known_php),
            [false, true, false, true, true, true, false, false]
        );
    }
}
