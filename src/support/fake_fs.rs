//! An in-memory file system for tests, with a cache of its own.

use crate::support::cache::{Cache, Disk};
use crate::support::fs::{FileSystem, FsError, Kind, Stat};
use crate::support::path;
use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::io;

#[derive(Clone)]
enum Node {
    Plain(Kind),
    Link(Vec<u8>),
}

#[derive(Clone)]
struct FakeEntry {
    node: Node,
    content: Vec<u8>,
    serial: u64,
}

#[derive(Default)]
pub struct FakeFileSystem {
    entries: RefCell<BTreeMap<Vec<u8>, FakeEntry>>,
    serial: Cell<u64>,
    pub cache: Cache,
    pub variables: Vec<(&'static str, &'static str)>,
    pub clock: Cell<u64>,
    pub open_basedir_key: Cell<u64>,
    /// Paths that `stat` refuses, as below a directory without permission.
    pub forbidden: RefCell<Vec<Vec<u8>>>,
    /// Calls of `stat` and `read_link`.
    pub looks: Cell<usize>,
    pub reads: Cell<usize>,
    pub listed: RefCell<Vec<String>>,
}

impl FakeFileSystem {
    /// Each item is a file, a `directory/` or a `link -> target`.
    pub fn with(items: &[&str]) -> Self {
        let fs = Self::default();
        for item in items {
            fs.add(item);
        }
        fs
    }

    pub fn disk(&self) -> Disk<'_> {
        Disk { fs: self, cache: &self.cache }
    }

    pub fn add(&self, item: &str) {
        match (item.split_once(" -> "), item.strip_suffix('/')) {
            (Some((link, target)), _) => self.insert(link.as_bytes(), Node::Link(target.into()), b""),
            (_, Some(directory)) => self.insert(directory.as_bytes(), Node::Plain(Kind::Directory), b""),
            _ => self.write(item, ""),
        }
    }

    pub fn write(&self, file: &str, content: impl AsRef<[u8]>) {
        self.insert(file.as_bytes(), Node::Plain(Kind::File), content.as_ref());
    }

    pub fn remove(&self, path: &str) {
        self.entries.borrow_mut().remove(path.as_bytes());
    }

    fn insert(&self, at: &[u8], node: Node, content: &[u8]) {
        if at != b"/" && !self.entries.borrow().contains_key(path::parent(at)) {
            self.insert(path::parent(at), Node::Plain(Kind::Directory), b"");
        }
        self.serial.set(self.serial.get() + 1);
        let entry = FakeEntry { node, content: content.to_vec(), serial: self.serial.get() };
        self.entries.borrow_mut().insert(at.to_vec(), entry);
    }

    fn link_at(&self, real: &[u8]) -> Result<Option<Vec<u8>>, FsError> {
        let entries = self.entries.borrow();
        Ok(if let Node::Link(target) = &entries.get(real).ok_or(FsError::Absent)?.node {
            Some(target.clone())
        } else {
            None
        })
    }

    fn follow(&self, path: &[u8]) -> Result<Vec<u8>, FsError> {
        path::real(path, |at| self.link_at(at))
    }

    fn entry(&self, path: &[u8]) -> Option<FakeEntry> {
        self.entries.borrow().get(&self.follow(path).ok()?).cloned()
    }
}

impl FileSystem for FakeFileSystem {
    fn stat(&self, path: &[u8]) -> Result<Stat, FsError> {
        self.looks.set(self.looks.get() + 1);
        if self.forbidden.borrow().iter().any(|forbidden| forbidden == path) {
            return Err(FsError::of(path, io::ErrorKind::PermissionDenied));
        }
        let Some(FakeEntry { node: Node::Plain(kind), content, serial }) = self.entry(path) else {
            return Err(FsError::Absent);
        };
        Ok(Stat { kind, id: Some((0, serial)), size: content.len() as u64, changed: Some(serial.into()) })
    }

    fn read_link(&self, path: &[u8]) -> Result<Option<Vec<u8>>, FsError> {
        self.looks.set(self.looks.get() + 1);
        self.link_at(&path::join(&self.follow(path::parent(path))?, path::name(path)))
    }

    fn list(&self, directory: &[u8]) -> Result<Vec<Vec<u8>>, FsError> {
        self.listed.borrow_mut().push(String::from_utf8_lossy(directory).into());
        let real = self.follow(directory).ok().filter(|real| self.is(Kind::Directory, real)).ok_or(FsError::Absent)?;
        let entries = self.entries.borrow();
        let children = entries.keys().filter(|key| *key != b"/" && path::parent(key) == real);
        Ok(children.map(|key| path::name(key).to_vec()).collect())
    }

    fn read(&self, path: &[u8], limit: usize) -> io::Result<Vec<u8>> {
        self.reads.set(self.reads.get() + 1);
        let mut content = self.entry(path).ok_or(io::ErrorKind::NotFound)?.content;
        content.truncate(limit);
        Ok(content)
    }

    fn working_directory(&self) -> Option<Vec<u8>> {
        Some(b"/cwd".to_vec())
    }

    fn variable(&self, name: &[u8]) -> Option<Vec<u8>> {
        self.variables.iter().find(|variable| variable.0.as_bytes() == name).map(|variable| variable.1.into())
    }

    fn now(&self) -> u64 {
        self.clock.get()
    }

    fn open_basedir_key(&self) -> Option<u64> {
        Some(self.open_basedir_key.get())
    }
}
