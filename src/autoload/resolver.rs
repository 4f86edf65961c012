//! One loader's file for a class. [`Resolver::resolve`] is the order of the lookup, and stands here alone.
//!
//! A class-map entry is taken as it is. For a prefix the disk is [searched](super::search) as Composer searches it, and
//! the answer is cached:
//!
//! - A *hit* holds for `locator.cache_ttl` and until OPcache is reset, in each request that has the same prefixes, the
//!   same `open_basedir` and the same pinned links on the way.
//! - A *miss* holds for as long, but in its own request only, and until a mapping changes.

use super::class_file::{ClassFile, Hit, PathString};
use super::mappings::{Mapped, Mappings};
use super::name::ClassName;
use super::notes::PathKey;
use super::php::Php;
use super::prefixes::PrefixSummary;
use super::search::{self, LINK_BITS, Search};
use super::search_order::{can_include, is_class_file};
use super::stats::{Stats, count};
use crate::support::cache::{Bounded, Ttl};
use crate::support::fs::FileSystem;
use crate::support::{path, rarely};
use std::cell::{Cell, RefCell};

/// What is known of a class without looking at the disk or running PHP code.
enum Lookup<Path, Taken> {
    Mapped(Path),
    Missed,
    /// What the caller has made of a cached hit.
    Cached(Taken),
    /// The disk must be searched. A hit is then cached under this scope, if there is one.
    Unknown {
        scope: Option<u64>,
    },
    /// Only the loader's own `findFile()` can make sense of its class map.
    Opaque,
}

/// What a loader's mappings say beyond its class map.
pub enum BeyondClassMap {
    /// The class map is authoritative.
    Nothing,
    /// Its prefixes are those that the resolver has last been shown.
    SamePrefixes,
    ChangedPrefixes,
}

/// The answer of [`Resolver::find_at_once`].
pub enum AtOnce<Class, Path> {
    Bound(Class),
    Found(ClassFile<Path>),
    Missed,
    /// It takes [`Resolver::find`].
    Undecided,
}

/// A file that may have a note: a class map's own string, or the key of a cached hit's note.
pub enum ToBind<'a, Path> {
    Mapped(&'a Path),
    Cached(PathKey<'a>),
}

struct Miss {
    seen: u64,
    /// The key of `open_basedir`, and the cache's count of resets.
    circumstances: (Option<u64>, u64),
}

fn circumstances(php: &impl Php) -> (Option<u64>, u64) {
    (php.fs().open_basedir_key(), php.resets())
}

/// One loader's state for one request. No borrow is held across a call that can run PHP code.
#[derive(Default)]
pub struct Resolver {
    prefixes: RefCell<Option<PrefixSummary>>,
    misses: RefCell<Bounded<Miss, { 1 << 20 }>>,
    /// How often the mappings have changed.
    version: Cell<u64>,
    pub stats: Stats,
}

impl Resolver {
    /// The order of the lookup: the class map, its being authoritative, a known miss, a cached hit, and else a search.
    ///
    /// `entry` is what the class map says of the class. `take` gets a cached hit and its scope, and may turn it down.
    #[inline(always)]
    fn resolve<Path, Taken>(
        &self,
        php: &impl Php,
        class: ClassName,
        entry: Mapped<Path>,
        beyond: impl FnOnce() -> BeyondClassMap,
        take: impl FnOnce(Hit, u64) -> Option<Taken>,
    ) -> Lookup<Path, Taken> {
        match entry {
            Mapped::File(path) => return Lookup::Mapped(path),
            Mapped::Nowhere => return rarely(Lookup::Missed),
            Mapped::Opaque => return rarely(Lookup::Opaque),
            Mapped::Absent => {}
        }
        let digest = match (beyond(), &*self.prefixes.borrow()) {
            (BeyondClassMap::Nothing, _) => return Lookup::Missed,
            (BeyondClassMap::SamePrefixes, Some(prefixes)) if prefixes.may_match(class.bytes()) => prefixes.digest,
            (BeyondClassMap::SamePrefixes, Some(_)) => return Lookup::Missed,
            _ => return rarely(Lookup::Unknown { scope: None }),
        };
        if self.was_missed(php, class.bytes()) {
            count(&self.stats.cache_hits);
            return Lookup::Missed;
        }
        let scope = scope_of(php, digest);
        match scope.and_then(|scope| search::cached_hit(php, &self.stats, scope, class, |hit| take(hit, scope))) {
            Some(taken) => Lookup::Cached(taken),
            None => rarely(Lookup::Unknown { scope }),
        }
    }

    /// The file to include, after a search if need be.
    #[inline]
    pub fn find<P: Php>(
        &self,
        php: &P,
        mappings: &impl Mappings,
        class: ClassName,
        entry: Mapped<P::Path>,
    ) -> Option<ClassFile<P::Path>> {
        let beyond = || {
            if mappings.is_authoritative() {
                return BeyondClassMap::Nothing;
            }
            self.summarise(php, mappings);
            BeyondClassMap::SamePrefixes
        };
        let search = Search { php, mappings, stats: &self.stats, class };
        match self.resolve(php, class, entry, beyond, |hit, scope| Some(hit.copy(scope))) {
            Lookup::Mapped(spelled) => Some(search.mapped_file(spelled)),
            Lookup::Missed => None,
            Lookup::Cached((file, directory_length)) => Some(search.pin(file, directory_length)),
            Lookup::Unknown { scope } => self.search(&search, scope),
            Lookup::Opaque => search.ask_loader(),
        }
    }

    /// The same for a Composer loader, as far as that takes no search and runs no PHP code. Nearly every class of a warm
    /// worker ends here. `bind` is offered the file first, so that a cached hit need not be made into a string.
    /// Where it fails, it may have that string at hand.
    #[inline(always)]
    pub fn find_at_once<P: Php, Class>(
        &self,
        php: &P,
        class: ClassName,
        entry: Mapped<P::Path>,
        beyond: impl FnOnce() -> BeyondClassMap,
        bind: impl Fn(ToBind<P::Path>) -> Result<Class, Option<P::Path>>,
    ) -> AtOnce<Class, P::Path> {
        let take = |hit: Hit, scope| {
            if hit.may_cross_link {
                return None;
            }
            Some(match bind(ToBind::Cached(hit.note_key)) {
                Ok(class) => AtOnce::Bound(class),
                Err(path) => AtOnce::Found(hit.with_path(path.unwrap_or_else(|| P::Path::hashed(hit.spelled)), scope)),
            })
        };
        match self.resolve(php, class, entry, beyond, take) {
            Lookup::Mapped(path) => match bind(ToBind::Mapped(&path)) {
                Ok(class) => AtOnce::Bound(class),
                Err(_) => AtOnce::Found(ClassFile::as_spelled(path)),
            },
            Lookup::Missed => AtOnce::Missed,
            Lookup::Cached(answer) => answer,
            Lookup::Unknown { .. } | Lookup::Opaque => AtOnce::Undecided,
        }
    }

    /// After `failed` could not be opened. If it is there all the same, the search ends: going on would load the file
    /// that it overrides.
    #[cold]
    pub fn find_again<P: Php>(
        &self,
        php: &P,
        mappings: &impl Mappings,
        class: ClassName,
        failed: &ClassFile<P::Path>,
    ) -> Option<ClassFile<P::Path>> {
        if let Some(scope) = failed.cached_in {
            php.cache().forget(scope, class.key());
        }
        let is_opaque = matches!(mappings.mapped(class.bytes()), Mapped::Opaque) || mappings.is_opaque();
        let path = failed.to_open().bytes();
        // A cached file may have been gone for the open and be back by now, so it gets a second try.
        let ends_search = |exists| exists && failed.cached_in.is_none();
        if is_opaque
            || mappings.is_authoritative()
            || (!path::is_remote(path) && is_class_file(php.fs(), path).map_or(true, ends_search))
        {
            return None;
        }
        Search { php, mappings, stats: &self.stats, class }.afresh()
    }

    /// The file that a load would include, for `Autoloader::findFile()`.
    pub fn find_file<P: Php>(
        &self,
        php: &P,
        mappings: &impl Mappings,
        class: ClassName,
        entry: Mapped<P::Path>,
    ) -> Option<P::Path> {
        let is_unchecked = !matches!(entry, Mapped::Absent) || mappings.shared_cache().is_some();
        let file = self.find(php, mappings, class, entry)?;
        self.stats.disk_checks.update(|checks| checks + u64::from(is_unchecked));
        let is_gone = is_unchecked && !can_include(php.fs(), file.to_open().bytes());
        if is_gone { self.find_again(php, mappings, class, &file) } else { Some(file) }.map(|file| file.spelled)
    }

    /// The same in each request that has these prefixes. `None` if they can mean something else in each.
    pub fn digest_of_prefixes(&self, php: &impl Php, mappings: &impl Mappings) -> Option<u64> {
        if mappings.is_authoritative() {
            return Some(0);
        }
        self.summarise(php, mappings);
        self.prefixes.borrow().as_ref()?.digest.filter(|_| !mappings.uses_include_path())
    }

    #[inline]
    pub fn version(&self) -> u64 {
        self.version.get()
    }

    pub fn mappings_changed(&self) {
        self.version.update(|version| version + 1);
        self.prefixes.take();
        self.misses.borrow_mut().clear();
    }

    pub fn clear_cache(&self, php: &impl Php, mappings: &impl Mappings) {
        if let Some((digest, basedir)) = PrefixSummary::of(mappings).digest.zip(php.fs().open_basedir_key()) {
            php.cache().forget_scopes(|scope| (scope ^ digest ^ basedir) & !LINK_BITS == 0);
        }
        php.links().forget(php.disk());
        self.mappings_changed();
    }

    #[inline]
    fn summarise(&self, php: &impl Php, mappings: &impl Mappings) {
        if self.prefixes.borrow().is_none() {
            self.prefixes.replace(Some(PrefixSummary::cached_or_new(php, mappings)));
        }
    }

    #[inline(always)]
    fn was_missed(&self, php: &impl Php, class: &[u8]) -> bool {
        let holds =
            |miss: &Miss| miss.circumstances == circumstances(php) && php.ttl().trusts(miss.seen, php.fs().now());
        self.misses.borrow().get(class).is_some_and(holds)
    }

    #[inline(never)]
    fn search<P: Php>(&self, search: &Search<P, impl Mappings>, scope: Option<u64>) -> Option<ClassFile<P::Path>> {
        let miss = Miss { seen: search.php.fs().now(), circumstances: circumstances(search.php) };
        let (file, is_worth_caching) = search.run(scope);
        if file.is_none() && is_worth_caching && !search.php.is_unwinding() {
            self.misses.borrow_mut().insert(search.class.bytes(), miss, 0);
        }
        file
    }
}

/// Where the cache has the hits of prefixes with this digest; `None` if it is not to be used.
#[inline(always)]
fn scope_of(php: &impl Php, digest: Option<u64>) -> Option<u64> {
    let digest = digest?;
    if php.ttl() == Ttl::NEVER || !php.is_cache_worthwhile() {
        return None;
    }
    Some(digest ^ php.fs().open_basedir_key()?)
}

#[cfg(test)]
#[path = "resolver_tests.rs"]
mod tests;
