//! The bindings: convert, call the core, convert back.

mod arguments;
mod class_loader;
mod classes;
mod engine;
mod failure;
mod loader;
mod logging;
mod request;
mod settings;
mod stand_in;
mod wrappers;
