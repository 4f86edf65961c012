//! The operating system's own file system.

use super::{FileSystem, Kind, Node, Stat};
use rustix::time::{ClockId, clock_gettime};
use std::ffi::OsStr;
use std::fs::{self, File, Metadata};
use std::io::{self, Read};
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::os::unix::fs::MetadataExt;
use std::path::Path;

#[cfg(target_os = "linux")]
const CHEAP_CLOCK: ClockId = ClockId::MonotonicCoarse;
#[cfg(not(target_os = "linux"))]
const CHEAP_CLOCK: ClockId = ClockId::Monotonic;

pub struct OsFileSystem;

pub fn os_path(path: &[u8]) -> &Path {
    Path::new(OsStr::from_bytes(path))
}

fn kind(metadata: &Metadata) -> Kind {
    match metadata.file_type() {
        kind if kind.is_file() => Kind::File,
        kind if kind.is_dir() => Kind::Directory,
        _ => Kind::Other,
    }
}

/// Two writes within one tick of the file system's clock get the same time, so a fresh time proves nothing.
fn settled_change_time(metadata: &Metadata) -> Option<i128> {
    let nanoseconds = |seconds: i64, rest: i64| i128::from(seconds) * 1_000_000_000 + i128::from(rest);
    let changed = nanoseconds(metadata.ctime(), metadata.ctime_nsec());
    let tick = if metadata.ctime_nsec() == 0 { 2_000_000_000 } else { 10_000_000 };
    let now = clock_gettime(ClockId::Realtime);
    ((nanoseconds(now.tv_sec, now.tv_nsec) - changed).abs() > tick).then_some(changed)
}

impl FileSystem for OsFileSystem {
    fn stat(&self, path: &[u8]) -> Option<Stat> {
        let metadata = fs::metadata(os_path(path)).ok()?;
        Some(Stat {
            kind: kind(&metadata),
            id: Some((metadata.dev(), metadata.ino())),
            size: metadata.len(),
            changed: settled_change_time(&metadata),
        })
    }

    fn exists(&self, path: &[u8]) -> bool {
        rustix::fs::access(path, rustix::fs::Access::EXISTS).is_ok()
    }

    fn list(&self, directory: &[u8]) -> Option<Vec<Vec<u8>>> {
        let entries = fs::read_dir(os_path(directory)).ok()?;
        Some(entries.map_while(Result::ok).map(|entry| entry.file_name().into_vec()).collect())
    }

    fn read(&self, path: &[u8], limit: usize) -> io::Result<Vec<u8>> {
        // Looked at first, since opening a pipe would wait for a writer.
        let metadata = fs::metadata(os_path(path))?;
        if !metadata.is_file() {
            return Err(io::Error::other("it is not a regular file"));
        }
        let mut content = Vec::with_capacity(metadata.len().min(limit as u64) as usize);
        File::open(os_path(path))?.take(limit as u64).read_to_end(&mut content)?;
        Ok(content)
    }

    fn node(&self, path: &[u8]) -> Option<Node> {
        let metadata = fs::symlink_metadata(os_path(path)).ok()?;
        if metadata.is_symlink() { self.read_link(path).map(Node::Link) } else { Some(Node::Plain(kind(&metadata))) }
    }

    fn read_link(&self, path: &[u8]) -> Option<Vec<u8>> {
        fs::read_link(os_path(path)).ok().map(|target| target.into_os_string().into_vec())
    }

    fn working_directory(&self) -> Option<Vec<u8>> {
        std::env::current_dir().ok().map(|path| path.into_os_string().into_vec())
    }

    #[inline]
    fn now(&self) -> u64 {
        let time = clock_gettime(CHEAP_CLOCK);
        time.tv_sec as u64 * 1000 + time.tv_nsec as u64 / 1_000_000
    }
}
