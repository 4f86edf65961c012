//! The files to read: each once, with every source that covers it.

use super::sources::{Source, Sources};
use crate::fs::{FileSystem, Kind};
use crate::path;
use indexmap::IndexMap;

/// What Composer's class-map generator reads, and the directories that it passes over besides hidden ones.
const EXTENSIONS: [&[u8]; 3] = [b".php", b".inc", b".hh"];
const VERSION_CONTROL: [&[u8]; 3] = [b"CVS", b"_svn", b"_darcs"];

pub struct File<'a> {
    pub path: Vec<u8>,
    /// Each source with the path that it has for this file, which links can make differ.
    pub covered_by: Vec<(&'a Source, Vec<u8>)>,
}

pub fn files<'a>(fs: &dyn FileSystem, sources: &'a Sources, vendor_directory: &[u8]) -> Vec<File<'a>> {
    let mut files = IndexMap::<_, File>::new();
    for source in &sources.all {
        // Each path goes with the directories on the way to it, to end link loops.
        let mut pending = vec![(source.path.clone(), Vec::new())];
        while let Some((at, above)) = pending.pop() {
            let Some(stat) = fs.stat(&at).ok().filter(|_| !sources.excludes(&at)) else { continue };
            if stat.kind == Kind::File && EXTENSIONS.iter().any(|extension| at.ends_with(extension)) {
                let file = files.entry(stat.id.ok_or_else(|| at.clone()));
                file.or_insert_with(|| File { path: at.clone(), covered_by: Vec::new() }).covered_by.push((source, at));
            } else if stat.kind == Kind::Directory
                && at != vendor_directory
                && !stat.id.is_some_and(|id| above.contains(&id))
            {
                let mut names = fs.list(&at).unwrap_or_default();
                names.retain(|name| !name.starts_with(b".") && !VERSION_CONTROL.contains(&&name[..]));
                names.sort_unstable();
                let above: Vec<_> = above.into_iter().chain(stat.id).collect();
                pending.extend(names.iter().rev().map(|name| (path::join(&at, name), above.clone())));
            }
        }
    }
    files.into_values().collect()
}
