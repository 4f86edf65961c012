//! From a resource URI to a file.

pub mod locator;
pub mod mirror;
pub mod packages;
pub mod publish;
pub mod uri;
