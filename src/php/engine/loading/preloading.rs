//! Noted classes that are declared at once, and a look at what a request has declared.

use super::binding::{Binder, Validity};
use crate::autoload::auto_preload::{
    DeclaredName, Dependency, Interference, ListItem, NameKey, Origin, redeclared_name,
};
use crate::autoload::{ClassFile, PathString};
use crate::php::engine::ffi::{self, locator_event};
use crate::php::engine::unwinding::contain;
use crate::php::engine::values::string::{Str, Text};
use ext_php_rs::ffi::zend_class_entry;
use ext_php_rs::types::ZendStr;
use foldhash::HashMap;
use std::ffi::c_void;
use std::ops::Range;
use std::sync::OnceLock;
use std::sync::atomic::AtomicU32;

const _: () = assert!(size_of::<ListItem>() == size_of::<ffi::locator_item>());

/// The classes that lists refer to by number. They are refused once the notes that they are from have been dropped.
#[derive(Default)]
pub struct Entries {
    all: Vec<ffi::locator_entry>,
    /// By the address of the class, and how its path is spelled.
    numbers: HashMap<(usize, usize, u16), u32>,
    validity: Option<Validity>,
}

static LISTENER: OnceLock<fn(NameKey, Interference)> = OnceLock::new();

impl Entries {
    /// With its share of two tables that have grown by half.
    pub const WEIGHT: usize = (size_of::<ffi::locator_entry>() + 33) * 3 / 2;

    /// `None` unless the file has a note for exactly this class, by which it can be declared without PHP's linker.
    pub fn add(&mut self, binder: &Binder, file: &ClassFile<Text>, class: &Str) -> Option<u32> {
        let ((request, validity), note) = (binder.validity()?, binder.note(file)?);
        let mut entry = std::mem::MaybeUninit::uninit();
        // SAFETY: this request has checked the note, and the shim fills in the entry if it says so.
        let entry = unsafe {
            ffi::locator_make_entry(&note, file.to_open().as_ptr(), class.as_ptr(), request.0, entry.as_mut_ptr())
                .then(|| entry.assume_init())?
        };
        let add = || {
            self.all.push(entry);
            self.all.len() as u32 - 1
        };
        let identity = (entry.class as usize, note.spelled as usize, note.spelling);
        (*self.validity.get_or_insert(validity) == validity).then(|| *self.numbers.entry(identity).or_insert_with(add))
    }

    /// The number of this request, if it has checked the notes that these are from.
    fn request(&self, binder: &Binder) -> Option<u64> {
        binder.validity().filter(|&(_, validity)| self.validity == Some(validity)).map(|(request, _)| request.0)
    }

    /// The address of an entry's class, and what that was linked with.
    pub fn dependencies(&self, binder: &Binder, number: u32) -> Option<(usize, Vec<Dependency>)> {
        extern "C" fn add(found: *mut c_void, name: *const ZendStr, class: *const zend_class_entry, is_direct: bool) {
            // SAFETY: the shim passes back the pointer to `found`, and a live name.
            let (found, name) = unsafe { (&mut *found.cast::<Vec<Dependency>>(), Str::at(name).bytes().to_vec()) };
            found.push(Dependency { name, address: (!class.is_null()).then_some(class as usize), is_direct });
        }
        let (entry, mut found) = (self.request(binder).and(self.all.get(number as usize))?, Vec::new());
        // SAFETY: this request holds the memory that the entry points into.
        unsafe { ffi::locator_each_dependency(entry, Some(add), (&raw mut found).cast()) };
        Some((entry.class as usize, found))
    }

    /// Runs no PHP code, and gives how many classes it has declared for each of so many loaders.
    pub fn declare(&mut self, binder: &Binder, items: &[ListItem], loader_count: usize) -> Vec<u32> {
        let mut declared = vec![0; loader_count];
        if let Some(request) = self.request(binder).filter(|_| !items.is_empty()) {
            let list = ffi::locator_list {
                entries: self.all.as_mut_ptr(),
                items: items.as_ptr().cast(),
                declared: declared.as_mut_ptr(),
                entry_count: self.all.len(),
                item_count: items.len(),
                loader_count,
            };
            // SAFETY: this request holds the memory that the entries point into, and the shim keeps within the counts.
            unsafe { ffi::locator_preload(&list, request) };
        }
        declared
    }

    pub fn count(&self) -> usize {
        self.all.len()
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
pub fn each_declared(positions: Range<u32>, mut visit: impl FnMut(DeclaredName)) {
    for position in positions {
        let mut seen = std::mem::MaybeUninit::<ffi::locator_declared>::uninit();
        // SAFETY: the shim checks the position, and fills in a live name if it says so.
        let (seen, name) = unsafe {
            if !ffi::locator_class_at(position, seen.as_mut_ptr()) {
                continue;
            }
            (seen.assume_init(), Str::at(seen.assume_init().name).hold())
        };
        let (name, is_declared) = (name.bytes(), seen.key_hash != 0);
        let key = if is_declared { NameKey::of(seen.key_hash) } else { key_of(name) };
        let origin = if seen.file_hash == 0 { Origin::ELSEWHERE } else { Origin::of(seen.file_hash) };
        visit(DeclaredName { key, name, origin, is_declared, is_cached: seen.is_cached });
    }
}

fn key_of(name: &[u8]) -> NameKey {
    NameKey::of(<Text as PathString>::hash(&name.to_ascii_lowercase()))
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

/// The words that all workers share. There are none if the extension was loaded late.
pub fn shared_words(_: &Binder) -> &[AtomicU32] {
    let mut count = 0;
    // SAFETY: the words are mapped from the module's start to its end, and no binder is used outside that time. They
    // are only ever reached as atomic ones.
    unsafe {
        let words = ffi::locator_shared_words(&mut count);
        if words.is_null() { &[] } else { std::slice::from_raw_parts(words.cast(), count) }
    }
}

/// For the rest of the request, the listener hears of the includes that a preloaded class would change.
pub fn watch_includes() {
    // SAFETY: this only sets a pointer of this thread's.
    unsafe { ffi::locator_watch_includes() }
}

extern "C" fn on_event(event: locator_event, subject: *const ZendStr) {
    // SAFETY: the shim passes a live string.
    let subject = unsafe { Str::at(subject) }.bytes();
    let (class, conflict) = match event {
        locator_event::LOCATOR_ERROR => (redeclared_name(subject), Interference::OtherVersion),
        locator_event::LOCATOR_INCLUDED => (Some(subject), Interference::Included),
        locator_event::LOCATOR_REWRITTEN => (Some(subject), Interference::Rewritten),
        locator_event::LOCATOR_GUARDED_CHILD => (Some(subject), Interference::GuardedChild),
    };
    if let Some((listener, class)) = LISTENER.get().zip(class) {
        contain(|| listener(key_of(class), conflict));
    }
}

/// # Safety
/// Only while the module starts.
pub(in crate::php::engine) unsafe fn start(listener: fn(NameKey, Interference), is_late: bool) {
    LISTENER.get_or_init(|| listener);
    // SAFETY: the caller's promise.
    unsafe { ffi::locator_conflicts_startup(is_late, Some(on_event)) }
}
