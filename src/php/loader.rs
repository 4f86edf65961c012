//! One autoloader: its mappings, its resolver and its logger.

use super::class_loader::ClassLoader;
use super::engine::{DeclaredClass, Held, PhpFileSystem, State, Str, Text};
use super::worker::Worker;
use crate::autoload::auto_preload::{Predictability, Undecided};
use crate::autoload::{self, Candidate, ClassName, Mapped, Mappings, Rules};
use crate::autoload::{AtOnce, ClassFile, PathString, RequestCounts, Resolver};
use crate::support::rarely;
use std::cell::RefCell;
use std::rc::Rc;

#[allow(clippy::large_enum_variant, reason = "a box would cost the warm path a pointer to follow")]
pub enum LoaderKind {
    /// Shared, so that a search can go on while a stream wrapper that it calls adds a mapping.
    Own(RefCell<Rc<Rules>>),
    Composer(ClassLoader),
}

pub struct Loader {
    pub kind: LoaderKind,
    pub resolver: Resolver,
    pub logger: RefCell<Option<Held>>,
}

thread_local! {
    /// Of the loaders that this request has freed. By its end, that is all of them.
    pub static COUNTS: RequestCounts = const { RequestCounts::zero() };
}

impl Drop for Loader {
    fn drop(&mut self) {
        COUNTS.with(|counts| counts.add(&self.resolver.stats));
    }
}

/// What an `Autoloader` object holds.
pub struct LoaderObject(pub Rc<Loader>);

impl State for LoaderObject {
    /// The loader behind `Autoloader::fromComposer()` is held by the request too, so what it holds is no garbage.
    fn trace(&self, visit: &mut dyn FnMut(&Held)) {
        if let (LoaderKind::Own(_), Some(logger)) = (&self.0.kind, &*self.0.logger.borrow()) {
            visit(logger);
        }
    }
}

/// Runs the body with the loader's current mappings, compiled once for each kind of them.
macro_rules! with_mappings {
    ($loader:expr, |$mappings:ident| $body:expr) => {
        match &$loader.kind {
            LoaderKind::Own(rules) => {
                let rules = rules.borrow().clone();
                let $mappings = &*rules;
                $body
            }
            LoaderKind::Composer(composer) => {
                let snapshot = composer.mappings(|| $loader.resolver.mappings_changed());
                let $mappings = &*snapshot;
                $body
            }
        }
    };
}

#[inline]
pub fn class_name(name: &Str) -> ClassName<'_> {
    ClassName::new(name.key())
}

impl Loader {
    pub fn new(worker: &Worker, kind: LoaderKind) -> Rc<Self> {
        worker.begin_use();
        Rc::new(Self { kind, resolver: Resolver::default(), logger: RefCell::default() })
    }

    #[inline]
    pub fn composer(&self) -> Option<&ClassLoader> {
        if let LoaderKind::Composer(composer) = &self.kind { Some(composer) } else { None }
    }

    /// Of Composer's loader; 0 for one of our own.
    #[inline]
    pub fn object_id(&self) -> usize {
        self.composer().and_then(|composer| composer.object().object_id()).unwrap_or(0)
    }

    /// A stand-in's turn, as far as it takes no search and no include. This runs no PHP code, so it need hold nothing.
    #[inline(always)]
    pub fn find_at_once<'a>(
        &self,
        worker: &Worker,
        class: &Str,
        lower_case: &'a Str,
    ) -> AtOnce<DeclaredClass<'a>, Text> {
        let Some(composer) = self.composer().filter(|_| self.logger.borrow().is_none()) else {
            return rarely(AtOnce::Undecided);
        };
        self.resolver.find_at_once(
            worker,
            class_name(class),
            composer.entry(class),
            || composer.beyond_class_map(),
            #[inline(always)]
            |file| {
                if !worker.binds.get() || !composer.includes_as_composer() {
                    return rarely(Err(None));
                }
                worker.binder.bind_at_once(file, lower_case)
            },
        )
    }

    /// What the class map says of a class. Composer's own string is kept, which saves a copy.
    #[inline]
    fn entry(&self, class: &Str) -> Mapped<Text> {
        match &self.kind {
            LoaderKind::Own(rules) => rules.borrow().mapped(class.bytes()).map(Text::new),
            LoaderKind::Composer(composer) => composer.readable_entry(class),
        }
    }

    #[inline]
    pub fn find(&self, worker: &Worker, class: &Str) -> Option<ClassFile<Text>> {
        with_mappings!(self, |mappings| self.resolver.find(worker, mappings, class_name(class), self.entry(class)))
    }

    /// As [`Self::find`], but with another resolver, and never through PHP code. The loader is
    /// not [unpredictable](Predictability::Never).
    pub fn find_quietly(
        &self,
        worker: &Worker,
        resolver: &Resolver,
        class: &Str,
    ) -> Result<Option<ClassFile<Text>>, Undecided> {
        with_mappings!(self, |mappings| match self.entry(class) {
            Mapped::Opaque => Err(Undecided),
            entry => Ok(resolver.find(worker, mappings, class_name(class), entry)),
        })
    }

    /// Changes with the mappings and with the logger.
    #[inline]
    pub fn version(&self) -> u64 {
        if let Some(composer) = self.composer() {
            composer.notice_changes(|| self.resolver.mappings_changed());
        }
        self.resolver.version() << 1 | u64::from(self.logger.borrow().is_some())
    }

    /// A loader with a logger does not bind, so nothing of its own is preloaded either.
    pub fn predictability(&self, worker: &Worker) -> Predictability {
        if !self.composer().is_none_or(ClassLoader::includes_as_composer) {
            return Predictability::Never;
        }
        with_mappings!(self, |mappings| {
            let prefixes = self.resolver.digest_of_prefixes(worker, mappings);
            Predictability::of(worker, mappings, prefixes.filter(|_| self.logger.borrow().is_none()))
        })
    }

    pub fn find_again(&self, worker: &Worker, class: &Str, failed: &ClassFile<Text>) -> Option<ClassFile<Text>> {
        with_mappings!(self, |mappings| self.resolver.find_again(worker, mappings, class_name(class), failed))
    }

    pub fn find_file(&self, worker: &Worker, class: &Str) -> Option<Text> {
        with_mappings!(self, |mappings| self.resolver.find_file(worker, mappings, class_name(class), self.entry(class)))
    }

    pub fn explain<'a>(&self, class: &'a [u8]) -> Vec<(Candidate<'a>, bool)> {
        with_mappings!(self, |mappings| autoload::explain(&PhpFileSystem, mappings, class))
    }

    pub fn clear_cache(&self, worker: &Worker) {
        worker.count_cache_clearing();
        with_mappings!(self, |mappings| self.resolver.clear_cache(worker, mappings));
    }
}
