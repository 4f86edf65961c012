//! The mappings of a locator: scheme, then prefix, then targets in order.

use crate::error::{Error, Result};
use crate::uri::{self, Uri};
use crate::{cache, prefix};
use foldhash::fast::RandomState;
use indexmap::IndexMap;
use std::hash::{Hash, Hasher};

/// How many aliases may follow one another, and how many one URI may pass through in all.
pub(super) const LONGEST_CHAIN: usize = 32;
pub(super) const MOST_ALIASES: usize = 1024;

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Target {
    Path(Vec<u8>),
    Alias(Uri),
}

/// One target of one prefix.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Mapping {
    pub at: Uri,
    pub target: Target,
}

/// The targets of a prefix. What Composer or a package map provides for it ranks between the two lists.
#[derive(Debug, Clone, Default)]
pub(super) struct Targets {
    pub prepended: Vec<Target>,
    pub appended: Vec<Target>,
}

impl Targets {
    pub fn iter(&self) -> impl Iterator<Item = &Target> {
        self.prepended.iter().chain(&self.appended)
    }
}

pub(super) type Prefixes = IndexMap<Vec<u8>, Targets, RandomState>;

#[derive(Debug, Clone, Default)]
pub struct Table {
    schemes: IndexMap<Vec<u8>, Prefixes, RandomState>,
    /// Of all that has been added, in order.
    pub(super) digest: u64,
    pub(super) has_package_alias: bool,
}

/// A scheme and a prefix as a caller gave them, checked and in the form that [`Table::add`] takes.
pub(super) fn mount_point(scheme: &[u8], prefix: &[u8]) -> Result<(Vec<u8>, Vec<u8>)> {
    match uri::scheme(scheme)? {
        name if name == b"file" => Err(Error::illegal(scheme, "the file scheme cannot be mapped")),
        name => Ok((name, uri::prefix(prefix)?)),
    }
}

/// The prefixes of a [`Uri::path`], longest first, as their lengths.
#[inline]
pub(super) fn prefix_lengths(path: &[u8]) -> impl Iterator<Item = usize> {
    std::iter::once(path.len()).chain(prefix::cuts(path, b'/'))
}

impl Table {
    pub fn add(&mut self, scheme: Vec<u8>, prefix: Vec<u8>, mut new: Vec<Target>, prepend: bool) {
        if new.is_empty() {
            return;
        }
        let mut hasher = cache::hasher();
        (self.digest, &scheme, &prefix, &new, prepend).hash(&mut hasher);
        self.digest = hasher.finish();
        self.has_package_alias |=
            new.iter().any(|target| matches!(target, Target::Alias(to) if to.scheme() == b"package"));
        let targets = self.schemes.entry(scheme).or_default().entry(prefix).or_default();
        if !prepend && targets.iter().next().is_none() && (1..new.len()).all(|at| !new[..at].contains(&new[at])) {
            targets.appended = new;
        } else if prepend {
            targets.appended.retain(|target| !new.contains(target));
            prefix::extend_unique(&mut targets.prepended, new, true);
        } else {
            new.retain(|target| !targets.prepended.contains(target));
            prefix::extend_unique(&mut targets.appended, new, false);
        }
    }

    #[inline]
    pub(super) fn prefixes(&self, scheme: &[u8]) -> Option<&Prefixes> {
        self.schemes.get(scheme)
    }

    pub(super) fn mappings<'a>(&'a self, part: fn(&Targets) -> &[Target]) -> impl Iterator<Item = Mapping> + 'a {
        self.schemes.iter().flat_map(move |(scheme, prefixes)| {
            prefixes.iter().flat_map(move |(prefix, targets)| {
                let at = Uri::from_parts(scheme, prefix, true);
                part(targets).iter().map(move |target| Mapping { at: at.clone(), target: target.clone() })
            })
        })
    }

    /// Refuses aliases that some URI would follow for ever.
    ///
    /// Following each alias from its own prefix is enough: an endless chain has a step after which the rest of the
    /// path is never matched again, and from there it runs as it would from that step's bare prefix.
    pub(super) fn check_aliases(&self) -> Result<()> {
        for (scheme, prefixes) in &self.schemes {
            for prefix in prefixes.keys() {
                self.follow(&Uri::from_parts(scheme, prefix, true), &mut Vec::new(), &mut MOST_ALIASES.clone())?;
            }
        }
        Ok(())
    }

    fn follow(&self, uri: &Uri, chain: &mut Vec<(Uri, Uri)>, left: &mut usize) -> Result<()> {
        let Some(prefixes) = self.prefixes(uri.scheme()) else { return Ok(()) };
        for (prefix, rest) in prefix_lengths(uri.path()).map(|length| uri.path().split_at(length)) {
            for target in prefixes.get(prefix).into_iter().flat_map(Targets::iter) {
                let Target::Alias(alias) = target else { continue };
                chain.push((Uri::from_parts(uri.scheme(), prefix, true), uri.clone()));
                if chain.len() > LONGEST_CHAIN || *left == 0 {
                    return Err(refusal(chain));
                }
                *left -= 1;
                self.follow(&Uri::from_parts(alias.scheme(), &[alias.path(), rest].concat(), true), chain, left)?;
                chain.pop();
            }
        }
        Ok(())
    }
}

pub(super) fn over_the_limits() -> String {
    format!("it leads through more than {LONGEST_CHAIN} aliases in a row or {MOST_ALIASES} in all")
}

/// `chain` holds, for each step, the alias's prefix and the URI that it was applied to.
fn refusal(chain: &[(Uri, Uri)]) -> Error {
    let repeat = (0..chain.len()).find(|&step| chain[..step].iter().any(|earlier| earlier.0 == chain[step].0));
    let steps: Vec<_> = chain[..=repeat.unwrap_or(chain.len() - 1)].iter().map(|step| step.1.encoded()).collect();
    let problem = match repeat {
        Some(_) => "it forms a cycle".into(),
        None => over_the_limits(),
    };
    Error::invalid("alias", steps[0].as_bytes(), format!("{problem}: {}", steps.join(" -> ")))
}
