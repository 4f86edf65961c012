//! A file system on which every path is the same file.

use locator::support::fs::{FileSystem, FsError, Kind, Stat};

pub struct OneFile<'a>(pub &'a [u8]);

impl FileSystem for OneFile<'_> {
    fn stat(&self, _: &[u8]) -> Result<Stat, FsError> {
        Ok(Stat { kind: Kind::File, id: None, size: 0, changed: None })
    }

    fn list(&self, _: &[u8]) -> Result<Vec<Vec<u8>>, FsError> {
        Err(FsError::Absent)
    }

    fn read(&self, _: &[u8], _: usize) -> std::io::Result<Vec<u8>> {
        Ok(self.0.to_vec())
    }

    fn read_link(&self, _: &[u8]) -> Result<Option<Vec<u8>>, FsError> {
        Ok(None)
    }

    fn working_directory(&self) -> Option<Vec<u8>> {
        Some(b"/".to_vec())
    }

    fn now(&self) -> u64 {
        0
    }
}
