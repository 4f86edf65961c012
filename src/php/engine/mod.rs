//! The only unsafe code: safe wrappers around PHP's engine, and the entry points by which PHP calls us.
//!
//! It knows nothing of the bindings above it, which reach it through the functions in an [`Extension`].
//!
//! Each subject has a folder, and each C file lies beside the Rust that calls it. C does what Rust cannot: it uses PHP's
//! macros and catches bailouts. Each subject of the C code has a header, and `shim.h` lists them for bindgen. The module's
//! life is in `module`, `request` and `unwinding`.
//!
//! Two rules hold throughout. No bailout passes through a Rust frame that owns anything: it is caught where PHP is
//! called, and the entry point resumes it last of all. No panic passes into C. `unwinding` has both.
//!
//! Everything here must run on a thread that is serving a request, which the bindings always do. What points into a
//! request's memory is borrowed, or carries the number of its request and is refused in any other. For the counted
//! references (`Held`, `Text`, `Object`), that means a panic when one is used, and nothing at all when it is dropped.
//! `clippy.toml` forbids the functions by which a borrow could be made to last for ever.

#![allow(unsafe_code, reason = "this module is the boundary to PHP")]

mod compiling;
mod ffi;
mod loading;
mod methods;
mod module;
mod request;
mod streams;
mod unwinding;
mod values;

pub use compiling::syntax::parse_error;
pub use ffi::PHP_VERSION_ID as VERSION_ID;
pub use loading::changes::ChangeListener;
pub use loading::frames::{Frames, LoaderCall};
pub use loading::functions::replays;
pub use loading::include::{ComposerFrames, call_load_class, include, link};
pub use loading::symbols::{DeclaredClass, classes_with_files, declared_in, is_built_in, was_included};
pub use loading::totals::with_totals;
pub use loading::{binding, opcache, preloading, spl, stack, trust};
pub use methods::call::Call;
pub use methods::exceptions::{Exception, log, warn};
pub use methods::failure::{Failure, Outcome};
pub use methods::object::{State, state_of};
pub use methods::signature::{Class, Handler, Method, Parameter, Type};
pub use module::{Extension, Row, module, setting};
pub use request::{
    active_fiber, entry_script, forget_paths, ini, is_command_line, is_on, is_preloading, start_options,
};
pub use streams::files::PhpFileSystem;
pub use streams::wrapper;
pub use unwinding::{contain, is_unwinding, without_php};
pub use values::code::{UserClass, UserFunction};
pub use values::properties::Properties;
pub use values::string::{Str, Text};
pub use values::table::{Name, Table};
pub use values::value::{Held, Object, Value};
