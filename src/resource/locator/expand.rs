//! The places where a URI could be: the mapped roots, and what Composer and package maps provide.

use super::aliases::{self, Event, Match};
use super::declared::{DeclaredResources, RESERVED_SCHEMES};
use super::place::{MappedBy, Place};
use super::table::{Mapping, SchemeTable, Target};
use super::{View, classpath};
use crate::resource::packages::PackageMap;
use crate::resource::uri::{self, Uri};
use crate::support::error::Result;
use crate::support::path;
use indexmap::{IndexMap, IndexSet};
use std::cell::RefCell;
use std::rc::Rc;

pub type TargetsByPrefix = IndexMap<Vec<u8>, IndexSet<Vec<u8>>>;

/// What a scheme gets without being mapped. It is read when the scheme is first asked about.
pub(super) enum Provided {
    Nothing,
    Classpath,
    Packages(Rc<PackageMap>),
    Resources(Rc<DeclaredResources>),
}

impl<'a> Match<'a> {
    #[inline]
    fn place(&self, root: &'a [u8], is_writable: bool) -> Place<'a> {
        Place {
            root,
            rest: self.rest,
            is_writable,
            has_looped: self.uri.has_looped(),
            mapped_by: MappedBy::Prefix { scheme: self.uri.scheme, prefix: self.prefix },
        }
    }
}

impl View<'_> {
    #[inline]
    pub fn places(&self, uri: &Uri, visit: &mut dyn FnMut(Place)) -> Result<()> {
        let mut is_served = false;
        // The URIs that the walk has come to, and whose places in the themes have not yet been visited.
        let waiting = RefCell::new(Vec::new());
        let mut visit = |place: Option<Place>| {
            if !self.locator.lineage.is_empty() && place.is_none_or(|place| !place.is_writable) {
                is_served |= self.theme_places(waiting.take(), visit);
            }
            is_served |= place.map(&mut *visit).is_some();
        };
        aliases::walk(&self.table, uri, aliases::too_many, &mut |event| {
            let visit = &mut |place: Place| visit(Some(place));
            match event {
                Event::Reached(at) if !self.locator.lineage.is_empty() && !RESERVED_SCHEMES.contains(&at.scheme) => {
                    waiting.borrow_mut().push((Uri::from_parts(at.scheme, at.path, false), at.has_looped()))
                }
                Event::Reached(_) => {}
                Event::Root(at, root) => {
                    visit(at.place(root, at.targets.is_some_and(|targets| targets.is_writable(root))))
                }
                Event::Provided(at) => self.provided_places(at, visit)?,
            }
            Ok(())
        })?;
        visit(None);
        if is_served { Ok(()) } else { self.check_foreign_entries(uri) }
    }

    /// Tells whether there were any. Each URI comes with whether it was reached through the same alias twice.
    #[inline(never)]
    fn theme_places(&self, uris: Vec<(Uri, bool)>, visit: &mut dyn FnMut(Place)) -> bool {
        for (uri, has_looped) in &uris {
            for directory in &self.locator.lineage {
                let (root, mapped_by) = (&path::join(directory, uri.scheme()), MappedBy::Theme);
                visit(Place { root, rest: uri.path(), is_writable: false, has_looped: *has_looped, mapped_by });
            }
        }
        !uris.is_empty()
    }

    #[cold]
    fn check_foreign_entries(&self, uri: &Uri) -> Result<()> {
        aliases::walk(&self.table, uri, aliases::too_many, &mut |event| {
            let Event::Provided(at) = event else { return Ok(()) };
            let Provided::Resources(resources) = self.provided(at.uri.scheme)? else { return Ok(()) };
            resources.check(at.uri.scheme, at.prefix, true)
        })
    }

    #[inline]
    pub(super) fn provided(&self, scheme: &[u8]) -> Result<Provided> {
        Ok(match scheme {
            b"file" => Provided::Nothing,
            b"classpath" => Provided::Classpath,
            b"package" => self.packages()?.map_or(Provided::Nothing, Provided::Packages),
            _ => self.resources()?.map_or(Provided::Nothing, Provided::Resources),
        })
    }

    #[inline]
    fn provided_places(&self, at: &Match, visit: &mut impl FnMut(Place)) -> Result<()> {
        let mut offer = |place: Place| {
            if !at.targets.is_some_and(|targets| targets.has_removed(place.root)) {
                visit(Place { has_looped: at.uri.has_looped(), ..place });
            }
        };
        match self.provided(at.uri.scheme)? {
            Provided::Nothing if at.prefix.is_empty() && at.uri.scheme == b"file" => offer(at.place(b"/", false)),
            Provided::Nothing => {}
            Provided::Classpath => {
                if let Some(classes) = self.host.classes {
                    classpath::ClasspathSearch::new(self.fs(), classes, at.uri.path).at(at.prefix.len(), &mut offer);
                }
            }
            Provided::Packages(packages) => {
                if let Some(root) = packages.directory(at.prefix) {
                    offer(at.place(&root, false));
                }
            }
            Provided::Resources(resources) => {
                resources.check(at.uri.scheme, at.prefix, false)?;
                let Some(declared) = resources.table.targets(at.uri.scheme, at.prefix) else { return Ok(()) };
                for target in &declared.appended {
                    let Target::Path(root) = target else { continue };
                    offer(at.place(root, declared.is_writable(root)));
                }
            }
        }
        Ok(())
    }

    /// Whether all that a prefix had was removed.
    pub(super) fn has_only_removed_roots(&self, scheme: &[u8], prefix: &[u8]) -> bool {
        if !self.table.targets(scheme, prefix).is_some_and(|targets| targets.is_empty()) {
            return false;
        }
        // A place with a rest comes from a shorter prefix, and does not count.
        let mut is_empty = true;
        let walked =
            self.places(&Uri::from_parts(scheme, prefix, true), &mut |place| is_empty &= !place.rest.is_empty());
        walked.is_ok() && is_empty
    }

    /// All mappings, those of one prefix in order of priority. Class-map entries are files, and not among them.
    pub fn mappings(&self) -> Result<Vec<Mapping>> {
        let mut provided = self.host.classes.map(|classes| classpath::mappings(self.fs(), classes)).unwrap_or_default();
        if let Some(resources) = self.resources()? {
            provided.extend(resources.table.mappings(false));
        }
        // A file that was merely found on the way may be none of ours, so only `package:` lookups fail for it.
        let packages = self
            .packages()
            .or_else(|error| if (self.host.package_settings)().is_given() { Err(error) } else { Ok(None) })?;
        for (prefix, root) in packages.iter().flat_map(|packages| packages.directories()) {
            provided.push(Mapping { at: Uri::from_parts(b"package", &prefix, true), target: Target::Path(root) });
        }
        provided.retain(|Mapping { at, target }| match (self.table.targets(at.scheme(), at.path()), target) {
            (Some(own), Target::Path(root)) => !own.has_removed(root),
            _ => true,
        });
        let mut all = self.table.mappings(true).chain(provided).chain(self.table.mappings(false)).collect();
        self.add_theme_mappings(&mut all);
        Ok(all)
    }

    pub(super) fn is_writable(&self, Mapping { at, target }: &Mapping) -> Result<bool> {
        let Target::Path(root) = target else { return Ok(false) };
        let says_so = |table: &SchemeTable| {
            table.targets(at.scheme(), at.path()).is_some_and(|targets| targets.is_writable(root))
        };
        Ok(says_so(&self.table)
            || matches!(self.provided(at.scheme())?, Provided::Resources(declared) if says_so(&declared.table)))
    }

    /// Whether a URI of this scheme can have a variant.
    pub fn has_scheme(&self, given: &[u8]) -> Result<bool> {
        let Ok(scheme) = uri::scheme(given) else { return Ok(false) };
        if scheme == b"file"
            || self.locator.lineage.iter().any(|directory| self.schemes_in(directory).contains(&scheme))
            || self.table.prefixes(&scheme).is_some_and(|all| all.values().any(|targets| !targets.is_empty()))
        {
            return Ok(true);
        }
        Ok(match self.provided(&scheme)? {
            Provided::Nothing => false,
            Provided::Classpath => self.host.classes.is_some(),
            Provided::Packages(_) => true,
            Provided::Resources(_) => self.mappings()?.iter().any(|mapping| mapping.at.scheme() == scheme),
        })
    }

    /// [`Self::mappings`] as text, grouped.
    pub fn targets_by_scheme(&self) -> Result<IndexMap<Vec<u8>, TargetsByPrefix>> {
        let mut schemes = IndexMap::<Vec<u8>, TargetsByPrefix>::new();
        for mapping in self.mappings()? {
            let target = match mapping.target {
                Target::Path(root) => root,
                Target::Alias(uri) => uri.encoded().into(),
            };
            let prefixes = schemes.entry(mapping.at.scheme().to_vec()).or_default();
            prefixes.entry([mapping.at.path(), b"/"].concat()).or_default().insert(target);
        }
        Ok(schemes)
    }
}
