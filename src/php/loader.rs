//! One autoloader: its mappings, its finder and its logger.

use super::class_loader::ClassLoader;
use super::engine::{DeclaredClass, Held, Item, PhpFileSystem, Str, Text};
use super::worker::Worker;
use crate::autoload::{self, Candidate, ClassName, Mapped, Mappings, Rules};
use crate::autoload::{ClassFile, Finder, PathString};
use std::cell::RefCell;
use std::rc::Rc;

#[allow(clippy::large_enum_variant, reason = "a box would cost the warm path a pointer to follow")]
pub enum LoaderKind {
    /// Shared, so that a search can go on while a stream wrapper that it calls adds a mapping.
    Own(RefCell<Rc<Rules>>),
    Composer(ClassLoader),
}

pub enum AtOnce<'a> {
    Bound(DeclaredClass<'a>),
    Missed,
}

pub struct Loader {
    pub kind: LoaderKind,
    pub finder: Finder,
    pub logger: RefCell<Option<Held>>,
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
                let snapshot = composer.mappings(|| $loader.finder.mappings_changed());
                let $mappings = &*snapshot;
                $body
            }
        }
    };
}

/// The twin of `Snapshot::entry`, which takes precedence over it.
trait Entry: Mappings {
    fn entry(&self, class: &Str) -> Mapped<Text> {
        self.mapped(class.bytes()).map(Text::new)
    }
}

impl Entry for Rules {}

#[inline(always)]
pub fn class_name(name: &Str) -> ClassName<'_> {
    ClassName::new(name.key())
}

impl Loader {
    pub fn new(worker: &Worker, kind: LoaderKind) -> Rc<Self> {
        worker.begin_use();
        Rc::new(Self { kind, finder: Finder::default(), logger: RefCell::default() })
    }

    #[inline(always)]
    pub fn composer(&self) -> Option<&ClassLoader> {
        if let LoaderKind::Composer(composer) = &self.kind { Some(composer) } else { None }
    }

    /// Of Composer's loader; 0 for one of our own.
    #[inline(always)]
    pub fn object_id(&self) -> usize {
        self.composer().and_then(|composer| composer.object().object_id()).unwrap_or(0)
    }

    /// A stand-in's turn, if it takes no search and no include. This runs no PHP code, so it need hold nothing.
    #[inline(always)]
    pub fn answer_at_once<'a>(&self, worker: &Worker, class: &Str, lower_case: &'a Str) -> Option<AtOnce<'a>> {
        let (composer, finder) = (self.composer().filter(|_| self.logger.borrow().is_none())?, &self.finder);
        let may_bind = || worker.binds.get() && worker.binder.is_checked() && composer.includes_as_composer();
        let answer = match composer.entry(class) {
            Item::Text(file) if may_bind() => AtOnce::Bound(worker.binder.bind_at_once(&file, lower_case)?),
            Item::Text(_) | Item::Other => return None,
            Item::Absent if composer.is_authoritative() => AtOnce::Missed,
            Item::Absent if !composer.is_unchanged() => return None,
            Item::Absent if finder.rules_out(class.bytes()) || finder.recall_miss(worker, class.bytes()) => {
                AtOnce::Missed
            }
            Item::Absent if may_bind() => {
                let bind = |file: &[u8]| worker.binder.bind_text_at_once(file, lower_case);
                AtOnce::Bound(finder.peek_hit(worker, class_name(class), bind)?)
            }
            Item::Absent => return None,
        };
        match answer {
            AtOnce::Bound(_) => finder.stats.count_bound(),
            AtOnce::Missed => finder.stats.count_missed(),
        }
        Some(answer)
    }

    #[inline(always)]
    pub fn find(&self, worker: &Worker, class: &Str) -> Option<ClassFile<Text>> {
        with_mappings!(self, |mappings| self.finder.find(worker, mappings, class_name(class), mappings.entry(class)))
    }

    pub fn find_again(&self, worker: &Worker, class: &Str, failed: &ClassFile<Text>) -> Option<ClassFile<Text>> {
        with_mappings!(self, |mappings| self.finder.find_again(worker, mappings, class_name(class), failed))
    }

    pub fn find_file(&self, worker: &Worker, class: &Str) -> Option<Text> {
        with_mappings!(self, |mappings| self.finder.find_file(
            worker,
            mappings,
            class_name(class),
            mappings.entry(class)
        ))
    }

    pub fn explain<'a>(&self, class: &'a [u8]) -> Vec<(Candidate<'a>, bool)> {
        with_mappings!(self, |mappings| autoload::explain(&PhpFileSystem, mappings, class))
    }

    pub fn clear_cache(&self, worker: &Worker) {
        with_mappings!(self, |mappings| self.finder.clear_cache(worker, mappings));
    }
}
