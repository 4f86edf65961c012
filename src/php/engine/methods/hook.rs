//! Standing in front of one of PHP's own functions.

use super::signature::Handler;
use crate::php::engine::ffi;
use crate::php::engine::values::table::Table;
use crate::php::engine::values::value::Held;
use ext_php_rs::ffi::{ZEND_INTERNAL_FUNCTION, zif_handler};
use ext_php_rs::types::Zval;
use ext_php_rs::zend::ExecuteData;
use std::sync::atomic::{AtomicPtr, Ordering};

pub(in crate::php::engine) struct Hook {
    name: &'static str,
    original: AtomicPtr<()>,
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

    /// Notes the function's handler, and puts `ours`, if given, in its place. False if there is no such function.
    ///
    /// # Safety
    /// Only while the module starts, and once.
    pub unsafe fn install(&self, ours: Option<Handler>) -> bool {
        // SAFETY: no other thread runs yet, and the two kinds of handler differ only as references do from pointers.
        let install = |&slot: &*mut zif_handler| unsafe {
            self.original.store((*slot).map_or(std::ptr::null_mut(), |handler| handler as *mut ()), Ordering::Relaxed);
            ours.inspect(|_| *slot = std::mem::transmute::<Option<Handler>, zif_handler>(ours));
        };
        self.slot().inspect(install).is_some()
    }

    /// # Safety
    /// Only while the module stops.
    pub unsafe fn uninstall(&self) {
        // SAFETY: no other thread runs any more.
        self.slot().filter(|_| self.original().is_some()).inspect(|&slot| unsafe { *slot = self.original() });
    }

    /// # Safety
    /// PHP has called our handler with these, and no frame since owns anything: the function may bail out.
    #[inline]
    pub unsafe fn pass_on(&self, frame: &mut ExecuteData, result: &mut Zval) {
        // SAFETY: the caller's promise.
        self.original().inspect(|handler| unsafe { handler(frame, result) });
    }

    /// Calls PHP's own handler with arguments that it cannot refuse. Null if there is none.
    pub fn call(&self, arguments: &[Held]) -> Held {
        let (handler, first, count) = (self.original(), arguments.as_ptr().cast(), arguments.len() as u32);
        // SAFETY: a `Held` is a zval, the shim copies the arguments, and `out` is a zval to write to.
        Held::filled(|out| _ = handler.inspect(|_| unsafe { ffi::locator_call_handler(handler, first, count, out) }))
    }
}
