//! The places where a URI could be: longest prefix first, then order of registration.

use super::place::{Place, Source};
use super::table::{LONGEST_CHAIN, MOST_ALIASES, Mapping, Target, Targets, over_the_limits, prefix_lengths};
use super::{View, classpath};
use crate::composer::Resources;
use crate::error::{Error, Result};
use crate::packages::PackageMap;
use crate::prefix;
use crate::uri::Uri;
use indexmap::IndexMap;
use std::rc::Rc;

pub type TargetsByPrefix = IndexMap<Vec<u8>, Vec<Vec<u8>>>;

/// What a scheme gets without being mapped. It is read when the scheme is first asked about.
pub(super) enum Provided {
    Nothing,
    Classpath,
    Packages(Rc<PackageMap>),
    Resources(Rc<Resources>),
}

impl View<'_> {
    #[inline]
    pub fn places(&self, uri: &Uri, visit: &mut dyn FnMut(Place)) -> Result<()> {
        if uri.is_elsewhere() {
            return Ok(());
        }
        self.expand(uri.scheme(), uri.path(), 0, &mut MOST_ALIASES.clone(), visit)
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

    fn expand(
        &self,
        scheme: &[u8],
        path: &[u8],
        depth: usize,
        left: &mut usize,
        visit: &mut dyn FnMut(Place),
    ) -> Result<()> {
        if scheme == b"file" {
            visit(Place { root: b"/", rest: path, source: Source::Prefix { scheme, prefix: b"" } });
            return Ok(());
        }
        let (mapped, provided) = (self.table.prefixes(scheme), self.provided(scheme)?);
        let classpath = match (&provided, self.host.classes) {
            (Provided::Classpath, Some(classes)) => Some(classpath::Search::new(self.fs(), classes, path)),
            _ => None,
        };
        for (prefix, rest) in prefix_lengths(path).map(|length| path.split_at(length)) {
            let source = Source::Prefix { scheme, prefix };
            let mut follow = |targets: &[Target], visit: &mut dyn FnMut(Place)| {
                for target in targets {
                    match target {
                        Target::Path(root) => visit(Place { root, rest, source }),
                        Target::Alias(_) if depth == LONGEST_CHAIN || *left == 0 => {
                            return Err(too_many_aliases(scheme, path));
                        }
                        Target::Alias(alias) => {
                            *left -= 1;
                            self.expand(alias.scheme(), &[alias.path(), rest].concat(), depth + 1, left, visit)?;
                        }
                    }
                }
                Ok(())
            };
            let targets = mapped.and_then(|prefixes| prefixes.get(prefix));
            if let Some(targets) = targets {
                follow(&targets.prepended, visit)?;
            }
            match &provided {
                Provided::Nothing => {}
                Provided::Classpath => classpath.iter().for_each(|search| search.at(prefix.len(), visit)),
                Provided::Packages(packages) => {
                    packages.directory(prefix).iter().for_each(|root| visit(Place { root, rest, source }));
                }
                Provided::Resources(resources) => {
                    resources.check(scheme, prefix)?;
                    let declared = resources.table.prefixes(scheme).and_then(|prefixes| prefixes.get(prefix));
                    follow(declared.map_or(&[], |targets| &targets.appended), visit)?;
                }
            }
            if let Some(targets) = targets {
                follow(&targets.appended, visit)?;
            }
        }
        Ok(())
    }

    /// All mappings, those of one prefix in order of priority. Class-map entries are files, and not among them.
    pub fn mappings(&self) -> Result<Vec<Mapping>> {
        fn appended(targets: &Targets) -> &[Target] {
            &targets.appended
        }
        let mut all: Vec<_> = self.table.mappings(|targets| &targets.prepended).collect();
        all.extend(self.host.classes.into_iter().flat_map(|classes| classpath::mappings(self.fs(), classes)));
        all.extend(self.resources()?.iter().flat_map(|resources| resources.table.mappings(appended)));
        for (prefix, root) in self.packages()?.iter().flat_map(|packages| packages.directories()) {
            all.push(Mapping { at: Uri::from_parts(b"package", &prefix, true), target: Target::Path(root) });
        }
        all.extend(self.table.mappings(appended));
        Ok(all)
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
            prefix::extend_unique(prefixes.entry([mapping.at.path(), b"/"].concat()).or_default(), [target], false);
        }
        Ok(schemes)
    }
}

#[cold]
pub(super) fn too_many_aliases(scheme: &[u8], path: &[u8]) -> Error {
    Error::failed("resolve", &[scheme, b":", path].concat(), over_the_limits())
}
