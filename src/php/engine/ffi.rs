//! The C shim, as bindgen reads it from `shim.h`. Each of its functions needs a thread that is serving a request.

use std::ffi::{CStr, c_char, c_void};

#[allow(dead_code, non_camel_case_types, improper_ctypes, clippy::all, reason = "generated")]
mod generated {
    use ext_php_rs::ffi::*;
    include!(concat!(env!("OUT_DIR"), "/shim.rs"));
}
pub use generated::*;

/// What the shim hands to a `locator_sink`, in order.
#[derive(Default)]
pub struct Collected(pub Vec<Vec<u8>>);

impl Collected {
    pub const SINK: locator_sink = Some(Self::sink);

    extern "C" fn sink(context: *mut c_void, bytes: *const c_char, length: usize) {
        // SAFETY: the shim passes back the pointer from `context()`, with `length` readable bytes.
        let (this, bytes) = unsafe { (&mut *context.cast::<Self>(), std::slice::from_raw_parts(bytes.cast(), length)) };
        this.0.push(bytes.to_vec());
    }

    pub fn context(&mut self) -> *mut c_void {
        std::ptr::from_mut(self).cast()
    }
}

/// # Safety
/// `text` is null, or a C string that is valid during the call.
pub unsafe fn copy_of(text: *const c_char) -> Option<Vec<u8>> {
    // SAFETY: the caller's promise.
    (!text.is_null()).then(|| unsafe { CStr::from_ptr(text) }.to_bytes().to_vec())
}
