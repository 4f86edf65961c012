//! Standing in for Composer's loaders: which of them we know, and which are on the SPL stack.

use super::class_loader::{self, ClassLoader, Methods};
use super::class_request::{self, ClassRequest, LoaderList};
use super::engine::spl::{self, loader_ids};
use super::engine::stack::{self, Autoloaded};
use super::engine::{self, Class, DeclaredClass, Frames, Held, Object, Str, Text, Value};
use super::loader::{COUNTS, Loader, LoaderKind};
use super::worker::Worker;
use crate::autoload::recognition::NotNative;
use crate::autoload::{AtOnce, End, PathString, Stack, Start, Stats, take_turn};
use crate::support::rarely;
use foldhash::HashMap;
use std::cell::{Cell, RefCell};
use std::ops::ControlFlow::Break;
use std::rc::Rc;

/// A Composer loader that we stand in for, or that has been given to `Autoloader::fromComposer()`, or both.
struct KnownLoader {
    loader: Rc<Loader>,
    is_standing_in: bool,
    autoloader: Option<Held>,
}

#[derive(Default)]
pub struct StandIns {
    known: RefCell<Vec<KnownLoader>>,
    stack: Stack<Rc<Loader>>,
    is_stale: Cell<bool>,
    /// The classes that have been recognised in this request.
    classes: RefCell<Vec<Frames>>,
    /// By object id, each loader that went on the stack as itself, unless its class is the reason.
    left_alone: RefCell<HashMap<usize, NotNative>>,
    /// By object id, the counts of each loader that we have let go of. They are its own if it is marked.
    retired: RefCell<HashMap<usize, Stats>>,
}

impl StandIns {
    /// For `spl_autoload_register([$object, 'loadClass'])`. False leaves the call to PHP.
    ///
    /// The entry gets the `loadClass()` of `handler`, unless there is an `objection`.
    pub fn register(
        &self,
        worker: &Worker,
        object: &Value,
        handler: &Class,
        objection: Option<NotNative>,
        prepend: bool,
    ) -> bool {
        worker.begin_use();
        let id = object.object_id().unwrap_or_default();
        let was_standing_in = self.update(id, |known| known.is_standing_in) == Some(true);
        // SPL takes an entry once, but would not see that ours and Composer's are the same.
        if (was_standing_in || self.left_alone.borrow().contains_key(&id)) && loader_ids().contains(&id) {
            return was_standing_in;
        }
        let is_recognised = |known: &mut KnownLoader| {
            matches!(known.loader.composer(), Some(ClassLoader { methods: Methods::Composers(_), .. }))
        };
        let is_replaced = objection.is_none()
            && self.know(worker, object).and_then(|id| self.update(id, is_recognised)) == Some(true)
            && spl::add(object, Some(handler), prepend);
        self.update(id, |known| known.is_standing_in = is_replaced);
        if is_replaced {
            stack::watch_autoloads();
        } else {
            self.left_alone.borrow_mut().insert(id, objection.unwrap_or(NotNative::Foreign));
            self.sweep();
        }
        is_replaced
    }

    /// For `spl_autoload_unregister([$object, 'loadClass'])`. False leaves the call to PHP.
    pub fn unregister(&self, object: &Value, handler: &Class) -> bool {
        let id = object.object_id().unwrap_or_default();
        let is_removed = self.update(id, |known| std::mem::take(&mut known.is_standing_in)) == Some(true)
            && spl::remove(object, Some(handler));
        if is_removed {
            self.stack.replace(Vec::new());
            self.sweep();
        }
        is_removed
    }

    pub fn stack_changed(&self, may_be_emptied: bool) {
        self.is_stale.set(true);
        if may_be_emptied && !self.known.borrow().is_empty() {
            let ids = loader_ids();
            for known in self.known.borrow_mut().iter_mut() {
                known.is_standing_in &= ids.contains(&known.loader.object_id());
            }
            self.stack.replace(Vec::new());
            self.sweep();
        }
    }

    /// The one `Autoloader` of a Composer loader, which `make` makes if there is none yet.
    pub fn autoloader_object(
        &self,
        worker: &Worker,
        object: &Value,
        make: impl FnOnce(Rc<Loader>) -> Held,
    ) -> Option<Held> {
        self.sweep();
        let id = self.know(worker, object)?;
        let (loader, autoloader) = self.update(id, |known| (known.loader.clone(), known.autoloader.clone()))?;
        autoloader.or_else(|| {
            let autoloader = make(loader);
            self.update(id, |known| known.autoloader.insert(autoloader).clone())
        })
    }

    /// The loader that stands in for the object with this id.
    pub fn standing_in_for(&self, id: usize) -> Option<Rc<Loader>> {
        self.update(id, |known| known.is_standing_in.then(|| known.loader.clone())).flatten()
    }

    /// Whether this request has a stand-in, and whether one has bound a class.
    pub fn have_worked(&self) -> (bool, bool) {
        let known = self.known.borrow();
        let has_bound = known.iter().any(|known| known.loader.resolver.stats.bound.get() > 0);
        (known.iter().any(|known| known.is_standing_in), has_bound)
    }

    /// Why the entry `[$object, 'loadClass']` is not native, if it is not.
    pub fn objection(&self, worker: &Worker, object: &Value) -> Option<NotNative> {
        let id = object.object_id()?;
        let is_current = |known: &mut KnownLoader| match &known.loader.composer()?.methods {
            Methods::Composers(frames) if known.is_standing_in => Some(frames.are_current()),
            _ => None,
        };
        match self.update(id, is_current).flatten() {
            Some(is_current) => (!is_current).then_some(NotNative::Includer),
            None => class_loader::recognise(worker, object)
                .err()
                .or_else(|| self.left_alone.borrow().get(&id).copied())
                .or(Some(NotNative::Foreign)),
        }
    }

    /// Gives the stand-ins at the head of the stack their turn, before SPL is entered.
    #[inline(always)]
    pub fn autoload<'a>(&self, worker: &Worker, class: &'a Str, lower_case: &'a Str) -> Autoloaded<'a> {
        self.refresh();
        if !matches!(self.stack.entries().first(), Some(Some(_))) {
            return rarely(Autoloaded::AskSpl);
        }
        let end = self.load(worker, 0, class, Some(lower_case));
        match end {
            End::Declared(class) => Autoloaded::Class(class),
            _ if self.stack.finish(class.address(), 0, &end) => Autoloaded::AskSpl,
            _ => Autoloaded::Nothing,
        }
    }

    /// SPL has called the entry of `object`.
    #[inline(always)]
    pub fn call_entry(&self, worker: &Worker, object: &Object, given: &Str, lower_case: Option<&Str>) {
        self.refresh();
        let position = match self.stack.start(given.address(), |loader| loader.object_id() == object.id()) {
            Start::At(position) => position,
            Start::AlreadyAsked => return,
            // We have let go of it, as we do when the request ends.
            Start::NotOnStack => return engine::call_load_class(object, given),
        };
        if lower_case.is_none() {
            return self.load_on_demand(worker, position, given);
        }
        let end = self.load(worker, position, given, lower_case);
        self.stack.finish(given.address(), position + 1, &end);
    }

    /// Gives each stand-in from `position` on its turn, until the class exists or their run ends. That saves SPL's call of
    /// each. Without `lower_case`, the class exists already.
    #[inline(always)]
    fn load<'a>(
        &self,
        worker: &Worker,
        mut position: usize,
        class: &'a Str,
        lower_case: Option<&'a Str>,
    ) -> End<DeclaredClass<'a>> {
        loop {
            let entries = self.stack.entries();
            let mut file = loop {
                let Some(Some(loader)) = entries.get(position) else { return rarely(End::Missed { next: position }) };
                let Some(lower_case) = lower_case else { break None };
                match loader.find_at_once(worker, class, lower_case) {
                    AtOnce::Bound(class) => {
                        loader.resolver.stats.count_bound();
                        return End::Declared(class);
                    }
                    AtOnce::Missed => loader.resolver.stats.count_missed(),
                    AtOnce::Found(file) => break Some(file),
                    AtOnce::Undecided => break None,
                }
                position += 1;
            };
            // The turn runs PHP code, which may change the stack.
            drop(entries);
            let request = ClassRequest { worker, loaders: self, class, lower_case, exists: lower_case.is_none() };
            if let Break(end) = take_turn(&request, position, &mut file, request.exists) {
                return end;
            }
            position += 1;
        }
    }

    /// For `spl_autoload_call()`, and for each class if another extension stands between the engine and SPL.
    #[inline(never)]
    fn load_on_demand(&self, worker: &Worker, position: usize, given: &Str) {
        class_request::without_leading_separator(given, |class| {
            let lower_case = Text::new(&class.bytes().to_ascii_lowercase());
            let end = match DeclaredClass::by_lower_case(&lower_case) {
                // SPL looks for the name with its backslash, and so goes on to the next loader after a hit.
                Some(declared) if class.address() != given.address() => End::Declared(declared),
                declared => self.load(worker, position, class, declared.is_none().then_some(&*lower_case)),
            };
            self.stack.finish(given.address(), position + 1, &end);
        });
    }

    /// Adds the object to those that we know, if it has a `ClassLoader`'s mappings, and gives its id.
    fn know(&self, worker: &Worker, object: &Value) -> Option<usize> {
        let id = object.object_id()?;
        if self.update(id, |_| ()).is_none() {
            let methods = self.frames(worker, object).map_or(Methods::Other, Methods::Composers);
            let loader = Loader::new(worker, LoaderKind::Composer(ClassLoader::of(object, methods)?));
            if let Some(stats) = self.retired.borrow_mut().remove(&id).filter(|_| object.is_marked()) {
                loader.resolver.stats.add(&stats);
                COUNTS.with(|counts| counts.subtract(&stats));
            }
            self.known.borrow_mut().push(KnownLoader { loader, is_standing_in: false, autoloader: None });
        }
        Some(id)
    }

    fn frames(&self, worker: &Worker, object: &Value) -> Option<Frames> {
        let known = self.classes.borrow().iter().find(|frames| frames.are_for(object)).cloned();
        known.filter(|_| object.has_plain_access()).or_else(|| {
            let frames = class_loader::recognise(worker, object).ok()?;
            if frames.are_shared() {
                self.classes.borrow_mut().push(frames.clone());
            }
            Some(frames)
        })
    }

    fn update<R>(&self, id: usize, change: impl FnOnce(&mut KnownLoader) -> R) -> Option<R> {
        self.known.borrow_mut().iter_mut().find(|known| known.loader.object_id() == id).map(change)
    }

    /// Lets go of loaders that are off the stack, unless PHP code could still ask for their `Autoloader` and tell.
    fn sweep(&self) {
        let is_unreachable = |known: &mut KnownLoader| {
            let is_abandoned = |autoloader: &Held| {
                autoloader.holders() == 1 && known.loader.composer().is_some_and(ClassLoader::is_abandoned)
            };
            !known.is_standing_in && known.autoloader.as_ref().is_none_or(is_abandoned)
        };
        let gone: Vec<_> = self.known.borrow_mut().extract_if(.., is_unreachable).collect();
        for KnownLoader { loader, .. } in gone.iter().filter(|known| !known.loader.resolver.stats.is_zero()) {
            if let Some(composer) = loader.composer() {
                composer.object().mark();
            }
            self.retired.borrow_mut().insert(loader.object_id(), loader.resolver.stats.clone());
        }
    }

    #[inline]
    fn refresh(&self) {
        while self.is_stale.get() {
            self.read_stack();
        }
    }

    #[cold]
    fn read_stack(&self) {
        self.is_stale.set(false);
        let has_any = self.known.borrow().iter().any(|known| known.is_standing_in);
        let loader = |id| self.standing_in_for(id);
        self.stack.replace(if has_any { loader_ids().into_iter().map(loader).collect() } else { Vec::new() });
    }

    pub fn clear(&self) {
        self.stack.replace(Vec::new());
        drop((self.known.take(), self.classes.take(), self.left_alone.take(), self.retired.take()));
    }
}

impl LoaderList for StandIns {
    const STANDS_IN: bool = true;

    #[inline]
    fn at(&self, position: usize) -> Option<Rc<Loader>> {
        self.stack.entries().get(position)?.clone()
    }

    #[inline]
    fn is_at(&self, object_id: usize, position: usize) -> bool {
        self.refresh();
        matches!(self.stack.entries().get(position), Some(Some(loader)) if loader.object_id() == object_id)
    }
}
