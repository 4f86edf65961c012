//! The running PHP as the core sees it, with what this thread remembers and its settings.

use super::engine::{self, DeclaredClass, Held, PhpFileSystem, Text, opcache};
use crate::cache::{Disk, Memory, Ttl};
use crate::fs::{FileSystem, OsFileSystem};
use crate::load::{Backlog, Declared, Php, PinnedLinks, RealPath};
use crate::{packages, settings};
use std::cell::Cell;
use std::ffi::CStr;

pub struct Worker {
    /// Past [`Php::memory`], for what no reset of OPcache concerns.
    pub memory: Memory,
    pub ttl: Cell<Ttl>,

    /// Whether this request has put anything into the fields below, or into its [`Request`](super::request::Request).
    is_used: Cell<bool>,
    has_asked_opcache: Cell<bool>,
    validates_permission: Cell<bool>,
    overrides_file_exists: Cell<bool>,
    pub links: PinnedLinks,
    pub backlog: Backlog<Held>,
}

impl Default for Worker {
    fn default() -> Self {
        Self {
            memory: Memory::default(),
            ttl: Ttl::NEVER.into(),
            is_used: Cell::default(),
            has_asked_opcache: Cell::default(),
            validates_permission: Cell::default(),
            overrides_file_exists: Cell::default(),
            links: PinnedLinks::default(),
            backlog: Backlog::default(),
        }
    }
}

fn is_on(setting: &CStr) -> bool {
    engine::ini(setting).and_then(|value| settings::switch(&value)) == Some(true)
}

pub fn package_settings() -> packages::Settings {
    packages::Settings {
        file: engine::ini(settings::PACKAGES),
        root: engine::ini(settings::PACKAGE_ROOT),
        entry_point: engine::entry_script(),
    }
}

impl Worker {
    /// Called by whatever first puts something into this request.
    pub fn begin_use(&self) {
        if !self.is_used.replace(true) {
            self.validates_permission.set(is_on(c"opcache.validate_permission"));
            self.overrides_file_exists.set(is_on(c"opcache.enable_file_override"));
        }
    }

    pub fn is_used(&self) -> bool {
        self.is_used.get()
    }

    pub fn end_use(&self) {
        self.is_used.set(false);
        self.has_asked_opcache.set(false);
        self.links.clear();
    }

    /// For parsed files, which are checked on each use.
    pub fn disk(&self) -> Disk<'_> {
        Disk { fs: &PhpFileSystem, memory: &self.memory }
    }

    /// Whether each file must be [vetted](crate::load::vet). The shim sees to `open_basedir` itself.
    #[inline(always)]
    pub fn validates_permission(&self) -> bool {
        self.validates_permission.get()
    }

    #[cold]
    fn ask_opcache(&self) {
        self.begin_use();
        self.has_asked_opcache.set(true);
        self.memory.follow_opcache(opcache::restarts());
    }
}

impl Php for Worker {
    type Fs = PhpFileSystem;
    type Path = Text;

    #[inline(always)]
    fn fs(&self) -> &PhpFileSystem {
        &PhpFileSystem
    }

    #[inline(always)]
    fn memory(&self) -> &Memory {
        if !self.has_asked_opcache.get() {
            self.ask_opcache();
        }
        &self.memory
    }

    #[inline(always)]
    fn links(&self) -> &PinnedLinks {
        &self.links
    }

    #[inline(always)]
    fn ttl(&self) -> Ttl {
        self.ttl.get()
    }

    fn is_unwinding(&self) -> bool {
        engine::is_unwinding()
    }

    fn class_exists(&self, name: &[u8]) -> bool {
        DeclaredClass::by_name(name).is_some()
    }

    fn source_of(&self, RealPath(file): RealPath) -> Option<Vec<u8>> {
        let fs: &dyn FileSystem = if file.starts_with(b"/") { &OsFileSystem } else { &PhpFileSystem };
        (file.starts_with(b"/") || !self.is_served_by_user_code(file)).then(|| fs.read(file, usize::MAX).ok())?
    }

    fn was_included(&self, file: RealPath) -> bool {
        engine::was_included(file.0)
    }

    fn declared_in(&self, file: RealPath) -> Vec<Declared> {
        engine::declared_in(file.0)
    }

    fn is_restricted(&self) -> bool {
        self.validates_permission() || PhpFileSystem.has_basedir()
    }

    /// Where `check_persistent_script_access()` refuses a file, OPcache warns without opening it, and so unmuted.
    fn may_include(&self, file: RealPath) -> bool {
        let is_readable = || rustix::fs::access(file.0, rustix::fs::Access::READ_OK).is_ok();
        PhpFileSystem.permits_real(file.0) && (!self.validates_permission() || is_readable())
    }

    fn is_served_by_user_code(&self, path: &[u8]) -> bool {
        PhpFileSystem.is_user_wrapped(path)
    }

    fn exists_in_opcache(&self, path: &[u8]) -> bool {
        self.overrides_file_exists.get() && opcache::has_script(path) && self.fs().permits(path)
    }
}
