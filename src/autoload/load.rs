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

/// The steps of a turn, for one class. A loader is known by its position on the SPL stack.
pub trait TurnSteps: Copy {
    type Class;
    type Path;
    type Unlinked;
    /// A loader, to search with. It holds Rust's memory, so it is dropped before any file runs.
    type Loader;
    /// What is needed of a loader while its file runs. It owns nothing on Rust's heap.
    type Caller;

    /// `None` where the run of loaders ends.
    fn at(self, position: usize) -> Option<(Self::Loader, Self::Caller)>;

    /// False once PHP code has moved the loader, or taken it off the stack.
    fn is_at(self, caller: &Self::Caller, position: usize) -> bool;

    /// The class, if it exists now.
    fn declared(self) -> Option<Self::Class>;

    /// Whether an exception or a fatal error is on its way.
    fn is_unwinding(self) -> bool;

    fn stats(loader: &Self::Loader) -> &Stats;

    fn find(self, loader: &Self::Loader) -> Option<ClassFile<Self::Path>>;

    fn find_again(self, loader: &Self::Loader, failed: &ClassFile<Self::Path>) -> Option<ClassFile<Self::Path>>;

    /// Tells the logger that no file has run.
    fn log_miss(self, loader: Self::Loader, refusal: Option<NotIncluded>);

    /// Whether the loader has changed so that only its own `loadClass()` does what it would.
    fn is_left_alone(caller: &Self::Caller) -> bool;

    fn call_own_method(self, caller: &Self::Caller);

    /// Runs no PHP code.
    fn bind(self, caller: &Self::Caller, file: &ClassFile<Self::Path>) -> Binding<Self::Unlinked>;

    fn link(self, caller: &Self::Caller, file: &ClassFile<Self::Path>, class: Self::Unlinked);

    fn include(self, caller: &Self::Caller, file: &ClassFile<Self::Path>, takes_note: bool) -> Included;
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
pub fn take_turn<S: TurnSteps>(
    steps: S,
    position: usize,
    file: &mut Option<ClassFile<S::Path>>,
    existed: bool,
) -> ControlFlow<End<S::Class>, bool> {
    let Some((loader, caller)) = steps.at(position) else { return Break(End::Missed { next: position }) };
    let turn = if S::is_left_alone(&caller) {
        drop(loader);
        steps.call_own_method(&caller);
        Turn::Ran
    } else {
        if file.is_none() {
            *file = steps.find(&loader);
        }
        match file {
            Some(file) => match include(steps, loader, &caller, file) {
                Included::Ran => Turn::Ran,
                Included::Refused(refusal) => after_refusal(steps, &caller, position, refusal, Some(file)),
            },
            None => miss(steps, loader, None),
        }
    };
    let has_run = match turn {
        _ if steps.is_unwinding() => return Break(End::Unwinding),
        Turn::Ran => match steps.declared() {
            Some(class) => return Break(End::Declared(class)),
            None => true,
        },
        Turn::Missed => false,
        Turn::Lost => return Break(End::StackChanged),
    };
    if existed {
        Break(End::Missed { next: position + 1 })
    } else if steps.is_at(&caller, position) {
        Continue(has_run)
    } else {
        Break(End::StackChanged)
    }
}

/// A file is counted before it runs, when its loader is still at hand.
#[inline(always)]
fn include<S: TurnSteps>(steps: S, loader: S::Loader, caller: &S::Caller, file: &ClassFile<S::Path>) -> Included {
    let stats = S::stats(&loader);
    count(&stats.loaded);
    match steps.bind(caller, file) {
        Binding::Bound => count(&stats.bound),
        Binding::ToLink(class) => {
            count(&stats.bound);
            drop(loader);
            steps.link(caller, file, class);
        }
        Binding::Include { takes_note } => {
            drop(loader);
            return steps.include(caller, file, takes_note);
        }
    }
    Included::Ran
}

/// `failed` is the file, if it was the first that this loader found.
#[cold]
fn after_refusal<S: TurnSteps>(
    steps: S,
    caller: &S::Caller,
    position: usize,
    refusal: NotIncluded,
    failed: Option<&ClassFile<S::Path>>,
) -> Turn {
    let found = if steps.is_at(caller, position) { steps.at(position) } else { None };
    let Some(loader) = found.map(|(loader, _)| loader) else { return Turn::Lost };
    S::stats(&loader).loaded.update(|loaded| loaded.saturating_sub(1));
    let failed = failed.filter(|_| refusal == NotIncluded::Unopenable && !steps.is_unwinding());
    let Some(file) = failed.and_then(|failed| steps.find_again(&loader, failed)) else {
        return miss(steps, loader, Some(refusal));
    };
    match include(steps, loader, caller, &file) {
        Included::Ran => Turn::Ran,
        Included::Refused(refusal) => after_refusal(steps, caller, position, refusal, None),
    }
}

#[inline]
fn miss<S: TurnSteps>(steps: S, loader: S::Loader, refusal: Option<NotIncluded>) -> Turn {
    count(&S::stats(&loader).missed);
    steps.log_miss(loader, refusal);
    Turn::Missed
}

#[cfg(test)]
#[path = "load_tests.rs"]
mod tests;
