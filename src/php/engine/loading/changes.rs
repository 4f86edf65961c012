//! Hearing of what the process itself does to links and to OPcache.

use crate::php::engine::ffi;
use crate::php::engine::methods::call::arguments;
use crate::php::engine::methods::hook::Hook;
use crate::php::engine::unwinding::entry_point;
use crate::php::engine::values::value::Value;
use ext_php_rs::ffi::zend_result;
use ext_php_rs::types::Zval;
use ext_php_rs::zend::ExecuteData;
use std::sync::{Mutex, OnceLock};

pub struct ChangeListener {
    /// The path may have been removed, renamed, replaced, or made a link.
    pub path_changed: fn(path: &[u8]),
    pub opcache_was_reset: fn(),
}

static LISTENER: OnceLock<&ChangeListener> = OnceLock::new();

#[inline]
fn listener() -> &'static ChangeListener {
    LISTENER.get().expect("BUG: PHP has called a hook before the module started")
}

/// Each with the positions of the arguments that it changes.
static PATHS: [(Hook, &[usize]); 3] =
    [(Hook::new("unlink"), &[0]), (Hook::new("rename"), &[0, 1]), (Hook::new("symlink"), &[1])];
static RESET: Hook = Hook::new("opcache_reset");
static COMPILE: Hook = Hook::new("opcache_compile_file");
static INVALIDATE: Hook = Hook::new("opcache_invalidate");
static NEXT_AFTER_STARTUP: Mutex<Option<unsafe extern "C" fn() -> zend_result>> = Mutex::new(None);

extern "C" fn on_change<const INDEX: usize>(frame: &mut ExecuteData, result: &mut Zval) {
    let (hook, positions) = &PATHS[INDEX];
    // SAFETY: PHP has called us, and nothing is owned here.
    unsafe {
        // PHP converts a Stringable argument in place, so it is a string afterwards. See `zend_parse_arg_str_weak()`.
        hook.pass_on(frame, result);
        let paths = positions.iter().filter_map(|&position| arguments(frame).get(position).and_then(Value::bytes));
        entry_point(|| {
            for path in paths {
                (listener().path_changed)(path);
            }
        });
    }
}

extern "C" fn on_reset(frame: &mut ExecuteData, result: &mut Zval) {
    // SAFETY: PHP has called us, and nothing is owned here.
    unsafe {
        RESET.pass_on(frame, result);
        entry_point(listener().opcache_was_reset);
    }
}

extern "C" fn on_compile_file(frame: &mut ExecuteData, result: &mut Zval) {
    let path = if let [path] = arguments(frame) { path.string() } else { None };
    // SAFETY: PHP has called us, the path is alive, and nothing is owned here.
    unsafe {
        if path.is_some_and(|path| ffi::locator_is_compiled_already(COMPILE.original(), path.as_ptr())) {
            return result.set_bool(true);
        }
        let start = ffi::locator_class_table_end();
        COMPILE.pass_on(frame, result);
        ffi::locator_pass_over_compiled(start);
    }
}

extern "C" fn on_invalidate(frame: &mut ExecuteData, result: &mut Zval) {
    // SAFETY: PHP has called us, the path is alive, and nothing is owned here.
    unsafe {
        // PHP converts a Stringable argument in place, so it is a string afterwards.
        INVALIDATE.pass_on(frame, result);
        if let Some(path) = arguments(frame).first().and_then(Value::string) {
            ffi::locator_notice_invalidation(path.as_ptr());
            ffi::locator_resume_bailout();
        }
    }
}

/// False if OPcache's functions are not there yet.
///
/// # Safety
/// Only while PHP starts.
unsafe fn hook_opcache() -> bool {
    // SAFETY: the caller's promise.
    unsafe { RESET.install(on_reset) | COMPILE.install(on_compile_file) | INVALIDATE.install(on_invalidate) }
}

/// OPcache is a Zend extension, so its functions are registered after every module has started.
extern "C" fn after_startup() -> zend_result {
    let next = NEXT_AFTER_STARTUP.lock().ok().and_then(|mut next| next.take());
    // SAFETY: `zend_post_startup()` calls this once, before any other thread runs.
    unsafe {
        hook_opcache();
        next.map_or(0, |next| next())
    }
}

/// # Safety
/// Only while the module starts.
pub(in crate::php::engine) unsafe fn start(listener: &'static ChangeListener, is_late: bool) {
    LISTENER.get_or_init(|| listener);
    // SAFETY: the caller's promise.
    unsafe {
        for ((hook, _), ours) in PATHS.iter().zip([on_change::<0>, on_change::<1>, on_change::<2>]) {
            hook.install(ours);
        }
        if !hook_opcache()
            && !is_late
            && let Ok(mut next) = NEXT_AFTER_STARTUP.lock()
        {
            *next = ffi::zend_post_startup_cb;
            ffi::zend_post_startup_cb = Some(after_startup);
        }
    }
}

/// # Safety
/// Only while the module stops.
pub(in crate::php::engine) unsafe fn stop() {
    for hook in PATHS.iter().map(|(hook, _)| hook).chain([&RESET, &COMPILE, &INVALIDATE]) {
        // SAFETY: the caller's promise.
        unsafe { hook.uninstall() }
    }
}
