//! Notes of what an include did, and declaring a class from one. `autoload::notes` says when they are valid.

use super::functions::{IncludedCode, Replay, Steps};
use super::opcache::{self, Status};
use super::symbols::DeclaredClass;
use crate::autoload::{ClassFile, NotBinding, Notes, PathKey, ToBind, is_known_php};
use crate::php::engine::ffi::{self, locator_bound, locator_objection};
use crate::php::engine::methods::hook::other_hook;
use crate::php::engine::request::RequestId;
use crate::php::engine::values::string::{Str, Text};
use crate::support::cache::{Cache, Share};
use foldhash::HashMap;
use std::cell::{Cell, RefCell};
use std::collections::hash_map::Entry;
use std::ffi::CStr;
use std::ptr;
use std::sync::atomic::{AtomicU64, Ordering};

/// What an include did, on its way to [`Binder::keep`]. It cannot be read, and no later request accepts it.
pub struct Note(pub(in crate::php::engine) ffi::locator_note, pub(in crate::php::engine) RequestId);

/// A class that must be [linked](super::include::link) before any other code runs.
#[must_use]
pub struct Unlinked(pub(in crate::php::engine) Note);

pub enum Bound {
    Linked,
    ToLink(Unlinked),
    Declined,
}

/// The notes of this thread. None leaves it, and none is followed outside a request that has checked them.
#[derive(Default)]
pub struct Binder {
    notes: Notes<ffi::locator_note>,
    /// The request that has read OPcache's status while it held the shared memory, and has found no hook in the way.
    held_by: Cell<Option<RequestId>>,
    /// The same request, if no setting keeps it from binding either.
    checked_by: Cell<Option<RequestId>>,
    /// Given out when first asked for, and taken back when the notes are dropped.
    validity: Cell<Option<Validity>>,
    /// How often a note has been added or changed.
    changes: Cell<u64>,
    /// By the address of the code.
    function_files: RefCell<HashMap<usize, Steps>>,
}

/// Stands for one binder's notes between two restarts of OPcache. What is made from them is refused under any other.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Validity(u64);

/// What the engine knows to be in the way. An idle OPcache does not count.
pub fn objection() -> Option<NotBinding> {
    if !is_known_php(ffi::PHP_VERSION_ID) {
        return Some(NotBinding::UnknownPhp);
    }
    let mut hook = ffi::locator_hook { name: c"".as_ptr(), function: ptr::null() };
    // SAFETY: the shim reads settings and hooks, and names a hook with a static string.
    let (objection, name) = unsafe { (ffi::locator_binding_objection(&mut hook), CStr::from_ptr(hook.name)) };
    match objection {
        locator_objection::LOCATOR_NO_OBJECTION => None,
        locator_objection::LOCATOR_NO_OPCACHE => Some(NotBinding::NoOpcache),
        locator_objection::LOCATOR_HOOKED => Some(NotBinding::Hooked(other_hook(name.to_str().ok()?, hook.function))),
        locator_objection::LOCATOR_FILES_WRAPPED => Some(NotBinding::FilesWrapped),
        locator_objection::LOCATOR_LOADED_LATE => Some(NotBinding::LoadedLate),
    }
}

/// Whether no restart of OPcache can happen before this request ends.
pub fn is_shared_memory_held() -> bool {
    // SAFETY: this only reads the frames of the running code.
    unsafe { ffi::locator_is_shared_memory_held() }
}

/// Whether this PHP lays out OPcache's record of a file in a way that we do not know, so that no note can be taken.
pub fn are_records_unreadable() -> bool {
    // SAFETY: this only reads two flags.
    unsafe { ffi::locator_are_records_unreadable() }
}

#[inline]
fn key_of(path: &Str) -> PathKey<'_> {
    if path.is_permanent() { PathKey::Address(path.address()) } else { PathKey::Text(path.bytes()) }
}

#[inline(always)]
fn key(file: &ClassFile<Text>) -> PathKey<'_> {
    match file.note_key {
        Some(digest) if file.pinned.is_none() => PathKey::Digest(digest),
        _ => key_of(file.to_open()),
    }
}

impl Binder {
    /// What one note takes of `locator.cache_size`.
    pub const NOTE_WEIGHT: usize = Notes::<ffi::locator_note>::WEIGHT;

    /// Reads OPcache's status, and drops the notes if it has restarted. They can then be used, unless there is an
    /// `objection`, which must cover that of [`objection()`].
    pub fn ask_opcache(&self, cache: &Cache, objection: Option<NotBinding>) -> Status {
        let is_held = objection.as_ref().is_none_or(NotBinding::is_about_includes) && is_shared_memory_held();
        let status = opcache::status();
        if self.notes.follow(status.restarts, cache) {
            self.forget(cache);
        }
        self.held_by.set((is_held && status.is_enabled && !status.restarts.is_pending).then(RequestId::current));
        self.checked_by.set(self.held_by.get().filter(|_| objection.is_none()));
        status
    }

    /// Whether what lies in OPcache's shared memory can be known by its address.
    #[inline]
    pub fn trusts_addresses(&self) -> bool {
        self.held_by.get().is_some()
    }

    /// Whether notes can be taken and used.
    #[inline]
    pub fn is_checked(&self) -> bool {
        self.checked_by.get().is_some()
    }

    pub fn keep(&self, file: &ClassFile<Text>, Note(note, request): Note, cache: &Cache) {
        if self.checked_by.get() == Some(request) {
            if self.note(file).is_none_or(|old| (old.script, old.linked) != (note.script, note.linked)) {
                self.changes.update(|changes| changes + 1);
            }
            self.notes.keep(key(file), note, cache);
        }
    }

    /// The real name of the file that would be bound.
    pub fn noted_file(&self, file: &ClassFile<Text>) -> Option<Text> {
        let (request, note) = (self.checked_by.get()?, self.notes.find(key(file))?);
        // SAFETY: as in `bind`. The name lies in the same memory.
        unsafe { Str::hold_if_any(ffi::locator_noted_file(&note, file.to_open().as_ptr(), request.0)) }
    }

    /// Runs no PHP code.
    #[inline(always)]
    pub fn bind(&self, file: &ClassFile<Text>) -> Bound {
        let (Some(request), Some(note)) = (self.checked_by.get(), self.notes.find(key(file))) else {
            return Bound::Declined;
        };
        // SAFETY: the shim follows the note only in the request that has checked it, which holds its memory.
        match unsafe { ffi::locator_bind(&note, file.to_open().as_ptr(), request.0) } {
            locator_bound::LOCATOR_BOUND => Bound::Linked,
            locator_bound::LOCATOR_TO_LINK => Bound::ToLink(Unlinked(Note(note, request))),
            locator_bound::LOCATOR_DECLINED => Bound::Declined,
        }
    }

    /// As [`Self::bind`], if the file is noted, needs no vetting and no linking, and holds the class of this name.
    /// Otherwise it gives the path of a cached hit as a PHP string, if its note has one.
    #[inline(always)]
    pub fn bind_at_once<'a>(&self, file: ToBind<Text>, lower_case: &'a Str) -> Result<DeclaredClass<'a>, Option<Text>> {
        let (key, path) = match file {
            ToBind::Mapped(path) => (key_of(path), path.as_ptr()),
            ToBind::Cached(key) => (key, ptr::null_mut()),
        };
        let RequestId(request) = self.checked_by.get().ok_or(None)?;
        let bound = self.notes.peek(
            key,
            #[inline(always)]
            // SAFETY: as in `bind`; and the path is null or alive. The shim gives null, or else the class that it has
            // declared, or a string in the memory that this request holds.
            |note| unsafe {
                match DeclaredClass::at(ffi::locator_bind_wanted(note, path, request, lower_case.as_ptr())) {
                    Some(class) => Ok(class),
                    None if path.is_null() => Err(Str::hold_if_any(ffi::locator_noted_spelling(note, request))),
                    None => Err(None),
                }
            },
        );
        bound.ok_or(None)?
    }

    pub fn count(&self) -> usize {
        self.notes.count()
    }

    pub fn changes(&self) -> u64 {
        self.changes.get()
    }

    /// `None` unless this request has checked the notes.
    pub(super) fn validity(&self) -> Option<(RequestId, Validity)> {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        let request = self.checked_by.get().filter(|request| request.is_current())?;
        let validity = self.validity.get().unwrap_or_else(|| Validity(NEXT.fetch_add(1, Ordering::Relaxed)));
        self.validity.set(Some(validity));
        Some((request, validity))
    }

    /// Changes when the notes are dropped. `None` unless this request has checked them.
    pub fn generation(&self) -> Option<Validity> {
        Some(self.validity()?.1)
    }

    pub(super) fn note(&self, file: &ClassFile<Text>) -> Option<ffi::locator_note> {
        self.notes.find(key(file))
    }

    /// The steps that declare a file's functions in place of its own code, if that is all that the code does.
    pub fn find_steps(&self, code: &IncludedCode, cache: &Cache) -> Option<Replay> {
        self.held_by.get().filter(|request| request.is_current())?;
        let mut files = self.function_files.borrow_mut();
        let steps = match files.entry(code.address()) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(place) => {
                let steps = code.steps();
                if !cache.set_aside(Share::FunctionFiles, cache.share(Share::FunctionFiles) + steps.weight()) {
                    return None;
                }
                place.insert(steps)
            }
        };
        // SAFETY: the steps were made from the code at this address since OPcache last restarted, and are dropped only
        // when it has again.
        unsafe { steps.replay() }
    }

    pub fn forget(&self, cache: &Cache) {
        self.notes.clear(cache);
        self.validity.set(None);
        self.function_files.take();
        cache.set_aside(Share::FunctionFiles, 0);
    }

    pub fn end_request(&self) {
        self.held_by.set(None);
        self.checked_by.set(None);
    }
}
