//! One loader's turn at a class.
//!
//! ```text
//!      find ──a file──▶ include ──Ran──▶ is it declared? ──yes──▶ Declared
//!        │               │    ▲                 │no
//!        │     Unopenable▼    │once             │
//!        │             find again               │
//!        └────none───────┴──────────────────────┴──▶ the next loader
//! ```
//!
//! To *include* is first to try [binding](super::notes), which has the same effect.
//!
//! Most classes of a warm worker never get here, as they are [answered at once](super::Resolver::find_at_once).
//!
//! Nothing on Rust's heap is held while a file runs, since its fiber may never resume. So a loader is known by its
//! position, and is fetched anew for each step that needs it.

use super::class_file::ClassFile;
use super::stats::{Stats, count};
use super::vetting::NotIncluded;
use std::ops::ControlFlow::{self, Break, Continue};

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

/// The loaders that may be asked for one class, by their position on the SPL stack.
pub trait LoaderStack: Copy {
    type Class;
    type Path;
    type Search: FileSearch<Self::Path>;
    type Includer: Includer<Self::Path>;

    /// The two halves of a loader. `None` where the run of loaders ends.
    fn at(self, position: usize) -> Option<(Self::Search, Self::Includer)>;

    /// False once PHP code has moved the loader, or taken it off the stack.
    fn is_at(self, includer: &Self::Includer, position: usize) -> bool;

    /// The class, if it exists now.
    fn declared(self) -> Option<Self::Class>;

    /// Whether an exception or a fatal error is on its way.
    fn is_unwinding(self) -> bool;
}

/// The half of a loader that finds the file. It holds the loader, so it is dropped before any file runs.
pub trait FileSearch<Path> {
    fn stats(&self) -> &Stats;

    fn find(&self) -> Option<ClassFile<Path>>;

    fn find_again(&self, failed: &ClassFile<Path>) -> Option<ClassFile<Path>>;

    /// Tells the logger that no file has run.
    fn log_miss(self, refusal: Option<NotIncluded>);
}

/// The half of a loader that runs the file. It owns nothing on Rust's heap.
pub trait Includer<Path> {
    type Unlinked;

    /// Whether the loader has changed so that only its own `loadClass()` does what it would.
    fn is_left_alone(&self) -> bool;

    fn call_own_method(&self);

    /// Runs no PHP code.
    fn bind(&self, file: &ClassFile<Path>) -> Binding<Self::Unlinked>;

    fn link(&self, file: &ClassFile<Path>, class: Self::Unlinked);

    fn include(&self, file: &ClassFile<Path>, takes_note: bool) -> Included;
}

#[derive(Debug, PartialEq, Eq)]
pub enum End<Class> {
    Declared(Class),
    /// Each loader before `next` has had its turn.
    Missed {
        next: usize,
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

/// The turn of the loader at `position`, whose `file` may be known already. It ends the load, or else tells whether a
/// file has run, and the next loader can be asked.
///
/// The class may have `existed` before, if `spl_autoload_call()` asks for it. SPL then asks one loader only.
#[inline(never)]
pub fn take_turn<L: LoaderStack>(
    loaders: L,
    position: usize,
    file: &mut Option<ClassFile<L::Path>>,
    existed: bool,
) -> ControlFlow<End<L::Class>, bool> {
    let Some((search, includer)) = loaders.at(position) else { return Break(End::Missed { next: position }) };
    let turn = if includer.is_left_alone() {
        drop(search);
        includer.call_own_method();
        Turn::Ran
    } else {
        if file.is_none() {
            *file = search.find();
        }
        match file {
            Some(file) => match include(search, &includer, file) {
                Included::Ran => Turn::Ran,
                Included::Refused(refusal) => after_refusal(loaders, &includer, position, refusal, Some(file)),
            },
            None => miss(search, None),
        }
    };
    let has_run = match turn {
        _ if loaders.is_unwinding() => return Break(End::Unwinding),
        Turn::Ran => match loaders.declared() {
            Some(class) => return Break(End::Declared(class)),
            None => true,
        },
        Turn::Missed => false,
        Turn::Lost => return Break(End::StackChanged),
    };
    if existed {
        Break(End::Missed { next: position + 1 })
    } else if loaders.is_at(&includer, position) {
        Continue(has_run)
    } else {
        Break(End::StackChanged)
    }
}

/// A file is counted before it runs, when its loader is still at hand.
#[inline(always)]
fn include<Path>(search: impl FileSearch<Path>, includer: &impl Includer<Path>, file: &ClassFile<Path>) -> Included {
    let stats = search.stats();
    count(&stats.loaded);
    match includer.bind(file) {
        Binding::Bound => count(&stats.bound),
        Binding::ToLink(class) => {
            count(&stats.bound);
            drop(search);
            includer.link(file, class);
        }
        Binding::Include { takes_note } => {
            drop(search);
            return includer.include(file, takes_note);
        }
    }
    Included::Ran
}

/// `failed` is the file, if it was the first that this loader found.
#[cold]
fn after_refusal<L: LoaderStack>(
    loaders: L,
    includer: &L::Includer,
    position: usize,
    refusal: NotIncluded,
    failed: Option<&ClassFile<L::Path>>,
) -> Turn {
    let loader = if loaders.is_at(includer, position) { loaders.at(position) } else { None };
    let Some(search) = loader.map(|(search, _)| search) else { return Turn::Lost };
    search.stats().loaded.update(|loaded| loaded.saturating_sub(1));
    let failed = failed.filter(|_| refusal == NotIncluded::Unopenable && !loaders.is_unwinding());
    let Some(file) = failed.and_then(|failed| search.find_again(failed)) else { return miss(search, Some(refusal)) };
    match include(search, includer, &file) {
        Included::Ran => Turn::Ran,
        Included::Refused(refusal) => after_refusal(loaders, includer, position, refusal, None),
    }
}

#[inline]
fn miss<Path>(search: impl FileSearch<Path>, refusal: Option<NotIncluded>) -> Turn {
    count(&search.stats().missed);
    search.log_miss(refusal);
    Turn::Missed
}

#[cfg(test)]
#[path = "load_tests.rs"]
mod tests;
