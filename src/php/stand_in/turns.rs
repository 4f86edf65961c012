//! Giving the stand-ins their turns at a class.
//!
//! Each keeps an SPL entry of its own, in its own place. To save SPL's call per entry, the first of several
//! neighbours asks them all, and those at the head of the stack are asked before SPL is entered at all.
//!
//! The shim drives this in two steps. [`glance`] runs no PHP code and settles the warm cases; the shim includes the
//! file of a hit itself, with no Rust frame to guard. [`look`] does all else.

use super::StandIns;
use crate::autoload::Glance;
use crate::cache::Key;
use crate::php::class_loader::ClassLoader;
use crate::php::engine::{self, Held};
use crate::php::loader::{self, Loader, Source};
use crate::php::request;
use std::rc::Rc;

/// Where a run of neighbours has got to. The shim has the same struct.
#[repr(C)]
pub struct Turn {
    /// The first entry that SPL will call after this run; `LOST` if the calling entry is not one that we know.
    next: usize,
    /// The entry whose turn it is.
    index: usize,
    /// The object of the entry that last ran PHP code, which may have changed the stack.
    last: usize,
}

const LOST: usize = usize::MAX;

impl Turn {
    pub fn is_lost(&self) -> bool {
        self.next == LOST
    }
}

/// The shim has the same list.
#[repr(C)]
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Step {
    /// Nothing is left to do, for SPL either.
    Settled,
    /// Nothing is left for us to do.
    Open,
    /// The entry at the index needs a closer look.
    Unknown,
    /// The file of the entry at the index is ready for the shim to include.
    Staged,
    /// The entry at the index has included a file.
    Included,
}

/// The entries from `next` up to `end` have had their turn at the class with this address, before SPL gets to them.
#[derive(Clone, Copy)]
pub(super) struct Asked {
    class: usize,
    next: usize,
    end: usize,
}

fn address(class: Key) -> usize {
    class.bytes.as_ptr() as usize
}

fn is_entry_of(entry: &Option<Rc<Loader>>, id: usize) -> bool {
    entry.as_ref().is_some_and(|loader| loader.object_id() == id)
}

/// A loop of its own, so that what it needs stays in registers.
#[inline(never)]
fn count_passing(entries: &[Option<Rc<Loader>>], class: Key) -> usize {
    entries.iter().take_while(|entry| entry.as_ref().is_some_and(|loader| loader.passes_on(class))).count()
}

/// `id` is the object of the entry that SPL has called, or 0 before SPL is entered.
#[inline(always)]
pub fn glance(id: usize, class: Key, turn: &mut Turn) -> Step {
    request::with(
        #[inline(always)]
        |request| {
            let this = &request.stand_ins;
            this.refresh();
            let (stack, asked) = (this.stack.borrow(), this.asked.take());
            *turn = Turn { next: 0, index: 0, last: 0 };
            if id != 0 {
                let is_called = |asked: &Asked| stack.get(asked.next).is_some_and(|entry| is_entry_of(entry, id));
                if let Some(asked) = asked.filter(|asked| asked.class == address(class) && is_called(asked)) {
                    return this.end_run(class, &Turn { next: asked.next + 1, index: asked.end, last: 0 });
                }
                let index = stack.iter().position(|entry| is_entry_of(entry, id));
                (turn.next, turn.index) = index.map_or((LOST, 0), |index| (index + 1, index));
                if turn.is_lost() || class.bytes.starts_with(b"\\") {
                    return Step::Unknown;
                }
            }
            while let Some(Some(loader)) = stack.get(turn.index) {
                if stack.get(turn.index + 1).is_some_and(Option::is_some) {
                    let passed = count_passing(&stack[turn.index..stack.len() - 1], class);
                    turn.index += passed;
                    if passed > 0 {
                        continue;
                    }
                }
                match loader.glance(request, class) {
                    Glance::Miss => turn.index += 1,
                    Glance::Hit => {
                        turn.last = loader.object_id();
                        return Step::Staged;
                    }
                    Glance::Unknown => return Step::Unknown,
                }
            }
            this.end_run(class, turn)
        },
    )
}

/// Goes on from `after`: an unknown, a staged file that could not be included, or an included one without the class.
///
/// `lost` is the object of an entry that we have let go of, as we do when the request is ending.
#[inline(never)]
pub fn look(lost: Option<Held>, given: Key, turn: &mut Turn, after: Step) -> Step {
    request::with(|request| {
        let (this, class) = (&request.stand_ins, loader::class_key(given));
        if let Some(composer) = lost.and_then(|object| ClassLoader::of(&object)) {
            Loader::new(request, Source::Composer(composer)).load(request, class);
            return Step::Open;
        }
        let entry = |index: usize| this.stack.borrow().get(index).cloned().flatten();
        // If the stack has changed under a turn, its index means nothing, and SPL must ask each entry itself.
        let has_moved = |turn: &Turn| {
            this.refresh();
            !this.stack.borrow().get(turn.index).is_some_and(|entry| is_entry_of(entry, turn.last))
        };
        match after {
            Step::Included | Step::Staged if has_moved(turn) => return Step::Open,
            Step::Included => turn.index += 1,
            Step::Staged => entry(turn.index).iter().for_each(|loader| loader.finder.retract_hit()),
            _ => {}
        }
        while let Some(loader) = entry(turn.index).filter(|_| after != Step::Included) {
            turn.last = loader.object_id();
            if loader.load(request, class) {
                return Step::Included;
            } else if engine::is_interrupted() {
                return Step::Settled;
            } else if has_moved(turn) {
                return Step::Open;
            }
            turn.index += 1;
        }
        this.end_run(given, turn)
    })
}

impl StandIns {
    /// Notes who has had a turn, so that SPL's calls to them cost next to nothing.
    #[inline]
    fn end_run(&self, class: Key, turn: &Turn) -> Step {
        let &Turn { next, index: end, .. } = turn;
        if next == 0 && end > 0 && end == self.stack.borrow().len() {
            return Step::Settled;
        }
        self.asked.set((next < end).then(|| Asked { class: address(class), next, end }));
        Step::Open
    }
}
