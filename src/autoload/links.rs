//! Real paths of class files, with each symbolic link to a directory read once per request.
//!
//! That pins a `current` link: however it moves, one request loads from one release.

use crate::cache::Bounded;
use crate::fs::{FileSystem, Kind, Node};
use crate::path;
use foldhash::HashMap;
use std::cell::RefCell;

/// Bounds the segments and links on the way to one file, and with them the recursion.
const DEEPEST: usize = 256;

/// The links that an answer depends on, as `link NUL target NUL` pairs.
pub(super) type Trail = Vec<u8>;

#[derive(Default)]
pub struct Links {
    pinned: RefCell<HashMap<Vec<u8>, Vec<u8>>>,
    directories: RefCell<Bounded<(Vec<u8>, Trail), { 1 << 20 }>>,
}

impl Links {
    pub fn clear(&self) {
        self.pinned.take();
        self.directories.take();
    }

    /// The real path of `file`, if it is a regular file that the caller may read.
    pub(super) fn regular_file(&self, fs: &dyn FileSystem, file: &[u8], trail: &mut Trail) -> Option<Vec<u8>> {
        if file.len() > path::LONGEST || file.contains(&0) {
            return None;
        }
        if !path::is_absolute(file) {
            return self.regular_file(fs, &path::join(&fs.working_directory()?, file), trail);
        }
        if fs.is_native(file) {
            return self.file(fs, file, trail, 0).filter(|real| fs.permits(real));
        }
        // A stream wrapper has the last word, even where it stands in front of a native path.
        let native = || file.starts_with(b"/").then(|| self.file(fs, file, trail, 0)).flatten();
        fs.is(Kind::File, file).then(native).map(|real| real.unwrap_or_else(|| path::tidy(fs, file)))
    }

    /// Whether one system call shows that there is no such file, where no walk has led near it and no link is pinned.
    pub(super) fn is_plainly_missing(&self, fs: &dyn FileSystem, file: &[u8]) -> bool {
        let is_unknown = self.pinned.borrow().is_empty() && self.directories.borrow().get(path::parent(file)).is_none();
        is_unknown && fs.is_native(file) && !fs.exists(file)
    }

    /// Adds the links on the way to a missing file: where they lead next time, it may exist.
    pub(super) fn trace(&self, fs: &dyn FileSystem, file: &[u8], trail: &mut Trail) {
        self.directory(fs, path::parent(file), trail, 0);
    }

    /// Whether the links of an earlier request's trail lead where they lead in this one.
    pub(super) fn agree_with(&self, fs: &dyn FileSystem, trail: &[u8]) -> bool {
        let mut parts = trail.split(|&byte| byte == 0);
        std::iter::from_fn(|| parts.next().zip(parts.next()))
            .all(|(link, target)| matches!(self.node(fs, link), Some(Node::Link(now)) if now == target))
    }

    fn file(&self, fs: &dyn FileSystem, file: &[u8], trail: &mut Trail, depth: usize) -> Option<Vec<u8>> {
        let directory = self.directory(fs, path::parent(file), trail, depth + 1)?;
        let real = path::join(&directory, path::name(file));
        match fs.node(&real)? {
            Node::Link(target) => self.file(fs, &path::against(&directory, &target), trail, depth + 1),
            Node::Plain(kind) => (kind == Kind::File).then_some(real),
        }
    }

    fn directory(&self, fs: &dyn FileSystem, directory: &[u8], trail: &mut Trail, depth: usize) -> Option<Vec<u8>> {
        if depth > DEEPEST || !directory.starts_with(b"/") {
            return None;
        } else if directory == b"/" {
            return Some(directory.to_vec());
        } else if let Some((real, links)) = self.directories.borrow().get(directory) {
            trail.extend_from_slice(links);
            return Some(real.clone());
        }
        let start = trail.len();
        let above = self.directory(fs, path::parent(directory), trail, depth + 1)?;
        let real = match path::name(directory) {
            b"" | b"." => above,
            b".." => path::parent(&above).to_vec(),
            name => {
                let here = path::join(&above, name);
                match self.node(fs, &here)? {
                    Node::Plain(kind) => (kind == Kind::Directory).then_some(here)?,
                    Node::Link(target) => {
                        trail.extend([&here, &b"\0"[..], &target, b"\0"].concat());
                        self.directory(fs, &path::against(&above, &target), trail, depth + 1)?
                    }
                }
            }
        };
        let held = real.len() + trail.len() - start;
        self.directories.borrow_mut().insert(directory, (real.clone(), trail[start..].to_vec()), held);
        Some(real)
    }

    fn node(&self, fs: &dyn FileSystem, at: &[u8]) -> Option<Node> {
        if let Some(target) = self.pinned.borrow().get(at) {
            return Some(Node::Link(target.clone()));
        }
        let node = fs.node(at)?;
        if let Node::Link(target) = &node {
            self.pinned.borrow_mut().insert(at.to_vec(), target.clone());
        }
        Some(node)
    }
}
