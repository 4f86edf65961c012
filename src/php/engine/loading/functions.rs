//! Replaying a file that only declares functions. `functions.c` works out the steps, and follows them.

use crate::php::engine::ffi;
use crate::php::engine::unwinding::contain;
use ext_php_rs::ffi::zend_op_array;
use std::sync::OnceLock;

/// The code of a file from OPcache's memory, which an include is about to run. It exists only during the listener's call.
pub struct IncludedCode(*const zend_op_array);

/// The steps of one file; none if it cannot be replayed. They point into OPcache's memory.
pub(super) struct Steps(Box<[ffi::locator_step]>);

/// The steps by which the listener wants its code replayed. The shim follows them before any PHP code runs.
pub struct Replay(*const ffi::locator_step);

static LISTENER: OnceLock<fn(&IncludedCode) -> Option<Replay>> = OnceLock::new();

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
}

impl Steps {
    /// # Safety
    /// The steps are of the listener's code, and stay until it has returned. This request holds OPcache's memory as it
    /// was when they were made.
    pub(super) unsafe fn replay(&self) -> Option<Replay> {
        self.0.first().map(|_| Replay(self.0.as_ptr()))
    }

    /// The bytes that they take, with their entry in a table.
    pub(super) fn weight(&self) -> usize {
        size_of_val(&*self.0) + 80
    }
}

/// How many function files this request has replayed.
pub fn replays() -> u32 {
    // SAFETY: this only reads a count.
    unsafe { ffi::locator_replays() }
}

extern "C" fn find_steps(code: *const zend_op_array) -> *const ffi::locator_step {
    contain(|| LISTENER.get()?(&IncludedCode(code))).flatten().map_or(std::ptr::null(), |Replay(steps)| steps)
}

/// # Safety
/// Only while the module starts.
pub(in crate::php::engine) unsafe fn start(listener: fn(&IncludedCode) -> Option<Replay>, is_late: bool) {
    LISTENER.get_or_init(|| listener);
    // SAFETY: the caller's promise.
    unsafe { ffi::locator_functions_startup(Some(find_steps), is_late) }
}
