//! Registering our stream wrapper, and the entry point by which it asks.

use super::ffi::{self, locator_answer, locator_question};
use super::unwinding::contain;
use super::value::Held;
use crate::error::Result;
use crate::locator::{Opened, View};
use ext_php_rs::types::Zval;
use std::ffi::{CStr, c_char};

pub trait StreamListener {
    /// Asks the locator that serves the URL's scheme.
    fn with_view<R>(url: &[u8], ask: impl FnOnce(&View) -> Result<R>) -> Result<R>;
}

pub fn is_taken(scheme: &[u8]) -> bool {
    // SAFETY: the shim only reads the name.
    unsafe { ffi::locator_scheme_is_taken(scheme.as_ptr().cast(), scheme.len()) }
}

/// PHP forgets the scheme at the end of the request.
pub fn register(scheme: &[u8]) {
    // SAFETY: the shim copies the name.
    unsafe { ffi::locator_register_scheme(scheme.as_ptr().cast(), scheme.len()) }
}

pub(super) fn start<L: StreamListener>() {
    // SAFETY: the shim only keeps the function.
    unsafe { ffi::locator_streams_startup(Some(answer::<L>)) }
}

extern "C" fn answer<L: StreamListener>(
    question: locator_question,
    url: *const c_char,
    out: *mut Zval,
) -> locator_answer {
    use locator_answer::*;
    use locator_question::*;
    // SAFETY: the shim passes a C string and a zval to write to, which last for the call.
    let (url, out) = unsafe { (CStr::from_ptr(url).to_bytes(), &mut *out) };
    let opened = |(opened, is_link)| match opened {
        Opened::Path(path) => (if is_link { LOCATOR_LINK } else { LOCATOR_PATH }, path.into()),
        Opened::VirtualDirectory => (LOCATOR_VIRTUAL_DIRECTORY, Held::null()),
    };
    let ask = || {
        let result = L::with_view(url, |view| match question {
            LOCATOR_OPEN => view.open(url).map(|found| opened((found, false))),
            LOCATOR_STAT => view.stat(url).map(opened),
            LOCATOR_LIST => view.read_directory(url).map(|names| (LOCATOR_NAMES, Held::list(names))),
        });
        let (answer, value) = result.unwrap_or_else(|error| (LOCATOR_FAILED, error.to_string().into()));
        value.store(out);
        answer
    };
    contain(ask).unwrap_or(LOCATOR_FAILED)
}
