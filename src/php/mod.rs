//! The bindings: convert, call the core, convert back. Each file uses only those before it:
//! `engine`; `compiler`, `arguments`; `worker`, `runtime`; `class_loader`, `loader`, `class_request`, `stand_ins`,
//! `auto_preload`; `request`; `classes`; `module`.

mod arguments;
mod auto_preload;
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
