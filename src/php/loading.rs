//! The steps of the core's [load](crate::autoload::load), carried out in PHP.

use super::class_loader::Methods;
use super::engine::binding::{Bound, Note, Unlinked};
use super::engine::{self, DeclaredClass, Exception, Held, LoaderCall, Loading, Object, PhpFileSystem, Str, Text};
use super::loader::{Loader, class_name};
use super::worker::Worker;
use crate::autoload::{
    self, Binding, ClassFile, Included, Loaders, NotIncluded, PathString, Php, RealPath, Shortcut, Stats,
};
use crate::autoload::{LogRecord, name};
use crate::support::path;
use std::cell::Cell;
use std::rc::Rc;

/// The loaders that one load may ask.
pub trait Run {
    /// Whether they are called in place of Composer's method, and so need its frames.
    const STANDS_IN: bool;

    fn at(&self, position: usize) -> Option<Rc<Loader>>;

    fn has_loader_at(&self, position: usize) -> bool;

    fn shortcut<'a>(
        &self,
        _: &Worker,
        position: usize,
        _class: &Str,
        _lower_case: &'a Str,
    ) -> Shortcut<DeclaredClass<'a>> {
        Shortcut::MissedUntil(position)
    }

    fn is_at(&self, object_id: usize, position: usize) -> bool;
}

/// That of an `Autoloader`, whose object keeps it alive.
impl Run for Rc<Loader> {
    const STANDS_IN: bool = false;

    fn at(&self, position: usize) -> Option<Self> {
        (position == 0).then(|| self.clone())
    }

    fn has_loader_at(&self, position: usize) -> bool {
        position == 0
    }

    fn is_at(&self, _: usize, _: usize) -> bool {
        true
    }
}

pub struct Load<'a, 'name, R> {
    pub worker: &'a Worker,
    pub run: &'a R,
    /// Without a leading backslash.
    pub class: &'name Str,
    pub lower_case: Option<&'name Str>,
    pub exists: bool,
}

pub struct Caller {
    composer: Option<LoaderCall>,
    logger: Option<Object>,
}

impl Caller {
    #[inline(always)]
    fn loading<'a>(&'a self, class: &'a Str) -> Option<Loading<'a>> {
        self.composer.as_ref().map(|call| Loading { call, class })
    }
}

/// Runs `work` on the name without its leading backslash.
#[inline(always)]
pub fn without_leading_separator<T>(given: &Str, work: impl FnOnce(&Str) -> T) -> T {
    let bare = name::without_leading_separator(given.bytes());
    let copy = (bare.len() < given.bytes().len()).then(|| Text::new(bare));
    work(copy.as_deref().unwrap_or(given))
}

impl<'name, R: Run> Loaders for Load<'_, 'name, R> {
    type Path = Text;
    type Loader = Rc<Loader>;
    type Caller = Caller;
    type Class = DeclaredClass<'name>;
    type Unlinked = Unlinked;

    #[inline(always)]
    fn at(&self, position: usize) -> Option<Rc<Loader>> {
        self.run.at(position)
    }

    #[inline(always)]
    fn has_loader_at(&self, position: usize) -> bool {
        self.run.has_loader_at(position)
    }

    #[inline(always)]
    fn shortcut(&self, position: usize) -> Shortcut<Self::Class> {
        match self.lower_case {
            Some(lower_case) => self.run.shortcut(self.worker, position, self.class, lower_case),
            None => Shortcut::MissedUntil(position),
        }
    }

    #[inline(always)]
    fn caller(&self, loader: &Rc<Loader>) -> Caller {
        let composer = loader.composer().filter(|_| R::STANDS_IN).and_then(|composer| match &composer.methods {
            Methods::Composers(frames) => frames.call_on(composer.object()),
            _ => None,
        });
        Caller { composer, logger: loader.logger.borrow().as_deref().and_then(Object::of) }
    }

    #[inline(always)]
    fn is_at(&self, caller: &Caller, position: usize) -> bool {
        self.run.is_at(caller.composer.as_ref().map_or(0, |call| call.loader().id()), position)
    }

    #[inline(always)]
    fn stats<'a>(&self, loader: &'a Rc<Loader>) -> &'a Stats {
        &loader.finder.stats
    }

    #[inline(always)]
    fn is_left_alone(&self, caller: &Caller) -> bool {
        caller.composer.as_ref().is_some_and(|call| !call.includes_as_composer())
    }

    fn call_own_method(&self, caller: &Caller) {
        if let Some(call) = &caller.composer {
            engine::call_load_class(call.loader(), self.class);
        }
    }

    #[inline(always)]
    fn find(&self, loader: &Rc<Loader>) -> Option<ClassFile<Text>> {
        loader.find(self.worker, self.class)
    }

    fn find_again(&self, loader: &Rc<Loader>, failed: &ClassFile<Text>) -> Option<ClassFile<Text>> {
        loader.find_again(self.worker, self.class, failed)
    }

    #[inline(always)]
    fn bind(&self, caller: &Caller, file: &ClassFile<Text>) -> Binding<Unlinked> {
        let (worker, path) = (self.worker, file.to_open());
        if caller.logger.is_some() || self.exists || !worker.may_bind() {
            return Binding::Include { takes_note: false };
        }
        let is_admitted = |real: Text| {
            autoload::vet(worker, class_name(self.class), false, file, Some(RealPath(real.bytes())), None).is_ok()
        };
        let must_vet = file.may_cross_link || PhpFileSystem.has_basedir();
        if must_vet && !worker.binder.noted_file(path).is_some_and(is_admitted) {
            return Binding::Include { takes_note: true };
        }
        match worker.binder.bind(path) {
            Bound::Linked => Binding::Bound,
            Bound::ToLink(class) => Binding::ToLink(class),
            Bound::Declined => Binding::Include { takes_note: true },
        }
    }

    #[inline(always)]
    fn link(&self, caller: &Caller, file: &ClassFile<Text>, class: Unlinked) {
        engine::link(caller.loading(self.class), &file.spelled, class);
    }

    #[inline(never)]
    fn include(&self, caller: &Caller, file: &ClassFile<Text>, takes_note: bool) -> Included {
        if let Some(logger) = &caller.logger {
            return self.include_and_log(caller, file, logger);
        }
        let mut note = None;
        let included = self.vet_and_include(caller, file, None, takes_note.then_some(&mut note));
        if let Some(note) = note {
            self.worker.binder.keep(file.to_open(), note, &self.worker.cache);
        }
        included
    }

    #[inline(always)]
    fn log_miss(&self, loader: Rc<Loader>, refusal: Option<NotIncluded>) {
        let logger = loader.logger.borrow().clone();
        if let Some(logger) = logger {
            self.log(logger, move || self.record_of_miss(&loader, refusal));
        }
    }

    #[inline(always)]
    fn declared(&self) -> Option<Self::Class> {
        self.lower_case.map_or_else(|| DeclaredClass::by_name(self.class.bytes()), DeclaredClass::by_lower_case)
    }

    #[inline(always)]
    fn was_declared(&self) -> bool {
        self.exists
    }

    #[inline(always)]
    fn is_unwinding(&self) -> bool {
        engine::is_unwinding()
    }
}

impl<R: Run> Load<'_, '_, R> {
    /// `named` gets the name that PHP gives the file.
    #[inline(always)]
    fn vet_and_include(
        &self,
        caller: &Caller,
        file: &ClassFile<Text>,
        named: Option<&Cell<Option<Text>>>,
        note: Option<&mut Option<Note>>,
    ) -> Included {
        let refusal = Cell::new(NotIncluded::Unopenable);
        let vet = |real: Option<&Str>, source: Option<&[u8]>| {
            named.inspect(|named| named.set(real.map(Str::hold)));
            let real = real.map(|real| RealPath(real.bytes()));
            autoload::vet(self.worker, class_name(self.class), self.exists, file, real, source)
                .map_err(|why| refusal.set(why))
                .is_ok()
        };
        let must_vet = file.may_cross_link | self.exists | self.worker.validates_permission() | named.is_some();
        match engine::include(caller.loading(self.class), [&file.spelled, file.to_open()], (must_vet, vet), note) {
            true => Included::Ran,
            false => Included::Refused(refusal.get()),
        }
    }

    #[cold]
    fn include_and_log(&self, caller: &Caller, file: &ClassFile<Text>, logger: &Object) -> Included {
        let named = Cell::default();
        let include = || self.vet_and_include(caller, file, Some(&named), None);
        let included = self.worker.backlog.while_including(engine::active_fiber(), include);
        if included == Included::Ran {
            let record = || self.record_of_file(named.take().as_ref().unwrap_or(file.to_open()).bytes());
            self.log(logger.hold(), record);
        }
        included
    }

    /// While an exception is on its way the records stay, for the next load to deliver.
    #[cold]
    fn log(&self, logger: Held, record: impl FnOnce() -> LogRecord) {
        if engine::is_unwinding() {
            return;
        }
        let (backlog, fiber) = (&self.worker.backlog, engine::active_fiber());
        backlog.add(fiber, logger, record);
        backlog.deliver(fiber, |logger, LogRecord { level, message, class, file }| {
            let context =
                Held::map([("class", Some(class)), ("file", file)].into_iter().filter(|item| item.1.is_some()));
            let arguments = [level.into(), message.into(), context];
            logger.call(c"log", &arguments);
            Exception::Throwable.catch();
            !engine::is_unwinding()
        });
    }

    fn record_of_file(&self, file: &[u8]) -> LogRecord {
        if self.worker.class_exists(self.class.bytes()) {
            return LogRecord::loaded(self.class.bytes(), file);
        }
        let declared: Vec<_> = engine::declared_in(file).into_iter().map(|declared| declared.name).collect();
        LogRecord::not_declared(self.class.bytes(), file, &declared)
    }

    fn record_of_miss(&self, loader: &Loader, refusal: Option<NotIncluded>) -> LogRecord {
        let (class, tried) = (self.class.bytes(), loader.explain(self.class.bytes()));
        match (refusal, tried.iter().find(|tried| tried.1).map(|(winner, _)| path::canonical(&winner.path))) {
            (Some(NotIncluded::WouldRedeclare), Some(file)) => self.record_of_file(&file),
            (Some(NotIncluded::Unopenable), Some(file)) => LogRecord::unreadable(class, &file),
            _ => LogRecord::missed(&PhpFileSystem, class, &tried.into_iter().map(|tried| tried.0).collect::<Vec<_>>()),
        }
    }
}
