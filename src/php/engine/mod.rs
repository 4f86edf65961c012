//! The only unsafe code: safe wrappers around PHP's engine, and the entry points by which PHP calls us.
//!
//! It knows nothing of the bindings above it, which reach it through the [`Extension`] trait.
//!
//! Two rules hold throughout. No bailout passes through a Rust frame that owns anything: it is caught where PHP is
//! called, and the entry point resumes it last of all. No panic passes into C. `unwinding` has both.
//!
//! Everything here must run on a thread that is serving a request, which the bindings always do. What points into a
//! request's memory is borrowed, or carries the number of its request and is refused in any other. The exceptions are
//! the counted references (`Held`, `Text`, `Object`), which [`Extension::after_request`] must not leave behind.

#![allow(unsafe_code, reason = "this module is the boundary to PHP")]

pub mod binding;
mod call;
mod changes;
mod class_map;
mod code;
mod exceptions;
mod ffi;
mod files;
mod frames;
mod hook;
mod include;
mod module;
mod object;
pub mod opcache;
mod properties;
mod request;
mod signature;
pub mod stack;
pub mod streams;
mod string;
mod symbols;
mod syntax;
mod table;
mod unwinding;
mod value;

pub use call::{Call, Throw, enter};
pub use changes::ChangeListener;
pub use class_map::MapListener;
pub use code::{UserClass, UserFunction};
pub use exceptions::{Exception, warn};
pub use ffi::PHP_VERSION_ID as VERSION_ID;
pub use files::PhpFileSystem;
pub use frames::{Frames, LoaderCall};
pub use include::{Loading, call_load_class, include, link};
pub use module::{Extension, module, setting};
pub use object::{State, state_of};
pub use properties::{Item, Properties};
pub use request::{active_fiber, entry_script, ini, is_command_line, is_preloading};
pub use signature::{Class, Method, Parameter, Type};
pub use string::{Str, Text};
pub use symbols::{DeclaredClass, classes_with_files, declared_in, is_built_in, was_included};
pub use syntax::parse_error;
pub use table::{Name, Table};
pub use unwinding::{contain, is_unwinding, without_php};
pub use value::{Held, Object, Value};
