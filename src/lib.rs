//! A resource locator and a native PSR-4 autoloader for PHP.
//!
//! Everything outside `php` is safe Rust that knows no PHP type; docs/architecture.md has the map.

pub mod autoload;
mod braces;
pub mod cache;
pub mod check;
pub mod cli;
pub mod composer;
pub mod conflicts;
pub mod diagnosis;
pub mod doctor;
pub mod error;
mod escape;
pub mod fs;
pub mod http;
pub mod load;
pub mod locator;
pub mod mirror;
pub mod packages;
pub mod path;
// The bindings need PHP's symbols, which a test binary lacks; php-tests/ covers them.
#[cfg(all(feature = "php", not(test)))]
mod php;
mod prefix;
pub mod preload;
pub mod runtime;
pub mod settings;
pub mod source;
mod text;
pub mod uri;

pub const VERSION: &str = env!("CARGO_PKG_VERSION");
