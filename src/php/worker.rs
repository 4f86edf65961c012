//! The running PHP as the core sees it, with what this thread remembers and its settings.

use super::engine::binding::{self, Binder};
use super::engine::opcache::Status;
use super::engine::{self, DeclaredClass, Held, PhpFileSystem, Text, is_on, opcache};
use super::trust::Trust;
use crate::autoload::{BuiltIn, Declared, LogQueue, NotBinding, PathString, Php, PinnedLinks, RealPath};
use crate::resource::packages;
use crate::support::cache::{Cache, Disk, Ttl, digest};
use crate::support::fs::{FileSystem, OsFileSystem};
use crate::support::settings;
use std::cell::Cell;
use std::ffi::CStr;

/// OPcache's status lists every preloaded name. Listing this many costs about what one use of the cache saves.
const NAMES_A_USE: usize = 32;
const ROOTS: &CStr = c"opcache.validate_root";

#[derive(Default)]
pub struct Worker {
    /// Use [`Php::cache`] for anything that a reset of OPcache must end.
    pub cache: Cache,
    pub ttl: Cell<Ttl>,
    /// `locator.bind`.
    pub binds: Cell<bool>,
    pub binder: Binder,
    preloaded_names: Cell<usize>,
    /// How often `Autoloader::clearCache()` has been called.
    clearings: Cell<u64>,

    /// Whether this request has put anything into the fields below, or into its [`Request`](super::request::Request).
    is_used: Cell<bool>,
    /// Whether this request has read OPcache's status.
    has_asked: Cell<bool>,
    forgone_uses: Cell<usize>,
    /// Whether binding has been found impossible for the rest of the request.
    has_given_up: Cell<bool>,
    overrides_file_exists: Cell<bool>,
    pub links: PinnedLinks,
    pub trust: Trust,
    pub log_queue: LogQueue<Held>,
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
            self.overrides_file_exists.set(is_on(c"opcache.enable_file_override"));
        }
    }

    pub fn is_used(&self) -> bool {
        self.is_used.get()
    }

    pub fn end_use(&self) {
        self.is_used.set(false);
        self.has_asked.set(false);
        self.forgone_uses.set(0);
        self.has_given_up.set(false);
        self.binder.end_request();
        self.links.clear();
        self.trust.end_request();
    }

    pub fn count_cache_clearing(&self) {
        self.clearings.update(|clearings| clearings + 1);
        self.trust.end();
    }

    /// Changes whenever the program has said that cached lookups are out of date.
    pub fn cache_clearings(&self) -> u64 {
        self.clearings.get() + self.cache.resets()
    }

    /// For parsed files, which are checked on each use.
    pub fn disk_for_documents(&self) -> Disk<'_> {
        Disk { fs: &PhpFileSystem, cache: &self.cache }
    }

    /// Whether the binder can be asked for notes now.
    #[inline]
    pub fn may_bind(&self) -> bool {
        self.binds.get() && (self.binder.is_checked() || (!self.has_given_up.get() && self.prepare_binding()))
    }

    /// Why no class would be bound now.
    pub fn binding_objection(&self) -> Option<NotBinding> {
        let standing = self.standing_objection();
        if !matches!(standing, None | Some(NotBinding::Hooked(_) | NotBinding::Setting(_))) {
            return standing;
        }
        let status = opcache::status();
        let is_restarting = status.restarts.is_pending;
        is_restarting
            .then_some(NotBinding::Restarting)
            .or((!status.is_enabled).then_some(NotBinding::NoOpcache))
            .or(standing)
            .or(binding::are_records_unreadable().then_some(NotBinding::UnknownPhp))
    }

    /// What keeps classes from being bound, whether OPcache is running or idle.
    pub fn standing_objection(&self) -> Option<NotBinding> {
        if !self.binds.get() {
            Some(NotBinding::SwitchedOff)
        } else if engine::is_preloading() {
            Some(NotBinding::Preloading)
        } else if !self.cache.can_spare(Binder::NOTE_WEIGHT) {
            Some(NotBinding::NoRoom)
        } else if is_on(c"opcache.file_cache_only") {
            Some(NotBinding::FileCacheOnly)
        } else {
            binding::objection().or_else(Self::objecting_setting)
        }
    }

    fn objecting_setting() -> Option<NotBinding> {
        // OPcache then has other scripts for each root directory, and only chroot() moves a worker to another.
        let matters = |setting: &CStr| setting != ROOTS || engine::is_built_in(BuiltIn::Function, b"chroot");
        let settings = [
            c"opcache.validate_permission",
            c"opcache.revalidate_path",
            c"opcache.record_warnings",
            c"opcache.consistency_checks",
            ROOTS,
        ];
        settings.into_iter().find(|setting| is_on(setting) && matters(setting))?.to_str().ok().map(NotBinding::Setting)
    }

    #[cold]
    fn prepare_binding(&self) -> bool {
        if !self.is_cache_worthwhile() {
            return false;
        } else if binding::is_shared_memory_held() {
            match self.standing_objection() {
                // OPcache's status costs 13,000 instructions, and cannot make up for another extension's hook.
                Some(NotBinding::Hooked(_)) if !self.has_asked.get() => self.begin_use(),
                objection => _ = self.read_status(objection),
            }
            self.has_given_up.set(!self.binder.is_checked());
        } else {
            // Else the first real include may yet take hold of the shared memory.
            self.has_given_up.set(!self.ask_opcache_once());
        }
        self.binder.is_checked()
    }

    /// Whether OPcache is on.
    fn ask_opcache_once(&self) -> bool {
        self.has_asked.get() || self.ask_opcache().is_enabled
    }

    #[cold]
    fn ask_opcache(&self) -> Status {
        self.read_status(self.standing_objection())
    }

    fn read_status(&self, objection: Option<NotBinding>) -> Status {
        self.begin_use();
        self.has_asked.set(true);
        let status = self.binder.ask_opcache(&self.cache, objection);
        self.cache.follow_opcache(status.restarts);
        self.preloaded_names.set(status.preloaded);
        status
    }
}

impl Php for Worker {
    type Fs = PhpFileSystem;
    type Path = Text;

    #[inline]
    fn fs(&self) -> &PhpFileSystem {
        &PhpFileSystem
    }

    #[inline]
    fn cache(&self) -> &Cache {
        if !self.has_asked.get() {
            self.ask_opcache();
        }
        &self.cache
    }

    #[inline]
    fn is_cache_worthwhile(&self) -> bool {
        self.has_asked.get()
            || self.forgone_uses.replace(self.forgone_uses.get() + 1) >= self.preloaded_names.get() / NAMES_A_USE
    }

    fn resets(&self) -> u64 {
        self.cache.resets()
    }

    /// Then this request holds OPcache's memory, and has dropped what was cached before a restart.
    fn trusts_addresses(&self) -> bool {
        self.may_bind() || (self.binds.get() && self.binder.trusts_addresses())
    }

    #[inline]
    fn links(&self) -> &PinnedLinks {
        &self.links
    }

    #[inline]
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
        PhpFileSystem.has_basedir()
    }

    fn may_include(&self, file: RealPath) -> bool {
        PhpFileSystem.permits_real(file.0)
    }

    fn is_served_by_user_code(&self, path: &[u8]) -> bool {
        PhpFileSystem.is_user_wrapped(path)
    }

    /// As any cached lookup, an answer ends when OPcache is reset.
    #[inline]
    fn existence(&self, file: &[u8], is_suspect: bool, look: impl FnOnce() -> Option<bool>) -> Option<bool> {
        let scope = || {
            let restarts = Some(self.cache().restarts()).filter(|restarts| !restarts.is_pending)?;
            Some(digest((restarts.count, self.fs().open_basedir_key()?)))
        };
        self.trust.existence(file, is_suspect, scope, look)
    }

    fn exists_in_opcache(&self, path: &[u8]) -> bool {
        self.overrides_file_exists.get() && opcache::has_script(&Text::new(path)) && self.fs().permits(path)
    }
}
