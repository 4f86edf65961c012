//! For tests: a PHP whose loaders are lists of class names, and in which a file is known by its loader's number.

use super::fingerprint::Fingerprint;
use super::*;
use crate::support::cache::{Cache, Ttl, digest};
use std::cell::{Cell, RefCell};
use std::ops::Range;
use std::rc::Rc;
use std::sync::atomic::AtomicU32;

/// It has each class whose name starts like this. With an odd number it is a loader in PHP.
pub type FakeStackEntry = (u64, &'static str);

#[derive(Default)]
pub struct FakePhp {
    pub now: Cell<u64>,
    pub cache: Cache,
    pub shared: Rc<[AtomicU32; 32]>,
    pub log: RefCell<Vec<String>>,
    pub script: Cell<u64>,
    pub stack: RefCell<Vec<FakeStackEntry>>,
    /// The class table, with the number of the loader that each class is from.
    pub classes: RefCell<indexmap::IndexMap<String, u64>>,
    pub preloaded: Cell<u32>,
    entries: RefCell<indexmap::IndexSet<(String, u64)>>,
}

pub fn key(class: &str) -> NameKey {
    NameKey::of(class.bytes().fold(5381, |hash, byte| hash * 131 % (1 << 56) + u64::from(byte)))
}

impl Engine for FakePhp {
    type Loader = FakeStackEntry;
    type Search = FakeStackEntry;
    type File = u64;

    const ENTRY_WEIGHT: usize = 170;

    fn now(&self) -> u64 {
        self.now.get()
    }

    fn ttl(&self) -> Ttl {
        Ttl::from_seconds(2).unwrap_or_default()
    }

    fn with_ttl<R>(&self, _: Ttl, work: impl FnOnce() -> R) -> R {
        work()
    }

    fn cache(&self) -> &Cache {
        &self.cache
    }

    fn changes(&self) -> u64 {
        0
    }

    fn script_key(&self) -> u64 {
        self.script.get()
    }

    fn shared_words(&self) -> &[AtomicU32] {
        &*self.shared
    }

    fn script_name(&self) -> Vec<u8> {
        format!("/{}.php", self.script.get()).into()
    }

    fn log(&self, line: &str) {
        self.log.borrow_mut().push(line.into());
    }

    fn open_basedir_key(&self) -> Option<u64> {
        Some(0)
    }

    fn in_own_directory(&self, work: impl FnOnce()) {
        work();
    }

    fn has_pinned_links(&self) -> bool {
        false
    }

    fn filled_globals(&self) -> u8 {
        0
    }

    fn stack(&self) -> Vec<StackEntry<FakeStackEntry>> {
        let entry = |&it: &FakeStackEntry| if it.0 % 2 == 0 { StackEntry::Native(it) } else { StackEntry::Other(it.0) };
        self.stack.borrow().iter().map(entry).collect()
    }

    fn version(&self, _: &FakeStackEntry) -> Option<u64> {
        Some(0)
    }

    fn predictability(&self, loader: &FakeStackEntry) -> Predictability {
        Predictability::Always(Fingerprint { digest: digest(loader), is_exact: true })
    }

    fn search(&self, loader: &FakeStackEntry) -> Option<FakeStackEntry> {
        Some(*loader)
    }

    fn find(&self, &(number, start): &FakeStackEntry, class: &[u8]) -> Result<Option<u64>, Undecided> {
        Ok(class.starts_with(start.as_bytes()).then_some(number))
    }

    fn origin_of(&self, &loader: &u64) -> Origin {
        if loader % 2 == 0 { Origin::of(loader) } else { Origin::ELSEWHERE }
    }

    fn add_entry(&self, loader: &u64, class: &[u8], origin: Origin) -> Option<u32> {
        let entry = (String::from_utf8_lossy(class).into(), *loader);
        (self.origin_of(loader) == origin).then(|| self.entries.borrow_mut().insert_full(entry).0 as u32)
    }

    /// `A.B` is a child of `A`.
    fn dependencies(&self, entry: u32) -> (usize, Vec<Dependency>) {
        let class = self.entries.borrow()[entry as usize].0.clone();
        let address = |class: &str| key(class).0 as usize;
        let parent =
            |(name, _): (&str, _)| Dependency { name: name.into(), address: Some(address(name)), is_direct: true };
        (address(&class), class.rsplit_once('.').map(parent).into_iter().collect())
    }

    fn entry_count(&self) -> usize {
        self.entries.borrow().len()
    }

    fn clear_entries(&self) {
        self.entries.take();
    }

    fn declare(&self, list: &[ListItem], _: &[&FakeStackEntry]) -> u32 {
        let start = self.class_positions().end;
        for item in list.iter().filter(|item| !item.is_withheld) {
            let (class, loader) = self.entries.borrow()[item.entry as usize].clone();
            self.classes.borrow_mut().entry(class).or_insert(loader);
        }
        let count = self.class_positions().end - start;
        self.preloaded.update(|preloaded| preloaded + count);
        count
    }

    fn class_positions(&self) -> Range<u32> {
        0..self.classes.borrow().len() as u32
    }

    fn each_declared(&self, positions: Range<u32>, mut visit: impl FnMut(DeclaredName)) {
        for (class, loader) in self.classes.borrow().iter().skip(positions.start as usize).take(positions.len()) {
            let (name, origin) = (class.as_bytes(), self.origin_of(loader));
            visit(DeclaredName { key: key(class), name, origin, is_declared: true, is_cached: true });
        }
    }
}
