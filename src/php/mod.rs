//! The bindings. They convert values, carry out the core's steps in PHP, and hold each thread's state.
//! Only `classes::command` uses `tool`. Each file uses only those before it:
//! `engine`; `arguments`, `trust`; `worker`, `runtime`; `class_loader`, `loader`, `class_request`, `stand_ins`,
//! `auto_preload`; `request`; `classes`; `module`.

mod arguments;
mod auto_preload;
mod class_loader;
mod class_request;
mod classes;
mod engine;
mod loader;
mod module;
mod request;
mod runtime;
mod stand_ins;
mod trust;
mod worker;
