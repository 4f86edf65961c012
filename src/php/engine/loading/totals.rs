//! The memory in which all workers keep their [`Totals`].

use crate::autoload::Totals;
use crate::php::engine::ffi;
use std::sync::atomic::{AtomicPtr, Ordering::Relaxed};

static SHARED: AtomicPtr<Totals> = AtomicPtr::new(std::ptr::null_mut());

/// `None` if the extension was loaded after the workers were forked, which leaves them nothing to share.
#[inline]
pub fn with_totals<R>(work: impl FnOnce(&Totals) -> R) -> Option<R> {
    // SAFETY: the pointer is null, or to memory that is mapped until the module stops. Zeros are valid totals.
    unsafe { SHARED.load(Relaxed).as_ref() }.map(work)
}

/// # Safety
/// Only while the module starts.
pub(in crate::php::engine) unsafe fn start(is_late: bool) {
    if !is_late {
        // SAFETY: this only maps memory.
        SHARED.store(unsafe { ffi::locator_share(size_of::<Totals>()) }.cast(), Relaxed);
    }
}

/// # Safety
/// Only while the module stops.
pub(in crate::php::engine) unsafe fn stop() {
    // SAFETY: no request runs any more, and the pointer is null or the one that `start` got.
    unsafe { ffi::locator_unshare(SHARED.swap(std::ptr::null_mut(), Relaxed).cast(), size_of::<Totals>()) };
}
