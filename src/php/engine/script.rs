//! Compiling and running class files, and what they have declared.

use super::ffi::{self, Collected};
use super::value::Held;
use crate::autoload::Compiled;
use crate::cache::Key;
use std::ffi::c_void;

/// A compiled file in the request's memory.
#[must_use = "a script is freed by running it"]
pub struct Script(*mut c_void);

/// With `must_open` the file is opened even if OPcache has it.
pub fn compile(path: &[u8], must_open: bool) -> Compiled<Script> {
    let mut script = std::ptr::null_mut();
    // SAFETY: the shim copies the path, and sets `script` where it says 0.
    match unsafe { ffi::locator_compile(path.as_ptr(), path.len(), must_open, &mut script) } {
        0 => Compiled::Script(Script(script)),
        1 => Compiled::Unreadable,
        2 => Compiled::AlreadyDeclared,
        _ => Compiled::Interrupted,
    }
}

/// Leaves a native path, with PHP's hash of it, for the shim to include once Rust has returned. Allocates nothing,
/// and so may decline.
#[inline]
pub fn stage(path: Key) -> bool {
    // SAFETY: the shim copies the path.
    unsafe { ffi::locator_stage(path.bytes.as_ptr(), path.bytes.len(), path.hash) }
}

impl Script {
    /// The name by which PHP knows the file.
    pub fn file(&self) -> Held {
        // SAFETY: the script is alive until it is run, and has a file name.
        unsafe { &*ffi::locator_script_file(self.0) }.as_bytes().into()
    }

    #[inline]
    pub fn run(self) {
        // SAFETY: the script came from `compile`, and is given up here.
        unsafe { ffi::locator_run(self.0) }
    }
}

/// Without autoloading.
#[inline]
pub fn class_exists(name: &[u8]) -> bool {
    // SAFETY: the shim only reads the name.
    unsafe { ffi::locator_class_exists(name.as_ptr(), name.len()) }
}

/// The classes and functions that a file has declared in this request.
pub fn declared_in(file: &[u8]) -> Vec<Vec<u8>> {
    let mut names = Collected::default();
    // SAFETY: the shim only reads the path, and the context outlives the call.
    unsafe { ffi::locator_declared_in(file.as_ptr(), file.len(), Collected::sink, names.context()) };
    names.0
}

/// The name and then the file of each class that PHP code has declared.
pub fn each_class() -> Vec<Vec<u8>> {
    let mut parts = Collected::default();
    // SAFETY: the context outlives the call.
    unsafe { ffi::locator_each_class(Collected::sink, parts.context()) };
    parts.0
}
