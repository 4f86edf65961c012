//! A resource locator and a native PSR-4 autoloader for PHP.
//!
//! Each folder uses only those below it in this list. Everything outside `php` is safe Rust that knows no PHP type.
//! docs/architecture.md follows a class and a URI through the code.
//!
//! - `php`: the bindings, with `engine` as the only unsafe code.
//! - `tool`: the `locator` command and its verdicts.
//! - `composer`: reading a Composer project.
//! - `resource`: from a URI to a file.
//! - `autoload`: from a class name to a declared class.
//! - `syntax`: PHP source as tokens.
//! - `support`: paths, the file system, the cache and errors.

pub mod autoload;
pub mod composer;
// The bindings need PHP's symbols, which a test binary lacks; php-tests/ covers them.
#[cfg(all(feature = "php", not(test)))]
mod php;
pub mod resource;
pub mod support;
pub mod syntax;
pub mod tool;

pub const VERSION: &str = env!("CARGO_PKG_VERSION");
