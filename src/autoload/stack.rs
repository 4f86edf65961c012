//! Where the stand-ins are on the SPL stack, and which of them have had their turn at a class.
//!
//! Each keeps an SPL entry of its own, in its own place. But the first of several neighbours asks them all, and those
//! at the head of the stack are asked before SPL is entered. SPL's later calls to them must then do nothing.

use super::load::End;
use std::cell::{Cell, Ref, RefCell};

/// The entries from `next` up to `end` have had their turn at the class whose name is at this address.
#[derive(Clone, Copy)]
struct Asked {
    name: usize,
    next: usize,
    end: usize,
}

#[derive(Debug, PartialEq, Eq)]
pub enum Start {
    At(usize),
    AlreadyAsked,
    NotOnStack,
}

pub struct Stack<L> {
    /// In order, with `None` for the entries of others.
    entries: RefCell<Vec<Option<L>>>,
    asked: Cell<Option<Asked>>,
}

impl<L> Default for Stack<L> {
    fn default() -> Self {
        Self { entries: RefCell::default(), asked: Cell::default() }
    }
}

impl<L> Stack<L> {
    /// No PHP code may run while this is held.
    #[inline]
    pub fn entries(&self) -> Ref<'_, Vec<Option<L>>> {
        self.entries.borrow()
    }

    pub fn replace(&self, entries: Vec<Option<L>>) {
        self.asked.set(None);
        drop(self.entries.replace(entries));
    }

    /// Where to start when SPL calls the entry for which `is_called` holds.
    #[inline]
    pub fn start(&self, name: usize, is_called: impl Fn(&L) -> bool) -> Start {
        let (entries, is_called) = (self.entries(), |entry: &Option<L>| entry.as_ref().is_some_and(&is_called));
        match self.asked.take() {
            Some(asked) if asked.name == name && entries.get(asked.next).is_some_and(is_called) => {
                self.note_asked(name, asked.next + 1, asked.end);
                Start::AlreadyAsked
            }
            _ => entries.iter().position(is_called).map_or(Start::NotOnStack, Start::At),
        }
    }

    /// Notes how a load has ended. `next` is the first entry that SPL has yet to call. False if SPL need call none.
    #[inline]
    pub fn finish<Class>(&self, name: usize, next: usize, end: &End<Class>) -> bool {
        match *end {
            End::Missed { next: end } if next > 0 || end == 0 || end < self.entries().len() => {
                self.note_asked(name, next, end);
                true
            }
            End::StackChanged => true,
            _ => false,
        }
    }

    #[inline]
    fn note_asked(&self, name: usize, next: usize, end: usize) {
        self.asked.set((next < end).then_some(Asked { name, next, end }));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn stack(entries: &str) -> Stack<char> {
        let stack = Stack::default();
        stack.replace(entries.chars().map(|entry| Some(entry).filter(|&entry| entry != '-')).collect());
        stack
    }

    fn missed(next: usize) -> End<()> {
        End::Missed { next }
    }

    #[test]
    fn spl_is_spared_a_miss_that_every_entry_has_had() {
        assert_eq!(
            [("ab", 2), ("ab-", 2), ("", 0)].map(|(entries, next)| stack(entries).finish(1, 0, &missed(next))),
            [false, true, true]
        );
    }

    #[test]
    fn an_entry_has_one_turn_at_a_class() {
        let stack = stack("ab-cd");
        let call = |name, called| stack.start(name, |&entry| entry == called);
        stack.finish(1, 0, &missed(2));
        assert_eq!(
            ['a', 'b', 'c'].map(|entry| call(1, entry)),
            [Start::AlreadyAsked, Start::AlreadyAsked, Start::At(3)]
        );
        stack.finish(1, 4, &missed(5));
        assert_eq!([call(2, 'd'), call(1, 'd'), call(1, 'x')], [Start::At(4), Start::At(4), Start::NotOnStack]);
    }
}
