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

/// Marks a branch that leaves a warm class's way. The compiler takes each unmarked branch for an even chance, and after
/// a dozen of them it thinks the way too rare to be worth inlining.
#[cold]
#[inline]
pub fn rarely<T>(value: T) -> T {
    value
}
