//! The file system as the core sees it. Paths are bytes: absolute, or URLs of a stream wrapper.

#[cfg(test)]
mod fake;
mod os;

#[cfg(test)]
pub use fake::FakeFileSystem;
pub use os::{OsFileSystem, os_path};
use std::io;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    File,
    Directory,
    Other,
}

/// What a path leads to, links followed.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Stat {
    pub kind: Kind,
    /// Device and inode, where the file system has them.
    pub id: Option<(u64, u64)>,
    pub size: u64,
    /// When the file last changed, in nanoseconds. `None` if a further change might leave that time as it is.
    pub changed: Option<i128>,
}

/// What stands at a path, a final link not followed.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Node {
    Plain(Kind),
    Link(Vec<u8>),
}

/// No method warns or fails loudly: what cannot be seen does not exist.
pub trait FileSystem {
    fn stat(&self, path: &[u8]) -> Option<Stat>;

    /// The names in a directory, without `.` and `..`.
    fn list(&self, directory: &[u8]) -> Option<Vec<Vec<u8>>>;

    /// A file's content, cut after `limit` bytes. An http(s) URL that has no such file is `NotFound`.
    fn read(&self, path: &[u8], limit: usize) -> io::Result<Vec<u8>>;

    /// Asks the operating system, past stream wrappers and restrictions. Check the result with [`Self::permits`].
    fn node(&self, path: &[u8]) -> Option<Node>;

    fn working_directory(&self) -> Option<Vec<u8>>;

    /// Milliseconds on a clock that never goes back.
    fn now(&self) -> u64;

    fn exists(&self, path: &[u8]) -> bool {
        self.stat(path).is_some()
    }

    fn is(&self, kind: Kind, path: &[u8]) -> bool {
        self.stat(path).is_some_and(|stat| stat.kind == kind)
    }

    fn read_link(&self, path: &[u8]) -> Option<Vec<u8>> {
        match self.node(path)? {
            Node::Link(target) => Some(target),
            Node::Plain(_) => None,
        }
    }

    /// Whether the operating system serves this path, with no stream wrapper between.
    fn is_native(&self, path: &[u8]) -> bool {
        path.starts_with(b"/")
    }

    /// Whether the caller may touch this native path (`open_basedir`).
    fn permits(&self, _path: &[u8]) -> bool {
        true
    }

    /// Equal for two requests only if they see the same files. `None`: what is seen now holds for no one else.
    fn view(&self) -> Option<u64> {
        Some(0)
    }

    fn search_include_path(&self, _relative: &[u8]) -> Option<Vec<u8>> {
        None
    }
}
