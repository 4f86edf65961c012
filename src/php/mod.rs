//! The bindings: convert, call the core, convert back. Each file uses only those before it:
//! `engine`; `compiler`, `failure`, `arguments`; `worker`; `class_loader`, `loader`, `loading`, `stand_ins`; `request`; `classes`;
//! `module`.

mod arguments;
mod class_loader;
mod class_request;
mod classes;
mod compiler;
mod engine;
mod loader;
mod module;
mod request;
mod runtime;
mod stand_ins;
mod worker;
