//! Keeping one request with one release, however a `current` link moves meanwhile.
//!
//! A directory link is *pinned* when a load first meets it: later loads open their file where it led then.

use super::class_file::RealPath;
use crate::support::cache::{Bounded, Disk, Key, Ttl};
use crate::support::fs::{FileSystem, FsError, Kind};
use crate::support::path;
use foldhash::HashMap;
use std::cell::RefCell;

/// The cache's scopes for a path whose last name is no link, and for a directory with none on the whole way.
const NO_LINK: u64 = 0x6E6F_206C_696E_6B2E;
const LINK_FREE: u64 = 0x6C69_6E6B_6672_6565;

#[derive(Default)]
pub struct PinnedLinks {
    /// By the link's real location. `None` for one that is to be left to PHP.
    targets: RefCell<HashMap<Vec<u8>, Option<Vec<u8>>>>,
    /// The real directory of each mapped one that a pinned link leads to.
    directories: RefCell<Bounded<Vec<u8>, { 1 << 20 }>>,
}

impl PinnedLinks {
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.targets.borrow().is_empty()
    }

    pub fn clear(&self) {
        self.targets.take();
        self.directories.take();
    }

    /// The native `file` as its pinned links have it, if it has any.
    ///
    /// Links in its first `directory_length` bytes are read and pinned now. That a name is none is trusted for `ttl`.
    pub(super) fn redirect(&self, disk: Disk, ttl: Ttl, file: &[u8], directory_length: usize) -> Option<Vec<u8>> {
        let (directory, rest) = file.split_at_checked(directory_length)?;
        let real = self.linked_directory(disk, ttl, directory);
        if self.is_empty() {
            return None;
        }
        let (mut is_linked, start) = (real.is_some(), real.unwrap_or_else(|| path::tidy(disk.fs, directory)));
        let targets = self.targets.borrow();
        let whole = path::join(&start, rest);
        if !targets.keys().any(|link| path::below(link, &whole).is_some()) {
            return is_linked.then_some(whole);
        }
        let pinned = |at: &[u8]| {
            let target = targets.get(at).cloned().flatten();
            is_linked |= target.is_some();
            Ok(target)
        };
        path::real(&whole, pinned).ok().filter(|_| is_linked)
    }

    /// Pins the links by which PHP has got from `spelled` to `real`, and tells whether there are any.
    ///
    /// Without links this costs no system call, which is why a stand-in finds them only after the event.
    pub(super) fn pin_as_resolved(&self, disk: Disk, ttl: Ttl, spelled: &[u8], real: RealPath) -> bool {
        if real.is_spelled(spelled) {
            return false;
        }
        let mut crossed = Vec::new();
        let directory = path::real(path::parent(spelled), |at| {
            if path::below(at, real.0).is_some() {
                return Ok(None);
            }
            let target = self.target(disk, ttl, at)?;
            if target.is_some() {
                crossed.push(at.to_vec());
            }
            Ok(target)
        });
        let now = directory.map(|directory| path::join(&directory, path::name(spelled)));
        if let Some(now) = now.ok().filter(|now| !crossed.is_empty() && now != real.0)
            && !matches!(disk.fs.read_link(&now), Ok(Some(_)))
        {
            crossed.iter().rev().any(|link| self.pin_to_earlier_target(disk, ttl, link, &now, real));
        }
        !crossed.is_empty()
    }

    /// The process itself has removed, renamed or created `changed`, so links at or below it are read afresh.
    pub fn unpin(&self, fs: &dyn FileSystem, changed: &[u8]) {
        let name = path::segments(changed).last().unwrap_or_default();
        let is_concerned = self.targets.borrow().keys().any(|link| path::segments(link).any(|part| part == name));
        let Some(changed) = is_concerned.then(|| path::absolute(fs, "path", changed).ok()).flatten() else { return };
        let Ok(directory) = path::real(path::parent(&changed), |at| fs.read_link(at)) else { return };
        let changed = path::join(&directory, name);
        self.targets.borrow_mut().retain(|link, _| path::below(&changed, link).is_none());
        self.directories.take();
    }

    /// OPcache and PHP's realpath cache may still follow a link to where it led before it moved. Then the file that
    /// is being loaded is of that earlier release, and so must the others be. False if `link` is not the one.
    fn pin_to_earlier_target(&self, disk: Disk, ttl: Ttl, link: &[u8], now: &[u8], real: RealPath) -> bool {
        let target = path::real(link, |at| self.target(disk, ttl, at)).ok();
        let Some(earlier) = target.and_then(|target| real.0.strip_suffix(path::below(&target, now)?)) else {
            return false;
        };
        // Of a release that has been deleted, only PHP knows which files OPcache still holds.
        let target = disk.fs.is(Kind::Directory, earlier).then(|| earlier.to_vec());
        self.targets.borrow_mut().insert(link.to_vec(), target);
        self.directories.take();
        true
    }

    /// The real directory, if a link leads to it.
    fn linked_directory(&self, disk: Disk, ttl: Ttl, directory: &[u8]) -> Option<Vec<u8>> {
        let (key, now) = (Key::new(directory), disk.fs.now());
        if let Some(real) = self.directories.borrow().get(directory) {
            return Some(real.clone());
        } else if disk.cache.recall(LINK_FREE, key, ttl, now, |_| ()).is_some() {
            return None;
        }
        let mut is_linked = false;
        let read_link = |at: &[u8]| {
            let target = self.target(disk, ttl, at)?;
            is_linked |= target.is_some();
            Ok(target)
        };
        let real = path::real(directory, read_link).ok()?;
        if is_linked {
            self.directories.borrow_mut().insert(directory, real.clone(), real.len());
        } else if ttl != Ttl::NEVER && self.is_empty() {
            disk.cache.remember(LINK_FREE, key, now, b"");
        }
        is_linked.then_some(real)
    }

    fn target(&self, disk: Disk, ttl: Ttl, at: &[u8]) -> Result<Option<Vec<u8>>, FsError> {
        let (key, now) = (Key::new(at), disk.fs.now());
        if let Some(pinned) = self.targets.borrow().get(at) {
            return Ok(pinned.clone());
        } else if disk.cache.recall(NO_LINK, key, ttl, now, |_| ()).is_some() {
            return Ok(None);
        }
        let target = disk.fs.read_link(at)?;
        if target.is_some() {
            self.targets.borrow_mut().insert(at.to_vec(), target.clone());
        } else if ttl != Ttl::NEVER {
            disk.cache.remember(NO_LINK, key, now, b"");
        }
        Ok(target)
    }

    /// Along with the pins, what earlier requests found to be no link.
    pub(super) fn forget(&self, disk: Disk) {
        self.clear();
        disk.cache.forget_scopes(|scope| scope == NO_LINK || scope == LINK_FREE);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::support::fs::FakeFileSystem;

    const SITE: &[&str] = &["/1/src/A.php", "/1/lib/", "/2/src/A.php", "/site/current -> ../2", "/site/other -> ../1"];

    fn redirected(links: &PinnedLinks, fs: &FakeFileSystem, directory: &str) -> String {
        let file = links.redirect(fs.disk(), Ttl::FOREVER, format!("{directory}/B.php").as_bytes(), directory.len());
        String::from_utf8(file.unwrap_or_default()).unwrap()
    }

    fn pin(links: &PinnedLinks, fs: &FakeFileSystem, spelled: &str, real: &str) -> bool {
        links.pin_as_resolved(fs.disk(), Ttl::FOREVER, spelled.as_bytes(), RealPath(real.as_bytes()))
    }

    #[test]
    fn a_path_without_links_costs_no_look() {
        let (fs, links) = (FakeFileSystem::with(SITE), PinnedLinks::default());
        assert!(!pin(&links, &fs, "/1/lib/..//src/A.php", "/1/src/A.php"));
        assert_eq!(fs.looks.get(), 0);
    }

    #[test]
    fn a_link_is_pinned_to_where_php_followed_it() {
        let (fs, links) = (FakeFileSystem::with(SITE), PinnedLinks::default());
        assert!(pin(&links, &fs, "/site/current/src/A.php", "/1/src/A.php"));
        assert_eq!(redirected(&links, &fs, "/site/current/lib"), "/1/lib/B.php");
    }

    #[test]
    fn a_link_that_php_followed_to_a_deleted_release_is_left_to_php() {
        let (fs, links) = (FakeFileSystem::with(SITE), PinnedLinks::default());
        pin(&links, &fs, "/site/current/src/A.php", "/0/src/A.php");
        assert_eq!(redirected(&links, &fs, "/site/current/src"), "");
    }

    #[test]
    fn a_linked_file_says_nothing_about_its_directory() {
        let (fs, links) = (FakeFileSystem::with(SITE), PinnedLinks::default());
        fs.add("/2/src/A.php -> /1/src/A.php");
        pin(&links, &fs, "/site/current/src/A.php", "/1/src/A.php");
        assert_eq!(redirected(&links, &fs, "/site/current/src"), "/2/src/B.php");
    }

    #[test]
    fn only_the_link_that_the_process_changes_is_read_again() {
        let (fs, links) = (FakeFileSystem::with(SITE), PinnedLinks::default());
        let both = || ["/site/current", "/site/other"].map(|directory| redirected(&links, &fs, directory));
        assert_eq!(both(), ["/2/B.php", "/1/B.php"]);
        for item in ["/site/current -> ../1", "/site/other -> ../2", "/cwd/"].iter() {
            fs.add(item);
        }
        links.unpin(&fs, b"other");
        links.unpin(&fs, b"../site/./current");
        assert_eq!(both(), ["/1/B.php", "/1/B.php"]);
    }
}
