//! The questions that the core may ask of a disk.

use crate::support::error::shown;
use std::ffi::CStr;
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

/// Why a path gave no answer.
#[derive(Debug, thiserror::Error)]
pub enum FsError {
    /// Nothing is there for this caller. That includes what `open_basedir` hides.
    #[error("there is no such file or directory")]
    Absent,
    /// Something may well be there.
    #[error("{}: {cause}", shown(path))]
    Unreadable { path: Vec<u8>, cause: io::Error },
}

impl FsError {
    pub fn of(path: &[u8], cause: impl Into<io::Error>) -> Self {
        use io::ErrorKind::{InvalidFilename, InvalidInput, NotADirectory, NotFound};
        match cause.into() {
            cause if matches!(cause.kind(), NotFound | NotADirectory | InvalidFilename | InvalidInput) => Self::Absent,
            cause => Self::Unreadable { path: path.to_vec(), cause },
        }
    }
}

/// No method warns or throws.
pub trait FileSystem {
    fn stat(&self, path: &[u8]) -> Result<Stat, FsError>;

    /// The names in a directory, without `.` and `..`.
    fn list(&self, directory: &[u8]) -> Result<Vec<Vec<u8>>, FsError>;

    /// A file's content, cut after `limit` bytes. An http(s) URL that has no such file is `NotFound`.
    fn read(&self, path: &[u8], limit: usize) -> io::Result<Vec<u8>>;

    /// A link's target, or `None` for anything else. Asks the operating system, past wrappers and restrictions.
    fn read_link(&self, path: &[u8]) -> Result<Option<Vec<u8>>, FsError>;

    fn working_directory(&self) -> Option<Vec<u8>>;

    /// An environment variable of the process.
    fn variable(&self, _name: &[u8]) -> Option<Vec<u8>> {
        None
    }

    /// Milliseconds on a clock that never goes back.
    fn now(&self) -> u64;

    fn exists(&self, path: &[u8]) -> bool {
        self.stat(path).is_ok()
    }

    /// Numbers that differ after any change to the file, whichever way the file system's clock has gone.
    fn stamp(&self, path: &CStr) -> Option<[u64; 4]> {
        self.stat(path.to_bytes())
            .ok()
            .map(|stat| [stat.id.unwrap_or_default().1, stat.size, 0, stat.changed.unwrap_or(0) as u64])
    }

    /// The kind of file system, if a path lies on one that has to ask another process or machine about each file.
    fn slow_mount(&self, _path: &[u8]) -> Option<&'static str> {
        None
    }

    /// Not the opposite of [`Self::exists`]: what cannot be looked at is neither.
    fn is_absent(&self, path: &[u8]) -> bool {
        matches!(self.stat(path), Err(FsError::Absent))
    }

    fn is(&self, kind: Kind, path: &[u8]) -> bool {
        self.stat(path).is_ok_and(|stat| stat.kind == kind)
    }

    /// Whether the operating system serves this path, with no stream wrapper between.
    fn is_native(&self, path: &[u8]) -> bool {
        path.starts_with(b"/")
    }

    /// Whether the caller may touch this native path (`open_basedir`).
    fn permits(&self, _path: &[u8]) -> bool {
        true
    }

    /// A hash of which files this request can see. Requests share cached lookups only if their values are equal.
    ///
    /// `None` if nothing found now may be cached for another request.
    fn open_basedir_key(&self) -> Option<u64> {
        Some(0)
    }

    fn search_include_path(&self, _relative: &[u8]) -> Option<Vec<u8>> {
        None
    }
}
