//! Looking a URI up: from its candidate paths, through the caches, to those that exist.

use super::{BY_CANDIDATES, DeclaredResources, Locator, ResourceReader, SchemeTable, Variants};
use crate::autoload::Mappings;
use crate::resource::packages::{PackageMap, Settings};
use crate::resource::uri::Uri;
use crate::support::cache::{Disk, Key, Ttl};
use crate::support::error::{Error, Result, listed};
use crate::support::fs::{FileSystem, Kind};
use crate::support::path;
use indexmap::IndexMap;
use std::rc::Rc;

/// What a locator needs from its surroundings for one call.
#[derive(Clone, Copy)]
pub struct Host<'a> {
    pub disk: Disk<'a>,
    /// The mappings that `classpath:` follows.
    pub classes: Option<&'a dyn Mappings>,
    /// Asked on the first use of `package:`, unless a map was set.
    pub package_settings: &'a dyn Fn() -> Settings,
    /// Called with each path that a walk leaves out, because no URI can have its name.
    pub left_out: &'a dyn Fn(&[u8]),
}

impl Locator {
    #[inline]
    pub fn view<'a>(&'a self, host: Host<'a>) -> View<'a> {
        View { locator: self, host, table: self.table.borrow().clone() }
    }
}

/// A locator together with its [`Host`], for the length of one call. All lookups are methods of this.
pub struct View<'a> {
    pub(super) locator: &'a Locator,
    pub(super) host: Host<'a>,
    pub(super) table: Rc<SchemeTable>,
}

/// A path that was tried for a URI.
pub struct Tried {
    pub path: Vec<u8>,
    pub exists: bool,
    pub mapping: String,
}

impl View<'_> {
    #[inline]
    pub fn fs(&self) -> &dyn FileSystem {
        self.host.disk.fs
    }

    pub fn default_scheme(&self) -> Option<&[u8]> {
        self.locator.default_scheme()
    }

    #[inline]
    pub fn parse(&self, input: &[u8]) -> Result<Uri> {
        parse_resource(input, self.default_scheme())
    }

    #[inline]
    pub fn variants(&self, uri: Uri) -> Result<Variants> {
        self.locator.answers.get_or_find(uri, |uri| self.find_variants(uri))
    }

    /// The variants of `input`, of which there is at least one.
    #[inline]
    pub fn find(&self, input: &[u8]) -> Result<Variants> {
        let variants = self.variants(self.parse(input)?)?;
        if variants.is_empty() {
            Err(Error::missing(input, self.why_missing(&self.parse(input)?)?))
        } else {
            Ok(variants)
        }
    }

    /// Every candidate, in order, as the disk has it now.
    pub fn explain(&self, uri: &Uri) -> Result<Vec<Tried>> {
        let mut mappings = IndexMap::new();
        self.places(uri, &mut |place| _ = mappings.entry(place.path()).or_insert_with(|| place.to_string()))?;
        Ok(mappings
            .into_iter()
            .map(|(path, mapping)| Tried { exists: matches(self.fs(), uri, &path), path, mapping })
            .collect())
    }

    #[cold]
    pub fn why_missing(&self, uri: &Uri) -> Result<String> {
        let candidates = Variants::from_joined(&self.candidates(uri)?);
        Ok(match uri.scheme() {
            _ if !candidates.is_empty() => {
                let wanted = if uri.only_directory() { "no such directory; " } else { "" };
                format!("{wanted}tried {}", listed(candidates.iter()))
            }
            _ if uri.is_elsewhere() => "it names no absolute path on this machine".into(),
            b"package" => match self.packages()? {
                Some(packages) => packages.why_not_local(path::segments(uri.path()).next().unwrap_or_default()),
                None => "no .packages file and no packages directory was found for the entry script".into(),
            },
            _ => "no mapping covers it".into(),
        })
    }

    /// The candidate paths, each once and each ended by a NUL.
    #[inline]
    pub(super) fn candidates(&self, uri: &Uri) -> Result<Vec<u8>> {
        let mut joined = Vec::with_capacity(512);
        self.places(uri, &mut |place| {
            path::push_joined(&mut joined, place.root, place.rest);
            joined.push(0);
        })?;
        Ok(joined)
    }

    #[inline]
    fn find_variants(&self, uri: &Uri) -> Result<Variants> {
        let (Disk { fs, cache }, ttl) = (self.host.disk, self.locator.ttl);
        // Any worker may write to a writable root at any time.
        let is_trusted = ttl != Ttl::NEVER && !self.locator.has_written.get() && !self.takes_writes(uri)?;
        let view = if is_trusted { fs.open_basedir_key() } else { None };
        let Some(view) = view else { return self.variants_now(uri) };
        // Where the table alone decides, its digest saves working the candidates out.
        let is_table_alone = self.host.classes.is_none()
            && self.locator.resource_reader.is_none()
            && !self.table.has_package_alias
            && self.locator.lineage.is_empty()
            && uri.scheme() != b"package";
        let candidates = if is_table_alone { Vec::new() } else { [uri.key(), b"\0", &self.candidates(uri)?].concat() };
        let (scope, key) =
            if is_table_alone { (self.table.digest, uri.key()) } else { (BY_CANDIDATES, &candidates[..]) };
        let (scope, key, now) = (scope ^ view, Key::new(key), fs.now());
        if let Some(variants) = cache.recall(scope, key, ttl, now, Variants::from_joined) {
            return Ok(variants);
        }
        let variants = self.variants_now(uri)?;
        // The view changes if the lookup was cut short, by an exception in a stream wrapper for instance.
        if !variants.is_empty() && fs.open_basedir_key() == Some(view) {
            cache.remember(scope, key, now, variants.joined());
        }
        Ok(variants)
    }

    pub(super) fn resources(&self) -> Result<Option<Rc<DeclaredResources>>> {
        let Some(ResourceReader { vendor_directory, read }) = &self.locator.resource_reader else { return Ok(None) };
        if self.locator.resources.borrow().is_none() {
            self.locator.resources.replace(Some(read(self.host.disk, vendor_directory)?));
        }
        Ok(self.locator.resources.borrow().clone())
    }

    pub(super) fn packages(&self) -> Result<Option<Rc<PackageMap>>> {
        if let Some(given) = &*self.locator.given_packages.borrow() {
            return Ok(Some(given.clone()));
        }
        if self.locator.found_packages.borrow().is_none() {
            let found = (self.host.package_settings)().load(self.host.disk);
            self.locator.found_packages.replace(Some(found));
        }
        self.locator.found_packages.borrow().clone().unwrap_or(Ok(None))
    }
}

/// [`Uri::parse`], plus the rule that a `package:` URI names something inside a package.
#[inline]
pub fn parse_resource(input: &[u8], default_scheme: Option<&[u8]>) -> Result<Uri> {
    let uri = Uri::parse(input, default_scheme)?;
    if uri.scheme() == b"package" && path::segments(uri.path()).count() + usize::from(uri.only_directory()) < 2 {
        return Err(Error::illegal(input, "it needs a package name and a path after it"));
    }
    Ok(uri)
}

/// Whether what is at `path` can be a variant of `uri`.
pub fn matches(fs: &dyn FileSystem, uri: &Uri, path: &[u8]) -> bool {
    if uri.only_directory() { fs.is(Kind::Directory, path) } else { fs.exists(path) }
}
