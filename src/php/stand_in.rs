//! Standing in for Composer's loaders on the SPL stack.
//!
//! Each keeps an entry of its own, in its own place. To save SPL's call per entry, the first of several neighbours
//! asks them all, and those at the head of the stack are asked before SPL is entered at all.

use super::class_loader::ClassLoader;
use super::classes::autoloader::{self, Autoloader};
use super::engine::{self, Held, Value, stack};
use super::loader::{Loader, Source};
use super::request::{self, Request};
use crate::cache::Key;
use std::cell::{Cell, RefCell};
use std::rc::Rc;

/// A Composer loader that we stand in for, or that has been given to `Autoloader::fromComposer()`, or both.
struct Known {
    id: usize,
    loader: Rc<Loader>,
    is_standing_in: bool,
    view: Option<Held>,
}

/// The entries from `next` up to `end` have had their turn at the class with this address, before SPL gets to them.
#[derive(Clone, Copy)]
struct Asked {
    class: usize,
    next: usize,
    end: usize,
}

#[derive(Default)]
pub struct StandIns {
    known: RefCell<Vec<Known>>,
    /// The stack in order, with `None` for the entries of others. Empty if we have none on it.
    stack: RefCell<Vec<Option<Rc<Loader>>>>,
    is_stale: Cell<bool>,
    asked: Cell<Option<Asked>>,
    /// Whether some loader went on the stack as itself, and so must not go on it again as a stand-in.
    pub has_left_one_alone: Cell<bool>,
}

#[derive(PartialEq, Eq)]
pub enum Attempt {
    /// The class is declared, PHP is unwinding, or no entry is left to ask.
    Settled,
    Open,
}

pub fn stack_changed() {
    request::with(|request| request.stand_ins.is_stale.set(true));
}

/// For `spl_autoload_register([$object, 'loadClass'])`. False leaves the call to PHP.
pub fn register(object: impl FnOnce() -> Held, is_ordinary: bool, prepend: bool) -> bool {
    request::with(|request| {
        let this = &request.stand_ins;
        let is_wanted = request.stands_in.get() && is_ordinary && !request.is_ending.get();
        let is_done =
            (is_wanted || !this.known.borrow().is_empty()) && this.register(request, &object(), is_wanted, prepend);
        this.has_left_one_alone.set(this.has_left_one_alone.get() || !is_done);
        is_done
    })
}

/// For `spl_autoload_unregister([$object, 'loadClass'])`. False leaves the call to PHP.
pub fn unregister(id: usize) -> bool {
    request::with(|request| {
        let this = &request.stand_ins;
        let loader = this.update(id, |known| std::mem::take(&mut known.is_standing_in).then(|| known.loader.clone()));
        let Some(loader) = loader.flatten() else { return false };
        let is_removed = loader.composer().is_some_and(|composer| stack::remove(composer.object(), &autoloader::CLASS));
        drop((this.stack.take(), loader));
        this.sweep();
        is_removed
    })
}

/// Before SPL is asked for a class. `is_declared` looks it up.
#[inline]
pub fn autoload(class: Key, is_declared: &mut impl FnMut() -> bool) -> Attempt {
    request::with(|request| {
        let this = &request.stand_ins;
        this.refresh();
        let (end, is_included) = this.ask_from(request, 0, class);
        if (is_included && is_declared()) || (end > 0 && engine::is_interrupted()) {
            return Attempt::Settled;
        }
        this.note_asked(class, 0, end);
        let is_everyone = end > 0 && !this.is_stale.get() && end == this.stack.borrow().len();
        if is_everyone { Attempt::Settled } else { Attempt::Open }
    })
}

/// SPL has called the entry of `object`, a Composer loader.
pub fn load_class(request: &Request, object: &Value, class: Key) {
    let this = &request.stand_ins;
    this.refresh();
    let is_at = |index: usize| {
        let stack = this.stack.borrow();
        stack.get(index).and_then(|entry| entry.as_ref()?.composer()).is_some_and(|own| own.object().is_same(object))
    };
    if let Some(Asked { next, end, .. }) =
        this.asked.take().filter(|asked| asked.class == address(class) && is_at(asked.next))
    {
        return this.note_asked(class, next + 1, end);
    } else if engine::class_exists(class.bytes) {
        return;
    }
    let entries = this.stack.borrow().len();
    if let Some(index) = (0..entries).find(|&index| is_at(index)) {
        let (end, _) = this.ask_from(request, index, class);
        this.note_asked(class, index + 1, end);
    } else if let Some(composer) = ClassLoader::of(object) {
        // The request is ending, and we have let go of our loaders.
        Loader::new(request, Source::Composer(composer)).load(request, class);
    }
}

/// The one `Autoloader` of a Composer loader.
pub fn view(request: &Request, object: &Value) -> Option<Held> {
    let this = &request.stand_ins;
    this.sweep();
    let id = this.know(request, object)?;
    let (loader, view) = this.update(id, |known| (known.loader.clone(), known.view.clone()))?;
    view.or_else(|| {
        let view = autoloader::CLASS.instantiate(Autoloader(loader));
        this.update(id, |known| known.view.insert(view).clone())
    })
}

fn address(class: Key) -> usize {
    class.bytes.as_ptr() as usize
}

impl StandIns {
    fn register(&self, request: &Request, object: &Value, is_wanted: bool, prepend: bool) -> bool {
        let id = object.object_id().unwrap_or_default();
        let was_standing_in = self.update(id, |known| known.is_standing_in) == Some(true);
        if (was_standing_in || (is_wanted && self.has_left_one_alone.get())) && stack::entries().contains(&id) {
            return was_standing_in;
        }
        let is_recognised = |known: &mut Known| known.loader.composer().is_some_and(ClassLoader::is_recognised);
        let stands_in = is_wanted
            && self.know(request, object).and_then(|id| self.update(id, is_recognised)) == Some(true)
            && stack::add(object, &autoloader::CLASS, prepend);
        self.update(id, |known| known.is_standing_in = stands_in);
        if stands_in {
            stack::watch_autoloads()
        } else {
            self.sweep()
        }
        stands_in
    }

    /// Adds the object to those that we know, if it is a `ClassLoader`, and gives its id.
    fn know(&self, request: &Request, object: &Value) -> Option<usize> {
        let id = object.object_id()?;
        if self.update(id, |_| ()).is_none() {
            let loader = Loader::new(request, Source::Composer(ClassLoader::of(object)?));
            self.known.borrow_mut().push(Known { id, loader, is_standing_in: false, view: None });
        }
        Some(id)
    }

    fn update<R>(&self, id: usize, change: impl FnOnce(&mut Known) -> R) -> Option<R> {
        self.known.borrow_mut().iter_mut().find(|known| known.id == id).map(change)
    }

    /// Lets go of loaders that are off the stack, unless PHP code could still ask for their view and tell.
    fn sweep(&self) {
        let is_unreachable = |known: &mut Known| {
            let is_abandoned =
                |view: &Held| view.holders() == 1 && known.loader.composer().is_some_and(ClassLoader::is_abandoned);
            !known.is_standing_in && known.view.as_ref().is_none_or(is_abandoned)
        };
        let gone: Vec<_> = self.known.borrow_mut().extract_if(.., is_unreachable).collect();
        drop(gone);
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
        self.asked.set(None);
        let has_any = self.known.borrow().iter().any(|known| known.is_standing_in);
        let ids = if has_any { stack::entries() } else { Vec::new() };
        let loader = |id| self.update(id, |known| known.is_standing_in.then(|| known.loader.clone())).flatten();
        let stack = ids.into_iter().map(loader).collect();
        drop(self.stack.replace(stack));
    }

    /// Asks the neighbouring stand-ins from `start` on, until one includes a file. Gives the index after the last.
    #[inline]
    fn ask_from(&self, request: &Request, start: usize, class: Key) -> (usize, bool) {
        let mut index = start;
        loop {
            let loader = {
                let stack = self.stack.borrow();
                // The last entry is not glanced at first: where it is the only one, it usually has the class.
                while let [Some(loader), _, ..] = stack.get(index..).unwrap_or_default()
                    && loader.misses_at_a_glance(class)
                {
                    index += 1;
                }
                let Some(Some(loader)) = stack.get(index) else { return (index, false) };
                loader.clone()
            };
            index += 1;
            let is_included = loader.load(request, class);
            if is_included || self.is_stale.get() || engine::is_interrupted() {
                return (index, is_included);
            }
        }
    }

    #[inline]
    fn note_asked(&self, class: Key, next: usize, end: usize) {
        self.asked.set((next < end).then(|| Asked { class: address(class), next, end }));
    }

    pub fn clear(&self) {
        self.asked.set(None);
        drop((self.stack.take(), self.known.take()));
    }
}
