//! Publishing: the new directory is filled beside the old one, and the two are swapped in one step.

use super::locator::{PublicFiles, View};
use crate::support::error::{Error, Result};
use crate::support::fs::{FileSystem, os_path};
use crate::support::path;
use bstr::ByteSlice;
use foldhash::HashSet;
use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};

/// Lists the names that were published, each ended by a NUL. Nothing else is ever deleted.
const LIST: &str = ".locator-published";

/// Makes `given` hold the winning files below `uri`, as relative links or as copies.
pub fn publish(view: &View, uri: &[u8], given: &[u8], copy: bool) -> Result<PublicFiles> {
    let directory = path::absolute(view.fs(), "directory", given)?;
    let real = path::canonical(&directory);
    if !directory.starts_with(b"/") || !view.fs().permits(path::parent(&real)) {
        return Err(Error::invalid("directory", &directory, "it must be local, and its parent within open_basedir"));
    }
    let public = view.public_files(&view.parse_directory(uri)?, &real)?;
    replace(view.fs(), &public, &real, copy).map_err(|error| Error::failed("publish to", &directory, error))?;
    Ok(public)
}

fn replace(sources: &dyn FileSystem, public: &PublicFiles, real: &[u8], copy: bool) -> io::Result<()> {
    let (target, parent) = (os_path(real), os_path(path::parent(real)));
    let beside = parent.join(os_path(&[b".", path::name(real), b".locator-publishing"].concat()));
    fs::create_dir_all(parent)?;
    // Held until this function returns, or the process dies.
    let lock = File::open(parent)?;
    lock.lock()?;

    let is_empty = own_entries(target)?.is_empty() && !target.join(LIST).exists();
    // What a run that was killed has left.
    remove(&beside)?;
    let outcome = fill(sources, public, &beside, real, copy).and_then(|()| {
        if let Ok(old) = target.metadata() {
            fs::set_permissions(&beside, old.permissions())?;
        }
        if is_empty { fs::rename(&beside, target) } else { swap(&beside, target) }
    });
    outcome.and(remove(&beside))
}

fn fill(sources: &dyn FileSystem, public: &PublicFiles, beside: &Path, real: &[u8], copy: bool) -> io::Result<()> {
    fs::create_dir(beside)?;
    fs::write(beside.join(LIST), bstr::concat(public.files.iter().flat_map(|(name, _)| [&name[..], b"\0"])))?;
    for (name, source) in &public.files {
        let place = beside.join(os_path(name));
        fs::create_dir_all(place.parent().unwrap_or(beside))?;
        let written = if !source.starts_with(b"/") {
            // No link can lead into an archive.
            sources.read(source, usize::MAX).and_then(|content| fs::write(place, content))
        } else if copy {
            File::open(os_path(source)).and_then(|mut from| io::copy(&mut from, &mut File::create(place)?).map(drop))
        } else {
            symlink(os_path(&path::between(path::parent(&path::join(real, name)), source)), place)
        };
        written.map_err(|cause| io::Error::other(format!("{}: {cause}", source.as_bstr())))?;
    }
    Ok(())
}

#[cfg(any(target_os = "linux", target_vendor = "apple"))]
fn swap(one: &Path, other: &Path) -> io::Result<()> {
    use rustix::fs::{CWD, RenameFlags, renameat_with};
    renameat_with(CWD, one, CWD, other, RenameFlags::EXCHANGE)
        .map_err(|cause| io::Error::other(format!("it cannot be replaced in one step, so delete it first: {cause}")))
}

#[cfg(not(any(target_os = "linux", target_vendor = "apple")))]
fn swap(_: &Path, _: &Path) -> io::Result<()> {
    Err(io::Error::other("this system cannot replace it in one step, so delete it first"))
}

/// All that a directory holds besides its list, each with whether it is a directory, which comes before its content.
/// It is an error if any of that was not published.
fn own_entries(top: &Path) -> io::Result<Vec<(PathBuf, bool)>> {
    match top.symlink_metadata() {
        Err(error) if error.kind() == ErrorKind::NotFound => return Ok(Vec::new()),
        Ok(found) if !found.is_dir() => return Err(io::Error::other(format!("{} is no directory", top.display()))),
        found => _ = found?,
    }
    let list = if top.join(LIST).is_file() { fs::read(top.join(LIST))? } else { Vec::new() };
    let files: HashSet<&Path> = list.split_str("\0").map(os_path).collect();
    let directories: HashSet<&Path> = files.iter().flat_map(|file| file.ancestors().skip(1)).collect();
    let (mut entries, mut pending) = (Vec::new(), vec![PathBuf::new()]);
    while let Some(directory) = pending.pop() {
        for entry in fs::read_dir(top.join(&directory))? {
            let entry = entry?;
            let (name, is_directory) = (directory.join(entry.file_name()), entry.file_type()?.is_dir());
            if name == Path::new(LIST) {
                continue;
            } else if !(if is_directory { &directories } else { &files }).contains(&*name) {
                let name = top.join(name);
                return Err(io::Error::other(format!("{} was not published, and would be lost", name.display())));
            }
            entries.push((top.join(&name), is_directory));
            pending.extend(is_directory.then_some(name));
        }
    }
    Ok(entries)
}

/// The list goes last, so that a run that is killed leaves what the next one can recognise.
fn remove(top: &Path) -> io::Result<()> {
    for (entry, is_directory) in own_entries(top)?.into_iter().rev() {
        if is_directory { fs::remove_dir(entry) } else { fs::remove_file(entry) }?;
    }
    let unless_absent = |error: io::Error| if error.kind() == ErrorKind::NotFound { Ok(()) } else { Err(error) };
    fs::remove_file(top.join(LIST)).or_else(unless_absent)?;
    fs::remove_dir(top).or_else(unless_absent)
}
