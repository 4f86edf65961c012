//! One request for a class: the steps of the core's [turn](crate::autoload::take_turn), carried out in PHP.

use super::class_loader::Methods;
use super::engine::binding::{Bound, Note, Unlinked};
use super::engine::{
    self, ComposerFrames, DeclaredClass, Exception, Held, LoaderCall, Object, PhpFileSystem, Str, Text,
};
use super::loader::{Loader, class_name};
use super::worker::Worker;
use crate::autoload::{
    self, Binding, ClassFile, FileSearch, Included, Includer, LoaderStack, LogRecord, NotIncluded, PathString, Php,
    RealPath, Stats, name,
};
use crate::support::path;
use std::cell::Cell;
use std::rc::Rc;

/// The loaders that one request may ask: the stand-ins on the SPL stack, or a single `Autoloader`.
pub trait LoaderList {
    /// Whether they are called in place of Composer's method, and so need its frames.
    const STANDS_IN: bool;

    fn at(&self, position: usize) -> Option<Rc<Loader>>;

    fn is_at(&self, object_id: usize, position: usize) -> bool;
}

/// That of an `Autoloader`, whose object keeps it alive.
impl LoaderList for Rc<Loader> {
    const STANDS_IN: bool = false;

    fn at(&self, position: usize) -> Option<Self> {
        (position == 0).then(|| self.clone())
    }

    fn is_at(&self, _: usize, _: usize) -> bool {
        true
    }
}

pub struct ClassRequest<'a, 'name, List> {
    pub worker: &'a Worker,
    pub loaders: &'a List,
    /// Without a leading backslash.
    pub class: &'name Str,
    /// Given only if the class does not exist.
    pub lower_case: Option<&'name Str>,
    pub exists: bool,
}

/// A loader while it looks for the file.
pub struct Searching<'a, Request> {
    request: &'a Request,
    loader: Rc<Loader>,
}

/// What is needed of a loader while its file runs.
pub struct Including<'a, Request> {
    request: &'a Request,
    composer: Option<LoaderCall>,
    logger: Option<Object>,
}

/// Runs `work` on the name without its leading backslash.
#[inline]
pub fn without_leading_separator<T>(given: &Str, work: impl FnOnce(&Str) -> T) -> T {
    let bare = name::without_leading_separator(given.bytes());
    let copy = (bare.len() < given.bytes().len()).then(|| Text::new(bare));
    work(copy.as_deref().unwrap_or(given))
}

impl<'a, 'name, List: LoaderList> LoaderStack for &'a ClassRequest<'a, 'name, List> {
    type Class = DeclaredClass<'name>;
    type Path = Text;
    type Search = Searching<'a, ClassRequest<'a, 'name, List>>;
    type Includer = Including<'a, ClassRequest<'a, 'name, List>>;

    #[inline(always)]
    fn at(self, position: usize) -> Option<(Self::Search, Self::Includer)> {
        let loader = self.loaders.at(position)?;
        let composer = loader.composer().filter(|_| List::STANDS_IN).and_then(|composer| match &composer.methods {
            Methods::Composers(frames) => frames.call_on(composer.object()),
            _ => None,
        });
        let logger = loader.logger.borrow().as_deref().and_then(Object::of);
        Some((Searching { request: self, loader }, Including { request: self, composer, logger }))
    }

    #[inline]
    fn is_at(self, includer: &Self::Includer, position: usize) -> bool {
        self.loaders.is_at(includer.composer.as_ref().map_or(0, |call| call.loader().id()), position)
    }

    #[inline]
    fn declared(self) -> Option<Self::Class> {
        self.lower_case.map_or_else(|| DeclaredClass::by_name(self.class.bytes()), DeclaredClass::by_lower_case)
    }

    #[inline]
    fn is_unwinding(self) -> bool {
        engine::is_unwinding()
    }
}

impl<List: LoaderList> FileSearch<Text> for Searching<'_, ClassRequest<'_, '_, List>> {
    fn stats(&self) -> &Stats {
        &self.loader.resolver.stats
    }

    #[inline]
    fn find(&self) -> Option<ClassFile<Text>> {
        self.loader.find(self.request.worker, self.request.class)
    }

    fn find_again(&self, failed: &ClassFile<Text>) -> Option<ClassFile<Text>> {
        self.loader.find_again(self.request.worker, self.request.class, failed)
    }

    #[inline]
    fn log_miss(self, refusal: Option<NotIncluded>) {
        let Self { request, loader } = self;
        let logger = loader.logger.borrow().clone();
        if let Some(logger) = logger {
            request.log(logger, move || request.record_of_miss(&loader, refusal));
        }
    }
}

impl<List: LoaderList> Includer<Text> for Including<'_, ClassRequest<'_, '_, List>> {
    type Unlinked = Unlinked;

    #[inline]
    fn is_left_alone(&self) -> bool {
        self.composer.as_ref().is_some_and(|call| !call.includes_as_composer())
    }

    fn call_own_method(&self) {
        if let Some(call) = &self.composer {
            engine::call_load_class(call.loader(), self.request.class);
        }
    }

    #[inline(always)]
    fn bind(&self, file: &ClassFile<Text>) -> Binding<Unlinked> {
        let ClassRequest { worker, class, exists, .. } = self.request;
        if self.logger.is_some() || *exists || !worker.may_bind() {
            return Binding::Include { takes_note: false };
        }
        let is_admitted = |real: Text| {
            autoload::vet(*worker, class_name(class), false, file, Some(RealPath(real.bytes())), None).is_ok()
        };
        let must_vet = file.may_cross_link || PhpFileSystem.has_basedir();
        if must_vet && !worker.binder.noted_file(file).is_some_and(is_admitted) {
            return Binding::Include { takes_note: true };
        }
        match worker.binder.bind(file) {
            Bound::Linked => Binding::Bound,
            Bound::ToLink(class) => Binding::ToLink(class),
            Bound::Declined => Binding::Include { takes_note: true },
        }
    }

    #[inline]
    fn link(&self, file: &ClassFile<Text>, class: Unlinked) {
        engine::link(self.frames(), &file.spelled, class);
    }

    #[inline(never)]
    fn include(&self, file: &ClassFile<Text>, takes_note: bool) -> Included {
        if let Some(logger) = &self.logger {
            return self.include_and_log(file, logger);
        }
        let (worker, mut note) = (self.request.worker, None);
        let included = self.vet_and_include(file, None, takes_note.then_some(&mut note));
        if let Some(note) = note {
            worker.binder.keep(file, note, &worker.cache);
        }
        included
    }
}

impl<List: LoaderList> Including<'_, ClassRequest<'_, '_, List>> {
    #[inline]
    fn frames(&self) -> Option<ComposerFrames<'_>> {
        self.composer.as_ref().map(|call| ComposerFrames { call, class: self.request.class })
    }

    /// `named` gets the name that PHP gives the file.
    #[inline]
    fn vet_and_include(
        &self,
        file: &ClassFile<Text>,
        named: Option<&Cell<Option<Text>>>,
        note: Option<&mut Option<Note>>,
    ) -> Included {
        let &ClassRequest { worker, class, exists, .. } = self.request;
        let refusal = Cell::new(NotIncluded::Unopenable);
        let vet = |real: Option<&Str>, source: Option<&[u8]>| {
            if let Some(named) = named {
                named.set(real.map(Str::hold));
            }
            let real = real.map(|real| RealPath(real.bytes()));
            let verdict = autoload::vet(worker, class_name(class), exists, file, real, source);
            if let Err(why) = verdict {
                refusal.set(why);
            }
            verdict.is_ok()
        };
        let must_vet = file.may_cross_link | exists | named.is_some();
        match engine::include(self.frames(), [&file.spelled, file.to_open()], (must_vet, vet), note) {
            true => Included::Ran,
            false => Included::Refused(refusal.get()),
        }
    }

    #[cold]
    fn include_and_log(&self, file: &ClassFile<Text>, logger: &Object) -> Included {
        let (request, named) = (self.request, Cell::default());
        let include = || self.vet_and_include(file, Some(&named), None);
        let included = request.worker.log_queue.while_including(engine::active_fiber(), include);
        if included == Included::Ran {
            let record = || request.record_of_file(named.take().as_ref().unwrap_or(file.to_open()).bytes());
            request.log(logger.hold(), record);
        }
        included
    }
}

impl<List: LoaderList> ClassRequest<'_, '_, List> {
    /// While an exception is on its way the records stay, for the next load to deliver.
    #[cold]
    fn log(&self, logger: Held, record: impl FnOnce() -> LogRecord) {
        if engine::is_unwinding() {
            return;
        }
        let (log_queue, fiber) = (&self.worker.log_queue, engine::active_fiber());
        log_queue.add(fiber, logger, record);
        log_queue.deliver(fiber, |logger, LogRecord { level, message, class, file }| {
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
