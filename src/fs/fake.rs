//! An in-memory tree for tests.

use super::{FileSystem, Kind, Node, Stat};
use crate::cache::{Disk, Memory};
use crate::path;
use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::io;

#[derive(Clone)]
struct Entry {
    node: Node,
    content: Vec<u8>,
    serial: u64,
}

#[derive(Default)]
pub struct FakeFileSystem {
    entries: RefCell<BTreeMap<Vec<u8>, Entry>>,
    serial: Cell<u64>,
    pub memory: Memory,
    pub clock: Cell<u64>,
    pub view: Cell<u64>,
    /// Calls of `stat` and `node`.
    pub looks: Cell<usize>,
    pub reads: Cell<usize>,
    pub listed: RefCell<Vec<String>>,
}

impl FakeFileSystem {
    /// Each item is a file, a `directory/` or a `link -> target`.
    pub fn with(items: &[&str]) -> Self {
        let fs = Self::default();
        items.iter().for_each(|item| fs.add(item));
        fs
    }

    pub fn disk(&self) -> Disk<'_> {
        Disk { fs: self, memory: &self.memory }
    }

    pub fn add(&self, item: &str) {
        match (item.split_once(" -> "), item.strip_suffix('/')) {
            (Some((link, target)), _) => self.insert(link.as_bytes(), Node::Link(target.into()), b""),
            (_, Some(directory)) => self.insert(directory.as_bytes(), Node::Plain(Kind::Directory), b""),
            _ => self.write(item, ""),
        }
    }

    pub fn write(&self, file: &str, content: &str) {
        self.insert(file.as_bytes(), Node::Plain(Kind::File), content.as_bytes());
    }

    pub fn remove(&self, path: &str) {
        self.entries.borrow_mut().remove(path.as_bytes());
    }

    fn insert(&self, at: &[u8], node: Node, content: &[u8]) {
        if at != b"/" && !self.entries.borrow().contains_key(path::parent(at)) {
            self.insert(path::parent(at), Node::Plain(Kind::Directory), b"");
        }
        self.serial.set(self.serial.get() + 1);
        let entry = Entry { node, content: content.to_vec(), serial: self.serial.get() };
        self.entries.borrow_mut().insert(at.to_vec(), entry);
    }

    fn follow(&self, path: &[u8], links_left: usize) -> Option<Vec<u8>> {
        let mut real = b"/".to_vec();
        for name in path::segments(path).filter(|name| *name != b".") {
            let next = if name == b".." { path::parent(&real).to_vec() } else { path::join(&real, name) };
            let node = self.entries.borrow().get(&next)?.node.clone();
            real = match node {
                Node::Link(target) => self.follow(&path::against(&real, &target), links_left.checked_sub(1)?)?,
                Node::Plain(_) => next,
            };
        }
        Some(real)
    }

    fn entry(&self, path: &[u8]) -> Option<Entry> {
        self.entries.borrow().get(&self.follow(path, 8)?).cloned()
    }
}

impl FileSystem for FakeFileSystem {
    fn stat(&self, path: &[u8]) -> Option<Stat> {
        self.looks.set(self.looks.get() + 1);
        let Entry { node: Node::Plain(kind), content, serial } = self.entry(path)? else { return None };
        Some(Stat { kind, id: Some((0, serial)), size: content.len() as u64, changed: Some(serial.into()) })
    }

    fn list(&self, directory: &[u8]) -> Option<Vec<Vec<u8>>> {
        self.listed.borrow_mut().push(String::from_utf8_lossy(directory).into());
        let real = self.follow(directory, 8).filter(|real| self.is(Kind::Directory, real))?;
        let entries = self.entries.borrow();
        let children = entries.keys().filter(|key| *key != b"/" && path::parent(key) == real);
        Some(children.map(|key| path::name(key).to_vec()).collect())
    }

    fn read(&self, path: &[u8], limit: usize) -> io::Result<Vec<u8>> {
        self.reads.set(self.reads.get() + 1);
        let mut content = self.entry(path).ok_or(io::ErrorKind::NotFound)?.content;
        content.truncate(limit);
        Ok(content)
    }

    fn node(&self, path: &[u8]) -> Option<Node> {
        self.looks.set(self.looks.get() + 1);
        let at = path::join(&self.follow(path::parent(path), 8)?, path::name(path));
        self.entries.borrow().get(&at).map(|entry| entry.node.clone())
    }

    fn working_directory(&self) -> Option<Vec<u8>> {
        Some(b"/cwd".to_vec())
    }

    fn now(&self) -> u64 {
        self.clock.get()
    }

    fn view(&self) -> Option<u64> {
        Some(self.view.get())
    }
}
