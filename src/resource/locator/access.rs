//! Where a write would go, and whether it would succeed. Nothing here changes the disk.

use super::View;
use super::destination::WriteError;
use crate::resource::uri::{Spelling, Uri};
use crate::support::error::{Error, Result};
use crate::support::fs::Kind;
use crate::support::path;
use rustix::fs::{Access, access};
use rustix::io::Errno;

impl View<'_> {
    /// The path that a write to a URI would go to. It need not exist.
    pub fn find_writable(&self, input: &[u8]) -> Result<Vec<u8>> {
        let destination = self.destination(&self.parse(input)?);
        let target = destination.and_then(|found| {
            self.check_path_is_writable(&found, &found.target().path)?;
            Ok(found.target().path.clone())
        });
        match target {
            Ok(path) => Ok(path),
            Err(WriteError::Core(error)) => Err(error),
            Err(WriteError::NoWritableRoot) => Err(Error::missing(input, "no writable root covers it")),
            Err(error) => Err(Error::missing(input, error)),
        }
    }

    /// The same for a stream URL, even if the write would then be refused.
    pub fn target_of(&self, url: &[u8]) -> Result<Vec<u8>, WriteError> {
        Ok(self.destination(&Uri::parse_as(url, Spelling::Url)?)?.target().path.clone())
    }

    /// Succeeds if this user can change the file, or can make a file in the directory.
    pub fn check_writable(&self, url: &[u8]) -> Result<(), WriteError> {
        let uri = Uri::parse_as(url, Spelling::Url)?;
        let found = self.destination(&uri)?;
        let (kind, target) = (found.kind.ok_or(Errno::NOENT)?, found.target());
        if uri.only_directory() && kind != Kind::Directory {
            return Err(Errno::NOTDIR.into());
        }
        self.check_path_is_writable(&found, &target.path)?;
        if target.kind.is_some() {
            return Ok(access(&target.path[..], Access::WRITE_OK)?);
        }
        // It would be copied up, with the directories that lead to it.
        if let Some(lower) = found.layers.winner().filter(|_| kind != Kind::Directory) {
            match kind {
                Kind::File if self.fs().is_native(&lower.path) => access(&lower.path[..], Access::READ_OK)?,
                Kind::File => {}
                _ => return Err(Errno::INVAL.into()),
            }
        }
        let mut above = path::parent(&target.path);
        while above.len() > 1 && access(above, Access::EXISTS) == Err(Errno::NOENT) {
            above = path::parent(above);
        }
        Ok(access(&path::join(above, b".")[..], Access::WRITE_OK | Access::EXEC_OK)?)
    }
}
