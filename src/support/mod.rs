//! What every other folder uses: paths, the file system, the cache, settings and errors.

pub(crate) mod braces;
pub mod cache;
pub mod error;
pub(crate) mod escape;
#[cfg(test)]
mod fake_fs;
pub mod fs;
pub mod http;
pub mod path;
pub(crate) mod prefix;
pub mod settings;
pub(crate) mod text;
