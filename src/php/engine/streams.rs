//! Registering our stream wrapper, and the entry point by which it asks.

use super::value::Held;
use super::{contain, ffi};
use crate::locator::Opened;
use crate::php::wrappers;
use ext_php_rs::types::Zval;
use std::ffi::{CStr, c_char, c_int};

/// In the order of the shim's `answer`.
#[repr(C)]
enum Answer {
    Failed,
    Path,
    Link,
    Junction,
    Names,
}

pub fn is_taken(scheme: &[u8]) -> bool {
    // SAFETY: the shim only reads the name.
    unsafe { ffi::locator_scheme_is_taken(scheme.as_ptr(), scheme.len()) }
}

/// PHP forgets the scheme at the end of the request.
pub fn register(scheme: &[u8]) {
    // SAFETY: the shim copies the name.
    unsafe { ffi::locator_register_scheme(scheme.as_ptr(), scheme.len()) }
}

#[unsafe(no_mangle)]
extern "C" fn locator_on_stream(question: c_int, url: *const c_char, out: &mut Zval) -> Answer {
    // SAFETY: PHP passes a C string that lasts for the call.
    let url = unsafe { CStr::from_ptr(url) }.to_bytes();
    let opened = |(opened, is_link)| match opened {
        Opened::Path(path) => (if is_link { Answer::Link } else { Answer::Path }, path.into()),
        Opened::Junction => (Answer::Junction, Held::null()),
    };
    let ask = || {
        let result = wrappers::with_view(url, |view| match question {
            0 => view.open(url).map(|found| opened((found, false))),
            1 => view.stat(url).map(opened),
            _ => view.read_directory(url).map(|names| (Answer::Names, Held::list(names))),
        });
        let (answer, value) = result.unwrap_or_else(|error| (Answer::Failed, error.to_string().into()));
        value.store(out);
        answer
    };
    contain(ask).unwrap_or(Answer::Failed)
}
