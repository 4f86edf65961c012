//! Publishing: the new directory is filled beside the old one, and the two are swapped in one step. Where a file system
//! cannot do that, each file is replaced in one step.

mod list;
mod owned;

pub use list::version;

use super::locator::{PublicFiles, View};
use crate::support::error::{Error, Result};
use crate::support::fs::{FileSystem, os_path};
use crate::support::path;
use bstr::ByteSlice;
use foldhash::{HashMap, HashSet};
use list::{Entry, LIST};
use owned::{NEXT, Owned};
use std::fs::{self, File, Metadata, Permissions};
use std::io;
use std::os::unix::fs::{MetadataExt, PermissionsExt, chown, symlink};
use std::path::Path;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Manner {
    Links,
    Copies,
    /// As it was done the last time, or else as links, and only if something has changed.
    Refresh,
}

impl Manner {
    pub fn of(copy: bool) -> Self {
        if copy { Self::Copies } else { Self::Links }
    }
}

/// Makes `given` hold the winning files below `uri`, as relative links or as copies.
pub fn publish(view: &View, uri: &[u8], given: &[u8], manner: Manner) -> Result<PublicFiles> {
    let directory = path::absolute(view.fs(), "directory", given)?;
    let real = path::canonical(&directory);
    if !directory.starts_with(b"/") || !view.fs().permits(path::parent(&real)) {
        return Err(Error::invalid("directory", &directory, "it must be local, and its parent within open_basedir"));
    }
    let public = view.public_files(&view.parse_directory(uri)?, &real)?;
    let copy = manner == Manner::Copies;
    let publication = Publication { sources: view.fs(), files: &public.files, target: &real, copy };
    publication.run(manner == Manner::Refresh).map_err(|error| Error::failed("publish to", &directory, error))?;
    Ok(public)
}

struct Publication<'a> {
    sources: &'a dyn FileSystem,
    /// Each name, with its source.
    files: &'a [(Vec<u8>, Vec<u8>)],
    target: &'a [u8],
    copy: bool,
}

/// No link can lead into an archive.
fn is_in_archive(source: &[u8]) -> bool {
    !source.starts_with(b"/")
}

fn naming(source: &[u8]) -> impl Fn(io::Error) -> io::Error {
    move |cause| io::Error::other(format!("{}: {cause}", source.as_bstr()))
}

impl Publication<'_> {
    fn run(mut self, is_refresh: bool) -> io::Result<()> {
        let (target, parent) = (os_path(self.target), os_path(path::parent(self.target)));
        let beside = parent.join(os_path(&[b".", path::name(self.target), b".locator-publishing"].concat()));
        fs::create_dir_all(parent)?;
        // Held until this function returns, or the process dies.
        let lock = File::open(parent)?;
        lock.lock()?;

        let old = Owned::open(target)?;
        old.check_unchanged(|name| self.files.iter().any(|(own, source)| own == name && is_in_archive(source)))?;
        // What a run that was killed has left.
        if beside.symlink_metadata().is_ok() {
            Owned::open(&beside)?.remove()?;
        }
        let old_list = target.join(LIST).metadata().ok();
        self.copy |= is_refresh && !old.found.is_empty() && !old.found.iter().any(|(_, kind)| kind.is_symlink());
        let entries = self.entries(&old, old_list.as_ref())?;
        if is_refresh && old_list.is_some() && is_as_wanted(&old, &entries) {
            return Ok(());
        }
        let outcome = self.fill(&beside, &entries).and_then(|()| {
            let moved = if old_list.is_none() { fs::rename(&beside, target) } else { swap(&beside, target) };
            moved.or_else(|cause| if target.is_dir() { self.replace_each_file(&old, &entries) } else { Err(cause) })
        });
        outcome.and(Owned::open(&beside).and_then(Owned::remove))
    }

    /// In debug mode each request publishes, so a linked file that is older than the list is not read again.
    fn entries(&self, old: &Owned, old_list: Option<&Metadata>) -> io::Result<Vec<Entry>> {
        let known: HashMap<_, _> = old.entries.iter().map(|entry| ((&entry.name, &entry.link), entry.hash)).collect();
        let is_older = |source: &Metadata| old_list.is_some_and(|list| source.ctime() < list.mtime() - 2);
        let entry = |(name, source): &(Vec<u8>, Vec<u8>)| {
            let is_linked = !self.copy && !is_in_archive(source);
            let place = path::join(self.target, name);
            let link = if is_linked { path::between(path::parent(&place), source) } else { Vec::new() };
            let hash = match known.get(&(name, &link)) {
                Some(&Some(hash)) if is_linked && os_path(source).metadata().is_ok_and(|it| is_older(&it)) => Ok(hash),
                _ if is_in_archive(source) => self.sources.read(source, usize::MAX).map(|all| list::hash_of(&all)),
                _ => list::hash_of_file(os_path(source)),
            };
            // The web server may be able to read what we cannot.
            let hash = if is_linked { hash.unwrap_or_default() } else { hash.map_err(naming(source))? };
            Ok(Entry { name: name.clone(), hash: Some(hash), link })
        };
        self.files.iter().map(entry).collect()
    }

    fn fill(&self, beside: &Path, entries: &[Entry]) -> io::Result<()> {
        fs::create_dir(beside)?;
        let old = os_path(self.target).metadata().ok();
        if let Some(old) = &old {
            // This comes first, so that the files inherit the group where the old ones did.
            if beside.metadata()?.gid() != old.gid() {
                let cannot = |cause| io::Error::other(format!("its group {} cannot be kept: {cause}", old.gid()));
                chown(beside, None, Some(old.gid())).map_err(cannot)?;
            }
            fs::set_permissions(beside, Permissions::from_mode(old.mode() | 0o700))?;
        }
        fs::write(beside.join(LIST), list::format(entries))?;
        for (name, source) in self.files {
            let place = beside.join(os_path(name));
            fs::create_dir_all(place.parent().unwrap_or(beside))?;
            self.write(name, source, &place)?;
        }
        old.map_or(Ok(()), |old| fs::set_permissions(beside, old.permissions()))
    }

    /// No file that stays is ever missing. Meanwhile the list covers both states, so that a later run can go on.
    fn replace_each_file(&self, old: &Owned, entries: &[Entry]) -> io::Result<()> {
        let next = old.top.join(NEXT);
        let set_list = |list: Vec<u8>| fs::write(&next, list).and_then(|()| fs::rename(&next, old.top.join(LIST)));
        fs::remove_file(&next).or_else(owned::unless_absent)?;
        set_list(list::format(entries.iter().chain(&old.entries)))?;
        let files: HashSet<&Path> = entries.iter().map(|entry| os_path(&entry.name)).collect();
        let directories: HashSet<&Path> = files.iter().flat_map(|file| file.ancestors().skip(1)).collect();
        old.remove_except(|name, kind| (if kind.is_dir() { &directories } else { &files }).contains(name))?;
        for (name, source) in self.files {
            let place = old.top.join(os_path(name));
            fs::create_dir_all(place.parent().unwrap_or(&old.top))?;
            self.write(name, source, &next)?;
            fs::rename(&next, place)?;
        }
        set_list(list::format(entries))
    }

    /// Writes at `place` what is to be served as `name`.
    fn write(&self, name: &[u8], source: &[u8], place: &Path) -> io::Result<()> {
        let written = if is_in_archive(source) {
            self.sources.read(source, usize::MAX).and_then(|content| fs::write(place, content))
        } else if self.copy {
            File::open(os_path(source)).and_then(|mut from| io::copy(&mut from, &mut File::create(place)?).map(drop))
        } else {
            symlink(os_path(&path::between(path::parent(&path::join(self.target, name)), source)), place)
        };
        written.map_err(naming(source))
    }
}

fn is_as_wanted(old: &Owned, entries: &[Entry]) -> bool {
    let links = entries.iter().filter(|entry| !entry.link.is_empty()).count();
    let count = |is_link| old.found.iter().filter(|(_, kind)| !kind.is_dir() && kind.is_symlink() == is_link).count();
    old.entries == entries && (count(true), count(false)) == (links, entries.len() - links)
}

#[cfg(any(target_os = "linux", target_vendor = "apple"))]
fn swap(one: &Path, other: &Path) -> io::Result<()> {
    use rustix::fs::{CWD, RenameFlags, renameat_with};
    Ok(renameat_with(CWD, one, CWD, other, RenameFlags::EXCHANGE)?)
}

#[cfg(not(any(target_os = "linux", target_vendor = "apple")))]
fn swap(_: &Path, _: &Path) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}
