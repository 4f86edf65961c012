//! Notes of what an include did, and declaring a class from one. `load::binding` says when they are valid.

use super::ffi::{self, locator_bound, locator_obstacle};
use super::opcache::{self, Status};
use super::string::Str;
use super::symbols::DeclaredClass;
use crate::cache::Memory;
use crate::load::{NotBinding, Notes, PathKey, Slot, is_known_php};
use ext_php_rs::types::ZendStr;
use std::cell::Cell;
use std::ptr::{self, NonNull};

/// A note that may be followed for the rest of this request.
#[derive(Clone, Copy)]
pub struct Note(pub(super) ffi::locator_note);

/// A class that is in the class table, and must be [linked](super::include::link) before any other code runs.
#[must_use]
pub struct Unlinked(pub(super) Note);

pub enum Bound {
    Linked,
    ToLink(Unlinked),
    Declined,
}

/// The notes of this thread. No stale one gets out, which is what makes a [`Note`] safe to follow.
#[derive(Default)]
pub struct Binder {
    notes: Notes<Note>,
    /// The count of discards just before this request last read OPcache's status, while it held the shared memory.
    checked_at: Cell<Option<u64>>,
}

impl Note {
    #[inline(always)]
    pub fn file(&self) -> &Str {
        // SAFETY: the note is valid, and its class has a file.
        unsafe { Str::at(ffi::locator_noted_file(&self.0)) }
    }
}

/// What the engine knows to be in the way.
pub fn obstacle() -> Option<NotBinding> {
    // SAFETY: this only reads settings and hooks.
    match unsafe { ffi::locator_binding_obstacle() } {
        _ if !is_known_php(ffi::PHP_VERSION_ID) => Some(NotBinding::UnknownPhp),
        locator_obstacle::LOCATOR_NO_OBSTACLE => None,
        locator_obstacle::LOCATOR_NO_OPCACHE => Some(NotBinding::NoOpcache),
        locator_obstacle::LOCATOR_HOOKED => Some(NotBinding::Hooked),
        locator_obstacle::LOCATOR_REVALIDATES_PATH => Some(NotBinding::Setting("opcache.revalidate_path")),
        locator_obstacle::LOCATOR_FILES_WRAPPED => Some(NotBinding::FilesWrapped),
        locator_obstacle::LOCATOR_LOADED_LATE => Some(NotBinding::LoadedLate),
    }
}

/// Whether no restart of OPcache can happen before this request ends. Not to be trusted under `opcache.file_cache`.
pub fn is_shared_memory_held() -> bool {
    // SAFETY: this only reads the frames of the running code.
    unsafe { ffi::locator_is_shared_memory_held() }
}

#[inline(always)]
fn discards() -> u64 {
    // SAFETY: this only reads a counter.
    unsafe { ffi::locator_discard_count() }
}

#[inline(always)]
fn key(path: &Str) -> PathKey<'_> {
    if path.is_permanent() { PathKey::Address(path.address()) } else { PathKey::Text(path.bytes()) }
}

impl Binder {
    /// Reads OPcache's status, and drops the notes that it outdates. With `may_bind` the others can then be found.
    pub fn ask_opcache(&self, memory: &Memory, may_bind: bool) -> Status {
        let checked_at = (may_bind && obstacle().is_none() && is_shared_memory_held()).then(discards);
        let status = opcache::status();
        self.notes.follow(status.epoch, memory);
        self.checked_at.set(checked_at.filter(|_| status.is_enabled && !status.epoch.restarts.is_pending));
        status
    }

    /// Whether [`Self::find`] would answer.
    #[inline(always)]
    pub fn is_current(&self) -> bool {
        self.checked_at.get() == Some(discards())
    }

    pub fn is_checked(&self) -> bool {
        self.checked_at.get().is_some()
    }

    #[inline(always)]
    pub fn find(&self, path: &Str) -> Option<(Slot, Option<Note>)> {
        self.is_checked().then(|| self.notes.find(key(path)))
    }

    pub fn keep(&self, slot: Slot, note: Note, memory: &Memory) {
        self.notes.keep(slot, note, memory);
    }

    /// Runs no PHP code.
    #[inline(always)]
    pub fn bind(&self, note: &Note, path: &Str) -> Bound {
        let Some(checked_at) = self.checked_at.get() else { return Bound::Declined };
        // SAFETY: the note came from `find` in this request, so the memory that it points into is held and whole.
        match unsafe { ffi::locator_bind(&note.0, path.as_ptr(), checked_at) } {
            locator_bound::LOCATOR_BOUND => Bound::Linked,
            locator_bound::LOCATOR_TO_LINK => Bound::ToLink(Unlinked(*note)),
            locator_bound::LOCATOR_DECLINED => Bound::Declined,
        }
    }

    /// As [`Self::bind`], if the file is noted, needs no vetting and no linking, and holds the class of this name.
    #[inline(always)]
    pub fn bind_at_once(&self, path: &Str, lower_case: &Str) -> Option<DeclaredClass> {
        self.bind_by(key(path), path.as_ptr(), lower_case)
    }

    /// The same for a path that is no PHP string, and so cannot have its timestamp checked.
    #[inline(always)]
    pub fn bind_text_at_once(&self, path: &[u8], lower_case: &Str) -> Option<DeclaredClass> {
        self.bind_by(PathKey::Text(path), ptr::null_mut(), lower_case)
    }

    #[inline(always)]
    fn bind_by(&self, key: PathKey, path: *mut ZendStr, lower_case: &Str) -> Option<DeclaredClass> {
        let checked_at = self.checked_at.get()?;
        // SAFETY: as in `bind`; and the path is null or alive.
        let bind = |note: &Note| unsafe { ffi::locator_bind_wanted(&note.0, path, checked_at, lower_case.as_ptr()) };
        NonNull::new(self.notes.peek(key, bind)?).map(DeclaredClass)
    }

    pub fn count(&self) -> usize {
        self.notes.count()
    }

    pub fn forget(&self, memory: &Memory) {
        self.notes.clear(memory);
    }

    pub fn end_request(&self) {
        self.checked_at.set(None);
    }
}
