//! The SPL stack, including a class file, and binding a class without an include.

pub mod binding;
pub mod changes;
pub mod frames;
pub mod functions;
pub mod include;
pub mod opcache;
pub mod preloading;
pub mod spl;
pub mod stack;
pub mod symbols;
pub mod totals;
pub mod trust;
