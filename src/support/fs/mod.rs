//! The file system as the core sees it. Paths are bytes: absolute, or URLs of a stream wrapper.

mod file_system;
mod os;

#[cfg(test)]
pub use super::fake_fs::FakeFileSystem;
pub use file_system::{FileSystem, FsError, Kind, Stat};
pub use os::{OsFileSystem, os_path};
