//! What OPcache says through its public functions. Without OPcache each answer is that of an idle one.

use super::ffi;
use super::value::{Held, Value};
use crate::cache::Restarts;
use std::ffi::CStr;

fn call(function: &CStr, argument: Held) -> Held {
    // SAFETY: each of our calls has the one argument that its function takes, and `out` is a zval to write to.
    Held::filled(|out| unsafe { ffi::locator_call_opcache(function.as_ptr(), &(*argument).0, out) })
}

/// `accel_activate()` raises one of three counters when it carries out a restart.
pub fn restarts() -> Restarts {
    let status = call(c"opcache_get_status", false.into());
    let counter = |name| status.item("opcache_statistics")?.item(name)?.integer();
    Restarts {
        count: ["oom_restarts", "hash_restarts", "manual_restarts"].into_iter().filter_map(counter).sum(),
        is_pending: status.item("restart_pending").is_some_and(Value::is_true),
    }
}

pub fn has_script(path: &[u8]) -> bool {
    call(c"opcache_is_script_cached", path.into()).is_true()
}
