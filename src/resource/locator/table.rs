//! The mappings of a locator: scheme, then prefix, then targets in order.

use crate::resource::uri::{self, Uri};
use crate::support::error::{Error, Result};
use crate::support::{cache, prefix};
use foldhash::HashSet;
use foldhash::fast::RandomState;
use indexmap::IndexMap;
use std::hash::Hash;

/// Up to this many targets are searched, which costs less than a set.
const MOST_WITHOUT_INDEX: usize = 16;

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

/// The targets of a prefix, each once. What Composer or a package map provides for it ranks between the two lists.
#[derive(Debug, Clone, Default)]
pub(super) struct Targets {
    /// In reverse order: the last has the highest priority.
    prepended: Vec<Target>,
    pub appended: Vec<Target>,
    extras: Option<Box<Extras>>,
}

/// Fields that most prefixes do not need. They are boxed, so that the usual prefix is cheap to make and to drop.
#[derive(Debug, Clone, Default)]
struct Extras {
    /// All targets, for finding repeats quickly. Empty while the lists are short.
    index: HashSet<Target>,
    /// The roots that take writes.
    writable: Vec<Vec<u8>>,
    /// The roots that were removed, and so do not count if they are provided.
    removed: Vec<Vec<u8>>,
}

impl Targets {
    #[inline]
    pub fn prepended(&self) -> impl Iterator<Item = &Target> {
        self.prepended.iter().rev()
    }

    #[inline]
    pub fn is_writable(&self, root: &[u8]) -> bool {
        self.extras.as_ref().is_some_and(|extras| extras.writable.iter().any(|writable| writable == root))
    }

    #[inline]
    pub fn has_removed(&self, root: &[u8]) -> bool {
        self.extras.as_ref().is_some_and(|extras| extras.removed.iter().any(|removed| removed == root))
    }

    pub fn has_root(&self) -> bool {
        self.prepended.iter().chain(&self.appended).any(|target| matches!(target, Target::Path(_)))
    }

    pub fn is_empty(&self) -> bool {
        self.prepended.is_empty() && self.appended.is_empty()
    }

    /// Whether `target` is neither in the lists nor in `pending`. The caller must then put it in one of them.
    #[inline]
    fn register(&mut self, target: &Target, pending: &[Target]) -> bool {
        let count = self.prepended.len() + self.appended.len() + pending.len();
        if count <= MOST_WITHOUT_INDEX && self.extras.as_ref().is_none_or(|extras| extras.index.is_empty()) {
            return !self.prepended.contains(target) && !self.appended.contains(target) && !pending.contains(target);
        }
        let index = &mut self.extras.get_or_insert_default().index;
        if index.is_empty() {
            index.extend(self.prepended.iter().chain(&self.appended).chain(pending).cloned());
        }
        index.insert(target.clone())
    }

    /// A target that is already there moves to the front.
    fn prepend(&mut self, new: Vec<Target>) {
        for target in new.into_iter().rev() {
            if !self.register(&target, &[]) {
                self.take_out(&target);
            }
            self.prepended.push(target);
        }
    }

    /// A target that is already there stays where it is.
    #[inline]
    fn append(&mut self, mut new: Vec<Target>) {
        // Repeats are dropped in place, so that the first call for a prefix can keep the caller's vector.
        let mut kept = 0;
        for at in 0..new.len() {
            if self.register(&new[at], &new[..kept]) {
                if kept < at {
                    new.swap(kept, at);
                }
                kept += 1;
            }
        }
        new.truncate(kept);
        if self.appended.is_empty() {
            self.appended = new;
        } else {
            self.appended.append(&mut new);
        }
    }

    #[inline]
    fn add(&mut self, new: Vec<Target>, prepend: bool) {
        if prepend { self.prepend(new) } else { self.append(new) }
    }

    fn take_out(&mut self, target: &Target) {
        self.prepended.retain(|other| other != target);
        self.appended.retain(|other| other != target);
    }
}

pub(super) type PrefixTable = IndexMap<Vec<u8>, Targets, RandomState>;

#[derive(Debug, Clone, Default)]
pub struct SchemeTable {
    schemes: IndexMap<Vec<u8>, PrefixTable, RandomState>,
    /// A hash of all changes, in order. Tables that were built alike share cached lookups by it.
    pub(super) digest: u64,
    pub(super) has_package_alias: bool,
    pub(super) has_writable: bool,
}

/// A scheme and a prefix as a caller gave them, checked and in the form that [`SchemeTable::add`] takes.
pub(super) fn mount_point(scheme: &[u8], prefix: &[u8]) -> Result<(Vec<u8>, Vec<u8>)> {
    match uri::scheme(scheme)? {
        name if name == b"file" => Err(Error::illegal(scheme, "the file scheme cannot be mapped")),
        name => Ok((name, uri::prefix(prefix)?)),
    }
}

impl SchemeTable {
    fn change(&mut self, scheme: Vec<u8>, prefix: Vec<u8>, what: impl Hash) -> &mut Targets {
        self.digest = cache::digest((self.digest, &scheme, &prefix, what));
        self.schemes.entry(scheme).or_default().entry(prefix).or_default()
    }

    pub fn add(&mut self, scheme: Vec<u8>, prefix: Vec<u8>, new: Vec<Target>, prepend: bool) {
        if new.is_empty() {
            return;
        }
        self.has_package_alias |=
            new.iter().any(|target| matches!(target, Target::Alias(to) if to.scheme() == b"package"));
        self.change(scheme, prefix, (&new, prepend)).add(new, prepend);
    }

    pub fn add_writable(&mut self, scheme: Vec<u8>, prefix: Vec<u8>, root: Vec<u8>, prepend: bool) {
        self.has_writable = true;
        let targets = self.change(scheme, prefix, ("writable", &root, prepend));
        prefix::extend_unique(&mut targets.extras.get_or_insert_default().writable, [root.clone()], false);
        targets.add(vec![Target::Path(root)], prepend);
    }

    /// `is_provided` if the root may come from elsewhere too.
    pub(super) fn remove(&mut self, scheme: Vec<u8>, prefix: Vec<u8>, root: Vec<u8>, is_provided: bool) {
        let targets = self.change(scheme, prefix, ("removed", &root));
        let extras = targets.extras.get_or_insert_default();
        extras.writable.retain(|writable| *writable != root);
        if is_provided && !extras.removed.contains(&root) {
            extras.removed.push(root.clone());
        }
        let target = Target::Path(root);
        extras.index.remove(&target);
        targets.take_out(&target);
    }

    /// Puts back what a prefix had before a change that was refused.
    pub(super) fn restore(&mut self, scheme: &[u8], prefix: &[u8], earlier: Option<Targets>) {
        let Some(prefixes) = self.schemes.get_mut(scheme) else { return };
        match earlier {
            Some(targets) => _ = prefixes.insert(prefix.to_vec(), targets),
            None => _ = prefixes.shift_remove(prefix),
        }
    }

    #[inline]
    pub(super) fn prefixes(&self, scheme: &[u8]) -> Option<&PrefixTable> {
        self.schemes.get(scheme)
    }

    #[inline]
    pub(super) fn targets(&self, scheme: &[u8], prefix: &[u8]) -> Option<&Targets> {
        self.prefixes(scheme)?.get(prefix)
    }

    /// When a prefix was first mapped, as a number to sort by.
    pub(super) fn position(&self, at: &Uri) -> Option<(usize, usize)> {
        let (scheme, _, prefixes) = self.schemes.get_full(at.scheme())?;
        Some((scheme, prefixes.get_index_of(at.path())?))
    }

    pub(super) fn mappings(&self, prepended: bool) -> impl Iterator<Item = Mapping> {
        self.schemes.iter().flat_map(move |(scheme, prefixes)| {
            prefixes.iter().flat_map(move |(prefix, targets)| {
                let at = Uri::from_parts(scheme, prefix, true);
                let part = targets
                    .prepended()
                    .filter(move |_| prepended)
                    .chain(targets.appended.iter().filter(move |_| !prepended));
                part.map(move |target| Mapping { at: at.clone(), target: target.clone() })
            })
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_target_stands_once_at_its_best_place_in_short_and_long_lists() {
        let mut random = fastrand::Rng::with_seed(5);
        for _ in 0..500 {
            let (mut targets, mut expected) = (Targets::default(), Vec::new());
            for _ in 0..4 {
                let new: Vec<_> =
                    (0..random.usize(..2 * MOST_WITHOUT_INDEX)).map(|_| Target::Path(vec![random.u8(..40)])).collect();
                let prepend = random.bool();
                prefix::extend_unique(&mut expected, new.clone(), prepend);
                targets.add(new, prepend);
                assert!(targets.prepended().chain(&targets.appended).eq(&expected));
            }
        }
    }
}
