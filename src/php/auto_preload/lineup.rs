//! The loaders on the SPL stack at one moment, and what they would load.

use crate::autoload::auto_preload::Fingerprint;
use crate::autoload::{ClassFile, PathString, Php, Resolver};
use crate::php::engine::{self, PhpFileSystem, Table, Text, spl};
use crate::php::loader::{Loader, LoaderObject, Undecided};
use crate::php::stand_ins::StandIns;
use crate::php::worker::Worker;
use crate::support::cache;
use crate::support::fs::FileSystem;
use std::hash::Hasher;
use std::rc::{Rc, Weak};

/// Weak, so that a loader is freed at the same moment as without automatic preloading.
struct Native {
    loader: Weak<Loader>,
    /// The version of its mappings that the fingerprint was taken of.
    version: u64,
    fingerprint: Fingerprint,
}

#[derive(Default)]
pub struct Lineup {
    /// In order, up to the first that has no fingerprint.
    natives: Vec<Native>,
    /// The identities of the other loaders that are asked before the last native one.
    pub strangers: Vec<u64>,
    /// The first native loader that has no fingerprint, and the version of its mappings.
    unsteady: Option<(Weak<Loader>, u64)>,
}

/// Asks the native loaders without changing their counts, or the misses that they remember.
pub struct Enquiry(Vec<(Rc<Loader>, Resolver)>);

impl Lineup {
    /// `earlier` spares the fingerprints of the loaders that have not changed.
    pub fn read(worker: &Worker, stand_ins: &StandIns, earlier: &Self) -> Self {
        let (mut lineup, mut strangers, callbacks) = (Self::default(), Vec::new(), spl::callbacks());
        for (_, callback) in callbacks.table().into_iter().flat_map(Table::iter) {
            let loader = spl::loader_of(callback).and_then(|object| match engine::state_of::<LoaderObject>(object) {
                Some(LoaderObject(loader)) => Some(loader.clone()),
                None => stand_ins.standing_in_for(object.object_id()?),
            });
            if let Some(loader) = loader {
                lineup.strangers.append(&mut strangers);
                if lineup.add(worker, &loader, earlier) {
                    continue;
                }
            }
            let mut hasher = cache::hasher();
            spl::identity_of(callback, &mut hasher);
            strangers.push(hasher.finish());
        }
        lineup
    }

    /// The same loaders with their present mappings. This calls no function of PHP's.
    pub fn renewed(&self, worker: &Worker) -> Self {
        let mut lineup = Self { strangers: self.strangers.clone(), ..Self::default() };
        for loader in self.natives.iter().filter_map(|native| native.loader.upgrade()) {
            lineup.add(worker, &loader, self);
        }
        lineup
    }

    fn add(&mut self, worker: &Worker, loader: &Rc<Loader>, earlier: &Self) -> bool {
        if self.unsteady.is_some() {
            return false;
        }
        let (version, weak) = (loader.version(), Rc::downgrade(loader));
        let known = earlier.natives.iter().find(|native| native.loader.ptr_eq(&weak) && native.version == version);
        match known.map(|native| native.fingerprint).or_else(|| loader.fingerprint(worker)) {
            Some(fingerprint) => self.natives.push(Native { loader: weak, version, fingerprint }),
            None => {
                // It cannot be asked what it would load, any more than a loader in PHP.
                self.strangers.push(self.natives.len() as u64);
                self.unsteady = Some((weak, version));
            }
        }
        self.unsteady.is_none()
    }

    /// Whether no loader's mappings have changed.
    #[inline]
    pub fn is_current(&self) -> bool {
        let is_at = |loader: &Weak<Loader>, version| loader.upgrade().is_some_and(|loader| loader.version() == version);
        self.natives.iter().all(|native| is_at(&native.loader, native.version))
            && self.unsteady.as_ref().is_none_or(|(loader, version)| is_at(loader, *version))
    }

    pub fn is_empty(&self) -> bool {
        self.natives.is_empty()
    }

    pub fn starts_unsteady(&self) -> bool {
        self.is_empty() && self.unsteady.is_some()
    }

    /// Whether two requests with the same [digest](Self::digest) would take each class from the same file.
    pub fn is_exact(&self, worker: &Worker) -> bool {
        self.natives.iter().all(|native| native.fingerprint.is_exact) && worker.links().is_empty()
    }

    /// Of the native loaders and of `open_basedir`. `None` if that means something else after each `chdir()`.
    pub fn digest(&self) -> Option<u64> {
        let mut hasher = cache::hasher();
        hasher.write_u64(PhpFileSystem.view()?);
        for native in self.natives.iter() {
            hasher.write_u64(native.fingerprint.digest);
        }
        Some(hasher.finish())
    }

    pub fn loader_at(&self, position: usize) -> Option<Rc<Loader>> {
        self.natives.get(position)?.loader.upgrade()
    }

    pub fn enquiry(&self) -> Enquiry {
        Enquiry::of(self.natives.iter())
    }

    /// The loaders that could give another answer than `earlier` did: the new ones, or all if one has gone or changed.
    pub fn enquiry_since(&self, earlier: &Self) -> Enquiry {
        let has = |lineup: &Self, native: &Native| {
            lineup.natives.iter().any(|other| other.loader.ptr_eq(&native.loader) && other.version == native.version)
        };
        let has_only_grown = earlier.natives.iter().all(|native| has(self, native));
        Enquiry::of(self.natives.iter().filter(|native| !has_only_grown || !has(earlier, native)))
    }
}

impl Enquiry {
    fn of<'a>(natives: impl Iterator<Item = &'a Native>) -> Self {
        Self(natives.map_while(|native| Some((native.loader.upgrade()?, Resolver::default()))).collect())
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The first loader that has a file for the class, by its position, and that file.
    pub fn find(&self, worker: &Worker, class: &[u8]) -> Result<Option<(usize, ClassFile<Text>)>, Undecided> {
        let class = Text::new(class);
        for (position, (loader, resolver)) in self.0.iter().enumerate() {
            if let Some(file) = loader.find_quietly(worker, resolver, &class)? {
                return Ok(Some((position, file)));
            }
        }
        Ok(None)
    }
}
