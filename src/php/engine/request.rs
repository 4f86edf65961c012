//! Facts about the running request.

use super::ffi;
use crate::autoload::StartOptions;
use std::ffi::CStr;

/// `None` for code from the command line or standard input.
pub fn entry_script() -> Option<Vec<u8>> {
    // SAFETY: the shim returns null or a C string that lasts for the request.
    let script = unsafe { ffi::copy_of(ffi::locator_entry_script()) };
    script.filter(|script| !script.is_empty() && script != b"Standard input code")
}

/// `None` if the setting is unknown or empty.
pub fn ini(name: &CStr) -> Option<Vec<u8>> {
    // SAFETY: the shim reads the name, and returns null or a C string that stays until PHP code runs again.
    unsafe { ffi::copy_of(ffi::locator_ini(name.as_ptr())) }.filter(|value| !value.is_empty())
}

/// As PHP reads a switch. False if the setting is unknown.
pub fn is_on(name: &CStr) -> bool {
    // SAFETY: the shim only reads the name and the setting.
    unsafe { ffi::locator_ini_is_on(name.as_ptr()) }
}

pub fn is_command_line() -> bool {
    // SAFETY: the shim returns a static C string.
    unsafe { ffi::copy_of(ffi::locator_sapi_name()) }.is_some_and(|name| name == b"cli")
}

pub fn start_options() -> StartOptions {
    // SAFETY: the shim gives null pointers, or C strings that last as long as the process.
    unsafe {
        let options = ffi::locator_start_options();
        let [settings, library] =
            [options.settings, options.library].map(|text| ffi::copy_of(text).unwrap_or_default());
        StartOptions { ignores_ini: options.ignores_ini, ini: ffi::copy_of(options.ini), settings, library }
    }
}

/// OPcache runs the preload script as a request of its own, while PHP is still starting. See `accel_finish_startup()`.
pub fn is_preloading() -> bool {
    is_starting()
}

pub(super) fn is_starting() -> bool {
    // SAFETY: this only reads a flag.
    unsafe { ffi::locator_is_starting() }
}

/// Empties PHP's realpath cache and its stat cache, as PHP's own `rename()` does.
pub fn forget_paths() {
    // SAFETY: the shim runs no PHP code, and nothing of ours points into those caches.
    unsafe { ffi::locator_forget_paths() }
}

/// Tells live fibers apart; 0 outside any.
pub fn active_fiber() -> usize {
    // SAFETY: this only reads a pointer.
    unsafe { ffi::locator_active_fiber() as usize }
}

/// Tells this thread's requests apart. What points into a request's memory carries one, and is refused in any other.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct RequestId(pub(super) u64);

/// Without threads, a copy of the shim's counter, which spares each check a call. It is no atomic, so that the compiler
/// can merge checks that follow each other.
static mut CURRENT: u64 = 0;

impl RequestId {
    #[inline(always)]
    pub(super) fn current() -> Self {
        // SAFETY: this only reads a counter. A PHP without thread safety calls us on one thread only.
        Self(unsafe { if ext_php_rs::PHP_ZTS { ffi::locator_request_number() } else { CURRENT } })
    }

    /// The request's memory is gone.
    pub(super) fn advance() {
        // SAFETY: as in `current`.
        unsafe {
            let next = ffi::locator_count_request();
            if !ext_php_rs::PHP_ZTS {
                CURRENT = next;
            }
        }
    }

    #[inline(always)]
    pub(super) fn is_current(self) -> bool {
        self == Self::current()
    }

    /// As much of it as the spare word of a zval holds.
    #[inline(always)]
    pub(super) fn short(self) -> u32 {
        self.0 as u32
    }
}

/// Panics unless a value `is_current`, rather than let it be read from memory that is gone.
#[inline(always)]
pub(super) fn expect_current(is_current: bool) {
    #[cold]
    #[inline(never)]
    fn fail() -> ! {
        panic!("BUG: a PHP value has outlived its request")
    }
    if !is_current {
        fail();
    }
}
