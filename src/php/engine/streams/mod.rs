//! Our stream wrapper, and the file system as PHP's streams show it.

pub mod files;
pub mod wrapper;
