//! One loader's file for a class.
//!
//! A class-map entry is taken as it is. For a prefix the disk is asked as Composer asks it, once for each candidate,
//! and the answer is remembered:
//!
//! - A *hit* holds for `locator.cache_ttl` and until OPcache is reset, in each request that has the same prefixes, the
//!   same `open_basedir` and the same pinned links on the way.
//! - A *miss* holds for as long, but in its own request only, and until a mapping changes.

use super::class_file::{ClassFile, Hit, PathString};
use super::php::Php;
use super::prefixes::PrefixSummary;
use super::stats::{Stats, count};
use crate::autoload::{Candidate, ClassName, Mapped, Mappings, Origin, can_include, candidates, is_class_file, name};
use crate::support::cache::{self, Bounded, Disk, Ttl};
use crate::support::fs::FileSystem;
use crate::support::path;
use std::cell::{Ref, RefCell};
use std::hash::Hasher;

/// The bits of a hit's scope that its pinned links change. The others still tell whose hit it is.
const LINK_BITS: u64 = u64::MAX >> 16;

struct Miss {
    seen: u64,
    /// The file system's view, and the cache's count of resets.
    circumstances: (Option<u64>, u64),
}

#[inline(always)]
fn circumstances(php: &impl Php) -> (Option<u64>, u64) {
    (php.fs().view(), php.resets())
}

/// One loader's state for one request. No borrow is held across a call that can run PHP code.
#[derive(Default)]
pub struct Finder {
    prefixes: RefCell<Option<PrefixSummary>>,
    misses: RefCell<Bounded<Miss, { 1 << 20 }>>,
    pub stats: Stats,
}

impl Finder {
    pub fn mappings_changed(&self) {
        self.prefixes.take();
        self.misses.borrow_mut().clear();
    }

    pub fn clear_cache(&self, php: &impl Php, mappings: &impl Mappings) {
        if let Some((digest, view)) = self.prefixes(mappings).digest.zip(php.fs().view()) {
            php.cache().forget_scopes(|scope| (scope ^ digest ^ view) & !LINK_BITS == 0);
        }
        php.links().forget(disk(php));
        self.mappings_changed();
    }

    /// `entry` is what the class map of `mappings` says of the class.
    #[inline(always)]
    pub fn find<P: Php>(
        &self,
        php: &P,
        mappings: &impl Mappings,
        class: ClassName,
        entry: Mapped<P::Path>,
    ) -> Option<ClassFile<P::Path>> {
        match entry {
            Mapped::File(spelled) if mappings.is_composers() => Some(ClassFile::as_spelled(spelled)),
            Mapped::File(spelled) => {
                let pinned = redirect(php, mappings, spelled.bytes(), path::parent(spelled.bytes()).len());
                Some(ClassFile { pinned: pinned.as_deref().map(P::Path::new), ..ClassFile::as_spelled(spelled) })
            }
            Mapped::Absent if !mappings.is_authoritative() => {
                let digest = Some(self.prefixes(mappings)).filter(|prefixes| prefixes.may_match(class.bytes()))?.digest;
                let scope = digest.and_then(|digest| scope(php, digest));
                scope
                    .and_then(|scope| self.recall_hit(php, mappings, scope, class))
                    .or_else(|| self.search(php, mappings, class, scope))
            }
            Mapped::Opaque => ask::<P>(mappings, class),
            _ => None,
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
        if let Some(scope) = failed.remembered_in {
            php.cache().forget(scope, class.key());
        }
        let is_opaque = matches!(mappings.mapped(class.bytes()), Mapped::Opaque) || mappings.is_opaque();
        let path = failed.to_open().bytes();
        // A remembered file may have been gone for the open and be back by now, so it gets a second try.
        let ends_search = |exists| exists && failed.remembered_in.is_none();
        if is_opaque
            || mappings.is_authoritative()
            || (!path::is_remote(path) && is_class_file(php.fs(), path).map_or(true, ends_search))
        {
            return None;
        }
        let tried = to_try(php, mappings, class);
        self.first_existing(php, mappings, tried).map(|found| found.file)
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

    /// Lends the file of a remembered hit that crosses no link to `take`, which must not run PHP code.
    ///
    /// Only for mappings that have not changed since [`Self::find`], and whose class map lacks the class.
    #[inline(always)]
    pub fn peek_hit<R>(&self, php: &impl Php, class: ClassName, take: impl FnOnce(&[u8]) -> Option<R>) -> Option<R> {
        let scope = scope(php, self.prefixes.borrow().as_ref()?.digest?)?;
        let read = |value: &[u8]| take(Hit::decode(value).filter(|hit| !hit.may_cross_link)?.spelled.bytes);
        php.cache()
            .recall(scope, class.key(), php.ttl(), php.fs().now(), read)?
            .inspect(|_| count(&self.stats.cache_hits))
    }

    /// Whether the class has been missed lately, under the mappings as [`Self::find`] last saw them.
    #[inline(always)]
    pub fn recall_miss(&self, php: &impl Php, class: &[u8]) -> bool {
        let holds =
            |miss: &Miss| miss.circumstances == circumstances(php) && php.ttl().trusts(miss.seen, php.fs().now());
        let is_missed = self.misses.borrow().get(class).is_some_and(holds);
        self.stats.cache_hits.update(|hits| hits + u64::from(is_missed));
        is_missed
    }

    /// Whether no prefix can match, as far as that is known without any work.
    #[inline(always)]
    pub fn rules_out(&self, class: &[u8]) -> bool {
        self.prefixes.borrow().as_ref().is_some_and(|prefixes| !prefixes.may_match(class))
    }

    #[inline(always)]
    fn prefixes(&self, mappings: &impl Mappings) -> Ref<'_, PrefixSummary> {
        if self.prefixes.borrow().is_none() {
            self.prefixes.replace(Some(PrefixSummary::of(mappings)));
        }
        Ref::map(self.prefixes.borrow(), |prefixes| prefixes.as_ref().expect("BUG: the summary was just made"))
    }

    #[inline(always)]
    fn recall_hit<P: Php>(
        &self,
        php: &P,
        mappings: &impl Mappings,
        scope: u64,
        class: ClassName,
    ) -> Option<ClassFile<P::Path>> {
        let read = |value: &[u8]| {
            Hit::decode(value).map(|hit| (P::Path::hashed(hit.spelled), hit.directory_length, hit.may_cross_link))
        };
        let (spelled, directory_length, may_cross_link) =
            php.cache().recall(scope, class.key(), php.ttl(), php.fs().now(), read)??;
        count(&self.stats.cache_hits);
        let mut file = ClassFile { spelled, pinned: None, remembered_in: Some(scope), may_cross_link };
        if may_cross_link {
            file.pinned = redirect(php, mappings, file.spelled.bytes(), directory_length).as_deref().map(P::Path::new);
            file.may_cross_link = file.pinned.is_none();
        }
        Some(file)
    }

    /// An idle worker finds most of its hits run out. Where one look settles it, the candidates are not worked out.
    fn renew_hit<P: Php>(&self, php: &P, scope: u64, class: ClassName) -> Option<ClassFile<P::Path>> {
        let read = |value: &[u8]| Some(P::Path::hashed(Hit::decode(value).filter(|hit| hit.is_unrivalled)?.spelled));
        let now = php.fs().now();
        let spelled = php.cache().recall(scope, class.key(), Ttl::FOREVER, now, read)??;
        if !php.fs().is_native(spelled.bytes()) {
            return None;
        } else if !self.exists(php, spelled.bytes()) {
            php.cache().forget(scope, class.key());
            return None;
        }
        php.cache().renew(scope, class.key(), now);
        Some(ClassFile { remembered_in: Some(scope), ..ClassFile::as_spelled(spelled) })
    }

    /// As with file_exists(), what cannot be seen is not there.
    fn exists(&self, php: &impl Php, path: &[u8]) -> bool {
        count(&self.stats.disk_checks);
        php.exists_in_opcache(path) || is_class_file(php.fs(), path).unwrap_or(false)
    }

    #[inline(never)]
    fn search<P: Php>(
        &self,
        php: &P,
        mappings: &impl Mappings,
        class: ClassName,
        scope: Option<u64>,
    ) -> Option<ClassFile<P::Path>> {
        let miss = Miss { seen: php.fs().now(), circumstances: circumstances(php) };
        if self.recall_miss(php, class.bytes()) {
            return None;
        } else if mappings.is_opaque() {
            return ask::<P>(mappings, class);
        } else if let Some(file) = scope.and_then(|scope| self.renew_hit(php, scope, class)) {
            return Some(file);
        }
        let tried = to_try(php, mappings, class);
        let is_worth_remembering = !tried.candidates.is_empty() && (scope.is_some() || mappings.is_composers());
        // A wrapper can tell who calls it and how, so only Composer's own method is exact. That warns of open_basedir.
        let is_for_composer = mappings.is_composers()
            && tried.candidates.iter().any(|candidate| php.is_served_by_user_code(&candidate.path))
            && !php.is_restricted();
        let file = if is_for_composer {
            ask::<P>(mappings, class)
        } else {
            self.search_disk(php, mappings, class, scope, tried)
        };
        if file.is_none() && is_worth_remembering && !php.is_unwinding() {
            self.misses.borrow_mut().insert(class.bytes(), miss, 0);
        }
        file
    }

    fn search_disk<P: Php>(
        &self,
        php: &P,
        mappings: &impl Mappings,
        class: ClassName,
        mut scope: Option<u64>,
        tried: ToTry,
    ) -> Option<ClassFile<P::Path>> {
        // Where the links lead elsewhere, other files may win.
        if let Some(scope) = scope.as_mut().filter(|_| tried.pinned.iter().any(Option::is_some)) {
            let mut hasher = cache::hasher();
            tried.pinned.iter().flatten().for_each(|pinned| hasher.write(pinned));
            *scope ^= hasher.finish() & LINK_BITS;
            if let Some(file) = self.recall_hit(php, mappings, *scope, class) {
                return Some(file);
            }
        }
        let shared = mappings
            .shared_cache()
            .filter(|_| name::is_valid(class.bytes()))
            .and_then(|_| mappings.shared_hit(class.bytes()));
        let Found { mut file, directory_length, is_first } = match shared {
            Some(path) => {
                Found { file: ClassFile::as_spelled(P::Path::new(&path)), directory_length: Some(0), is_first: false }
            }
            None => self
                .first_existing(php, mappings, tried)
                .inspect(|found| mappings.share_hit(class.bytes(), found.file.spelled.bytes()))?,
        };
        let bytes = file.spelled.bytes();
        if let Some((scope, directory_length)) = scope.zip(directory_length).filter(|_| path::is_local(bytes)) {
            let may_cross_link = file.may_cross_link || file.pinned.is_some();
            let is_unrivalled = is_first && !may_cross_link && mappings.shared_cache().is_none();
            let hit = Hit { spelled: file.spelled.key(), directory_length, may_cross_link, is_unrivalled };
            php.cache().remember(scope, class.key(), php.fs().now(), &hit.encode());
            file.remembered_in = Some(scope);
        }
        Some(file)
    }

    fn first_existing<P: Php>(&self, php: &P, mappings: &impl Mappings, tried: ToTry) -> Option<Found<P::Path>> {
        tried.candidates.iter().enumerate().find_map(|(index, candidate)| {
            let pinned = tried.pinned.get(index).and_then(Option::as_deref);
            if candidate.origin == Origin::IncludePath {
                count(&self.stats.disk_checks);
                let spelled = P::Path::new(&php.fs().search_include_path(&candidate.path)?);
                return Some(Found { file: ClassFile::as_spelled(spelled), directory_length: None, is_first: false });
            }
            let path = pinned.unwrap_or(&candidate.path);
            let file = || ClassFile {
                spelled: P::Path::new(&candidate.path),
                pinned: pinned.map(P::Path::new),
                remembered_in: None,
                may_cross_link: pinned.is_none() && can_be_pinned(php, mappings, path),
            };
            let directory_length = Some(candidate.directory_length);
            self.exists(php, path).then(|| Found { file: file(), directory_length, is_first: index == 0 })
        })
    }
}

/// Where the cache has the hits of prefixes with this digest; `None` if it is not to be used.
#[inline(always)]
fn scope(php: &impl Php, digest: u64) -> Option<u64> {
    (php.ttl() != Ttl::NEVER && php.is_cache_worthwhile()).then(|| Some(digest ^ php.fs().view()?))?
}

struct ToTry<'a> {
    candidates: Vec<Candidate<'a>>,
    /// What to open in place of each. It is empty, and so costs nothing, where no link can be pinned.
    pinned: Vec<Option<Vec<u8>>>,
}

struct Found<P> {
    file: ClassFile<P>,
    /// `None` for the include path, which the next request may not share.
    directory_length: Option<usize>,
    is_first: bool,
}

fn to_try<'a>(php: &impl Php, mappings: &impl Mappings, class: ClassName<'a>) -> ToTry<'a> {
    let candidates = candidates(mappings, class.bytes());
    let pinned = |candidate: &Candidate| redirect(php, mappings, &candidate.path, candidate.directory_length);
    let pinned = if reads_links(php, mappings) { candidates.iter().map(pinned).collect() } else { Vec::new() };
    ToTry { candidates, pinned }
}

#[cold]
fn ask<P: Php>(mappings: &impl Mappings, class: ClassName) -> Option<ClassFile<P::Path>> {
    let path = name::is_valid(class.bytes()).then(|| mappings.ask(class.bytes()))??;
    Some(ClassFile::as_spelled(P::Path::new(&path)))
}

pub(super) fn disk(php: &impl Php) -> Disk<'_> {
    Disk { fs: php.fs(), cache: php.cache() }
}

/// Links in the vendor directory are Composer's, for packages from path repositories. No deployment moves them.
fn can_be_pinned(php: &impl Php, mappings: &impl Mappings, file: &[u8]) -> bool {
    let is_in = |vendor| {
        let as_composer_spells_it = path::below(vendor, file).and_then(|rest| rest.strip_prefix(b"/composer/.."));
        as_composer_spells_it.is_some_and(path::is_plain_absolute)
            || path::below(vendor, &path::without_dots(file)).is_some()
    };
    php.fs().is_native(file) && !mappings.vendor_directory().is_some_and(is_in)
}

/// A stand-in reads no link until PHP has shown it one. A plain loader has no Composer to agree with or to undercut, so
/// it reads them first, and each request finds the newest release.
fn reads_links(php: &impl Php, mappings: &impl Mappings) -> bool {
    !mappings.is_composers() || !php.links().is_empty()
}

fn redirect(php: &impl Php, mappings: &impl Mappings, file: &[u8], directory_length: usize) -> Option<Vec<u8>> {
    if !reads_links(php, mappings) || !can_be_pinned(php, mappings, file) {
        return None;
    }
    let ttl = if mappings.is_composers() { php.ttl().without_expiry() } else { php.ttl() };
    php.links().redirect(disk(php), ttl, file, directory_length)
}

#[cfg(test)]
#[path = "finder_tests.rs"]
mod tests;
