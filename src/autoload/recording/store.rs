//! The recording directory: a few append-only files that workers share without ever waiting for each other.

use super::tally::{self, HEADER, Tally};
use crate::support::cache::Disk;
use crate::support::error::{Error, Result};
use crate::support::fs::os_path;
use crate::support::path;
use rustix::fs::OFlags;
use std::fs::{self, File, OpenOptions};
use std::io::{self, Read, Write};
use std::os::unix::fs::{FileExt, MetadataExt, OpenOptionsExt};
use std::path::Path;

const FILES: usize = 8;
/// A file that would pass this size is replaced by its summary.
const LARGEST_FILE: usize = 4 << 20;
const LARGEST_SUMMARY: usize = 2 << 20;
const LONGEST_LINE: usize = 1 << 20;
const SUFFIX: &str = ".rec";

/// Adds one request, given as its classes with their files. It goes uncounted if every file is busy or unusable.
pub fn record<'a>(directory: &[u8], classes: impl Iterator<Item = (&'a [u8], &'a [u8])>) -> bool {
    let (directory, line) = (os_path(directory), tally::request_line(classes, LONGEST_LINE));
    (0..FILES).any(|index| {
        let file = directory.join(format!("classes-{index}{SUFFIX}"));
        append(&file, &line).is_ok() || (index == 0 && fs::create_dir_all(directory).and(append(&file, &line)).is_ok())
    })
}

fn options() -> OpenOptions {
    let mut options = OpenOptions::new();
    options.read(true).create(true).custom_flags((OFlags::NOFOLLOW | OFlags::NONBLOCK).bits() as i32);
    options
}

fn append(path: &Path, line: &[u8]) -> io::Result<()> {
    let mut file = options().append(true).open(path)?;
    file.try_lock()?;
    // Another worker may have put a summary in this file's place before the lock was ours.
    let metadata = file.metadata()?;
    if !metadata.is_file() || metadata.ino() != fs::metadata(path)?.ino() {
        return Err(io::ErrorKind::ResourceBusy.into());
    }
    let size = metadata.len() as usize;
    let mut start = vec![0; size.min(HEADER.len())];
    file.read_exact_at(&mut start, 0)?;
    let missing_header = HEADER.strip_prefix(&start[..]).ok_or(io::ErrorKind::InvalidData)?;
    if size + line.len() > LARGEST_FILE {
        return summarise(path, &file, line);
    }
    write_whole(&mut file, size, &[missing_header, line].concat())
}

/// Leaves the file as it was if the disk is full, and stays under the size limit at which the kernel kills us.
fn write_whole(file: &mut File, size: usize, bytes: &[u8]) -> io::Result<()> {
    let limit = rustix::process::getrlimit(rustix::process::Resource::Fsize).current;
    if limit.is_some_and(|limit| (size + bytes.len()) as u64 > limit) {
        return Err(io::ErrorKind::FileTooLarge.into());
    }
    let written = file.write_all(bytes);
    if written.is_err() {
        file.set_len(size as u64).ok();
    }
    written
}

fn summarise(path: &Path, file: &File, line: &[u8]) -> io::Result<()> {
    let (mut content, mut tally) = (Vec::new(), Tally::default());
    file.take(LARGEST_FILE as u64).read_to_end(&mut content)?;
    content.extend_from_slice(line);
    tally.add_file(b"", &content).map_err(io::Error::other)?;
    // Only the holder of the lock writes this file, so one name is enough, and a killed worker leaves one at most.
    let temporary = path.with_extension("tmp");
    write_whole(&mut options().write(true).truncate(true).open(&temporary)?, 0, &tally.summary(LARGEST_SUMMARY))?;
    fs::rename(temporary, path)
}

/// The sum of the recordings in a directory, which may have been gathered from several machines.
pub fn read_recordings(disk: Disk, directory: &[u8]) -> Result<Tally> {
    let unreadable = |_| Error::failed("read recordings from", directory, "it is not a readable directory");
    let mut tally = Tally::default();
    for name in disk.fs.list(directory).map_err(unreadable)?.iter().filter(|name| name.ends_with(SUFFIX.as_bytes())) {
        let file = path::join(directory, name);
        tally.add_file(&file, &disk.read_config(&file, 64)?)?;
    }
    if tally.requests == 0 {
        let cause = "it holds no recorded request; set locator.record_dir to it and serve some";
        return Err(Error::failed("read recordings from", directory, cause));
    }
    Ok(tally)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::support::cache::Cache;
    use crate::support::fs::OsFileSystem;
    use std::os::unix::ffi::OsStrExt;

    #[test]
    fn concurrent_workers_lose_no_count_and_stay_bounded() {
        let temporary = tempfile::tempdir().unwrap();
        let directory = path::join(temporary.path().as_os_str().as_bytes(), b"made/on/demand");
        let file = vec![b'f'; 100_000];
        let work = || (0..50).filter(|_| record(&directory, [(&b"A"[..], &file[..])].into_iter())).count() as u64;
        let recorded: u64 =
            std::thread::scope(|scope| [(); 4].map(|()| scope.spawn(work)).map(|w| w.join().unwrap()).iter().sum());
        let tally = read_recordings(Disk { fs: &OsFileSystem, cache: &Cache::default() }, &directory).unwrap();
        assert_eq!((recorded, tally.requests, tally.damaged), (200, 200, 0));
        assert!(tally.entries().map(|entry| entry.2).eq([200]));
        let sizes = fs::read_dir(os_path(&directory)).unwrap().map(|entry| entry.unwrap().metadata().unwrap().len());
        assert!(sizes.max().unwrap() <= LARGEST_FILE as u64);
    }
}
