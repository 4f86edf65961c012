//! Bailouts and panics, neither of which may cross the boundary.

use super::ffi;
use ext_php_rs::zend::{CatchError, try_catch};
use std::panic::AssertUnwindSafe;

/// Runs `work`, and gives `None` if it panics.
#[inline(always)]
pub fn contain<R>(work: impl FnOnce() -> R) -> Option<R> {
    std::panic::catch_unwind(AssertUnwindSafe(work)).ok()
}

/// Whether an exception is pending, or a bailout waits to be resumed.
#[inline]
pub fn is_unwinding() -> bool {
    // SAFETY: this only reads two flags.
    unsafe { ffi::locator_is_unwinding() }
}

/// The shim's `GUARDED`, for calls that ext-php-rs makes. `work` must own nothing on Rust's heap.
pub(super) fn guarded<R>(work: impl FnOnce() -> R) -> Option<R> {
    // SAFETY: this only reads a flag.
    if unsafe { ffi::locator_has_bailed() } {
        return None;
    }
    let result = try_catch(AssertUnwindSafe(work));
    if let Err(error) = &result {
        // SAFETY: this only sets the flag.
        unsafe { ffi::locator_set_bailed(matches!(error, CatchError::Bailout)) };
    }
    result.ok()
}

/// Runs `work` with PHP out of reach, so that the values it drops are left to the request's allocator.
pub fn without_php(work: impl FnOnce()) {
    // SAFETY: these only read and set a flag.
    unsafe {
        let had_bailed = ffi::locator_has_bailed();
        ffi::locator_set_bailed(true);
        contain(work);
        ffi::locator_set_bailed(had_bailed);
    }
}

/// The body of a function that PHP calls: `None` after a panic, and no return after a bailout.
///
/// # Safety
/// Neither the caller's frames, up to PHP's, nor the result may own anything.
#[inline(always)]
pub(super) unsafe fn entry_point<R: Copy>(work: impl FnOnce() -> R) -> Option<R> {
    let result = contain(work);
    // SAFETY: the caller's promise.
    unsafe { ffi::locator_resume_bailout() };
    result
}
