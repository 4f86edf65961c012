//! A framework's search for a template, with the selected themes laid over one of the application's directories.
//!
//! This is asked for each template of a page, and mostly no theme has it. So the themes' directories are listed, and
//! what is cached of them rules out the names that are not there. Whether a file is there is left to the disk.

use super::Locator;
use crate::support::cache::{Disk, Key, Ttl, digest};
use crate::support::error::{Error, Result};
use crate::support::fs::{FsError, Kind};
use crate::support::path;
use bstr::ByteSlice;

/// A search for a file that has `name` and one of `endings`, in one of `directories` after another.
pub struct TemplateSearch<'a> {
    pub directories: &'a [&'a [u8]],
    pub name: &'a [u8],
    pub endings: &'a [&'a [u8]],
    /// The directory of a theme that is laid over the application's.
    pub scheme: &'a [u8],
    /// The application's directory, in each way that it may be spelled.
    pub covered: &'a [&'a [u8]],
}

/// The same for all endings and for either case, which some file systems ignore.
fn fingerprint(name: &[u8]) -> [u8; 4] {
    let stem = name.iter().take_while(|&&byte| byte != b'.');
    stem.fold(0u32, |hash, byte| hash.wrapping_mul(31).wrapping_add(u32::from(byte | 0x20))).to_be_bytes()
}

impl Locator {
    /// What exists at `name` in the selected theme, then in its parent, and so on.
    ///
    /// For a name without a slash, it is an error if one of those has no directory.
    pub fn find_in_themes(&self, disk: Disk, ttl: Ttl, name: &[u8]) -> Result<Vec<Vec<u8>>> {
        let mut paths = Vec::new();
        self.each_that_may_have(disk, ttl, name, |theme| paths.push(path::join(theme, name)))?;
        let is_inside = !name.is_empty() && path::segments(name).all(|segment| segment != b"..");
        paths.retain(|path| is_inside && disk.fs.exists(path));
        Ok(paths)
    }

    /// The paths for a search to try, each ended by a NUL. Before each in the covered directory come the themes'.
    pub fn paths_to_try(&self, disk: Disk, ttl: Ttl, search: &TemplateSearch) -> Result<Vec<u8>> {
        let (mut paths, mut own) = (Vec::with_capacity(1000), Vec::with_capacity(256));
        let mut add = |start: &[&[u8]]| {
            for ending in search.endings.iter().filter(|ending| !ending.contains(&0)) {
                start.iter().chain([ending]).for_each(|part| paths.extend_from_slice(part));
                paths.push(0);
            }
        };
        for directory in search.directories {
            own.clear();
            [directory, &b"/"[..], search.name].iter().for_each(|part| own.extend_from_slice(part));
            let tidied = (!path::is_plain_absolute(&own)).then(|| path::without_dots(&own));
            if tidied.is_some() && own.contains(&0) {
                continue;
            }
            if let Some(rest) = search.covered.iter().find_map(|top| path::below(top, tidied.as_ref().unwrap_or(&own)))
            {
                let name = [search.scheme, rest].concat();
                self.each_that_may_have(disk, ttl, &name, |theme| add(&[theme, b"/", &name]))?;
            }
            add(&[&own]);
        }
        Ok(paths)
    }

    /// Gives the directories of the themes that may have `name`, the selected theme's first.
    fn each_that_may_have(&self, disk: Disk, ttl: Ttl, name: &[u8], mut visit: impl FnMut(&[u8])) -> Result<()> {
        let (below, file) = name.rsplit_once_str("/").unwrap_or((b"", name));
        let wanted = fingerprint(file);
        let mut read = |listing: &[u8]| {
            let (entries, _) = listing.as_chunks::<8>();
            let from_first = entries[entries.partition_point(|entry| entry[..4] < wanted[..])..].iter();
            for entry in from_first.take_while(|entry| entry[..4] == wanted) {
                visit(&self.lineage[u64::from_be_bytes(*entry) as u32 as usize]);
            }
        };
        if let Some(basedir) = disk.fs.open_basedir_key().filter(|_| ttl != Ttl::NEVER) {
            let (scope, key, now) = (self.listings_scope() ^ basedir, Key::new(below), disk.fs.now());
            if disk.cache.recall(scope, key, ttl, now, &mut read).is_some() {
                return Ok(());
            }
            // The key changes if listing was cut short, by an exception in a stream wrapper for instance.
            if let Some(listing) = self.listing(disk, below).filter(|_| disk.fs.open_basedir_key() == Some(basedir)) {
                disk.cache.remember(scope, key, now, &listing);
                read(&listing);
                return Ok(());
            }
        }
        if let Some(missing) = self.lineage.iter().find(|theme| below.is_empty() && !disk.fs.is(Kind::Directory, theme))
        {
            return Err(Error::invalid("theme directory", missing, "it does not exist"));
        }
        self.lineage.iter().for_each(|theme| visit(theme));
        Ok(())
    }

    pub(super) fn listings_scope(&self) -> u64 {
        *self.lineage_digest.get_or_init(|| digest(("listings", &self.lineage)))
    }

    /// A sorted list of entries, each a name's [`fingerprint`] and its theme's rank.
    ///
    /// `None` if the directory cannot be listed in some theme, or if a theme itself is missing.
    fn listing(&self, disk: Disk, below: &[u8]) -> Option<Vec<u8>> {
        let mut entries = Vec::new();
        for (rank, theme) in (0u32..).zip(&self.lineage) {
            match disk.fs.list(&path::join(theme, below)) {
                Ok(names) => entries.extend(names.iter().map(|name| [fingerprint(name), rank.to_be_bytes()])),
                Err(FsError::Absent) if !below.is_empty() => {}
                Err(_) => return None,
            }
        }
        entries.sort_unstable();
        entries.dedup();
        Some(entries.as_flattened().as_flattened().to_vec())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::support::fs::{FakeFileSystem, FileSystem};

    fn under(themes: &[&str]) -> Locator {
        Locator::new(None, 0, None).unwrap().copy_with(themes.iter().map(|&theme| theme.into()).collect())
    }

    #[test]
    fn a_search_finds_the_themes_files_where_a_copy_would_have_them() {
        let fs = FakeFileSystem::default();
        for file in "/night/view/d/a.php /base/view/d/a.css /base/view/d/A.css /app/d/a.css /blog/a.css".split(' ') {
            fs.write(file, "");
        }
        let locator = under(&["/night", "/base"]);
        let find = |ttl, directories: &[&[u8]], name: &[u8]| {
            let endings: &[&[u8]] = &[b".css", b".php"];
            let search = TemplateSearch { directories, name, endings, scheme: b"view", covered: &[b"/app"] };
            let paths = locator.paths_to_try(fs.disk(), ttl, &search).unwrap();
            String::from_utf8(bstr::join(" ", paths.split_str("\0").filter(|path| fs.is(Kind::File, path)))).unwrap()
        };
        for ttl in [Ttl::NEVER, Ttl::FOREVER, Ttl::FOREVER] {
            let themed = "/night/view/d/a.php /base/view/d/a.css /app/d/a.css";
            assert_eq!(find(ttl, &[b"/app"], b"d/a"), themed);
            assert_eq!(find(ttl, &[b"/blog", b"/app/d"], b"a"), format!("/blog/a.css {themed}"));
            assert!(find(ttl, &[b"/blog/../app"], b"/d//a").starts_with("/night/view/d/a.php /base/view/d/a.css"));
            assert_eq!([find(ttl, &[b"/app"], b"d/b"), find(ttl, &[b"/other"], b"d/a")], ["", ""]);
        }
        fs.write("/base/view/d/b.css", "");
        let after = [Ttl::FOREVER, Ttl::NEVER].map(|ttl| find(ttl, &[b"/app"], b"d/b"));
        assert_eq!(after, ["", "/base/view/d/b.css"]);
    }

    #[test]
    fn a_name_stays_inside_a_theme_and_a_missing_theme_is_named() {
        let fs = FakeFileSystem::default();
        fs.write("/night/view/a", "");
        for ttl in [Ttl::NEVER, Ttl::FOREVER, Ttl::FOREVER] {
            let find = |themes, name| under(themes).find_in_themes(fs.disk(), ttl, name);
            assert_eq!(find(&["/night"], b"view").unwrap(), [b"/night/view"]);
            assert!(find(&["/night"], b"../night/view").unwrap().is_empty());
            let error = find(&["/night", "/gone"], b"").unwrap_err().to_string();
            assert!(error.contains("\"/gone\": it does not exist"), "{error}");
        }
    }
}
