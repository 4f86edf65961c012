//! This thread's state: what outlasts requests, and what must not.

use super::engine::{self, Held, PhpFileSystem, Script};
use super::logging::Backlog;
use super::settings;
use super::stand_in::StandIns;
use crate::autoload::{Compiled, Context, Engine, Links};
use crate::cache::{Disk, Memory, Ttl};
use crate::fs::FileSystem;
use foldhash::HashMap;
use std::cell::{Cell, RefCell};
use std::sync::atomic::{AtomicBool, Ordering};

pub struct Request {
    pub memory: Memory,
    pub ttl: Cell<Ttl>,
    pub stands_in: Cell<bool>,
    pub records: Cell<bool>,

    /// Whether any of the fields below may need a reset.
    is_used: Cell<bool>,
    pub must_open_files: Cell<bool>,
    /// Other modules may still run PHP code after ours has ended its request.
    pub is_ending: Cell<bool>,
    pub links: Links,
    pub stand_ins: StandIns,
    pub backlog: Backlog,
    /// Each stream scheme's `ResourceLocator`.
    pub wrappers: RefCell<HashMap<Vec<u8>, Held>>,
}

thread_local! {
    static REQUEST: Request = Request {
        memory: Memory::default(),
        ttl: Cell::new(Ttl::NEVER),
        stands_in: Cell::default(),
        records: Cell::default(),
        is_used: Cell::default(),
        must_open_files: Cell::default(),
        is_ending: Cell::default(),
        links: Links::default(),
        stand_ins: StandIns::default(),
        backlog: Backlog::default(),
        wrappers: RefCell::default(),
    };
}

/// By `dl()`, after OPcache has taken its own copy of the function that opens files.
static IS_LOADED_LATE: AtomicBool = AtomicBool::new(false);

pub fn set_loaded_late(is_late: bool) {
    IS_LOADED_LATE.store(is_late, Ordering::Relaxed);
}

#[inline]
pub fn with<R>(work: impl FnOnce(&Request) -> R) -> R {
    REQUEST.with(work)
}

impl Request {
    /// Called by whatever first puts something into this request.
    pub fn begin_use(&self) -> &Self {
        if !self.is_used.replace(true) {
            // In both cases OPcache would warn of a missing file before we could keep it quiet.
            let checks_access = engine::ini(c"opcache.validate_permission").and_then(|value| settings::switch(&value));
            self.must_open_files.set(checks_access == Some(true) || IS_LOADED_LATE.load(Ordering::Relaxed));
        }
        self
    }

    #[inline]
    pub fn disk(&self) -> Disk<'_> {
        Disk { fs: &PhpFileSystem, memory: &self.memory }
    }

    #[inline]
    pub fn context(&self) -> Context<'_, PhpFileSystem> {
        Context { fs: &PhpFileSystem, memory: &self.memory, links: &self.links, ttl: self.ttl.get() }
    }

    fn release(&self) {
        self.stand_ins.clear();
        self.backlog.clear();
        drop(self.wrappers.take());
    }
}

impl Engine for Request {
    type Script = Script;

    fn hash(&self, path: &[u8]) -> u64 {
        engine::hash(path)
    }

    fn compile(&self, real: &[u8]) -> Compiled<Script> {
        engine::compile(real, self.must_open_files.get() || !PhpFileSystem.is_native(real))
    }
}

/// Gives back every PHP value while that is still possible.
pub fn end() {
    with(|request| {
        request.is_ending.set(true);
        if request.records.get() && !engine::is_preloading() {
            record();
        }
        if request.is_used.get() {
            request.release();
        }
    });
}

#[cold]
fn record() {
    let parts = engine::each_class();
    if let Some(directory) = engine::ini(settings::RECORD_DIR).filter(|_| !parts.is_empty()) {
        crate::preload::record(&directory, parts.as_chunks().0.iter().map(|[class, file]| (&class[..], &file[..])));
    }
}

/// After PHP has torn the request down. Nothing of it may reach the next one.
pub fn reset() {
    with(|request| {
        request.is_ending.set(false);
        if request.is_used.replace(false) {
            request.release();
            request.links.clear();
        }
    });
}

pub fn memory_usage() -> (usize, usize) {
    with(|request| request.memory.usage())
}
