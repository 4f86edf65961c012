//! Replaying a file that only declares functions. `functions.c` works out the steps, and follows them.

use crate::php::engine::ffi;
use crate::php::engine::request::RequestId;
use crate::php::engine::unwinding::contain;
use ext_php_rs::ffi::zend_op_array;
use std::sync::OnceLock;

/// The code of a file from OPcache's memory, which an include is about to run. It exists only during the listener's call.
pub struct IncludedCode(*mut zend_op_array);

/// The steps of one file; none if it cannot be replayed. They point into OPcache's memory.
pub(super) struct Steps(Box<[ffi::locator_step]>);

static LISTENER: OnceLock<fn(&mut IncludedCode)> = OnceLock::new();

impl IncludedCode {
    /// Tells it from any other code, until OPcache restarts.
    pub(super) fn address(&self) -> usize {
        // SAFETY: the code is alive during the listener's call.
        unsafe { (*self.0).opcodes as usize }
    }

    pub(super) fn steps(&self) -> Steps {
        // SAFETY: the code is alive. The shim fills in as many steps as it says, and at most one for each instruction.
        unsafe {
            let mut steps = Vec::with_capacity((*self.0).last as usize);
            let count = ffi::locator_plan_functions(self.0, steps.as_mut_ptr());
            steps.set_len(count as usize);
            Steps(steps.into())
        }
    }

    /// Whether the functions have been declared, and only the `return` is left to run.
    ///
    /// # Safety
    /// The steps are of this code, and `request` is one that holds OPcache's memory as it was when they were made.
    pub(super) unsafe fn replay(&mut self, Steps(steps): &Steps, request: RequestId) -> bool {
        // SAFETY: the caller's promise.
        !steps.is_empty() && unsafe { ffi::locator_replay_functions(self.0, steps.as_ptr(), request.0) }
    }
}

impl Steps {
    /// The bytes that they take, with their entry in a table.
    pub(super) fn weight(&self) -> usize {
        size_of_val(&*self.0) + 80
    }
}

extern "C" fn offer(code: *mut zend_op_array) {
    if let Some(listener) = LISTENER.get() {
        contain(|| listener(&mut IncludedCode(code)));
    }
}

/// # Safety
/// Only while the module starts.
pub(in crate::php::engine) unsafe fn start(listener: fn(&mut IncludedCode), is_late: bool) {
    LISTENER.get_or_init(|| listener);
    // SAFETY: the caller's promise.
    unsafe { ffi::locator_front_startup(Some(offer), is_late) }
}
