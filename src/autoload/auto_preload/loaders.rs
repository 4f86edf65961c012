//! The loaders on the SPL stack at one moment, and what they would load.

use super::engine::{Engine, StackEntry, Undecided};
use super::fingerprint::{Fingerprint, Predictability};
use crate::support::cache;
use std::hash::{Hash, Hasher};

#[derive(Clone)]
struct Native<L> {
    loader: L,
    /// That of its mappings when the rest was found out.
    version: Option<u64>,
    predictability: Predictability,
}

pub struct Loaders<L> {
    /// In order.
    natives: Vec<Native<L>>,
    /// The loaders in PHP that are asked before the last native one.
    in_php: Vec<u64>,
}

/// Native loaders, ready to be asked in order.
pub struct Searches<E: Engine>(Vec<E::Search>);

impl<L> Default for Loaders<L> {
    fn default() -> Self {
        Self { natives: Vec::new(), in_php: Vec::new() }
    }
}

impl<L: Clone + PartialEq> Loaders<L> {
    /// The stack as it is now. These spare the fingerprints of the loaders that have not changed.
    pub fn read_again(&self, engine: &impl Engine<Loader = L>) -> Self {
        let (mut now, mut in_php) = (Self::default(), Vec::new());
        for entry in engine.stack() {
            match entry {
                StackEntry::Other(identity) => in_php.push(identity),
                StackEntry::Native(loader) => {
                    now.in_php.append(&mut in_php);
                    now.natives.push(self.examine(engine, loader));
                }
            }
        }
        now
    }

    /// The same loaders with their present mappings. This does not read the stack, which a request's end has emptied.
    pub fn renewed(&self, engine: &impl Engine<Loader = L>) -> Self {
        let natives = self.natives.iter().map(|native| self.examine(engine, native.loader.clone())).collect();
        Self { natives, in_php: self.in_php.clone() }
    }

    fn examine(&self, engine: &impl Engine<Loader = L>, loader: L) -> Native<L> {
        let version = engine.version(&loader);
        let known = self.find(&loader, version).map(|native| native.predictability);
        Native { predictability: known.unwrap_or_else(|| engine.predictability(&loader)), loader, version }
    }

    fn find(&self, loader: &L, version: Option<u64>) -> Option<&Native<L>> {
        self.natives.iter().find(|native| native.loader == *loader && native.version == version)
    }

    /// Whether no loader's mappings have changed.
    #[inline]
    pub fn are_current(&self, engine: &impl Engine<Loader = L>) -> bool {
        self.natives.iter().all(|native| engine.version(&native.loader) == native.version)
    }

    pub fn has_natives(&self) -> bool {
        !self.natives.is_empty()
    }

    /// Those that may preload: the native loaders before the first whose answers might differ in the next request.
    pub fn predictable(&self) -> impl Iterator<Item = (&L, Fingerprint)> {
        self.natives.iter().map_while(|native| match native.predictability {
            Predictability::Always(fingerprint) => Some((&native.loader, fingerprint)),
            _ => None,
        })
    }

    /// The loaders of which only running them shows what they load.
    pub fn opaque(&self) -> impl Iterator<Item = u64> {
        let is_opaque = |native: &Native<L>| matches!(native.predictability, Predictability::Never);
        let natives = (0..).zip(&self.natives).filter(move |(_, native)| is_opaque(native));
        self.in_php.iter().copied().chain(natives.map(|(position, _)| position))
    }

    /// Whether two requests with the same [digest](Self::digest) would take each class from the same file, as far as the
    /// predictable loaders go.
    pub fn are_exact(&self, engine: &impl Engine) -> bool {
        self.predictable().all(|(_, fingerprint)| fingerprint.is_exact) && !engine.has_pinned_links()
    }

    pub fn are_all_predictable(&self) -> bool {
        self.predictable().count() == self.natives.len()
    }

    /// `None` if nothing can be preloaded with these loaders.
    pub fn digest(&self, engine: &impl Engine) -> Option<u64> {
        let mut hasher = cache::hasher();
        (engine.open_basedir_key()?, self.natives.len(), &self.in_php).hash(&mut hasher);
        let predictable = self.predictable().inspect(|(_, fingerprint)| hasher.write_u64(fingerprint.digest)).count();
        (predictable > 0).then(|| hasher.finish())
    }

    pub fn search_predictable<E: Engine<Loader = L>>(&self, engine: &E) -> Searches<E> {
        Searches(self.predictable().map_while(|(loader, _)| engine.search(loader)).collect())
    }

    /// Those that can be asked and could give another answer than `earlier` did: the new ones, or all if one of the
    /// earlier ones has gone or changed.
    pub fn search_since<E: Engine<Loader = L>>(&self, engine: &E, earlier: &Self) -> Searches<E> {
        let has = |loaders: &Self, native: &Native<L>| loaders.find(&native.loader, native.version).is_some();
        let has_only_grown = earlier.natives.iter().all(|native| has(self, native));
        let is_asked = |native: &&Native<L>| {
            let is_old = has_only_grown && has(earlier, native);
            !is_old && !matches!(native.predictability, Predictability::Never)
        };
        Searches(self.natives.iter().filter(is_asked).filter_map(|native| engine.search(&native.loader)).collect())
    }
}

impl<E: Engine> Searches<E> {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The first loader that has a file for the class, by its position, and that file.
    pub fn find(&self, engine: &E, class: &[u8]) -> Result<Option<(usize, E::File)>, Undecided> {
        for (position, search) in self.0.iter().enumerate() {
            if let Some(file) = engine.find(search, class)? {
                return Ok(Some((position, file)));
            }
        }
        Ok(None)
    }
}
