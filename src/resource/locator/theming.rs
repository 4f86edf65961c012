//! A locator's themes: which there are, selecting one, and what a selected one adds to the mappings.

use super::table::{Mapping, Target};
use super::theme::{self, Themes};
use super::{Locator, RESERVED_SCHEMES, View};
use crate::resource::uri::{self, Uri};
use crate::support::error::{Error, Result, quoted};
use crate::support::fs::Kind;
use crate::support::path;

impl View<'_> {
    /// Those that were added, and then those that packages declare under other names.
    pub fn themes(&self) -> Result<Themes> {
        let mut all = self.locator.themes.borrow().as_deref().cloned().unwrap_or_default();
        for (name, theme) in self.resources()?.iter().flat_map(|resources| &resources.themes) {
            all.entry(name.clone()).or_insert_with(|| theme.clone());
        }
        Ok(all)
    }

    /// A locator that shares these mappings until one of the two changes its own.
    pub fn with_theme(&self, name: Option<&[u8]>) -> Result<Locator> {
        let Some(name) = name else { return Ok(self.locator.copy_with(Vec::new())) };
        let added = self.locator.themes.borrow().clone().unwrap_or_default();
        // Where the added themes suffice, no package need be read.
        let lineage = theme::lineage(&[&added], name, |_| None).or_else(|error| match self.resources()? {
            Some(declared) => theme::lineage(&[&added, &declared.themes], name, |theme| declared.theme_error(theme)),
            None => Err(error),
        })?;
        Ok(self.locator.copy_with(lineage))
    }

    /// Puts the selected themes' directories among the mappings of their schemes' top, before the first read-only one.
    pub(super) fn add_theme_mappings(&self, mappings: &mut Vec<Mapping>) {
        for directory in self.locator.lineage.iter().rev() {
            for name in self.schemes_in(directory) {
                let at = Uri::from_parts(&name, b"", true);
                let is_read_only = |other: &Mapping| other.at == at && !self.is_writable(other).unwrap_or(false);
                let place = mappings.iter().position(is_read_only).unwrap_or(mappings.len());
                mappings.insert(place, Mapping { target: Target::Path(path::join(directory, &name)), at });
            }
        }
    }

    /// The subdirectories of a theme whose names are schemes that it can have.
    pub fn schemes_in(&self, directory: &[u8]) -> Vec<Vec<u8>> {
        let mut names = self.fs().list(directory).unwrap_or_default();
        names.retain(|name| {
            uri::scheme(name).is_ok_and(|scheme| scheme == *name && !RESERVED_SCHEMES.contains(&&scheme[..]))
                && self.fs().is(Kind::Directory, &path::join(directory, name))
        });
        names.sort();
        names
    }

    /// The variant after `given`, which may be spelled as `__FILE__` spells it.
    pub fn overridden(&self, input: &[u8], given: &[u8]) -> Result<Vec<u8>> {
        let (variants, own) = (self.find(input)?, path::canonical(&path::absolute(self.fs(), "path", given)?));
        let is_own = |variant: &&[u8]| path::canonical(variant) == own;
        // One file may be a variant twice, by way of a link. Going on from its last place never leads back to it.
        let last = variants.iter().enumerate().filter(|(_, variant)| is_own(variant)).last();
        let Some((place, _)) = last else {
            return Err(Error::missing(input, format!("{} is not one of its variants", quoted(given))));
        };
        let next = variants.iter().nth(place + 1).map(<[u8]>::to_vec);
        next.ok_or_else(|| Error::missing(input, format!("{} overrides nothing", quoted(given))))
    }
}
