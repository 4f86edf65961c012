//! `locator.vendor_ttl` in a request: its [`Vendors`], kept in step with what the engine trusts.

use super::engine;
use super::engine::trust::{self, SharedMarks};
use crate::autoload::vendors::{MOST_VENDORS, Mark, NotTrusted, Vendors};
use crate::support::cache::Ttl;
use crate::support::fs::OsFileSystem;
use std::cell::{Cell, RefCell};

#[derive(Default)]
pub struct Trust {
    ttl: Cell<Ttl>,
    vendors: RefCell<Vendors>,
}

impl Trust {
    #[inline]
    pub fn is_on(&self) -> bool {
        self.ttl.get() != Ttl::NEVER
    }

    pub fn set_ttl(&self, ttl: Ttl) {
        self.ttl.set(ttl);
        self.look_again();
    }

    /// A Composer loader with this vendor directory has been registered. While OPcache runs its preload script, other
    /// extensions have yet to set their hooks, so nothing is trusted then.
    pub fn add(&self, directory: Vec<u8>) {
        if SharedMarks::exist() && !engine::is_preloading() {
            self.vendors.borrow_mut().add(&OsFileSystem, &SharedMarks, directory);
            trust::watch_includes();
            self.tell_engine();
        }
    }

    pub fn look_again_if_due(&self) {
        let is_due = self.vendors.borrow().is_look_due(&OsFileSystem);
        if is_due {
            self.look_again();
        }
    }

    fn look_again(&self) {
        if self.is_on() {
            self.vendors.borrow_mut().look_again(&OsFileSystem, &SharedMarks);
        }
        self.tell_engine();
    }

    /// The program has said that what is cached is out of date.
    pub fn end(&self) {
        self.vendors.borrow_mut().end_trust(&OsFileSystem, &SharedMarks);
        self.tell_engine();
    }

    fn tell_engine(&self) {
        let least_marks = self.vendors.borrow_mut().judge(self.ttl.get());
        if self.is_on() && !self.vendors.borrow().is_empty() { trust::trust(least_marks) } else { trust::end_trust() }
    }

    pub fn mark_for_script(&self, real: &[u8]) -> Option<Mark> {
        self.vendors.borrow().mark_for_script(&OsFileSystem, &SharedMarks, real)
    }

    /// As [`Vendors::existence`]. Without a `scope`, as under a wrapper for `file://`, `look` may run PHP code.
    #[inline]
    pub fn existence(
        &self,
        file: &[u8],
        is_suspect: bool,
        scope: impl FnOnce() -> Option<u64>,
        look: impl FnOnce() -> Option<bool>,
    ) -> Option<bool> {
        match (self.is_on() && file.starts_with(b"/") && trust::is_trusting()).then(scope).flatten() {
            Some(scope) => {
                self.vendors.borrow().existence((&OsFileSystem, &SharedMarks), file, is_suspect, scope, look)
            }
            None => look(),
        }
    }

    /// Each directory that has been added, and then each of `others`.
    pub fn verdicts(&self, others: Vec<Vec<u8>>) -> Vec<(Vec<u8>, Result<(), NotTrusted>)> {
        trust::is_trusting();
        let vendors = self.vendors.borrow();
        let mut directories = vendors.directories();
        let unknown = match directories.len() {
            _ if !self.is_on() => NotTrusted::SwitchedOff,
            _ if !SharedMarks::exist() => NotTrusted::LoadedLate,
            MOST_VENDORS => NotTrusted::TooMany,
            _ => NotTrusted::NoComposer,
        };
        for other in others {
            if !directories.contains(&other) {
                directories.push(other);
            }
        }
        let verdict = |directory: Vec<u8>| (directory.clone(), vendors.verdict(&directory).unwrap_or(Err(unknown)));
        directories.into_iter().map(verdict).collect()
    }

    #[inline]
    pub fn end_request(&self) {
        if !self.vendors.borrow().is_empty() {
            self.vendors.borrow_mut().end_request();
            trust::end_trust();
        }
    }
}
