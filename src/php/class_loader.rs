//! Composer's `ClassLoader` as [`Mappings`]: its arrays, read in place.

use super::engine::{self, Held, Name, Properties, Table, Value};
use crate::autoload::{Mapped, Mappings, Standard};
use crate::cache::Key;
use std::cell::{Cell, RefCell};
use std::ffi::CStr;
use std::rc::Rc;

pub const CLASS: &CStr = c"Composer\\Autoload\\ClassLoader";

/// Every instance property that Composer 2.5 and 2.8 have. The first [`WATCHED`] decide where a class is.
const PROPERTIES: [&CStr; 11] = [
    c"classMap",
    c"prefixDirsPsr4",
    c"fallbackDirsPsr4",
    c"prefixesPsr0",
    c"fallbackDirsPsr0",
    c"classMapAuthoritative",
    c"useIncludePath",
    c"apcuPrefix",
    c"vendorDir",
    c"prefixLengthsPsr4",
    c"missingClasses",
];
const CLASS_MAP: usize = 0;
const PSR4: usize = 1;
const PSR4_FALLBACKS: usize = 2;
const PSR0: usize = 3;
const PSR0_FALLBACKS: usize = 4;
const AUTHORITATIVE: usize = 5;
const INCLUDE_PATH: usize = 6;
const APCU_PREFIX: usize = 7;
const VENDOR_DIRECTORY: usize = 8;
const WATCHED: usize = 8;

pub struct ClassLoader {
    properties: Properties<{ PROPERTIES.len() }, WATCHED>,
    snapshot: RefCell<Rc<Snapshot>>,
}

/// The watched properties at one moment.
///
/// Holding an array makes PHP copy it before any change. So a snapshot stays valid whatever code runs meanwhile,
/// and is current for exactly as long as the properties have the same addresses.
pub struct Snapshot {
    loader: Held,
    values: [Held; WATCHED],
    /// Whether `findFile()` is Composer's own, and the properties have their usual types.
    is_readable: bool,
    has_met_oddity: Cell<bool>,
}

impl ClassLoader {
    pub fn of(object: &Value) -> Option<Self> {
        let properties = Properties::of(object, CLASS, PROPERTIES)?;
        properties.mark();
        Some(Self { snapshot: Rc::new(Snapshot::of(&properties)).into(), properties })
    }

    pub fn object(&self) -> &Held {
        self.properties.object()
    }

    /// False for a subclass, and for a layout that we do not know.
    pub fn is_recognised(&self) -> bool {
        self.snapshot.borrow().is_readable
    }

    /// Whether only this value and its snapshot hold the object.
    pub fn is_abandoned(&self) -> bool {
        self.object().holders() == 2
    }

    pub fn trace(&self, visit: &mut dyn FnMut(&Held)) {
        visit(self.object());
        visit(&self.snapshot.borrow().loader);
    }

    pub fn vendor_directory(&self) -> Option<Vec<u8>> {
        self.properties.peek(VENDOR_DIRECTORY, |value| value.dereference().bytes().map(<[u8]>::to_vec))
    }

    /// Calls `changed` if the mappings differ from the last time.
    #[inline]
    pub fn mappings(&self, changed: impl FnOnce()) -> Rc<Snapshot> {
        if !self.properties.is_as_marked() && self.refresh() {
            changed();
        }
        self.snapshot.borrow().clone()
    }

    /// Lends the snapshot to `read`, which must not run PHP code, if it is current.
    #[inline(always)]
    pub fn peek_current<R>(&self, read: impl FnOnce(&Snapshot) -> R) -> Option<R> {
        if self.properties.is_as_marked() { Some(read(&self.snapshot.borrow())) } else { None }
    }

    /// Whether the class map is authoritative and lacks the class, which two properties are enough to tell.
    #[inline(always)]
    pub fn rules_out(&self, class: Key) -> bool {
        self.properties.peek(AUTHORITATIVE, Value::is_true)
            && self.properties.peek(CLASS_MAP, |map| map.table().is_some_and(|map| map.get(class).is_none()))
    }

    /// Whether a new snapshot was needed.
    #[cold]
    fn refresh(&self) -> bool {
        let is_same = |index| self.properties.peek(index, |now| now.is_same(&self.snapshot.borrow().values[index]));
        let outdated =
            (!(0..WATCHED).all(is_same)).then(|| self.snapshot.replace(Rc::new(Snapshot::of(&self.properties))));
        self.properties.mark();
        outdated.is_some()
    }
}

impl Snapshot {
    fn of(properties: &Properties<{ PROPERTIES.len() }, WATCHED>) -> Self {
        let values: [Held; WATCHED] = std::array::from_fn(|index| properties.peek(index, Value::hold));
        let is_readable = properties.is_exact
            && values[..AUTHORITATIVE].iter().all(|value| value.table().is_some())
            && values[AUTHORITATIVE..APCU_PREFIX].iter().all(|value| value.boolean().is_some());
        Self { loader: properties.object().clone(), values, is_readable, has_met_oddity: false.into() }
    }

    /// PHP references count as oddities too: what they point to can change without the array's being copied.
    #[inline]
    fn expect<T>(&self, found: Option<T>) -> Option<T> {
        if found.is_none() {
            self.has_met_oddity.set(true);
        }
        found
    }

    #[inline(always)]
    fn each_directory(&self, list: &Value, mut visit: impl FnMut(&[u8])) {
        let Some(list) = self.expect(list.table()) else { return };
        list.iter().filter_map(|(_, item)| self.expect(item.bytes())).for_each(&mut visit);
    }

    #[inline(always)]
    fn each_prefix(&self, prefixes: &Value, visit: &mut dyn FnMut(&[u8], &[u8])) {
        let Some(prefixes) = self.expect(prefixes.table()) else { return };
        for (prefix, list) in prefixes.iter() {
            if let Name::Text(prefix) = prefix {
                self.each_directory(list, |directory| visit(prefix, directory));
            }
        }
    }

    fn apcu_key(&self, class: &[u8]) -> Option<Held> {
        self.shared_cache().map(|prefix| [prefix, class].concat().into())
    }
}

impl Mappings for Snapshot {
    fn key<'a>(&self, class: &'a [u8]) -> Key<'a> {
        Key { bytes: class, hash: engine::hash(class) }
    }

    #[inline(always)]
    fn mapped(&self, class: Key) -> Mapped<'_> {
        let Some(map) = self.values[CLASS_MAP].table().filter(|_| self.is_readable) else { return Mapped::Opaque };
        match map.get(class).filter(|entry| !entry.is_null()).map(|entry| (engine::key_of(entry), entry)) {
            None => Mapped::Absent,
            Some((Some(file), _)) if !file.bytes.is_empty() => Mapped::File(file),
            Some((file, entry)) if file.is_some() || entry.boolean() == Some(false) => Mapped::Nowhere,
            Some(_) => Mapped::Opaque,
        }
    }

    fn each_mapped(&self, visit: &mut dyn FnMut(&[u8], &[u8])) {
        for (class, file) in self.values[CLASS_MAP].table().into_iter().flat_map(Table::iter) {
            if let (Name::Text(class), Some(file)) = (class, file.bytes()) {
                visit(class, file);
            }
        }
    }

    fn psr4(&self, prefix: &[u8], visit: &mut dyn FnMut(&[u8])) {
        let list = match prefix {
            [] => Some(&*self.values[PSR4_FALLBACKS]),
            _ => self.values[PSR4].table().and_then(|prefixes| prefixes.get(self.key(prefix))),
        };
        list.into_iter().for_each(|list| self.each_directory(list, &mut *visit));
    }

    #[inline(always)]
    fn each_rule(&self, standard: Standard, visit: &mut dyn FnMut(&[u8], &[u8])) {
        let fallbacks = match standard {
            Standard::Psr4 => {
                self.each_prefix(&self.values[PSR4], visit);
                PSR4_FALLBACKS
            }
            Standard::Psr0 => {
                // Composer groups these by their first letter.
                let groups = self.values[PSR0].table().into_iter().flat_map(Table::iter);
                groups.for_each(|(_, prefixes)| self.each_prefix(prefixes, visit));
                PSR0_FALLBACKS
            }
        };
        self.each_directory(&self.values[fallbacks], |directory| visit(b"", directory));
    }

    #[inline]
    fn is_authoritative(&self) -> bool {
        self.values[AUTHORITATIVE].is_true()
    }

    fn uses_include_path(&self) -> bool {
        self.values[INCLUDE_PATH].is_true()
    }

    fn is_opaque(&self) -> bool {
        self.has_met_oddity.get()
    }

    fn ask(&self, class: &[u8]) -> Option<Vec<u8>> {
        let file = self.loader.call(c"findFile", &[class.into()]).to_string()?;
        file.bytes().filter(|file| !file.is_empty()).map(<[u8]>::to_vec)
    }

    fn shared_cache(&self) -> Option<&[u8]> {
        self.values[APCU_PREFIX].bytes()
    }

    fn shared_hit(&self, class: &[u8]) -> Option<Vec<u8>> {
        Held::call_function(c"apcu_fetch", &[self.apcu_key(class)?]).bytes().map(<[u8]>::to_vec)
    }

    fn share_hit(&self, class: &[u8], file: &[u8]) {
        if let Some(key) = self.apcu_key(class) {
            Held::call_function(c"apcu_store", &[key, file.into()]);
        }
    }
}
