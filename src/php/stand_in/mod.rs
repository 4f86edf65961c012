//! Standing in for Composer's loaders: which of them are on the SPL stack, and where.

mod turns;

pub use turns::{Step, Turn, glance, look};

use crate::php::class_loader::ClassLoader;
use crate::php::classes::autoloader::{self, Autoloader};
use crate::php::engine::{Held, Value, stack};
use crate::php::loader::{Loader, Source};
use crate::php::request::{self, Request};
use std::cell::{Cell, RefCell};
use std::rc::Rc;
use turns::Asked;

/// A Composer loader that we stand in for, or that has been given to `Autoloader::fromComposer()`, or both.
struct Known {
    loader: Rc<Loader>,
    is_standing_in: bool,
    view: Option<Held>,
}

#[derive(Default)]
pub struct StandIns {
    known: RefCell<Vec<Known>>,
    /// The stack in order, with `None` for the entries of others. Empty if we have none on it.
    stack: RefCell<Vec<Option<Rc<Loader>>>>,
    is_stale: Cell<bool>,
    asked: Cell<Option<Asked>>,
}

pub fn stack_changed() {
    request::with(|request| request.stand_ins.is_stale.set(true));
}

/// For `spl_autoload_register([$object, 'loadClass'])`. False leaves the call to PHP.
pub fn register(object: impl FnOnce() -> Held, is_ordinary: bool, prepend: bool) -> bool {
    request::with(|request| {
        let this = &request.stand_ins;
        let is_wanted = request.stands_in.get() && is_ordinary && !request.is_ending.get();
        (is_wanted || !this.known.borrow().is_empty()) && this.register(request, &object(), is_wanted, prepend)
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

impl StandIns {
    fn register(&self, request: &Request, object: &Value, is_wanted: bool, prepend: bool) -> bool {
        let id = object.object_id().unwrap_or_default();
        let was_standing_in = self.update(id, |known| known.is_standing_in) == Some(true);
        if (was_standing_in || (is_wanted && stack::has_left_one_alone())) && stack::entries().contains(&id) {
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
            self.known.borrow_mut().push(Known { loader, is_standing_in: false, view: None });
        }
        Some(id)
    }

    fn update<R>(&self, id: usize, change: impl FnOnce(&mut Known) -> R) -> Option<R> {
        self.known.borrow_mut().iter_mut().find(|known| known.loader.object_id() == id).map(change)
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

    pub fn clear(&self) {
        self.asked.set(None);
        drop((self.stack.take(), self.known.take()));
    }
}
