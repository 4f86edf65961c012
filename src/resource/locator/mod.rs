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
mod public;
mod reverse;
mod roots;
mod stream;
mod table;
#[cfg(test)]
mod tests;
mod theme;
mod theme_files;
mod theming;
mod view;
mod writing;

pub use answers::{Answers, Variants, each_path};
pub use declared::{DeclaredResources, RESERVED_SCHEMES, ResourceReader};
pub use destination::WriteError;
pub use listing::{Listing, Walk, child};
pub use place::Place;
pub use public::PublicFiles;
pub use stream::{Opened, stream_schemes};
pub use table::{Mapping, SchemeTable, Target};
pub use theme::{Theme, Themes, check_theme_name, lineage};
pub use theme_files::TemplateSearch;
pub use view::{Host, Tried, View, matches, parse_resource};
pub use writing::Intent;

use crate::resource::packages::PackageMap;
use crate::resource::uri::{self, Uri};
use crate::support::cache::{Disk, Ttl};
use crate::support::error::{Error, Result};
use crate::support::fs::FileSystem;
use crate::support::path;
use std::cell::{Cell, OnceCell, RefCell};
use std::rc::Rc;

/// The cache scope of lookups whose key is their list of candidates. They hold for any mappings that give that list.
const BY_CANDIDATES: u64 = 0x7265_736F_7572_6365;

type PrefixSet = Rc<std::collections::BTreeSet<Vec<u8>>>;

/// No borrow is held while the disk is accessed, since a stream wrapper may call back into the locator.
pub struct Locator {
    default_scheme: Option<Vec<u8>>,
    ttl: Ttl,
    table: RefCell<Rc<SchemeTable>>,
    aliases: RefCell<Option<Rc<cycles::Graph>>>,
    /// Those that were added. Packages declare others.
    themes: RefCell<Option<Rc<Themes>>>,
    /// The directories of the selected theme, of its parent, and so on.
    lineage: Vec<Vec<u8>>,
    lineage_digest: OnceCell<u64>,
    resource_reader: Option<ResourceReader>,
    resources: RefCell<Option<Rc<DeclaredResources>>>,
    given_packages: RefCell<Option<Rc<PackageMap>>>,
    found_packages: RefCell<Option<Result<Option<Rc<PackageMap>>>>>,
    answers: Answers,
    real_roots: RefCell<Option<Rc<[place::RealRoot]>>>,
    /// By scheme.
    mount_points: RefCell<foldhash::HashMap<Vec<u8>, PrefixSet>>,
    /// After a write through this locator, lookups cached by earlier requests are no longer used.
    has_written: Cell<bool>,
    /// How often the answers were dropped.
    revision: Cell<u64>,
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
            themes: RefCell::default(),
            lineage: Vec::new(),
            lineage_digest: OnceCell::new(),
            resource_reader,
            resources: RefCell::default(),
            given_packages: RefCell::default(),
            found_packages: RefCell::default(),
            answers: Answers::default(),
            real_roots: RefCell::default(),
            mount_points: RefCell::default(),
            has_written: Cell::default(),
            revision: Cell::default(),
        })
    }

    fn copy_with(&self, lineage: Vec<Vec<u8>>) -> Self {
        Self {
            default_scheme: self.default_scheme.clone(),
            ttl: self.ttl,
            table: self.table.clone(),
            aliases: self.aliases.clone(),
            themes: self.themes.clone(),
            lineage,
            lineage_digest: OnceCell::new(),
            resource_reader: self.resource_reader.clone(),
            resources: self.resources.clone(),
            given_packages: self.given_packages.clone(),
            found_packages: self.found_packages.clone(),
            answers: Answers::default(),
            real_roots: RefCell::default(),
            mount_points: RefCell::default(),
            has_written: self.has_written.clone(),
            revision: Cell::default(),
        }
    }

    /// A locator that has selected a theme keeps the directories that it had then.
    pub fn add_theme(&self, fs: &dyn FileSystem, name: &[u8], directory: Vec<u8>, parent: Option<&[u8]>) -> Result<()> {
        let theme = Theme { directory: root(fs, directory)?, parent: parent.map(check_theme_name).transpose()? };
        Rc::make_mut(self.themes.borrow_mut().get_or_insert_default()).insert(check_theme_name(name)?, theme);
        self.mappings_changed();
        Ok(())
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
        let targets = uris.iter().map(alias).collect::<Result<Vec<_>>>()?;
        let at = Uri::from_parts(&scheme, &prefix, true);
        let mut table = self.table.borrow_mut();
        let (earlier, table) = (table.targets(&scheme, &prefix).cloned(), Rc::make_mut(&mut table));
        table.add(scheme, prefix, targets.iter().cloned().map(Target::Alias).collect(), prepend);
        if let Err(error) =
            Rc::make_mut(self.aliases.borrow_mut().get_or_insert_default()).add_if_acyclic(table, &at, &targets)
        {
            table.restore(at.scheme(), at.path(), earlier);
            return Err(error);
        }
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
        self.mount_points.borrow_mut().clear();
        self.drop_answers();
    }

    /// Grows whenever a copy of this locator may have become out of date.
    pub fn revision(&self) -> u64 {
        self.revision.get()
    }

    fn drop_answers(&self) {
        self.answers.clear();
        self.revision.update(|revision| revision + 1);
    }

    fn will_write(&self) {
        self.has_written.set(true);
        self.drop_answers();
    }

    pub fn clear_cache(&self, disk: Disk) {
        let has_cached = self.remembers() || !self.lineage.is_empty();
        if let Some(basedir) = disk.fs.open_basedir_key().filter(|_| has_cached) {
            let scopes = [BY_CANDIDATES, self.listings_scope(), self.table.borrow().digest];
            disk.cache.forget_scopes(|scope| scopes.contains(&(scope ^ basedir)));
        }
        self.resources.take();
        self.found_packages.take();
        self.mappings_changed();
    }
}

/// Makes a root absolute and tidy. Most already are, and keep their vector, which [`path::absolute`] would copy.
#[inline]
fn root(fs: &dyn FileSystem, given: Vec<u8>) -> Result<Vec<u8>> {
    if path::is_plain_absolute(&given) {
        return Ok(given);
    }
    let root = path::absolute(fs, "root", &given)?;
    if !path::is_local(&root) {
        return Err(Error::invalid("root", &given, "only local and phar:// paths can be mapped"));
    }
    Ok(root)
}
