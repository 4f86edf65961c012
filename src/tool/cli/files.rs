//! The files that commands write.

use crate::support::error::{Error, Result};
use crate::support::fs::{FileSystem, Kind, os_path};
use crate::support::path;
use std::io::{self, Write};
use std::os::unix::fs::PermissionsExt;

/// Readers see the old content or the new, never a part. A link stays a link, and the file keeps its mode.
pub fn replace(fs: &dyn FileSystem, file: &[u8], content: &[u8]) -> Result<()> {
    try_replace(fs, file, content).map_err(|error| Error::failed("write", file, error))
}

fn try_replace(fs: &dyn FileSystem, file: &[u8], content: &[u8]) -> io::Result<()> {
    if !fs.permits(file) || fs.stat(file).is_ok_and(|stat| stat.kind != Kind::File) {
        return Err(io::Error::other("it is not a regular file within open_basedir"));
    }
    let real = path::canonical(file);
    let mode = std::fs::metadata(os_path(&real)).map(|existing| existing.permissions());
    let default_mode = PermissionsExt::from_mode(0o666);
    let mut temporary = tempfile::Builder::new().permissions(default_mode).tempfile_in(os_path(path::parent(&real)))?;
    temporary.write_all(content)?;
    if let Ok(mode) = mode {
        temporary.as_file().set_permissions(mode)?;
    }
    temporary.as_file().sync_all()?;
    temporary.persist(os_path(&real)).map(drop).map_err(|failure| failure.error)
}
