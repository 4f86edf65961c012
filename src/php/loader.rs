//! One autoloader: its mappings, its finder and its logger.

use super::class_loader::{ClassLoader, Snapshot};
use super::engine::{self, Held, PhpFileSystem, Script};
use super::logging;
use super::request::Request;
use crate::autoload::{Candidate, Compiled, Finder, Glance, Prepared, Rules, name};
use crate::cache::Key;
use std::cell::RefCell;
use std::rc::Rc;

#[allow(clippy::large_enum_variant, reason = "a box would cost the warm path a pointer to follow")]
pub enum Source {
    /// Shared, so that a search can go on while a stream wrapper that it calls adds a mapping.
    Own(RefCell<Rc<Rules>>),
    Composer(ClassLoader),
}

pub struct Loader {
    pub source: Source,
    pub finder: Finder,
    pub logger: RefCell<Option<Held>>,
}

/// Runs the body with the loader's current mappings, compiled once for each kind of them.
macro_rules! with_mappings {
    ($loader:expr, |$mappings:ident| $body:expr) => {
        match &$loader.source {
            Source::Own(rules) => {
                let rules = rules.borrow().clone();
                let $mappings = &*rules;
                $body
            }
            Source::Composer(composer) => {
                let snapshot = composer.mappings(|| $loader.finder.mappings_changed());
                let $mappings = &*snapshot;
                $body
            }
        }
    };
}

/// A class name as PHP hashed it, without a leading backslash.
#[inline]
pub fn class_key(given: Key) -> Key {
    match name::without_leading_separator(given.bytes) {
        bytes if bytes.len() == given.bytes.len() => given,
        bytes => Key { bytes, hash: engine::hash(bytes) },
    }
}

impl Loader {
    pub fn new(request: &Request, source: Source) -> Rc<Self> {
        request.begin_use();
        Rc::new(Self { source, finder: Finder::default(), logger: RefCell::default() })
    }

    #[inline]
    pub fn composer(&self) -> Option<&ClassLoader> {
        if let Source::Composer(composer) = &self.source { Some(composer) } else { None }
    }

    /// Of Composer's loader; 0 for one of our own.
    #[inline]
    pub fn object_id(&self) -> usize {
        self.composer().and_then(|composer| composer.object().object_id()).unwrap_or(0)
    }

    /// Counts a miss, if that takes even less than a [glance](Self::glance). For loaders in front of others.
    #[inline(always)]
    pub fn passes_on(&self, class: Key) -> bool {
        let is_miss = |composer: &ClassLoader| {
            composer.rules_out(class) || composer.peek_current(|now| self.finder.rules_out(now, class)) == Some(true)
        };
        let is_miss = self.composer().is_some_and(is_miss) && self.logger.borrow().is_none();
        self.finder.stats.missed.update(|missed| missed + u64::from(is_miss));
        is_miss
    }

    /// The warm path of a stand-in, which runs no PHP code. After a hit the engine has the path ready to include.
    #[inline(always)]
    pub fn glance(&self, request: &Request, class: Key) -> Glance {
        let stage = |real: Key| !request.must_open_files.get() && real.bytes.starts_with(b"/") && engine::stage(real);
        let glance = |now: &Snapshot| self.finder.glance(&request.context(), now, class, stage);
        let composer = self.composer().filter(|_| self.logger.borrow().is_none());
        composer.and_then(|composer| composer.peek_current(glance)).unwrap_or(Glance::Unknown)
    }

    /// Whether a file was included.
    ///
    /// The loader is let go of before the file runs: a fiber that never resumes would otherwise leak it.
    pub fn load(self: Rc<Self>, request: &Request, class: Key) -> bool {
        let prepared = self.prepare(request, class);
        if self.logger.borrow().is_some() {
            return logging::finish_load(self, request, class.bytes, prepared);
        }
        drop(self);
        let Prepared::Found(Compiled::Script(script)) = prepared else { return false };
        script.run();
        true
    }

    fn prepare(&self, request: &Request, class: Key) -> Prepared<Script> {
        with_mappings!(self, |mappings| self.finder.prepare(&request.context(), mappings, request, class))
    }

    pub fn find(&self, request: &Request, class: Key) -> Option<Vec<u8>> {
        with_mappings!(self, |mappings| self.finder.find(&request.context(), mappings, request, class))
    }

    pub fn explain<'a>(&self, request: &Request, class: &'a [u8]) -> Vec<(Candidate<'a>, bool)> {
        with_mappings!(self, |mappings| Finder::explain(&PhpFileSystem, &request.links, mappings, class))
    }

    pub fn clear_cache(&self, request: &Request) {
        with_mappings!(self, |mappings| self.finder.clear_cache(&request.context(), mappings));
    }
}
