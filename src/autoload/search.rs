//! Searching the disk for a class as Composer does, once for each candidate, and caching the hit.

use super::class_file::{ClassFile, Hit, PathString};
use super::mappings::Mappings;
use super::name::{self, ClassName};
use super::notes::PathKey;
use super::php::Php;
use super::search_order::{Candidate, ClassMapping, candidates, is_class_file};
use super::stats::{Stats, count};
use crate::support::cache::{self, Ttl};
use crate::support::fs::FileSystem;
use crate::support::path;
use std::hash::Hasher;

/// The bits of a hit's scope that its pinned links change. The others still tell whose hit it is.
pub(super) const LINK_BITS: u64 = u64::MAX >> 16;

/// One loader's search for one class.
pub(super) struct Search<'a, P, M> {
    pub php: &'a P,
    pub mappings: &'a M,
    pub stats: &'a Stats,
    pub class: ClassName<'a>,
}

struct ToTry<'a> {
    candidates: Vec<Candidate<'a>>,
    /// What to open in place of each. It is empty, and so costs nothing, where no link can be pinned.
    pinned: Vec<Option<Vec<u8>>>,
}

struct FoundFile<Path> {
    file: ClassFile<Path>,
    /// `None` for the include path, which the next request may not share.
    directory_length: Option<usize>,
    is_first: bool,
}

/// Lends the hit that the cache has for a class to `take`, which must not run PHP code. It counts if it is taken.
#[inline(always)]
pub(super) fn cached_hit<R>(
    php: &impl Php,
    stats: &Stats,
    scope: u64,
    class: ClassName,
    take: impl FnOnce(Hit) -> Option<R>,
) -> Option<R> {
    let taken = php.cache().recall(
        scope,
        class.key(),
        php.ttl(),
        php.fs().now(),
        #[inline(always)]
        |value| take(Hit::decode(value)?),
    )??;
    count(&stats.cache_hits);
    Some(taken)
}

impl<'a, P: Php, M: Mappings> Search<'a, P, M> {
    /// The file, and whether a miss would be worth caching. A hit is cached under `scope`.
    pub fn run(&self, scope: Option<u64>) -> (Option<ClassFile<P::Path>>, bool) {
        if self.mappings.is_opaque() {
            return (self.ask_loader(), false);
        } else if let Some(file) = scope.and_then(|scope| self.renew_hit(scope)) {
            return (Some(file), false);
        }
        let tried = self.to_try();
        let is_worth_caching = !tried.candidates.is_empty() && (scope.is_some() || self.mappings.is_composers());
        // A wrapper can tell who calls it and how, so only Composer's own method is exact. That warns of open_basedir.
        let is_for_composer = self.mappings.is_composers()
            && tried.candidates.iter().any(|candidate| self.php.is_served_by_user_code(&candidate.path))
            && !self.php.is_restricted();
        (if is_for_composer { self.ask_loader() } else { self.search_and_cache(scope, tried) }, is_worth_caching)
    }

    /// The first candidate that exists, whatever any cache says.
    pub fn afresh(&self) -> Option<ClassFile<P::Path>> {
        self.first_existing(self.to_try(), true).map(|found| found.file)
    }

    #[cold]
    pub fn ask_loader(&self) -> Option<ClassFile<P::Path>> {
        if !name::is_valid(self.class.bytes()) {
            return None;
        }
        Some(ClassFile::as_spelled(P::Path::new(&self.mappings.ask(self.class.bytes())?)))
    }

    /// An entry of the class map. Composer's goes to PHP as it is.
    #[inline]
    pub fn mapped_file(&self, spelled: P::Path) -> ClassFile<P::Path> {
        let mut file = ClassFile::as_spelled(spelled);
        if !self.mappings.is_composers() {
            let spelled = file.spelled.bytes();
            file.pinned = self.redirect(spelled, path::parent(spelled).len()).as_deref().map(P::Path::new);
        }
        file
    }

    /// Leads a cached file through the links that this request has pinned.
    #[inline]
    pub fn pin(&self, mut file: ClassFile<P::Path>, directory_length: usize) -> ClassFile<P::Path> {
        if file.may_cross_link {
            file.pinned = self.redirect(file.spelled.bytes(), directory_length).as_deref().map(P::Path::new);
            file.may_cross_link = file.pinned.is_none();
        }
        file
    }

    /// An idle worker finds most of its hits run out. Where one look settles it, the candidates are not worked out.
    fn renew_hit(&self, scope: u64) -> Option<ClassFile<P::Path>> {
        let (cache, key, now) = (self.php.cache(), self.class.key(), self.php.fs().now());
        let read =
            |value: &[u8]| Some(Hit::decode(value).filter(|hit| hit.is_first_candidate)?.copy::<P::Path>(scope).0);
        let file = cache.recall(scope, key, Ttl::FOREVER, now, read)??;
        if !self.php.fs().is_native(file.spelled.bytes()) {
            return None;
        } else if !self.exists(file.spelled.bytes(), false) {
            cache.forget(scope, key);
            return None;
        }
        cache.renew(scope, key, now);
        Some(file)
    }

    /// As with file_exists(), what cannot be seen is not there.
    fn exists(&self, path: &[u8], is_suspect: bool) -> bool {
        let look = || {
            count(&self.stats.disk_checks);
            Some(self.php.exists_in_opcache(path) || is_class_file(self.php.fs(), path).ok()?)
        };
        self.php.existence(path, is_suspect, look) == Some(true)
    }

    fn search_and_cache(&self, mut scope: Option<u64>, tried: ToTry) -> Option<ClassFile<P::Path>> {
        // Where the links lead elsewhere, other files may win.
        if let Some(scope) = scope.as_mut().filter(|_| tried.pinned.iter().any(Option::is_some)) {
            let mut hasher = cache::hasher();
            for pinned in tried.pinned.iter().flatten() {
                hasher.write(pinned);
            }
            *scope ^= hasher.finish() & LINK_BITS;
            let cached = cached_hit(self.php, self.stats, *scope, self.class, |hit| Some(hit.copy(*scope)));
            if let Some((file, directory_length)) = cached {
                return Some(self.pin(file, directory_length));
            }
        }
        let FoundFile { mut file, directory_length, is_first } = self.shared_or_first_existing(tried)?;
        let bytes = file.spelled.bytes();
        if let Some((scope, directory_length)) = scope.zip(directory_length).filter(|_| path::is_local(bytes)) {
            let may_cross_link = file.may_cross_link || file.pinned.is_some();
            let is_first_candidate = is_first && !may_cross_link && self.mappings.shared_cache().is_none();
            let (spelled, note_key) = (file.spelled.key(), PathKey::Text(bytes));
            let hit = Hit { spelled, note_key, directory_length, may_cross_link, is_first_candidate };
            self.php.cache().remember(scope, self.class.key(), self.php.fs().now(), &hit.encode());
            file.cached_in = Some(scope);
        }
        Some(file)
    }

    /// A project that has asked for APCu has its hits read from there, and stored there.
    fn shared_or_first_existing(&self, tried: ToTry) -> Option<FoundFile<P::Path>> {
        let class = self.class.bytes();
        if self.mappings.shared_cache().is_some()
            && name::is_valid(class)
            && let Some(path) = self.mappings.shared_hit(class)
        {
            let file = ClassFile::as_spelled(P::Path::new(&path));
            return Some(FoundFile { file, directory_length: Some(0), is_first: false });
        }
        let found = self.first_existing(tried, false)?;
        self.mappings.share_hit(class, found.file.spelled.bytes());
        Some(found)
    }

    fn first_existing(&self, tried: ToTry, is_afresh: bool) -> Option<FoundFile<P::Path>> {
        for (index, candidate) in tried.candidates.iter().enumerate() {
            if candidate.origin == ClassMapping::IncludePath {
                count(&self.stats.disk_checks);
                let Some(path) = self.php.fs().search_include_path(&candidate.path) else { continue };
                let file = ClassFile::as_spelled(P::Path::new(&path));
                return Some(FoundFile { file, directory_length: None, is_first: false });
            }
            let pinned = tried.pinned.get(index).and_then(Option::as_deref);
            let path = pinned.unwrap_or(&candidate.path);
            if self.exists(path, is_afresh) {
                let file = ClassFile {
                    spelled: P::Path::new(&candidate.path),
                    pinned: pinned.map(P::Path::new),
                    cached_in: None,
                    note_key: None,
                    may_cross_link: pinned.is_none() && self.can_be_pinned(path),
                };
                return Some(FoundFile {
                    file,
                    directory_length: Some(candidate.directory_length),
                    is_first: index == 0,
                });
            }
        }
        None
    }

    fn to_try(&self) -> ToTry<'a> {
        let candidates = candidates(self.mappings, self.class.bytes());
        let pinned = |candidate: &Candidate| self.redirect(&candidate.path, candidate.directory_length);
        let pinned = if self.reads_links() { candidates.iter().map(pinned).collect() } else { Vec::new() };
        ToTry { candidates, pinned }
    }

    /// Links in the vendor directory are Composer's, for packages from path repositories. No deployment moves them.
    fn can_be_pinned(&self, file: &[u8]) -> bool {
        let is_in = |vendor| {
            let as_composer_spells_it = path::below(vendor, file).and_then(|rest| rest.strip_prefix(b"/composer/.."));
            as_composer_spells_it.is_some_and(path::is_plain_absolute)
                || path::below(vendor, &path::without_dots(file)).is_some()
        };
        self.php.fs().is_native(file) && !self.mappings.vendor_directory().is_some_and(is_in)
    }

    /// A stand-in must make no more system calls than Composer, so it reads no link until PHP has shown it one. A plain
    /// loader reads them first, so that each request finds the newest release.
    fn reads_links(&self) -> bool {
        !self.mappings.is_composers() || !self.php.links().is_empty()
    }

    /// The path to open in place of `file`, if a pinned link is on its way.
    fn redirect(&self, file: &[u8], directory_length: usize) -> Option<Vec<u8>> {
        if !self.reads_links() || !self.can_be_pinned(file) {
            return None;
        }
        let ttl = if self.mappings.is_composers() { self.php.ttl().without_expiry() } else { self.php.ttl() };
        self.php.links().redirect(self.php.disk(), ttl, file, directory_length)
    }
}
