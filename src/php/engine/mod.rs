//! The only unsafe code: safe wrappers around PHP's engine, and the entry points by which PHP calls us.
//!
//! Two rules hold throughout. No bailout passes through a Rust frame that owns anything: the C shim catches it, and
//! the entry point resumes it last of all. No panic passes into C: every entry point goes through [`contain`].
//!
//! Everything here must run on a thread that is serving a request, which the bindings always do.

#![allow(unsafe_code, reason = "this module is the boundary to PHP")]

mod call;
mod exceptions;
mod ffi;
mod files;
mod module;
mod object;
mod properties;
mod script;
mod signature;
pub mod stack;
pub mod streams;
mod table;
mod value;

pub use call::{Call, Frame, enter};
pub use exceptions::{Exception, active_fiber, is_interrupted, warn};
pub use files::{PhpFileSystem, entry_script, ini, is_command_line, is_preloading};
pub use object::{State, state_of};
pub use properties::Properties;
pub use script::{Script, class_exists, compile, declared_in, each_class, stage};
pub use signature::{Class, Method, Parameter, Type};
pub use table::{Name, Table, hash, key_of};
pub use value::{Held, Value};

/// Runs `work`, and gives `None` if it panics.
#[inline]
pub fn contain<R>(work: impl FnOnce() -> R) -> Option<R> {
    std::panic::catch_unwind(std::panic::AssertUnwindSafe(work)).ok()
}
