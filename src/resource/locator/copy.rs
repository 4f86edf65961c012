//! Making a copy that appears whole or not at all.

use crate::support::fs::os_path;
use crate::support::path;
use std::fs::{File, Permissions};
use std::io::{self, ErrorKind};
use std::os::unix::fs::PermissionsExt;

/// Where a file cannot be made without a name, the copy has one that starts so until it is whole.
pub const UNFINISHED: &str = ".locator-unfinished-";

/// If another process has put a file at `target` meanwhile, that one stays: it may have been written to already.
pub fn publish(target: &[u8], mode: u32, fill: &dyn Fn(&mut File) -> io::Result<()>) -> io::Result<()> {
    let finish = |file: &mut File| {
        fill(file)?;
        file.set_permissions(Permissions::from_mode(mode))?;
        file.sync_all()
    };
    match without_a_name(target, &finish).unwrap_or_else(|| under_a_name(target, &finish)) {
        Err(error) if error.kind() == ErrorKind::AlreadyExists => Ok(()),
        result => result,
    }
}

fn under_a_name(target: &[u8], finish: &dyn Fn(&mut File) -> io::Result<()>) -> io::Result<()> {
    let mut file = tempfile::Builder::new().prefix(UNFINISHED).tempfile_in(os_path(path::parent(target)))?;
    finish(file.as_file_mut())?;
    file.persist_noclobber(os_path(target)).map(drop).map_err(|failure| failure.error)
}

/// A killed process leaves nothing of such a file. `None` if the system cannot make or link one.
#[cfg(target_os = "linux")]
fn without_a_name(target: &[u8], finish: &dyn Fn(&mut File) -> io::Result<()>) -> Option<io::Result<()>> {
    use rustix::fs::{AtFlags, CWD, Mode, OFlags};
    use std::os::fd::AsRawFd;
    let flags = OFlags::TMPFILE | OFlags::WRONLY | OFlags::CLOEXEC;
    let mut file = File::from(rustix::fs::open(path::parent(target), flags, Mode::RUSR | Mode::WUSR).ok()?);
    if let Err(error) = finish(&mut file) {
        return Some(Err(error));
    }
    match rustix::fs::linkat(CWD, format!("/proc/self/fd/{}", file.as_raw_fd()), CWD, target, AtFlags::SYMLINK_FOLLOW) {
        Ok(()) | Err(rustix::io::Errno::EXIST) => Some(Ok(())),
        Err(_) => None,
    }
}

#[cfg(not(target_os = "linux"))]
fn without_a_name(_: &[u8], _: &dyn Fn(&mut File) -> io::Result<()>) -> Option<io::Result<()>> {
    None
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::io::Write;
    use std::os::unix::ffi::OsStrExt;

    #[test]
    fn either_way_a_failure_leaves_nothing_and_the_first_copy_stays() {
        type Way = fn(&[u8], &dyn Fn(&mut File) -> io::Result<()>) -> io::Result<()>;
        for way in [under_a_name as Way, |target, fill| publish(target, 0o600, fill)] {
            let directory = tempfile::tempdir().unwrap();
            let target = path::join(directory.path().as_os_str().as_bytes(), b"f");
            assert!(way(&target, &|file| file.write_all(b"half").and(Err(ErrorKind::StorageFull.into()))).is_err());
            assert_eq!(directory.path().read_dir().unwrap().count(), 0);
            way(&target, &|file| file.write_all(b"first")).unwrap();
            way(&target, &|file| file.write_all(b"second")).ok();
            assert_eq!(std::fs::read(os_path(&target)).unwrap(), b"first");
            assert_eq!(directory.path().read_dir().unwrap().count(), 1);
        }
    }
}
