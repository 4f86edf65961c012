//! One request for a class: the steps of the core's [turn](crate::autoload::take_turn), carried out in PHP.

use super::class_loader::Methods;
use super::engine::binding::{Bound, Note, Unlinked};
use super::engine::{
    self, ComposerFrames, DeclaredClass, Exception, Held, LoaderCall, Object, PhpFileSystem, Str, Text,
};
use super::loader::{Loader, class_name};
use super::worker::Worker;
use crate::autoload::{
    self, Binding, ClassFile, Included, LogRecord, NotIncluded, PathString, Php, RealPath, Stats, TurnSteps, name,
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

/// What is needed of a loader while its file runs.
pub struct Including {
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

impl<'name, List: LoaderList> TurnSteps for &ClassRequest<'_, 'name, List> {
    type Class = DeclaredClass<'name>;
    type Path = Text;
    type Unlinked = Unlinked;
    type Loader = Rc<Loader>;
    type Caller = Including;

    #[inline(always)]
    fn at(self, position: usize) -> Option<(Rc<Loader>, Including)> {
        let loader = self.loaders.at(position)?;
        let composer = loader.composer().filter(|_| List::STANDS_IN).and_then(|composer| match &composer.methods {
            Methods::Composers(frames) => frames.call_on(composer.object()),
            _ => None,
        });
        let logger = loader.logger.borrow().as_deref().and_then(Object::of);
        Some((loader, Including { composer, logger }))
    }

    #[inline]
    fn is_at(self, caller: &Including, position: usize) -> bool {
        self.loaders.is_at(caller.composer.as_ref().map_or(0, |call| call.loader().id()), position)
    }

    #[inline]
    fn declared(self) -> Option<Self::Class> {
        self.lower_case.map_or_else(|| DeclaredClass::by_name(self.class.bytes()), DeclaredClass::by_lower_case)
    }

    #[inline]
    fn is_unwinding(self) -> bool {
        engine::is_unwinding()
    }

    fn stats(loader: &Rc<Loader>) -> &Stats {
        &loader.resolver.stats
    }

    #[inline]
    fn find(self, loader: &Rc<Loader>) -> Option<ClassFile<Text>> {
        loader.find(self.worker, self.class)
    }

    fn find_again(self, loader: &Rc<Loader>, failed: &ClassFile<Text>) -> Option<ClassFile<Text>> {
        loader.find_again(self.worker, self.class, failed)
    }

    #[inline]
    fn log_miss(self, loader: Rc<Loader>, refusal: Option<NotIncluded>) {
        let logger = loader.logger.borrow().clone();
        if let Some(logger) = logger {
            self.log(logger, move || self.record_of_miss(&loader, refusal));
        }
    }

    #[inline]
    fn is_left_alone(caller: &Including) -> bool {
        caller.composer.as_ref().is_some_and(|call| !call.includes_as_composer())
    }

    fn call_own_method(self, caller: &Including) {
        if let Some(call) = &caller.composer {
            engine::call_load_class(call.loader(), self.class);
        }
    }

    #[inline(always)]
    fn bind(self, caller: &Including, file: &ClassFile<Text>) -> Binding<Unlinked> {
        let ClassRequest { worker, class, exists, .. } = self;
        if caller.logger.is_some() || *exists || !worker.may_bind() {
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
    fn link(self, caller: &Including, file: &ClassFile<Text>, class: Unlinked) {
        engine::link(self.frames(caller), &file.spelled, class);
    }

    #[inline(never)]
    fn include(self, caller: &Including, file: &ClassFile<Text>, takes_note: bool) -> Included {
        if let Some(logger) = &caller.logger {
            return self.include_and_log(caller, file, logger);
        }
        let (worker, mut note) = (self.worker, None);
        let included = self.vet_and_include(caller, file, None, takes_note.then_some(&mut note));
        if let Some(note) = note {
            worker.binder.keep(file, note, &worker.cache);
        }
        included
    }
}

impl<List: LoaderList> ClassRequest<'_, '_, List> {
    #[inline]
    fn frames<'a>(&'a self, caller: &'a Including) -> Option<ComposerFrames<'a>> {
        caller.composer.as_ref().map(|call| ComposerFrames { call, class: self.class })
    }

    /// `named` gets the name that PHP gives the file.
    #[inline]
    fn vet_and_include(
        &self,
        caller: &Including,
        file: &ClassFile<Text>,
        named: Option<&Cell<Option<Text>>>,
        note: Option<&mut Option<Note>>,
    ) -> Included {
        let &ClassRequest { worker, class, exists, .. } = self;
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
        match engine::include(self.frames(caller), [&file.spelled, file.to_open()], (must_vet, vet), note) {
            true => Included::Ran,
            false => Included::Refused(refusal.get()),
        }
    }

    #[cold]
    fn include_and_log(&self, caller: &Including, file: &ClassFile<Text>, logger: &Object) -> Included {
        let named = Cell::default();
        let include = || self.vet_and_include(caller, file, Some(&named), None);
        let included = self.worker.log_queue.while_including(engine::active_fiber(), include);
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
