//! Lists of noted classes that are declared at once, and a look at what a request has declared.

use super::binding::{Binder, Validity};
use crate::autoload::auto_preload::{Sighting, linking_order};
use crate::autoload::{ClassFile, PathString};
use crate::php::engine::ffi;
use crate::php::engine::unwinding::contain;
use crate::php::engine::values::string::{Str, Text};
use ext_php_rs::ffi::zend_class_entry;
use std::ffi::{c_char, c_void};
use std::ops::Range;
use std::sync::OnceLock;

/// A noted class, and the position among the native loaders of the one that would load it.
#[derive(Clone, Copy)]
pub struct ListEntry(ffi::locator_entry, Validity);

/// Each class comes after those that it was linked with. The list is refused once its notes have been dropped.
#[derive(Default)]
pub struct PreloadList {
    entries: Box<[ffi::locator_entry]>,
    validity: Option<Validity>,
    loaders: usize,
}

static CLASH_LISTENER: OnceLock<fn(&[u8])> = OnceLock::new();

impl ListEntry {
    /// `None` unless the file has a note for exactly this class, by which it can be declared without PHP's linker.
    pub fn of(binder: &Binder, file: &ClassFile<Text>, class: &Str, loader: u16) -> Option<Self> {
        let ((request, validity), note) = (binder.validity()?, binder.note(file)?);
        let mut entry = std::mem::MaybeUninit::uninit();
        // SAFETY: this request has checked the note, and the shim fills in the entry if it says so.
        let entry = unsafe {
            ffi::locator_make_entry(&note, file.to_open().as_ptr(), class.as_ptr(), request.0, entry.as_mut_ptr())
                .then(|| entry.assume_init())?
        };
        Some(Self(ffi::locator_entry { loader, ..entry }, validity))
    }

    /// Equal for two entries that declare the same class for the same loader.
    pub fn identity(&self) -> (usize, u16) {
        (self.0.class as usize, self.0.loader)
    }
}

/// The addresses of the program's own classes that an entry's class was linked with.
///
/// # Safety
/// This request holds the memory that the entry points into.
unsafe fn dependencies(entry: &ffi::locator_entry) -> Vec<usize> {
    extern "C" fn add(found: *mut c_void, class: *const zend_class_entry) {
        // SAFETY: the shim passes back the pointer to `found`.
        unsafe { (*found.cast::<Vec<usize>>()).push(class as usize) }
    }
    let mut found = Vec::new();
    // SAFETY: the caller's promise.
    unsafe { ffi::locator_each_dependency(entry, Some(add), (&raw mut found).cast()) };
    found
}

impl PreloadList {
    pub fn new(binder: &Binder, entries: &[ListEntry]) -> Self {
        let Some((_, validity)) = binder.validity() else { return Self::default() };
        let entries: Vec<_> = entries.iter().filter(|entry| entry.1 == validity).map(|entry| entry.0).collect();
        // SAFETY: the entries are from the notes that this request has checked.
        let classes: Vec<_> =
            entries.iter().map(|entry| (entry.class as usize, unsafe { dependencies(entry) })).collect();
        let place = |(index, needs_others)| ffi::locator_entry { needs_others, ..entries[index] };
        let loaders = entries.iter().map(|entry| usize::from(entry.loader) + 1).max().unwrap_or(0);
        Self { entries: linking_order(&classes).into_iter().map(place).collect(), validity: Some(validity), loaders }
    }

    /// Runs no PHP code, and gives how many classes it has declared for each loader.
    pub fn declare(&self, binder: &Binder) -> Vec<u32> {
        let mut declared = vec![0; self.loaders];
        if let Some((request, validity)) = binder.validity()
            && self.validity == Some(validity)
            && !self.entries.is_empty()
        {
            // SAFETY: this request has checked the notes that the entries are from, and each loader has a count.
            unsafe {
                ffi::locator_preload(self.entries.as_ptr(), self.entries.len(), request.0, declared.as_mut_ptr())
            };
        }
        declared
    }

    pub fn count(&self) -> usize {
        self.entries.len()
    }

    pub fn weight(&self) -> usize {
        size_of_val(&*self.entries)
    }
}

/// Tells other extensions' observers of the classes that lists have declared since the last call. They may run PHP code.
pub fn tell_observers() {
    // SAFETY: the shim has its own copies of the notes, which this request has checked.
    unsafe { ffi::locator_tell_observers() }
}

/// The positions in the class table that the program's classes have so far. New ones are added at the end.
pub fn user_classes() -> Range<u32> {
    // SAFETY: these only read two numbers.
    unsafe { ffi::locator_first_user_class()..ffi::locator_class_table_end() }
}

/// Visits each class and alias at these positions, and each class that has been compiled but not declared.
pub fn each_sighting(positions: Range<u32>, mut visit: impl FnMut(Sighting)) {
    for position in positions {
        let mut seen = std::mem::MaybeUninit::<ffi::locator_sighting>::uninit();
        // SAFETY: the shim checks the position, and fills in a live name if it says so.
        let (seen, name) = unsafe {
            if !ffi::locator_class_at(position, seen.as_mut_ptr()) {
                continue;
            }
            (seen.assume_init(), Str::at(seen.assume_init().name).hold())
        };
        let key = if seen.key_hash == 0 { class_key(name.bytes()) } else { seen.key_hash };
        visit(Sighting { key, name: name.bytes(), origin: seen.origin, may_be_listed: seen.may_be_listed });
    }
}

/// The hash under which the class table has a name.
pub fn class_key(name: &[u8]) -> u64 {
    <Text as PathString>::hash(&name.to_ascii_lowercase())
}

/// The real name of the script that PHP started with: the page, or a file that is prepended to it.
pub fn outermost_file() -> Option<Text> {
    // SAFETY: the shim gives null, or the name of code that is running.
    unsafe { Str::hold_if_any(ffi::locator_outermost_file()) }
}

/// The real name of the file whose code is running.
pub fn innermost_file() -> Option<Text> {
    // SAFETY: as above.
    unsafe { Str::hold_if_any(ffi::locator_innermost_file()) }
}

/// A bit for each of `$_SERVER`, `$_ENV` and `$_REQUEST` that PHP has filled.
pub fn filled_globals() -> u8 {
    // SAFETY: this only reads three flags.
    unsafe { ffi::locator_filled_globals() }
}

extern "C" fn on_error(message: *const c_char, length: usize) {
    if let Some(listener) = CLASH_LISTENER.get() {
        // SAFETY: the shim passes `length` readable bytes.
        contain(|| listener(unsafe { std::slice::from_raw_parts(message.cast(), length) }));
    }
}

/// `listener` hears the message of each error and warning in a request that has had classes preloaded.
///
/// # Safety
/// Only while the module starts.
pub(in crate::php::engine) unsafe fn start(listener: fn(&[u8]), is_late: bool) {
    CLASH_LISTENER.get_or_init(|| listener);
    // SAFETY: the caller's promise.
    unsafe { ffi::locator_preloading_startup(is_late, Some(on_error)) }
}
