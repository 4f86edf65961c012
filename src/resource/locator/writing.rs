//! Getting the writable root ready for one of PHP's file functions, which then works on a plain path there.

use super::destination::{Destination, WriteError};
use super::layers::Layer;
use super::listing::Walk;
use super::{View, copy};
use crate::resource::uri::{Spelling, Uri};
use crate::support::fs::{Kind, os_path};
use crate::support::path;
use bstr::ByteSlice;
use rustix::io::Errno;
use std::fs::{DirBuilder, File};
use std::io::{self, Write};
use std::os::unix::fs::{DirBuilderExt, MetadataExt};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Intent {
    /// `fopen()` with `w`.
    Replace,
    /// With `a` or `c`, and a write under `LOCK_EX`: a reader must not find the file empty before that has the lock.
    Update,
    /// With `r+`.
    UpdateExisting,
    /// With `x`.
    Create,
    Touch,
    /// `chmod()`, `chown()` and `chgrp()`.
    Change,
    MakeDirectory,
    MakeDirectories,
    Remove,
    RemoveDirectory,
    MoveAway,
    MoveFileHere,
    MoveDirectoryHere,
}

fn require(is_met: bool, otherwise: Errno) -> Result<(), WriteError> {
    if is_met { Ok(()) } else { Err(otherwise.into()) }
}

impl View<'_> {
    /// The path for the function to work on. A plain directory's errors are given for what the overlay shows.
    pub fn prepare(&self, url: &[u8], intent: Intent) -> Result<Vec<u8>, WriteError> {
        use Intent::*;
        let uri = Uri::parse_as(url, Spelling::Url)?;
        let found = self.destination(&uri)?;
        let (exists, is_directory) = (found.kind.is_some(), found.kind == Some(Kind::Directory));
        self.locator.will_write();
        require(!uri.only_directory() || is_directory || !exists, Errno::NOTDIR)?;
        let is_link = !uri.only_directory() && found.layers.entry().is_some_and(|entry| entry.is_link);
        let is_empty = || self.entries(&uri).map(|names| names.is_empty());
        // A final slash asks for what a link leads to, and that has no name here to remove or to replace.
        if matches!(intent, Remove | RemoveDirectory | MoveAway | MoveFileHere | MoveDirectoryHere) {
            require(is_link || !found.layers.entry().is_some_and(|entry| entry.is_link), Errno::NOTDIR)?;
        }
        match intent {
            Remove | MoveAway if is_link => {}
            UpdateExisting | Change | Remove | RemoveDirectory | MoveAway if !exists => return Err(Errno::NOENT.into()),
            // PHP follows a link before it creates a file.
            Create if found.target().is_link => {}
            Create | MakeDirectory | MakeDirectories => require(!exists, Errno::EXIST)?,
            Replace | Update | UpdateExisting => require(!is_directory, Errno::ISDIR)?,
            Remove | MoveFileHere => require(!is_directory || is_link, Errno::ISDIR)?,
            RemoveDirectory | MoveDirectoryHere if exists => require(is_directory && !is_link, Errno::NOTDIR)?,
            _ => {}
        }
        match intent {
            Replace | Update | Create | Touch | MoveFileHere if !exists => {
                require(!uri.only_directory(), Errno::ISDIR)?
            }
            RemoveDirectory => require(is_empty()?, Errno::NOTEMPTY)?,
            // A directory may be renamed to itself, which the operating system can tell where it is all in one place.
            MoveDirectoryHere if exists && self.part_elsewhere(&uri, &found, found.target())?.is_some() => {
                require(is_empty()?, Errno::NOTEMPTY)?
            }
            _ => {}
        }
        if matches!(intent, Remove | RemoveDirectory | MoveAway) {
            return self.removable(&uri, &found, intent);
        }

        let target = found.target();
        // A rename replaces a link, where the others follow it.
        if matches!(intent, MoveFileHere | MoveDirectoryHere) {
            self.check_path_is_writable(&found, path::parent(&target.path))?;
            self.check_holds_no_read_only_root(&found, &target.path)?;
        } else {
            self.check_path_is_writable(&found, &target.path)?;
        }
        if target.kind.is_none() {
            self.make_parents(&uri, target, intent == MakeDirectories)?;
            match (intent, found.layers.winner()) {
                (Touch | Change, winner) if is_directory => {
                    self.make_directory(&target.path, winner.map(|layer| &layer.path[..]))?
                }
                (Replace | Update | UpdateExisting | Touch | Change, Some(lower)) => {
                    self.copy_up(lower, &target.path, intent != Replace)?
                }
                _ => {}
            }
        }
        Ok(target.path.clone())
    }

    /// The writable copy that the overlay shows. A directory is renamed whole or not at all.
    fn removable(&self, uri: &Uri, found: &Destination, intent: Intent) -> Result<Vec<u8>, WriteError> {
        let entry = found.layers.entry();
        let read_only = || WriteError::ReadOnly(entry.map_or(uri.key(), |layer| &layer.path).to_vec());
        let own = entry.filter(|layer| layer.is_writable).ok_or_else(read_only)?;
        if intent == Intent::MoveAway
            && own.kind == Some(Kind::Directory)
            && !own.is_link
            && let Some(other) = self.part_elsewhere(uri, found, own)?
        {
            return Err(WriteError::ReadOnly(other));
        }
        self.check_path_is_writable(found, if own.path == own.root { &own.path } else { path::parent(&own.path) })?;
        self.check_holds_no_read_only_root(found, &own.path)?;
        Ok(own.path.clone())
    }

    /// Another directory or a longer prefix that adds to what is in `own`.
    fn part_elsewhere(&self, uri: &Uri, found: &Destination, own: &Layer) -> Result<Option<Vec<u8>>, WriteError> {
        let adds =
            |layer: &&Layer| layer.path != own.path && self.fs().list(&layer.path).is_ok_and(|names| !names.is_empty());
        let mounted = Walk::new(self).mounted_below(uri)?.pop_first().map(|name| path::join(uri.key(), &name));
        Ok(found.layers.all.iter().find(adds).map(|layer| layer.path.clone()).or(mounted))
    }

    /// Makes the root, and those directories below it that the overlay shows. With `may_lack`, `mkdir()` makes the rest.
    fn make_parents(&self, uri: &Uri, target: &Layer, may_lack: bool) -> Result<(), WriteError> {
        let fs = self.fs();
        let (mut missing, mut at, mut shown_at) = (Vec::new(), &target.path[..], uri.path());
        while at.len() > 1 && !fs.is(Kind::Directory, path::parent(at)) {
            (at, shown_at) = (path::parent(at), shown_at.rsplit_once_str(b"/").map_or(&b""[..], |(parent, _)| parent));
            if at.len() <= target.root.len() {
                // What lies above `open_basedir` exists, or else cannot be made.
                if !fs.permits(at) {
                    break;
                }
                missing.push((at, None));
                continue;
            }
            let above = Uri::from_parts(uri.scheme(), shown_at, false);
            match self.variants_now(&above)?.first() {
                Some(lower) => {
                    require(fs.is(Kind::Directory, lower), Errno::NOTDIR)?;
                    missing.push((at, Some(lower.to_vec())));
                }
                None if !Walk::new(self).mounted_below(&above)?.is_empty() => missing.push((at, None)),
                None => require(may_lack, Errno::NOENT)?,
            }
        }
        for (directory, lower) in missing.iter().rev() {
            self.make_directory(directory, lower.as_deref())?;
        }
        Ok(())
    }

    /// The new directory is open only to those users who can enter the lower one.
    fn make_directory(&self, directory: &[u8], lower: Option<&[u8]>) -> Result<(), WriteError> {
        let mode = lower.and_then(|lower| os_path(lower).metadata().ok()).map_or(0o777, |lower| lower.mode() & 0o777);
        match DirBuilder::new().mode(mode | 0o700 | (mode & 0o011) << 1).create(os_path(directory)) {
            Err(error) if error.kind() != io::ErrorKind::AlreadyExists => Err(error.into()),
            _ => Ok(()),
        }
    }

    /// The copy has the lower file's time and permissions, and its owner may write to it.
    fn copy_up(&self, lower: &Layer, target: &[u8], with_content: bool) -> Result<(), WriteError> {
        require(lower.kind == Some(Kind::File), Errno::INVAL)?;
        if !self.fs().is_native(&lower.path) {
            let content = if with_content { self.fs().read(&lower.path, usize::MAX)? } else { Vec::new() };
            return Ok(copy::publish(target, 0o644, &|file| file.write_all(&content))?);
        }
        let metadata = os_path(&lower.path).metadata()?;
        let fill = |file: &mut File| {
            if with_content {
                io::copy(&mut File::open(os_path(&lower.path))?, file)?;
            }
            file.set_modified(metadata.modified()?)
        };
        Ok(copy::publish(target, metadata.mode() & 0o777 | 0o200, &fill)?)
    }
}
