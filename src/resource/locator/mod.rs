//! From a resource URI to its variants (Resource Location §1.3 to §1.5).

mod access;
#[cfg(test)]
mod agreement_tests;
mod aliases;
mod answers;
pub mod chain;
mod classpath;
mod copy;
mod cycles;
mod declared;
mod destination;
mod expand;
mod glob;
mod layers;
mod listing;
mod pattern;
mod place;
mod reverse;
mod roots;
mod stream;
mod table;
#[cfg(test)]
mod tests;
mod writing;

pub use answers::{Answers, Variants};
pub use declared::{DeclaredResources, RESERVED_SCHEMES, ResourceReader};
pub use destination::WriteError;
pub use listing::{Listing, Walk, child};
pub use place::Place;
pub use stream::{Opened, stream_schemes};
pub use table::{Mapping, Table, Target};
pub use writing::Intent;

use crate::autoload::Mappings;
use crate::resource::packages::{PackageMap, Settings};
use crate::resource::uri::{self, Uri};
use crate::support::cache::{Disk, Key, Ttl};
use crate::support::error::{Error, Result, listed};
use crate::support::fs::{FileSystem, Kind};
use crate::support::path;
use indexmap::IndexMap;
use std::cell::{Cell, RefCell};
use std::rc::Rc;

/// For answers that are filed by their list of candidates, and so hold under any mappings that give that list.
const BY_CANDIDATES: u64 = 0x7265_736F_7572_6365;

/// What a locator needs from its surroundings for one call.
#[derive(Clone, Copy)]
pub struct Host<'a> {
    pub disk: Disk<'a>,
    /// The mappings that `classpath:` follows.
    pub classes: Option<&'a dyn Mappings>,
    /// Asked on the first use of `package:`, unless a map was set.
    pub package_settings: &'a dyn Fn() -> Settings,
    /// Hears of each path that a walk leaves out, because no URI can have its name.
    pub left_out: &'a dyn Fn(&[u8]),
}

/// No borrow is held across a look at the disk, since a stream wrapper may call back into the locator.
pub struct Locator {
    default_scheme: Option<Vec<u8>>,
    ttl: Ttl,
    table: RefCell<Rc<Table>>,
    aliases: RefCell<cycles::Graph>,
    resource_reader: Option<ResourceReader>,
    resources: RefCell<Option<Rc<DeclaredResources>>>,
    given_packages: RefCell<Option<Rc<PackageMap>>>,
    found_packages: RefCell<Option<Result<Option<Rc<PackageMap>>>>>,
    answers: Answers,
    real_roots: RefCell<Option<Rc<[place::RealRoot]>>>,
    /// Once it has, what earlier requests found is no longer trusted.
    has_written: Cell<bool>,
}

impl Locator {
    /// With a `resource_reader`, the resources that a project's packages declare are served too.
    pub fn new(
        default_scheme: Option<&[u8]>,
        ttl_seconds: i64,
        resource_reader: Option<ResourceReader>,
    ) -> Result<Self> {
        let bad_ttl = || Error::invalid("cache TTL", ttl_seconds.to_string().as_bytes(), "use seconds, or -1 for ever");
        Ok(Self {
            default_scheme: default_scheme.map(uri::scheme).transpose()?,
            ttl: Ttl::from_seconds(ttl_seconds).ok_or_else(bad_ttl)?,
            table: RefCell::default(),
            aliases: RefCell::default(),
            resource_reader,
            resources: RefCell::default(),
            given_packages: RefCell::default(),
            found_packages: RefCell::default(),
            answers: Answers::default(),
            real_roots: RefCell::default(),
            has_written: Cell::default(),
        })
    }

    pub fn default_scheme(&self) -> Option<&[u8]> {
        self.default_scheme.as_deref()
    }

    /// Whether its answers outlast the request.
    pub fn remembers(&self) -> bool {
        self.ttl != Ttl::NEVER
    }

    pub fn add_paths(
        &self,
        fs: &dyn FileSystem,
        scheme: &[u8],
        prefix: &[u8],
        paths: Vec<Vec<u8>>,
        prepend: bool,
    ) -> Result<()> {
        let (scheme, prefix) = table::mount_point(scheme, prefix)?;
        let targets = paths.into_iter().map(|given| root(fs, given).map(Target::Path)).collect::<Result<_>>()?;
        Rc::make_mut(&mut self.table.borrow_mut()).add(scheme, prefix, targets, prepend);
        self.mappings_changed();
        Ok(())
    }

    pub fn add_writable(
        &self,
        fs: &dyn FileSystem,
        scheme: &[u8],
        prefix: &[u8],
        path: Vec<u8>,
        prepend: bool,
    ) -> Result<()> {
        let ((scheme, prefix), root) = (table::mount_point(scheme, prefix)?, root(fs, path)?);
        if !root.starts_with(b"/") {
            return Err(Error::invalid("writable root", &root, "an archive cannot be written to"));
        }
        Rc::make_mut(&mut self.table.borrow_mut()).add_writable(scheme, prefix, root, prepend);
        self.mappings_changed();
        Ok(())
    }

    pub fn add_aliases(&self, scheme: &[u8], prefix: &[u8], uris: &[Vec<u8>], prepend: bool) -> Result<()> {
        let (scheme, prefix) = table::mount_point(scheme, prefix)?;
        let alias = |given: &Vec<u8>| match Uri::parse(given, self.default_scheme())? {
            uri if uri.is_elsewhere() => Err(Error::invalid("alias", given, "it names nothing on this machine")),
            uri => Ok(Uri::from_parts(uri.scheme(), uri.path(), true)),
        };
        let (targets, at) =
            (uris.iter().map(alias).collect::<Result<Vec<_>>>()?, Uri::from_parts(&scheme, &prefix, true));
        let mut table = self.table.borrow_mut();
        let (earlier, table) = (table.targets(&scheme, &prefix).cloned(), Rc::make_mut(&mut table));
        table.add(scheme, prefix, targets.iter().cloned().map(Target::Alias).collect(), prepend);
        self.aliases
            .borrow_mut()
            .admit(table, &at, &targets)
            .inspect_err(|_| table.restore(at.scheme(), at.path(), earlier))?;
        self.mappings_changed();
        Ok(())
    }

    /// A root that is not mapped there is no error.
    pub fn remove_path(&self, fs: &dyn FileSystem, scheme: &[u8], prefix: &[u8], path: Vec<u8>) -> Result<()> {
        let ((scheme, prefix), root) = (table::mount_point(scheme, prefix)?, root(fs, path)?);
        let is_provided = self.resource_reader.is_some() || matches!(&scheme[..], b"classpath" | b"package");
        Rc::make_mut(&mut self.table.borrow_mut()).remove(scheme, prefix, root, is_provided);
        self.mappings_changed();
        Ok(())
    }

    pub fn set_packages(&self, packages: Rc<PackageMap>) {
        self.given_packages.replace(Some(packages));
        self.mappings_changed();
    }

    pub fn mappings_changed(&self) {
        self.real_roots.take();
        self.answers.clear();
    }

    fn will_write(&self) {
        self.has_written.set(true);
        self.answers.clear();
    }

    pub fn clear_cache(&self, disk: Disk) {
        if let Some(view) = disk.fs.view().filter(|_| self.ttl != Ttl::NEVER) {
            let scopes = [BY_CANDIDATES, self.table.borrow().digest];
            disk.cache.forget_scopes(|scope| scopes.contains(&(scope ^ view)));
        }
        self.resources.take();
        self.found_packages.take();
        self.mappings_changed();
    }

    #[inline]
    pub fn view<'a>(&'a self, host: Host<'a>) -> View<'a> {
        View { locator: self, host, table: self.table.borrow().clone() }
    }
}

/// A root as a caller gave it, in its one spelling.
#[inline]
fn root(fs: &dyn FileSystem, given: Vec<u8>) -> Result<Vec<u8>> {
    if path::is_plain_absolute(&given) {
        return Ok(given);
    }
    let refusal = || Error::invalid("root", &given, "only local and phar:// paths can be mapped");
    Some(path::absolute(fs, "root", &given)?).filter(|root| path::is_local(root)).ok_or_else(refusal)
}

/// A locator in its surroundings: all questions are asked here.
pub struct View<'a> {
    locator: &'a Locator,
    host: Host<'a>,
    table: Rc<Table>,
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
        self.locator.answers.get_or_find(uri, |uri| self.look(uri))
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
    fn candidates(&self, uri: &Uri) -> Result<Vec<u8>> {
        let mut joined = Vec::with_capacity(512);
        self.places(uri, &mut |place| {
            path::push_joined(&mut joined, place.root, place.rest);
            joined.push(0);
        })?;
        Ok(joined)
    }

    #[inline]
    fn look(&self, uri: &Uri) -> Result<Variants> {
        let (Disk { fs, cache }, ttl) = (self.host.disk, self.locator.ttl);
        // Any worker may write to a writable root at any time.
        let is_trusted = ttl != Ttl::NEVER && !self.locator.has_written.get() && !self.takes_writes(uri)?;
        let Some(view) = is_trusted.then(|| fs.view()).flatten() else { return self.variants_now(uri) };
        // Where the table alone decides, its digest saves working the candidates out.
        let is_table_alone = self.host.classes.is_none()
            && self.locator.resource_reader.is_none()
            && !self.table.has_package_alias
            && uri.scheme() != b"package";
        let candidates = if is_table_alone { Vec::new() } else { [uri.key(), b"\0", &self.candidates(uri)?].concat() };
        let (scope, key) =
            if is_table_alone { (self.table.digest, uri.key()) } else { (BY_CANDIDATES, &candidates[..]) };
        let (scope, key, now) = (scope ^ view, Key::new(key), fs.now());
        if let Some(variants) = cache.recall(scope, key, ttl, now, Variants::from_joined) {
            return Ok(variants);
        }
        let variants = self.variants_now(uri)?;
        // The view changes if a look was cut short, by an exception in a stream wrapper for instance.
        if !variants.is_empty() && fs.view() == Some(view) {
            cache.remember(scope, key, now, variants.joined());
        }
        Ok(variants)
    }

    fn resources(&self) -> Result<Option<Rc<DeclaredResources>>> {
        let Some(ResourceReader { vendor_directory, read }) = &self.locator.resource_reader else { return Ok(None) };
        if self.locator.resources.borrow().is_none() {
            self.locator.resources.replace(Some(read(self.host.disk, vendor_directory)?));
        }
        Ok(self.locator.resources.borrow().clone())
    }

    fn packages(&self) -> Result<Option<Rc<PackageMap>>> {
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
