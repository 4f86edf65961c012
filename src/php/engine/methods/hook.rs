//! Standing in front of one of PHP's own functions.

use super::signature::RawHandler;
use crate::autoload::OtherHook;
use crate::php::engine::ffi;
use crate::php::engine::values::table::Table;
use ext_php_rs::ffi::{ZEND_INTERNAL_FUNCTION, zif_handler};
use ext_php_rs::types::Zval;
use ext_php_rs::zend::ExecuteData;
use std::ffi::c_void;
use std::sync::atomic::{AtomicPtr, Ordering};

pub(in crate::php::engine) struct Hook {
    name: &'static str,
    original: AtomicPtr<()>,
}

/// Names the extension whose `function` sits in the hook with this name.
pub(in crate::php::engine) fn other_hook(name: &'static str, function: *const c_void) -> OtherHook {
    // SAFETY: the shim does not call the function, and gives null or a C string.
    let owner = unsafe { ffi::copy_of(ffi::locator_owner(function)) };
    OtherHook { name, extension: owner.map(|owner| String::from_utf8_lossy(&owner).into_owned()) }
}

impl Hook {
    pub const fn new(name: &'static str) -> Self {
        Self { name, original: AtomicPtr::new(std::ptr::null_mut()) }
    }

    /// `None` if PHP has no such function, or has disabled it.
    fn slot(&self) -> Option<*mut zif_handler> {
        // SAFETY: the function table holds functions, and nothing changes it meanwhile.
        unsafe {
            let function = Table::at(ffi::locator_function_table()).get(self.name.as_bytes())?.0.value.func;
            (u32::from((*function).type_) == ZEND_INTERNAL_FUNCTION)
                .then(|| &raw mut (*function).internal_function.handler)
        }
    }

    pub fn original(&self) -> zif_handler {
        // SAFETY: the pointer is null, or the handler that `install` found.
        unsafe { std::mem::transmute::<*mut (), zif_handler>(self.original.load(Ordering::Relaxed)) }
    }

    /// Notes the function's handler, and puts `ours` in its place. False if there is no such function.
    ///
    /// # Safety
    /// Only while the module starts, and once.
    pub unsafe fn install(&self, ours: RawHandler) -> bool {
        let Some(slot) = self.slot() else { return false };
        // SAFETY: no other thread runs yet, and the two kinds of handler differ only as references do from pointers.
        unsafe {
            self.original.store((*slot).map_or(std::ptr::null_mut(), |handler| handler as *mut ()), Ordering::Relaxed);
            *slot = std::mem::transmute::<RawHandler, zif_handler>(ours);
        }
        true
    }

    /// # Safety
    /// Only while the module stops.
    pub unsafe fn uninstall(&self) {
        if let (Some(slot), Some(original)) = (self.slot(), self.original()) {
            // SAFETY: no other thread runs any more.
            unsafe { *slot = Some(original) }
        }
    }

    /// # Safety
    /// PHP has called our handler with these, and no frame since owns anything: the function may bail out.
    #[inline]
    pub unsafe fn pass_on(&self, frame: &mut ExecuteData, result: &mut Zval) {
        if let Some(handler) = self.original() {
            // SAFETY: the caller's promise.
            unsafe { handler(frame, result) }
        }
    }
}
