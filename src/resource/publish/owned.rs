//! A directory that holds only what was published. Nothing else is ever deleted.

use super::list::{self, Entry, LIST};
use crate::support::fs::os_path;
use foldhash::{HashMap, HashSet};
use std::fs::{self, FileType};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

/// A file is written under this name, and then moved to its place, where a directory is changed while it is served.
pub const NEXT: &str = ".locator-next";

pub struct Owned {
    pub top: PathBuf,
    /// While a directory is changed in place, a name may have two entries.
    pub entries: Vec<Entry>,
    /// What is there besides the list, each directory before its content.
    pub found: Vec<(PathBuf, FileType)>,
}

pub fn unless_absent(error: io::Error) -> io::Result<()> {
    if error.kind() == ErrorKind::NotFound { Ok(()) } else { Err(error) }
}

impl Owned {
    /// It is an error if the directory holds a name that was not published.
    pub fn open(top: &Path) -> io::Result<Self> {
        let mut owned = Self { top: top.into(), entries: Vec::new(), found: Vec::new() };
        match top.symlink_metadata() {
            Err(error) => return unless_absent(error).map(|()| owned),
            Ok(found) if !found.is_dir() => return Err(io::Error::other(format!("{} is no directory", top.display()))),
            Ok(_) if top.join(LIST).is_file() => owned.entries = list::parse(&fs::read(top.join(LIST))?),
            Ok(_) => {}
        }
        let files: HashSet<&Path> = owned.entries.iter().map(|entry| os_path(&entry.name)).collect();
        let directories: HashSet<&Path> = files.iter().flat_map(|file| file.ancestors().skip(1)).collect();
        let mut pending = vec![PathBuf::new()];
        while let Some(directory) = pending.pop() {
            for entry in fs::read_dir(top.join(&directory))? {
                let entry = entry?;
                let (name, kind) = (directory.join(entry.file_name()), entry.file_type()?);
                if name == Path::new(LIST) || name == Path::new(NEXT) {
                    continue;
                } else if !(if kind.is_dir() { &directories } else { &files }).contains(&*name) {
                    return Err(would_be_lost(&top.join(name), "was not published"));
                }
                pending.extend(kind.is_dir().then(|| name.clone()));
                owned.found.push((name, kind));
            }
        }
        Ok(owned)
    }

    /// It is an error if a file or a link is not the one that was written. A copy of what a link led to will do.
    ///
    /// Version 1 did not say what it wrote. It made only links or only copies, but for what `is_always_copied`.
    pub fn check_unchanged(&self, is_always_copied: impl Fn(&[u8]) -> bool) -> io::Result<()> {
        let mut by_name = HashMap::<&Path, Vec<&Entry>>::default();
        self.entries.iter().for_each(|entry| by_name.entry(os_path(&entry.name)).or_default().push(entry));
        let is_old_link = |(name, kind): &(PathBuf, FileType)| kind.is_symlink() && by_name[&**name][0].hash.is_none();
        let has_old_links = self.found.iter().any(is_old_link);
        for (name, kind) in self.found.iter().filter(|(_, kind)| !kind.is_dir()) {
            let path = self.top.join(name);
            let link = kind.is_symlink().then(|| path.read_link()).transpose()?;
            let hash = kind.is_file().then(|| list::hash_of_file(&path)).transpose()?;
            let is_ours = |entry: &&Entry| match entry.hash {
                Some(_) => hash == entry.hash || link.as_deref() == Some(os_path(&entry.link)),
                None => link.is_some() || !has_old_links || is_always_copied(&entry.name),
            };
            if !by_name[&**name].iter().any(is_ours) {
                return Err(would_be_lost(&path, "has been changed since it was published"));
            }
        }
        Ok(())
    }

    /// Removes what is not to be kept, each directory after its content.
    pub fn remove_except(&self, is_kept: impl Fn(&Path, FileType) -> bool) -> io::Result<()> {
        for (name, kind) in self.found.iter().rev().filter(|(name, kind)| !is_kept(name, *kind)) {
            let path = self.top.join(name);
            if kind.is_dir() { fs::remove_dir(path) } else { fs::remove_file(path) }?;
        }
        fs::remove_file(self.top.join(NEXT)).or_else(unless_absent)
    }

    /// The list goes last, so that a run that is killed leaves what the next one can recognise.
    pub fn remove(self) -> io::Result<()> {
        self.remove_except(|_, _| false)?;
        fs::remove_file(self.top.join(LIST)).or_else(unless_absent)?;
        fs::remove_dir(&self.top).or_else(unless_absent)
    }
}

fn would_be_lost(path: &Path, why: &str) -> io::Error {
    io::Error::other(format!("{} {why}, and would be lost", path.display()))
}
