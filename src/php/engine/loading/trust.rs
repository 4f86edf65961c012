//! The shared table of marks, and telling `trust.c` which of them hold. [`crate::autoload::vendors`] has the rules.

use crate::autoload::vendors::{MOST_VENDORS, Mark, Marks};
use crate::php::engine::ffi;
use crate::php::engine::unwinding::contain;
use crate::php::engine::values::string::Str;
use crate::support::cache;
use ext_php_rs::types::ZendStr;
use std::sync::OnceLock;

const _: () = assert!(MOST_VENDORS == ffi::LOCATOR_MOST_VENDORS as usize);

/// Neither may run PHP code. They are called while a class is being bound.
pub struct TrustListener {
    /// The request has lasted into another second, so it may be time to look at Composer's files again. This is called for
    /// each file until [`trust`] has been.
    pub look_again: fn(),
    pub mark_for_script: fn(real: &[u8]) -> Option<Mark>,
}

static LISTENER: OnceLock<&TrustListener> = OnceLock::new();

pub struct SharedMarks;

impl SharedMarks {
    /// Without a table, no mark is kept.
    pub fn exist() -> bool {
        // SAFETY: this only reads a pointer.
        unsafe { ffi::locator_has_marks() }
    }
}

impl Marks for SharedMarks {
    fn get(&self, key: u64) -> Option<Mark> {
        // SAFETY: each key has a place in the table.
        Some(Mark(unsafe { ffi::locator_get_mark(key) })).filter(|mark| mark.0 != 0)
    }

    fn put(&self, key: u64, Mark(value): Mark) {
        // SAFETY: as in `get`.
        unsafe { ffi::locator_put_mark(key, value) }
    }
}

/// From now on, OPcache does not check a script that has a mark from one of these on.
pub fn trust(least_marks: Vec<Mark>) {
    let numbers: Vec<u64> = least_marks.into_iter().map(|mark| mark.0).collect();
    // SAFETY: the shim copies the numbers.
    unsafe { ffi::locator_trust(numbers.as_ptr(), numbers.len()) }
}

/// Takes the place in front of OPcache, where each include passes, unless another extension has it.
pub fn watch_includes() {
    // SAFETY: the shim only reads and sets a hook.
    unsafe { _ = ffi::locator_has_opcache() && ffi::locator_go_in_front().is_null() }
}

pub fn end_trust() {
    // SAFETY: this only resets the state of this thread.
    unsafe { ffi::locator_end_trust() }
}

/// Whether any directory is trusted. It may call [`TrustListener::look_again`].
#[inline]
pub fn is_trusting() -> bool {
    // SAFETY: this reads the state of this thread, and calls nothing but the listener.
    unsafe { ffi::locator_is_trusting() }
}

extern "C" fn look_again() {
    if contain(|| LISTENER.get().map(|listener| (listener.look_again)())).is_none() {
        end_trust();
    }
}

extern "C" fn mark_for(real: *const ZendStr) -> u64 {
    // SAFETY: the shim passes a live string.
    let real = unsafe { Str::at(real) }.bytes();
    contain(|| (LISTENER.get()?.mark_for_script)(real)).flatten().map_or(0, |mark| mark.0)
}

/// # Safety
/// Only while the module starts.
pub(in crate::php::engine) unsafe fn start(listener: &'static TrustListener, is_late: bool) {
    LISTENER.get_or_init(|| listener);
    // The workers must hash alike, so the seed is chosen before they are forked.
    cache::hasher();
    // SAFETY: the caller's promise.
    unsafe {
        ffi::locator_marks_startup(is_late);
        ffi::locator_trust_startup(ffi::locator_trust_listener {
            look_again: Some(look_again),
            mark_for: Some(mark_for),
        });
    }
}
