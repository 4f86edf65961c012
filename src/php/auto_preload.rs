//! Automatic preloading: the running PHP as [the core's](crate::autoload::auto_preload) engine.

use super::engine::binding::Validity;
use super::engine::preloading::{self, Entries};
use super::engine::{self, DeclaredClass, PhpFileSystem, Str, Table, Text, spl, stack};
use super::loader::{Loader, LoaderObject};
use super::stand_ins::StandIns;
use super::worker::Worker;
use crate::autoload::auto_preload::{
    DeclaredName, Dependency, Engine, Exclusions, Interference, ListItem, NameKey, NotPreloading, Origin,
    Predictability, Preloader, StackEntry, Undecided,
};
use crate::autoload::{ClassFile, PathString, Php, RealPath, Resolver, preloading_objection};
use crate::support::cache::{self, Cache, Ttl};
use crate::support::fs::FileSystem;
use crate::support::path;
use std::cell::{Cell, RefCell};
use std::hash::Hasher;
use std::ops::Range;
use std::rc::{Rc, Weak};
use std::sync::atomic::AtomicU32;

#[derive(Default)]
pub struct AutoPreload {
    /// `locator.auto_preload`.
    pub is_on: Cell<bool>,
    preloader: RefCell<Preloader<WeakLoader>>,
    entries: RefCell<Entries>,
    /// Of the notes that the entries were made from.
    generation: Cell<Option<Validity>>,
    /// The hash of the file that has registered this request's first native loader. One entry script may lead to several
    /// releases or projects, whose classes must not count as other versions of each other.
    project: Cell<Option<u64>>,
    /// The working directory at this request's first autoload.
    directory: RefCell<Vec<u8>>,
}

/// Weak, so that a loader is freed at the same moment as without automatic preloading.
#[derive(Clone)]
pub struct WeakLoader(Weak<Loader>);

impl PartialEq for WeakLoader {
    fn eq(&self, other: &Self) -> bool {
        self.0.ptr_eq(&other.0)
    }
}

/// The parts of this thread's state that automatic preloading works with.
#[derive(Clone, Copy)]
pub struct Preloading<'a> {
    pub own: &'a AutoPreload,
    pub worker: &'a Worker,
    pub stand_ins: &'a StandIns,
}

impl AutoPreload {
    /// PHP code is registering a native loader.
    #[inline]
    pub fn loader_registered(&self) {
        if self.is_on.get() {
            stack::watch_autoloads();
        }
        if self.project.get().is_none() {
            self.project.set(Some(preloading::innermost_file().map_or(0, |file| file.key().hash)));
        }
    }

    pub fn exclude(&self, exclusions: Exclusions) {
        self.preloader.borrow_mut().exclusions = exclusions;
    }

    /// The number of classes on all lists.
    pub fn count(&self) -> usize {
        self.preloader.borrow().count()
    }
}

impl Preloading<'_> {
    /// `None` where a call comes from within another, as through an error.
    #[inline]
    fn with<R>(&self, work: impl FnOnce(&mut Preloader<WeakLoader>) -> R) -> Option<R> {
        self.own.preloader.try_borrow_mut().ok().map(|mut preloader| work(&mut preloader))
    }

    /// PHP needs a class. Gives it if a list has just declared it.
    #[inline(never)]
    pub fn autoload<'a>(&self, lower_case: &'a Str) -> Option<DeclaredClass<'a>> {
        if self.own.project.get().is_none() || !self.worker.may_bind() || stack::autoload_watcher().is_some() {
            return None;
        }
        let key = NameKey::of(lower_case.key().hash);
        self.with(|preloader| (preloader.is_in_request() || self.prepare(preloader)) && preloader.autoload(self, key))?
            .then(preloading::tell_observers)?;
        DeclaredClass::by_lower_case(lower_case)
    }

    fn prepare(&self, preloader: &mut Preloader<WeakLoader>) -> bool {
        let generation = self.worker.binder.generation().filter(|_| !engine::is_on(c"opcache.dups_fix"));
        if generation.is_some() {
            preloading::watch_includes();
            self.own.directory.replace(PhpFileSystem.working_directory().unwrap_or_default());
            if self.own.generation.replace(generation) != generation {
                preloader.forget(self);
            }
        }
        generation.is_some()
    }

    pub fn stack_changed(&self) {
        self.with(|preloader| preloader.stack_changed(self));
    }

    pub fn hear(&self, class: NameKey, conflict: Interference) {
        self.with(|preloader| preloader.hear(self, class, conflict));
    }

    pub fn end_request(&self) {
        self.with(|preloader| preloader.end_request(self));
    }

    /// Nothing of a request may reach the next one, even if [`Self::end_request`] was not reached.
    pub fn after_request(&self) {
        self.own.project.set(None);
        self.with(|preloader| preloader.is_in_request().then(|| preloader.forget(self)));
    }

    pub fn forget(&self) {
        self.with(|preloader| preloader.forget(self));
    }

    pub fn objection(&self) -> Option<NotPreloading> {
        let of_settings = preloading_objection(self.worker, self.worker.binding_objection());
        of_settings.or_else(|| self.with(|preloader| preloader.objection(self))?)
    }
}

impl Engine for Preloading<'_> {
    type Loader = WeakLoader;
    type Search = (Rc<Loader>, Resolver);
    type File = ClassFile<Text>;

    const ENTRY_WEIGHT: usize = Entries::WEIGHT;

    fn now(&self) -> u64 {
        PhpFileSystem.now()
    }

    fn ttl(&self) -> Ttl {
        self.worker.ttl()
    }

    fn with_ttl<R>(&self, ttl: Ttl, work: impl FnOnce() -> R) -> R {
        let (usual, result) = (self.worker.ttl.replace(ttl), work());
        self.worker.ttl.set(usual);
        result
    }

    fn cache(&self) -> &Cache {
        &self.worker.cache
    }

    fn changes(&self) -> u64 {
        self.worker.binder.changes() + self.worker.cache_clearings()
    }

    fn script_key(&self) -> u64 {
        let outermost = preloading::outermost_file();
        cache::digest((engine::entry_script(), outermost.as_deref().map(Str::bytes), self.own.project.get()))
    }

    fn shared_words(&self) -> &[AtomicU32] {
        preloading::shared_words(&self.worker.binder)
    }

    fn script_name(&self) -> Vec<u8> {
        engine::entry_script().unwrap_or_default()
    }

    fn log(&self, line: &str) {
        engine::log(line);
    }

    fn open_basedir_key(&self) -> Option<u64> {
        PhpFileSystem.open_basedir_key()
    }

    fn in_own_directory(&self, work: impl FnOnce()) {
        PhpFileSystem.in_directory(&self.own.directory.borrow(), work);
    }

    fn has_pinned_links(&self) -> bool {
        !self.worker.links().is_empty()
    }

    #[inline]
    fn filled_globals(&self) -> u8 {
        preloading::filled_globals()
    }

    fn stack(&self) -> Vec<StackEntry<WeakLoader>> {
        let entry = |(_, callback)| {
            let native = spl::loader_of(callback).and_then(|object| match engine::state_of::<LoaderObject>(object) {
                Some(LoaderObject(loader)) => Some(loader.clone()),
                None => self.stand_ins.standing_in_for(object.object_id()?),
            });
            native.map(|loader| StackEntry::Native(WeakLoader(Rc::downgrade(&loader)))).unwrap_or_else(|| {
                let mut hasher = cache::hasher();
                spl::identity_of(callback, &mut hasher);
                StackEntry::Other(hasher.finish())
            })
        };
        spl::callbacks().table().into_iter().flat_map(Table::iter).map(entry).collect()
    }

    #[inline]
    fn version(&self, WeakLoader(loader): &WeakLoader) -> Option<u64> {
        loader.upgrade().map(|loader| loader.version())
    }

    fn predictability(&self, WeakLoader(loader): &WeakLoader) -> Predictability {
        loader.upgrade().map_or(Predictability::ThisRequest, |loader| loader.predictability(self.worker))
    }

    fn search(&self, WeakLoader(loader): &WeakLoader) -> Option<Self::Search> {
        Some((loader.upgrade()?, Resolver::default()))
    }

    fn find(&self, (loader, resolver): &Self::Search, class: &[u8]) -> Result<Option<Self::File>, Undecided> {
        loader.find_quietly(self.worker, resolver, &Text::new(class))
    }

    fn origin_of(&self, file: &Self::File) -> Origin {
        Origin::of(match self.worker.binder.noted_file(file) {
            Some(real) => real.key().hash,
            None => {
                let path = file.to_open().bytes();
                let real = (!PhpFileSystem.is_user_wrapped(path)).then(|| PhpFileSystem.search_include_path(path));
                Text::hash(&real.flatten().unwrap_or_else(|| path::without_dots(path)))
            }
        })
    }

    fn add_entry(&self, file: &Self::File, class: &[u8], origin: Origin) -> Option<u32> {
        let real = self.worker.binder.noted_file(file).filter(|real| Origin::of(real.key().hash) == origin)?;
        let real = RealPath(real.bytes());
        // Only a load can pin a link.
        let is_admitted =
            (!file.may_cross_link || real.is_spelled(file.spelled.bytes())) && self.worker.may_include(real);
        is_admitted.then(|| self.own.entries.borrow_mut().add(&self.worker.binder, file, &Text::new(class)))?
    }

    fn dependencies(&self, entry: u32) -> (usize, Vec<Dependency>) {
        self.own.entries.borrow().dependencies(&self.worker.binder, entry).unwrap_or_default()
    }

    fn entry_count(&self) -> usize {
        self.own.entries.borrow().count()
    }

    fn clear_entries(&self) {
        self.own.entries.take();
    }

    fn declare(&self, list: &[ListItem], loaders: &[&WeakLoader]) -> u32 {
        let counts = self.own.entries.borrow_mut().declare(&self.worker.binder, list, loaders.len());
        for (loader, &count) in loaders.iter().map(|loader| loader.0.upgrade()).zip(&counts) {
            loader.inspect(|loader| loader.resolver.stats.preloaded.update(|sum| sum + u64::from(count)));
        }
        counts.iter().sum()
    }

    fn class_positions(&self) -> Range<u32> {
        preloading::user_classes()
    }

    fn each_declared(&self, positions: Range<u32>, visit: impl FnMut(DeclaredName)) {
        preloading::each_declared(positions, visit);
    }
}
