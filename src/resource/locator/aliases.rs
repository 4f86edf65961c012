//! The one walk through aliases. Lookups, listings, globs, streams, `findUris()` and the check for cycles all take it.

use super::table::{SchemeTable, Target, Targets};
use crate::resource::uri::Uri;
use crate::support::error::{Error, Result};
use crate::support::prefix;

/// How many aliases may follow one another, and how many one URI may pass through in all.
const LONGEST_CHAIN: usize = 32;
const MOST_ALIASES: usize = 1024;

/// A URI that a walk has come to.
#[derive(Clone, Copy)]
pub(super) struct Reached<'a> {
    pub scheme: &'a [u8],
    pub path: &'a [u8],
    via: Option<&'a Match<'a>>,
}

/// One prefix of a URI that a walk has come to.
#[derive(Clone, Copy)]
pub(super) struct Match<'a> {
    pub uri: Reached<'a>,
    pub prefix: &'a [u8],
    pub rest: &'a [u8],
    pub targets: Option<&'a Targets>,
}

/// In order of priority: longest prefix first, then the order of its targets.
pub(super) enum Event<'a> {
    Reached(&'a Reached<'a>),
    Root(&'a Match<'a>, &'a [u8]),
    /// The point, between prepended and appended targets, where the roots of Composer or a package map rank.
    Provided(&'a Match<'a>),
}

impl<'a> Reached<'a> {
    /// The aliases that led here, last first.
    pub fn chain(&self) -> impl Iterator<Item = &'a Match<'a>> + use<'a> {
        std::iter::successors(self.via, |step| step.uri.via)
    }

    /// Whether one of them was followed twice. With `/old` → `/` that is legal, but a tree of such URIs has no end.
    #[inline]
    pub fn has_looped(&self) -> bool {
        self.chain().any(|step| {
            step.uri.chain().any(|earlier| (earlier.uri.scheme, earlier.prefix) == (step.uri.scheme, step.prefix))
        })
    }
}

/// `refuse` makes the error for an alias that is one too many.
#[inline]
pub(super) fn walk(
    table: &SchemeTable,
    uri: &Uri,
    refuse: fn(&Match) -> Error,
    visit: &mut impl FnMut(Event) -> Result<()>,
) -> Result<()> {
    let start = Reached { scheme: uri.scheme(), path: uri.path(), via: None };
    if uri.is_elsewhere() { Ok(()) } else { AliasWalker { table, refuse, visit, left: MOST_ALIASES }.reach(start) }
}

struct AliasWalker<'a, V> {
    table: &'a SchemeTable,
    refuse: fn(&Match) -> Error,
    visit: &'a mut V,
    left: usize,
}

impl<V: FnMut(Event) -> Result<()>> AliasWalker<'_, V> {
    fn reach(&mut self, uri: Reached) -> Result<()> {
        (self.visit)(Event::Reached(&uri))?;
        let prefixes = self.table.prefixes(uri.scheme);
        for length in std::iter::once(uri.path.len()).chain(prefix::cuts(uri.path, b'/')) {
            let (prefix, rest) = uri.path.split_at(length);
            let at = Match { uri, prefix, rest, targets: prefixes.and_then(|prefixes| prefixes.get(prefix)) };
            if let Some(targets) = at.targets {
                for target in targets.prepended() {
                    self.follow(&at, target)?;
                }
            }
            (self.visit)(Event::Provided(&at))?;
            if let Some(targets) = at.targets {
                for target in &targets.appended {
                    self.follow(&at, target)?;
                }
            }
        }
        Ok(())
    }

    #[inline]
    fn follow(&mut self, at: &Match, target: &Target) -> Result<()> {
        match target {
            Target::Path(root) => (self.visit)(Event::Root(at, root)),
            Target::Alias(_) if self.left == 0 || at.uri.chain().count() == LONGEST_CHAIN => Err((self.refuse)(at)),
            Target::Alias(alias) => {
                self.left -= 1;
                self.reach(Reached { scheme: alias.scheme(), path: &[alias.path(), at.rest].concat(), via: Some(at) })
            }
        }
    }
}

pub(super) fn over_the_limits() -> String {
    format!("it leads through more than {LONGEST_CHAIN} aliases in a row or {MOST_ALIASES} in all")
}

#[cold]
pub(super) fn too_many(at: &Match) -> Error {
    Error::failed("resolve", &[at.uri.scheme, b":", at.uri.path].concat(), over_the_limits())
}
