//! The states of a load.
//!
//! ```text
//!        ┌────────────────── the next loader ◀──────────────────┐
//!        ▼                                                      │
//!      find ──a file──▶ include ──Ran──▶ is it declared? ──no──▶┤
//!        │               │    ▲                 │yes            │
//!        │     Unopenable▼    │once             ▼               │
//!        │             find again            Declared           │
//!        └────none───────┴──────────────Missed─────────────────▶┘
//! ```
//!
//! To *include* is first to try [binding](super::binding), which has the same effect.
//!
//! One load asks a whole run of neighbouring loaders, which saves SPL's call of each. Nothing on Rust's heap is held
//! while a file runs, since its fiber may never resume: a loader is fetched anew for each step that needs it.

use super::class_file::ClassFile;
use super::stats::{Stats, count};
use super::vetting::NotIncluded;

/// What came of handing a file to PHP.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Included {
    /// Whether to its end or to an exception.
    Ran,
    Refused(NotIncluded),
}

/// What came of trying to do without the include.
pub enum Binding<Unlinked> {
    Bound,
    /// The class's parent, traits or interfaces must be loaded first.
    ToLink(Unlinked),
    Include {
        takes_note: bool,
    },
}

/// The commonest turns are a miss that the mappings alone show, and a class whose file is known and ready to bind.
pub enum Shortcut<Class> {
    Bound(Class),
    MissedUntil(usize),
}

/// The loaders that may be asked for one class, by their position on the SPL stack.
pub trait Loaders {
    type Path;
    type Loader;
    /// As much of a loader as including its file takes. It owns nothing on Rust's heap.
    type Caller;
    type Class;
    type Unlinked;

    /// `None` where the run ends.
    fn at(&self, position: usize) -> Option<Self::Loader>;

    fn has_loader_at(&self, position: usize) -> bool;

    /// Takes the turns, from `position` on, that run no PHP code and need no search. It counts them, too.
    fn shortcut(&self, position: usize) -> Shortcut<Self::Class>;

    fn caller(&self, loader: &Self::Loader) -> Self::Caller;

    /// False once PHP code has moved the loader, or taken it off the stack.
    fn is_at(&self, caller: &Self::Caller, position: usize) -> bool;

    fn stats<'a>(&self, loader: &'a Self::Loader) -> &'a Stats;

    /// Whether the loader has changed so that only its own `loadClass()` does what it would.
    fn is_left_alone(&self, caller: &Self::Caller) -> bool;

    fn call_own_method(&self, caller: &Self::Caller);

    fn find(&self, loader: &Self::Loader) -> Option<ClassFile<Self::Path>>;

    fn find_again(&self, loader: &Self::Loader, failed: &ClassFile<Self::Path>) -> Option<ClassFile<Self::Path>>;

    /// Runs no PHP code.
    fn bind(&self, caller: &Self::Caller, file: &ClassFile<Self::Path>) -> Binding<Self::Unlinked>;

    fn link(&self, caller: &Self::Caller, file: &ClassFile<Self::Path>, class: Self::Unlinked);

    fn include(&self, caller: &Self::Caller, file: &ClassFile<Self::Path>, takes_note: bool) -> Included;

    /// Tells the logger that no file has run.
    fn log_miss(&self, loader: Self::Loader, refusal: Option<NotIncluded>);

    /// The class, if it exists now.
    fn declared(&self) -> Option<Self::Class>;

    /// Whether it existed before, as it may for `spl_autoload_call()`. SPL then asks one loader only.
    fn was_declared(&self) -> bool;

    /// Whether an exception or a fatal error is on its way.
    fn is_unwinding(&self) -> bool;
}

#[derive(Debug, PartialEq, Eq)]
pub enum End<Class> {
    Declared(Class),
    /// Each loader before `next` has had its turn.
    Missed {
        next: usize,
        has_included: bool,
    },
    /// Positions mean nothing any more, so SPL must ask each loader itself.
    StackChanged,
    Unwinding,
}

/// How one loader's turn ends.
enum Turn {
    Ran,
    Missed,
    /// PHP code has moved the loader.
    Lost,
}

/// Gives each loader from `position` on its turn, until the class exists or the run ends.
#[inline(always)]
pub fn load<L: Loaders>(loaders: &L, mut position: usize) -> End<L::Class> {
    let mut has_included = false;
    loop {
        match loaders.shortcut(position) {
            Shortcut::Bound(class) => return End::Declared(class),
            Shortcut::MissedUntil(next) => position = next,
        }
        if !loaders.has_loader_at(position) {
            return End::Missed { next: position, has_included };
        }
        if let Some(end) = step(loaders, position, &mut has_included) {
            return end;
        }
        position += 1;
    }
}

/// One loader's whole turn. `None` if the next one is to be asked.
#[inline(never)]
fn step<L: Loaders>(loaders: &L, position: usize, has_included: &mut bool) -> Option<End<L::Class>> {
    let loader = loaders.at(position)?;
    let caller = loaders.caller(&loader);
    match take_turn(loaders, loader, &caller, position) {
        _ if loaders.is_unwinding() => return Some(End::Unwinding),
        Turn::Ran => match loaders.declared() {
            Some(class) => return Some(End::Declared(class)),
            None => *has_included = true,
        },
        Turn::Missed => {}
        Turn::Lost => return Some(End::StackChanged),
    }
    if loaders.was_declared() {
        return Some(End::Missed { next: position + 1, has_included: *has_included });
    }
    (!loaders.is_at(&caller, position)).then_some(End::StackChanged)
}

#[inline(always)]
fn take_turn<L: Loaders>(loaders: &L, loader: L::Loader, caller: &L::Caller, position: usize) -> Turn {
    if loaders.is_left_alone(caller) {
        drop(loader);
        loaders.call_own_method(caller);
        return Turn::Ran;
    }
    let Some(file) = loaders.find(&loader) else { return miss(loaders, loader, None) };
    match include(loaders, loader, caller, &file) {
        Included::Ran => Turn::Ran,
        Included::Refused(refusal) => after_refusal(loaders, caller, position, refusal, Some(&file)),
    }
}

/// A file is counted before it runs, when its loader is still at hand.
#[inline(always)]
fn include<L: Loaders>(loaders: &L, loader: L::Loader, caller: &L::Caller, file: &ClassFile<L::Path>) -> Included {
    let stats = loaders.stats(&loader);
    count(&stats.loaded);
    match loaders.bind(caller, file) {
        Binding::Bound => count(&stats.bound),
        Binding::ToLink(class) => {
            count(&stats.bound);
            drop(loader);
            loaders.link(caller, file, class);
        }
        Binding::Include { takes_note } => {
            drop(loader);
            return loaders.include(caller, file, takes_note);
        }
    }
    Included::Ran
}

/// `failed` is the file, if it was the first that this loader found.
#[cold]
fn after_refusal<L: Loaders>(
    loaders: &L,
    caller: &L::Caller,
    position: usize,
    refusal: NotIncluded,
    failed: Option<&ClassFile<L::Path>>,
) -> Turn {
    let Some(loader) = loaders.is_at(caller, position).then(|| loaders.at(position)).flatten() else {
        return Turn::Lost;
    };
    loaders.stats(&loader).loaded.update(|loaded| loaded.saturating_sub(1));
    let failed = failed.filter(|_| refusal == NotIncluded::Unopenable && !loaders.is_unwinding());
    let Some(file) = failed.and_then(|failed| loaders.find_again(&loader, failed)) else {
        return miss(loaders, loader, Some(refusal));
    };
    match include(loaders, loader, caller, &file) {
        Included::Ran => Turn::Ran,
        Included::Refused(refusal) => after_refusal(loaders, caller, position, refusal, None),
    }
}

#[inline(always)]
fn miss<L: Loaders>(loaders: &L, loader: L::Loader, refusal: Option<NotIncluded>) -> Turn {
    count(&loaders.stats(&loader).missed);
    loaders.log_miss(loader, refusal);
    Turn::Missed
}

#[cfg(test)]
#[path = "machine_tests.rs"]
mod tests;
