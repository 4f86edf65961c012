//! The cache that a process keeps between requests, under one size limit.

use super::key::{Key, Ttl};
use crate::support::fs::Stat;
use foldhash::HashMap;
use hashbrown::HashTable;
use std::any::Any;
use std::cell::{Cell, RefCell};
use std::rc::Rc;

/// A record is one allocation, to keep a hit to one cache miss: four words, then the key, then the value.
struct Record(Box<[u8]>);

const SCOPE: usize = 0;
const HASH: usize = 1;
const CHECKED_AT: usize = 2;
const KEY_LENGTH: usize = 3;
const HEADER: usize = 32;
/// The allocator's bookkeeping, and a record's share of a table that has just doubled.
const OVERHEAD: usize = 16 + 40;

impl Record {
    #[inline]
    fn word(&self, index: usize) -> u64 {
        let (words, _) = self.0.first_chunk::<HEADER>().expect("BUG: a record has a header").as_chunks();
        u64::from_ne_bytes(words[index])
    }

    #[inline]
    fn key_and_value(&self) -> (&[u8], &[u8]) {
        self.0[HEADER..].split_at(self.word(KEY_LENGTH) as usize)
    }

    #[inline]
    fn is(&self, scope: u64, key: Key) -> bool {
        self.word(SCOPE) == scope && self.key_and_value().0 == key.bytes
    }

    fn size(&self) -> usize {
        self.0.len() + OVERHEAD
    }
}

#[inline]
fn record_hash(scope: u64, key: Key) -> u64 {
    (scope ^ key.hash).wrapping_mul(0x9E37_79B9_7F4A_7C15).rotate_left(26)
}

struct Document {
    stats: Vec<Option<Stat>>,
    parsed: Rc<dyn Any>,
    size: usize,
}

#[derive(Default)]
struct Contents {
    records: HashTable<Record>,
    documents: HashMap<Vec<u8>, Document>,
    size: usize,
}

impl Contents {
    #[inline]
    fn record_mut(&mut self, scope: u64, key: Key) -> Option<&mut Record> {
        self.records.find_mut(record_hash(scope, key), |record| record.is(scope, key))
    }
}

/// How often OPcache has started afresh.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Restarts {
    pub count: i64,
    /// One has been asked for, and waits for running requests to end.
    pub is_pending: bool,
}

/// What is stored elsewhere, but counts against the cache's limit.
#[derive(Debug, Clone, Copy)]
pub enum Share {
    Notes,
    FunctionFiles,
    AutoPreload,
}

/// The results of lookups on the disk, and parsed files.
///
/// A result is stored under a *scope*: a hash of everything that it depends on besides the disk, such as the mappings.
/// At the limit everything is dropped. Each lookup is then made once more, but a hit needs no bookkeeping.
pub struct Cache {
    contents: RefCell<Contents>,
    limit: Cell<usize>,
    /// The bytes of each [`Share`].
    shares: [Cell<usize>; 3],
    /// What OPcache last said of its restarts; `None` before that.
    restarts: Cell<Option<Restarts>>,
    resets: Cell<u64>,
}

impl Default for Cache {
    fn default() -> Self {
        Self {
            contents: RefCell::default(),
            limit: (8 << 20).into(),
            shares: Default::default(),
            restarts: Cell::default(),
            resets: Cell::default(),
        }
    }
}

impl Cache {
    pub fn set_limit(&self, bytes: usize) {
        self.limit.set(bytes);
        self.make_room(0);
    }

    /// The number of cached lookups, and the bytes in use, including parsed files and what is set aside.
    pub fn usage(&self) -> (usize, usize) {
        let contents = self.contents.borrow();
        (contents.records.len(), contents.size + self.all_shares())
    }

    /// Whether `bytes` could be [set aside](Self::set_aside).
    pub fn can_spare(&self, bytes: usize) -> bool {
        bytes <= self.limit.get() / 2
    }

    /// Replaces the share's last reservation. False if it would grow so that all shares take over half the limit.
    pub fn set_aside(&self, share: Share, bytes: usize) -> bool {
        if bytes > self.share(share) && !self.can_spare(self.all_shares() - self.share(share) + bytes) {
            return false;
        }
        self.shares[share as usize].set(bytes);
        self.make_room(0)
    }

    pub fn share(&self, share: Share) -> usize {
        self.shares[share as usize].get()
    }

    fn all_shares(&self) -> usize {
        self.shares.iter().map(Cell::get).sum()
    }

    /// Lends the value under `key` to `read`, which must not change this cache.
    #[inline(always)]
    pub fn recall<R>(&self, scope: u64, key: Key, ttl: Ttl, now: u64, read: impl FnOnce(&[u8]) -> R) -> Option<R> {
        let contents = self.contents.borrow();
        let record = contents.records.find(record_hash(scope, key), |record| record.is(scope, key))?;
        if ttl.trusts(record.word(CHECKED_AT), now) { Some(read(record.key_and_value().1)) } else { None }
    }

    pub fn remember(&self, scope: u64, key: Key, now: u64, value: &[u8]) {
        self.forget(scope, key);
        let header = [scope, record_hash(scope, key), now, key.bytes.len() as u64].map(u64::to_ne_bytes);
        let record = Record([header.as_flattened(), key.bytes, value].concat().into());
        if self.make_room(record.size()) {
            let mut contents = self.contents.borrow_mut();
            contents.size += record.size();
            contents.records.insert_unique(record.word(HASH), record, |record| record.word(HASH));
        }
    }

    /// Changes a value in place, which leaves its age as it is.
    pub fn amend(&self, scope: u64, key: Key, change: impl FnOnce(&mut [u8])) {
        if let Some(record) = self.contents.borrow_mut().record_mut(scope, key) {
            change(&mut record.0[HEADER + key.bytes.len()..]);
        }
    }

    /// Resets a record's age, after the disk has given the same answer again.
    pub fn renew(&self, scope: u64, key: Key, now: u64) {
        if let Some(record) = self.contents.borrow_mut().record_mut(scope, key) {
            record.0.as_chunks_mut().0[CHECKED_AT] = now.to_ne_bytes();
        }
    }

    /// A reset of OPcache is how a deployment says that files have changed, so it drops every cached lookup.
    pub fn follow_opcache(&self, now: Restarts) {
        let has_changed = self.restarts.replace(Some(now)).is_some_and(|before| before != now);
        if now.is_pending {
            self.reset();
        } else if has_changed {
            // A restart is carried out between requests, so this one's misses are newer than it.
            self.forget_scopes(|_| true);
        }
    }

    /// What OPcache last said.
    pub fn restarts(&self) -> Restarts {
        self.restarts.get().unwrap_or_default()
    }

    /// Parsed files stay: each is checked when it is used.
    pub fn reset(&self) {
        let contents = &mut *self.contents.borrow_mut();
        contents.size -= contents.records.drain().map(|record| record.size()).sum::<usize>();
        self.resets.update(|resets| resets + 1);
    }

    /// How often the cache was [reset](Self::reset). Other caches compare this to know when to empty themselves.
    pub fn resets(&self) -> u64 {
        self.resets.get()
    }

    pub fn forget(&self, scope: u64, key: Key) {
        let contents = &mut *self.contents.borrow_mut();
        if let Ok(entry) = contents.records.find_entry(record_hash(scope, key), |record| record.is(scope, key)) {
            contents.size -= entry.remove().0.size();
        }
    }

    pub fn forget_scopes(&self, is_forgotten: impl Fn(u64) -> bool) {
        let contents = &mut *self.contents.borrow_mut();
        let forgotten = contents.records.extract_if(|record| is_forgotten(record.word(SCOPE)));
        contents.size -= forgotten.map(|record| record.size()).sum::<usize>();
    }

    /// What `compute` gives, worked out once for each `name`. A `None` is not kept.
    pub fn computed<T: Any + Copy>(&self, name: Vec<u8>, compute: impl FnOnce() -> Option<T>) -> Option<T> {
        if let Some(kept) = self.document::<T>(&name, &[]) {
            return Some(*kept);
        }
        let value = compute()?;
        self.store_document(name, Vec::new(), Rc::new(value), size_of::<T>());
        Some(value)
    }

    pub(super) fn document<T: Any>(&self, name: &[u8], stats: &[Option<Stat>]) -> Option<Rc<T>> {
        let contents = self.contents.borrow();
        contents.documents.get(name).filter(|document| document.stats == stats)?.parsed.clone().downcast().ok()
    }

    pub(super) fn store_document(&self, name: Vec<u8>, stats: Vec<Option<Stat>>, parsed: Rc<dyn Any>, size: usize) {
        let size = size + name.len() + 512;
        let outdated = self.contents.borrow_mut().documents.remove(&name);
        self.contents.borrow_mut().size -= outdated.map_or(0, |document| document.size);
        if self.make_room(size) {
            let mut contents = self.contents.borrow_mut();
            contents.size += size;
            contents.documents.insert(name, Document { stats, parsed, size });
        }
    }

    /// False if `size` alone is over the limit.
    fn make_room(&self, size: usize) -> bool {
        let Some(room) = self.limit.get().checked_sub(size + self.all_shares()) else { return false };
        if self.contents.borrow().size > room {
            self.contents.take();
        }
        true
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn recall(cache: &Cache, scope: u64, key: &str, now: u64) -> Option<Vec<u8>> {
        cache.recall(scope, Key::new(key.as_bytes()), Ttl::from_seconds(2).unwrap(), now, <[u8]>::to_vec)
    }

    #[test]
    fn a_lookup_is_trusted_in_its_scope_until_it_expires() {
        let cache = Cache::default();
        cache.remember(1, Key::new(b"k"), 1000, b"v");
        assert_eq!(recall(&cache, 1, "k", 2999).unwrap(), b"v");
        assert_eq!(recall(&cache, 1, "k", 3000), None);
        assert_eq!(recall(&cache, 2, "k", 1000), None);
        cache.forget_scopes(|scope| scope == 1);
        assert_eq!(cache.usage(), (0, 0));
    }

    #[test]
    fn a_restart_of_opcache_ends_each_lookup_from_when_it_is_asked_for() {
        let cache = Cache::default();
        let survives = |count, is_pending| {
            cache.remember(0, Key::new(b"k"), 0, b"v");
            cache.follow_opcache(Restarts { count, is_pending });
            recall(&cache, 0, "k", 0).is_some()
        };
        let steps = [(3, false), (3, false), (3, true), (3, true), (4, false), (4, false), (5, false)];
        assert_eq!(
            steps.map(|(count, is_pending)| survives(count, is_pending)),
            [true, true, false, false, false, true, false]
        );
        assert_eq!(cache.usage(), (0, 0));
    }

    #[test]
    fn the_bound_holds_and_the_newest_lookup_survives() {
        let cache = Cache::default();
        cache.set_limit(4096);
        for key in (0..1000).map(|n| n.to_string()) {
            cache.remember(0, Key::new(key.as_bytes()), 0, b"value");
            assert!(cache.usage().1 <= 4096);
            assert!(recall(&cache, 0, &key, 0).is_some());
        }
        cache.set_limit(0);
        cache.remember(0, Key::new(b"k"), 0, b"v");
        assert_eq!(cache.usage(), (0, 0));
    }
}
