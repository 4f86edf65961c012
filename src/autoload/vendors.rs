//! `locator.vendor_ttl`: taking the files in a vendor directory to be unchanged until Composer runs.
//!
//! Each request looks at the files that Composer writes, and so learns since when a directory has been left alone. After
//! [`QUIET`] of that it is *trusted*. What a worker then finds on the disk, it writes down as a *mark* that all workers
//! share, with the directory and the time. A mark holds if it was made while the present trust lasted, and within the
//! setting's time. So ending the trust erases nothing, and yet reaches each file, however much later that is wanted.
//!
//! All times are from our own clock, in tenths of a second.

use crate::support::cache::{Ttl, digest};
use crate::support::fs::{FileSystem, FsError};
use crate::support::path;
use std::ffi::CString;

/// Composer or rsync may still be writing for a while after it has changed the files that we look at.
const QUIET: u32 = 300;
pub const MOST_VENDORS: usize = 256;

/// The directory itself tells when another one has been renamed to its place.
const WATCHED: [&str; 14] = [
    "autoload.php",
    "",
    "composer/installed.json",
    "composer/installed.php",
    "composer/InstalledVersions.php",
    "composer/ClassLoader.php",
    "composer/platform_check.php",
    "composer/include_paths.php",
    "composer/autoload_real.php",
    "composer/autoload_static.php",
    "composer/autoload_classmap.php",
    "composer/autoload_files.php",
    "composer/autoload_namespaces.php",
    "composer/autoload_psr4.php",
];

/// A table that all workers share, and that may lose any entry at any time.
pub trait Marks {
    fn get(&self, key: u64) -> Option<Mark>;

    fn put(&self, key: u64, mark: Mark);
}

/// A label in the upper half, and a time in the lower.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Mark(pub u64);

impl Mark {
    fn new(label: u32, time: u32) -> Self {
        Self(u64::from(label) << 32 | u64::from(time))
    }

    fn label(self) -> u32 {
        (self.0 >> 32) as u32
    }

    fn time(self) -> u32 {
        self.0 as u32
    }
}

/// Why a vendor directory is not trusted. `Autoloader::status()` shows this.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum NotTrusted {
    #[error("locator.vendor_ttl is 0")]
    SwitchedOff,
    #[error("locator.composer was off when its loader was registered")]
    NoComposer,
    #[error("the extension was not loaded in php.ini, so the workers share no memory")]
    LoadedLate,
    #[error("it has no autoload.php on the disk, so a run of Composer would go unnoticed")]
    NotComposers,
    #[error("the request has more than {MOST_VENDORS} vendor directories")]
    TooMany,
    #[error("Composer's files must stay unchanged for {0} more seconds")]
    Waiting(u32),
}

struct Vendor {
    directory: Vec<u8>,
    /// The paths of [`WATCHED`], or none if the directory is not on the disk.
    watched: Vec<CString>,
    /// That of its marks. It is even, and a mark with the next number says no.
    label: u32,
    /// The positions of the directories that lie in it or around it, and its own.
    nested: Vec<usize>,
    looked_at: u32,
    /// `None` if it has no `autoload.php`.
    unchanged_since: Option<u32>,
    /// The time from which its marks hold, if it is trusted.
    oldest_mark: Result<u32, NotTrusted>,
}

/// The vendor directories of one request.
#[derive(Default)]
pub struct Vendors {
    all: Vec<Vendor>,
    /// Those of the last request that had any. Making their paths anew would cost more than the rest of a look.
    earlier: Vec<Vendor>,
}

fn now(fs: &impl FileSystem) -> u32 {
    (fs.now() / 100) as u32
}

/// What Composer and its plugins generate is always checked, also in a vendor directory within this one.
fn is_generated(directory: &[u8], file: &[u8]) -> bool {
    let parent = path::parent(file);
    parent == directory || path::name(parent) == b"composer" || path::name(file) == b"autoload.php"
}

impl Vendor {
    fn new(directory: Vec<u8>) -> Self {
        let file = |name: &&str| CString::new([&directory[..], b"/", name.as_bytes()].concat()).ok();
        Self {
            watched: WATCHED.iter().filter(|_| directory.starts_with(b"/")).filter_map(file).collect(),
            label: digest(&directory) as u32 & !1 | 2,
            directory,
            nested: Vec::new(),
            looked_at: 0,
            unchanged_since: None,
            oldest_mark: Err(NotTrusted::SwitchedOff),
        }
    }

    fn look(&mut self, fs: &impl FileSystem, marks: &impl Marks) {
        self.looked_at = now(fs);
        let stamps: [_; WATCHED.len()] = std::array::from_fn(|index| fs.stamp(self.watched.get(index)?));
        let seen = Mark::new(digest(stamps) as u32, now(fs));
        let first = marks.get(self.key()).filter(|first| first.label() == seen.label()).unwrap_or_else(|| {
            marks.put(self.key(), seen);
            seen
        });
        self.unchanged_since = stamps[0].map(|_| first.time());
    }

    fn key(&self) -> u64 {
        digest(("vendor", &self.directory))
    }

    /// What `ask` has said in this trust, or says now. `None` is no answer, and is not remembered.
    fn recall(&self, marks: &impl Marks, key: u64, ask: impl FnOnce() -> Option<bool>) -> Option<bool> {
        let oldest = self.oldest_mark.ok()?;
        match marks.get(key).filter(|mark| mark.label() & !1 == self.label && mark.time() >= oldest) {
            Some(mark) => Some(mark.label() == self.label),
            None => self.remember(marks, key, ask()?),
        }
    }

    fn remember(&self, marks: &impl Marks, key: u64, answer: bool) -> Option<bool> {
        marks.put(key, Mark::new(self.label | u32::from(!answer), self.looked_at));
        Some(answer)
    }

    /// Whether the real path lies in this directory, or would if the file existed.
    fn covers(&self, fs: &impl FileSystem, marks: &impl Marks, file: &[u8]) -> bool {
        let is_inside = |at: &[u8]| path::below(&self.directory, at).is_some_and(|rest| !rest.is_empty());
        let real = path::real(file, |at| {
            let mut target = Ok(None);
            let is_plain = || {
                target =
                    fs.read_link(at).or_else(|error| matches!(error, FsError::Absent).then_some(None).ok_or(error));
                matches!(target, Ok(None)).then_some(true)
            };
            if is_inside(at) {
                self.recall(marks, digest(("no link", at)), is_plain);
            }
            target
        });
        real.is_ok_and(|real| is_inside(&real) && !is_generated(&self.directory, &real))
    }
}

impl Vendors {
    pub fn is_empty(&self) -> bool {
        self.all.is_empty()
    }

    pub fn end_request(&mut self) {
        std::mem::swap(&mut self.all, &mut self.earlier);
        self.all.clear();
    }

    /// Call [`Self::judge`] after this and after the next two.
    pub fn add(&mut self, fs: &impl FileSystem, marks: &impl Marks, directory: Vec<u8>) {
        if self.verdict(&directory).is_none() && self.all.len() < MOST_VENDORS {
            let (position, mut nested) = (self.all.len(), vec![self.all.len()]);
            for (index, other) in self.all.iter_mut().enumerate() {
                if path::below(&directory, &other.directory).or(path::below(&other.directory, &directory)).is_some() {
                    other.nested.push(position);
                    nested.push(index);
                }
            }
            let known = self.earlier.iter().position(|earlier| earlier.directory == directory);
            let mut vendor = known.map_or_else(|| Vendor::new(directory), |index| self.earlier.swap_remove(index));
            vendor.nested = nested;
            vendor.look(fs, marks);
            self.all.push(vendor);
        }
    }

    pub fn look_again(&mut self, fs: &impl FileSystem, marks: &impl Marks) {
        self.all.iter_mut().for_each(|vendor| vendor.look(fs, marks));
    }

    /// Has the effect of a change to Composer's files, in every worker.
    pub fn end_trust(&mut self, fs: &impl FileSystem, marks: &impl Marks) {
        self.all.iter().for_each(|vendor| marks.put(vendor.key(), Mark(0)));
        self.look_again(fs, marks);
    }

    /// Decides which directories are trusted, and gives the least mark of each that still holds.
    ///
    /// A file in nested directories may have the mark of either, so a change to one of them ends the trust in both.
    pub fn judge(&mut self, ttl: Ttl) -> Vec<Mark> {
        for index in 0..self.all.len() {
            let own = &self.all[index];
            let changed = own.nested.iter().filter_map(|&other| self.all[other].unchanged_since).max();
            self.all[index].oldest_mark = match own.unchanged_since.and(changed).map(|changed| changed + QUIET) {
                _ if ttl == Ttl::NEVER => Err(NotTrusted::SwitchedOff),
                None => Err(NotTrusted::NotComposers),
                Some(start) if start > own.looked_at => {
                    Err(NotTrusted::Waiting((start - own.looked_at).min(QUIET).div_ceil(10)))
                }
                Some(start) => Ok(start.max(ttl.oldest(u64::from(own.looked_at) * 100).div_ceil(100) as u32)),
            };
        }
        self.all.iter().filter_map(|vendor| Some(Mark::new(vendor.label, vendor.oldest_mark.ok()?))).collect()
    }

    /// Whether a second has passed since one of the directories was looked at.
    pub fn is_look_due(&self, fs: &impl FileSystem) -> bool {
        self.all.iter().any(|vendor| now(fs).wrapping_sub(vendor.looked_at) >= 10)
    }

    fn trusted_around<'a>(&'a self, file: &[u8]) -> Option<&'a Vendor> {
        self.all.iter().find(|vendor| vendor.oldest_mark.is_ok() && path::below(&vendor.directory, file).is_some())
    }

    /// The mark to give the script with this real name once OPcache has checked it, if it may have one.
    pub fn mark_for_script(&self, fs: &impl FileSystem, marks: &impl Marks, real: &[u8]) -> Option<Mark> {
        let vendor = self.trusted_around(real).filter(|vendor| !is_generated(&vendor.directory, real))?;
        vendor.covers(fs, marks, real).then(|| Mark::new(vendor.label, vendor.looked_at))
    }

    /// What `look` says of a file's existence, or has said if the file is trusted and not `is_suspect`. `scope` stands for
    /// all else that the answer depends on.
    pub fn existence(
        &self,
        (fs, marks): (&impl FileSystem, &impl Marks),
        file: &[u8],
        is_suspect: bool,
        scope: u64,
        look: impl FnOnce() -> Option<bool>,
    ) -> Option<bool> {
        let is_covered = |vendor: &&Vendor| {
            vendor.recall(marks, digest(("covers", file)), || Some(vendor.covers(fs, marks, file))) == Some(true)
        };
        match self.trusted_around(file).filter(is_covered) {
            Some(vendor) if is_suspect => vendor.remember(marks, digest((scope, file)), look()?),
            Some(vendor) => vendor.recall(marks, digest((scope, file)), look),
            None => look(),
        }
    }

    /// `None` for a directory that has not been added.
    pub fn verdict(&self, directory: &[u8]) -> Option<Result<(), NotTrusted>> {
        Some(self.all.iter().find(|vendor| vendor.directory == directory)?.oldest_mark.map(|_| ()))
    }

    pub fn directories(&self) -> Vec<Vec<u8>> {
        self.all.iter().map(|vendor| vendor.directory.clone()).collect()
    }
}

#[cfg(test)]
#[path = "vendors_tests.rs"]
mod tests;
