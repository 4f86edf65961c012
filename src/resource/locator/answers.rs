//! §1.3: a locator gives the same answer each time it is asked.

use crate::resource::uri::Uri;
use crate::support::cache::Bounded;
use crate::support::error::Result;
use foldhash::HashSet;
use std::cell::RefCell;
use std::rc::Rc;

/// Up to this length, searching the earlier paths costs less than a set of them.
const FEW_BYTES: usize = 1024;

/// Paths in order of priority, each once.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Variants(Rc<[u8]>);

/// The paths in a list of which each is ended by a NUL.
pub fn each_path(joined: &[u8]) -> impl Iterator<Item = &[u8]> {
    let mut start = 0;
    memchr::memchr_iter(0, joined).map(move |end| &joined[std::mem::replace(&mut start, end + 1)..end])
}

impl Variants {
    /// From paths that are each ended by a NUL.
    #[inline]
    pub fn from_joined(joined: &[u8]) -> Self {
        Self(joined.into())
    }

    /// As [`Self::from_joined`], asking `keep` once about each distinct path.
    pub fn from_joined_where(joined: &[u8], mut keep: impl FnMut(&[u8]) -> bool) -> Self {
        let (mut kept, mut start) = (Vec::with_capacity(joined.len()), 0);
        let mut seen = (joined.len() > FEW_BYTES).then(HashSet::default);
        for path in each_path(joined) {
            let is_new = match &mut seen {
                Some(seen) => seen.insert(path),
                None => !each_path(&joined[..start]).any(|earlier| earlier == path),
            };
            if is_new && keep(path) {
                kept.extend_from_slice(&joined[start..=start + path.len()]);
            }
            start += path.len() + 1;
        }
        Self(kept.into())
    }

    pub fn joined(&self) -> &[u8] {
        &self.0
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    #[inline]
    pub fn first(&self) -> Option<&[u8]> {
        memchr::memchr(0, &self.0).map(|end| &self.0[..end])
    }

    pub fn iter(&self) -> impl Iterator<Item = &[u8]> {
        each_path(&self.0)
    }
}

/// Hits and misses are bounded apart, so that a flood of unknown URIs cannot unsettle a hit.
#[derive(Default)]
pub struct Answers {
    /// Kept apart, which spares a request that asks once the cost of a table.
    first: RefCell<Option<(Uri, Variants)>>,
    hits: RefCell<Bounded<Variants, { 32 << 20 }>>,
    misses: RefCell<Bounded<(), { 4 << 20 }>>,
}

impl Answers {
    #[inline]
    pub fn get(&self, uri: &Uri) -> Option<Variants> {
        match &*self.first.borrow() {
            None => None,
            Some((first, variants)) if first.key() == uri.key() => Some(variants.clone()),
            Some(_) => {
                let hit = self.hits.borrow().get(uri.key()).cloned();
                hit.or_else(|| self.misses.borrow().get(uri.key()).map(|()| Variants::default()))
            }
        }
    }

    #[inline]
    pub fn get_or_find(&self, uri: Uri, find: impl FnOnce(&Uri) -> Result<Variants>) -> Result<Variants> {
        if let Some(variants) = self.get(&uri) {
            return Ok(variants);
        }
        let variants = find(&uri)?;
        match &mut *self.first.borrow_mut() {
            first @ None => *first = Some((uri, variants.clone())),
            _ if variants.is_empty() => self.misses.borrow_mut().insert(uri.key(), (), 0),
            _ => self.hits.borrow_mut().insert(uri.key(), variants.clone(), variants.0.len() + 32),
        }
        Ok(variants)
    }

    pub fn clear(&self) {
        self.first.take();
        self.hits.borrow_mut().clear();
        self.misses.borrow_mut().clear();
    }
}
