//! The operating system's own file system.

use super::{FileSystem, FsError, Kind, Stat};
use rustix::fs::{FileType, Mode, OFlags};
use rustix::io::Errno;
use rustix::time::{ClockId, clock_gettime};
use std::ffi::{CStr, OsStr};
use std::fs::{self, File};
use std::io::{self, Read};
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::path::Path;

#[cfg(target_os = "linux")]
const CHEAP_CLOCK: ClockId = ClockId::MonotonicCoarse;
#[cfg(not(target_os = "linux"))]
const CHEAP_CLOCK: ClockId = ClockId::Monotonic;

pub struct OsFileSystem;

pub fn os_path(path: &[u8]) -> &Path {
    Path::new(OsStr::from_bytes(path))
}

fn kind(stat: &rustix::fs::Stat) -> Kind {
    match FileType::from_raw_mode(stat.st_mode) {
        FileType::RegularFile => Kind::File,
        FileType::Directory => Kind::Directory,
        _ => Kind::Other,
    }
}

/// Two writes within one tick of the file system's clock get the same time, so a fresh time proves nothing.
#[allow(clippy::unnecessary_cast, reason = "the widths differ between systems")]
fn settled_change_time(stat: &rustix::fs::Stat) -> Option<i128> {
    let nanoseconds = |seconds: i64, rest: i64| i128::from(seconds) * 1_000_000_000 + i128::from(rest);
    let changed = nanoseconds(stat.st_ctime, stat.st_ctime_nsec as i64);
    let tick = if stat.st_ctime_nsec == 0 { 2_000_000_000 } else { 10_000_000 };
    let now = clock_gettime(ClockId::Realtime);
    ((nanoseconds(now.tv_sec, now.tv_nsec) - changed).abs() > tick).then_some(changed)
}

impl FileSystem for OsFileSystem {
    #[allow(clippy::unnecessary_cast, reason = "the widths differ between systems")]
    fn stat(&self, path: &[u8]) -> Result<Stat, FsError> {
        let stat = rustix::fs::stat(path)
            .map_err(|cause| if cause == Errno::NOENT { FsError::Absent } else { FsError::of(path, cause) })?;
        Ok(Stat {
            kind: kind(&stat),
            id: Some((stat.st_dev as u64, stat.st_ino as u64)),
            size: stat.st_size as u64,
            changed: settled_change_time(&stat),
        })
    }

    fn exists(&self, path: &[u8]) -> bool {
        rustix::fs::access(path, rustix::fs::Access::EXISTS).is_ok()
    }

    #[allow(clippy::unnecessary_cast, reason = "the widths differ between systems")]
    fn stamp(&self, path: &CStr) -> Option<[u64; 4]> {
        let stat = rustix::fs::stat(path).ok()?;
        let time = |seconds: i64, nanoseconds: u64| (seconds as u64) << 30 ^ nanoseconds;
        let [modified, changed] =
            [time(stat.st_mtime, stat.st_mtime_nsec as u64), time(stat.st_ctime, stat.st_ctime_nsec as u64)];
        Some([stat.st_ino as u64, stat.st_size as u64, modified, changed])
    }

    /// The numbers are those of `statfs(2)`. Docker Desktop's shares and virtiofs are FUSE, and WSL 2 uses 9P.
    #[cfg(target_os = "linux")]
    fn slow_mount(&self, path: &[u8]) -> Option<&'static str> {
        Some(match rustix::fs::statfs(path).ok()?.f_type as u32 {
            0x6573_5546 => "FUSE",
            0x6969 => "NFS",
            0x517B | 0xFE53_4D42 | 0xFF53_4D42 => "SMB",
            0x0102_1997 => "9P",
            0x00C3_6400 => "Ceph",
            0x0BD0_0BD0 => "Lustre",
            0x786F_4256 => "a VirtualBox share",
            _ => return None,
        })
    }

    fn list(&self, directory: &[u8]) -> Result<Vec<Vec<u8>>, FsError> {
        let names = |entries: fs::ReadDir| entries.map(|entry| Ok(entry?.file_name().into_vec())).collect();
        fs::read_dir(os_path(directory)).and_then(names).map_err(|cause| FsError::of(directory, cause))
    }

    /// Four system calls, which a new worker pays to recognise Composer's loader.
    fn read(&self, path: &[u8], limit: usize) -> io::Result<Vec<u8>> {
        // Without NONBLOCK, opening a pipe would wait for a writer.
        let flags = OFlags::RDONLY | OFlags::NONBLOCK | OFlags::NOCTTY | OFlags::CLOEXEC;
        let file = File::from(rustix::fs::open(path, flags, Mode::empty())?);
        let stat = rustix::fs::fstat(&file)?;
        if kind(&stat) != Kind::File {
            return Err(io::Error::other("it is not a regular file"));
        }
        // A byte more than the size, to see the end in the same call. The files of /proc have no size.
        let size = stat.st_size as usize;
        let mut content = vec![0; limit.min(size + 1)];
        let length = rustix::io::retry_on_intr(|| rustix::io::read(&file, &mut content[..]))?;
        content.truncate(length);
        if length != size {
            file.take((limit - length) as u64).read_to_end(&mut content)?;
        }
        Ok(content)
    }

    fn read_link(&self, path: &[u8]) -> Result<Option<Vec<u8>>, FsError> {
        match rustix::fs::readlink(path, Vec::new()) {
            Ok(target) => Ok(Some(target.into_bytes())),
            Err(Errno::INVAL) => Ok(None),
            Err(cause) => Err(FsError::of(path, cause)),
        }
    }

    fn working_directory(&self) -> Option<Vec<u8>> {
        std::env::current_dir().ok().map(|path| path.into_os_string().into_vec())
    }

    #[inline(always)]
    fn now(&self) -> u64 {
        let time = clock_gettime(CHEAP_CLOCK);
        time.tv_sec as u64 * 1000 + time.tv_nsec as u64 / 1_000_000
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tells_what_is_absent_from_what_cannot_be_read() {
        let directory = tempfile::tempdir().unwrap();
        let at = |name: &str| directory.path().join(name).into_os_string().into_vec();
        fs::write(os_path(&at("file")), "content").unwrap();
        std::os::unix::fs::symlink("loop", os_path(&at("loop"))).unwrap();
        for name in ["none", "file/below", "a\0b"] {
            assert!(matches!(OsFileSystem.stat(&at(name)), Err(FsError::Absent)), "{name}");
        }
        let message = OsFileSystem.list(&at("loop")).unwrap_err().to_string();
        assert!(message.contains("/loop: Too many levels"), "{message}");
        assert_eq!([3, 7, 99].map(|limit| OsFileSystem.read(&at("file"), limit).unwrap().len()), [3, 7, 7]);
    }
}
