//! What OPcache says through its public functions. Without OPcache each answer is that of an idle one.

use crate::php::engine::ffi;
use crate::php::engine::values::string::Str;
use crate::php::engine::values::table::Table;
use crate::php::engine::values::value::{Held, Value};
use crate::support::cache::Restarts;

pub struct Status {
    /// For this request.
    pub is_enabled: bool,
    pub restarts: Restarts,
    /// How many functions, classes and scripts are preloaded. Each call lists them all.
    pub preloaded: usize,
}

/// OPcache raises one of three counters when it carries out a restart. See `accel_activate()`.
pub fn status() -> Status {
    // SAFETY: `out` is a zval to write to.
    let status = Held::filled(|out| unsafe { ffi::locator_opcache_status(out) });
    let flag = |name| status.item(name).is_some_and(Value::is_true);
    let (statistics, preloaded) = (status.item("opcache_statistics"), status.item("preload_statistics"));
    let counters = ["oom_restarts", "hash_restarts", "manual_restarts"].map(|name| statistics?.item(name)?.integer());
    let restarts = Restarts {
        count: counters.iter().flatten().sum(),
        is_pending: flag("restart_pending") || flag("restart_in_progress"),
    };
    let lists = preloaded.and_then(Value::table).into_iter().flat_map(Table::iter).filter_map(|(_, list)| list.table());
    Status {
        is_enabled: flag("opcache_enabled") && counters.iter().all(Option::is_some),
        restarts,
        preloaded: lists.map(Table::count).sum(),
    }
}

pub fn has_script(path: &Str) -> bool {
    // SAFETY: the shim only reads the path.
    unsafe { ffi::locator_opcache_has_script(path.as_ptr()) }
}
