//! Composer's `ClassLoader` as [`Mappings`]: its arrays, read in place.

use super::engine::{self, Frames, Held, Name, Properties, Str, Table, Text, UserClass, UserFunction, Value};
use super::worker::Worker;
use crate::autoload::recognition::{self, METHODS, NotNative, PROPERTIES};
use crate::autoload::{BeyondClassMap, Mapped, Mappings, Standard};
use crate::autoload::{Php, RealPath};
use crate::composer;
use crate::support::cache::{self, Key, Ttl};
use bstr::ByteSlice;
use std::cell::{Cell, RefCell};
use std::hash::Hasher;
use std::rc::Rc;

pub const CLASS: &str = "Composer\\Autoload\\ClassLoader";

/// The cache's scope for the addresses of classes that have been recognised.
const RECOGNISED: u64 = 0x7265_636F_676E_6973;

// Places in `PROPERTIES`. A change to one of the first `WATCHED` can move a class.
const CLASS_MAP: usize = 0;
const PSR4: usize = 1;
const PSR4_FALLBACKS: usize = 2;
const PSR0: usize = 3;
const PSR0_FALLBACKS: usize = 4;
const AUTHORITATIVE: usize = 5;
const INCLUDE_PATH: usize = 6;
const APCU_PREFIX: usize = 7;
const VENDOR_DIRECTORY: usize = 8;
const PSR4_INITIALS: usize = 9;
const MISSING_CLASSES: usize = 10;
const WATCHED: usize = 8;

type Fields = Properties<{ PROPERTIES.len() }, WATCHED>;

/// Whose `findFile()` an object has.
#[derive(Clone)]
pub enum Methods {
    Composers(Frames),
    Other,
    /// For `classpath:`, which follows the mappings whatever reads them.
    Unchecked,
}

pub struct ClassLoader {
    properties: Fields,
    pub methods: Methods,
    snapshot: RefCell<Rc<Snapshot>>,
}

/// The properties at one moment.
///
/// Holding an array makes PHP copy it before any change. So a snapshot stays valid whatever code runs meanwhile,
/// and is current for exactly as long as the properties have the same addresses.
pub struct Snapshot {
    loader: Held,
    methods: Methods,
    values: [Held; MISSING_CLASSES],
    /// Whether `findFile()` is Composer's own, and the properties have their usual types.
    is_readable: bool,
    has_met_oddity: Cell<bool>,
}

fn fields(object: &Value) -> Option<Fields> {
    Properties::of(object, PROPERTIES).filter(|fields| fields.has(CLASS_MAP) && fields.has(PSR4))
}

/// The [frames](Frames::of) of an object's class, if that is Composer's loader under whatever name.
pub fn recognise(worker: &Worker, object: &Value) -> Result<Frames, NotNative> {
    let (fields, class) = fields(object).zip(UserClass::of(object)).ok_or(NotNative::Foreign)?;
    if !fields.is_exact {
        return Err(if class.root() == class { NotNative::Properties } else { NotNative::Subclass });
    } else if !object.has_plain_access() {
        return Err(NotNative::Watched);
    }
    let namespace = class.name().rsplit_once_str(b"\\").map_or(&b""[..], |(namespace, _)| namespace);
    let method = |index: usize| {
        class.method(METHODS[index].0.to_ascii_lowercase().as_bytes()).ok_or(NotNative::Patched(METHODS[index].0))
    };
    let methods = [method(0)?, method(1)?, method(2)?];
    if methods[1..].iter().any(|method| method.calls_override(namespace.len())) {
        return Err(NotNative::Overridden);
    }
    // A class that OPcache holds is known by its address, which costs much less than the digest of its code.
    let address = class.unchanging_address().filter(|_| worker.trusts_addresses()).map(usize::to_ne_bytes);
    let key = address.as_ref().map(|address| Key::new(address));
    if key.is_none_or(|key| worker.cache().recall(RECOGNISED, key, Ttl::FOREVER, 0, |_| ()).is_none()) {
        check_methods(worker, &methods, namespace)?;
        if let Some(key) = key {
            worker.cache().remember(RECOGNISED, key, 0, b"");
        }
    }
    Frames::of(object, namespace).ok_or(NotNative::Includer)
}

/// A worker reads the class's source once. After that the compiled code alone tells that it is the same.
fn check_methods(worker: &Worker, methods: &[UserFunction; 3], namespace: &[u8]) -> Result<(), NotNative> {
    let (file, mut hasher) = (methods[0].file(), cache::hasher());
    for method in methods {
        method.digest(&mut hasher);
    }
    let check = || {
        let source = worker.source_of(RealPath(file));
        Some(recognition::check_methods(&source?, namespace, &methods.each_ref().map(UserFunction::compiled)))
    };
    worker.cache.computed([&hasher.finish().to_ne_bytes(), file].concat(), check).ok_or(NotNative::NoSource)?
}

/// Of any object that has the mappings of Composer's loader.
pub fn vendor_directory_of(object: &Value) -> Option<Vec<u8>> {
    ClassLoader::of(object, Methods::Unchecked)?.vendor_directory()
}

impl ClassLoader {
    pub fn of(object: &Value, methods: Methods) -> Option<Self> {
        let properties = fields(object)?;
        properties.mark();
        Some(Self { snapshot: Rc::new(Snapshot::of(&properties, methods.clone())).into(), properties, methods })
    }

    #[inline]
    pub fn object(&self) -> &Held {
        self.properties.object()
    }

    pub fn vendor_directory(&self) -> Option<Vec<u8>> {
        if self.properties.has(VENDOR_DIRECTORY) {
            return self.properties.get(VENDOR_DIRECTORY).bytes().map(<[u8]>::to_vec);
        }
        let mappings = Snapshot::of(&self.properties, Methods::Unchecked);
        // A loader that maps nothing has only its own file to tell.
        composer::vendor_directory_of(&mappings).or_else(|| {
            let method = UserClass::of(self.object())?.root().method(b"findfile")?;
            method.file().strip_suffix(b"/composer/ClassLoader.php").map(<[u8]>::to_vec)
        })
    }

    /// Whether only this value and its snapshot hold the object.
    pub fn is_abandoned(&self) -> bool {
        self.object().holders() == 2
    }

    pub fn trace(&self, visit: &mut dyn FnMut(&Held)) {
        visit(self.object());
        visit(&self.snapshot.borrow().loader);
    }

    /// Calls `changed` if the mappings differ from the last time.
    #[inline]
    pub fn mappings(&self, changed: impl FnOnce()) -> Rc<Snapshot> {
        self.notice_changes(changed);
        self.snapshot.borrow().clone()
    }

    /// As [`Self::mappings`], for a caller that does not need them.
    #[inline]
    pub fn notice_changes(&self, changed: impl FnOnce()) {
        if !self.properties.is_as_marked() && self.refresh() {
            changed();
        }
    }

    #[inline(always)]
    pub fn beyond_class_map(&self) -> BeyondClassMap {
        if self.properties.is_true(AUTHORITATIVE) {
            BeyondClassMap::Nothing
        } else if self.properties.is_as_marked() {
            BeyondClassMap::SamePrefixes
        } else {
            BeyondClassMap::ChangedPrefixes
        }
    }

    /// False once PHP code has replaced the closure that it includes with, or if its methods are not Composer's.
    #[inline]
    pub fn includes_as_composer(&self) -> bool {
        matches!(&self.methods, Methods::Composers(frames) if frames.are_current())
    }

    /// The class map's entry for a class as it is now, if that is a path or there is none.
    #[inline(always)]
    pub fn entry(&self, class: &Str) -> Mapped<Text> {
        match self.properties.item(CLASS_MAP, class) {
            Mapped::File(file) if !is_truthy(file.bytes()) => Mapped::Opaque,
            entry => entry,
        }
    }

    /// Any entry, from the snapshot that [`Self::mappings`] has last given.
    #[inline]
    pub fn readable_entry(&self, class: &Str) -> Mapped<Text> {
        self.snapshot.borrow().look_up(|map| map.find(class)).map(Str::hold)
    }

    /// Whether a new snapshot was needed.
    #[cold]
    fn refresh(&self) -> bool {
        let is_same = |index| self.properties.is_same(index, &self.snapshot.borrow().values[index]);
        let outdated = (!(0..WATCHED).all(is_same))
            .then(|| self.snapshot.replace(Rc::new(Snapshot::of(&self.properties, self.methods.clone()))));
        self.properties.mark();
        outdated.is_some()
    }
}

impl Snapshot {
    fn of(properties: &Fields, methods: Methods) -> Self {
        let values: [Held; MISSING_CLASSES] = std::array::from_fn(|index| properties.get(index));
        let is_readable = properties.is_exact
            && !matches!(methods, Methods::Other)
            && values[..AUTHORITATIVE].iter().all(|value| value.table().is_some())
            && values[AUTHORITATIVE..APCU_PREFIX].iter().all(|value| value.boolean().is_some())
            && (values[APCU_PREFIX].is_null() || values[APCU_PREFIX].bytes().is_some());
        Self { loader: properties.object().clone(), methods, values, is_readable, has_met_oddity: false.into() }
    }

    #[inline]
    fn look_up<'a>(&'a self, find: impl FnOnce(&'a Table) -> Option<&'a Value>) -> Mapped<&'a Str> {
        let Some(map) = self.values[CLASS_MAP].table().filter(|_| self.is_readable) else { return Mapped::Opaque };
        let Some(entry) = find(map) else { return Mapped::Absent };
        match entry.string() {
            Some(file) if is_truthy(file.bytes()) => Mapped::File(file),
            Some(_) => Mapped::Nowhere,
            None if entry.is_null() => Mapped::Absent,
            None if entry.boolean() == Some(false) => Mapped::Nowhere,
            None => Mapped::Opaque,
        }
    }

    /// PHP references count as oddities too: what they point to can change without the array's being copied.
    #[inline]
    fn expect<T>(&self, found: Option<T>) -> Option<T> {
        if found.is_none() {
            self.has_met_oddity.set(true);
        }
        found
    }

    #[inline]
    fn each_directory(&self, list: &Value, mut visit: impl FnMut(&[u8])) {
        let Some(list) = self.expect(list.table()) else { return };
        for (_, item) in list.iter() {
            if let Some(directory) = self.expect(item.bytes()) {
                visit(directory);
            }
        }
    }

    /// Composer finds a prefix only through its first letter, and so misses one that a prefixer has left under another.
    #[inline]
    fn each_prefix(&self, prefixes: &Value, is_initial: impl Fn(u8) -> bool, visit: &mut dyn FnMut(&[u8], &[u8])) {
        let Some(prefixes) = self.expect(prefixes.table()) else { return };
        for (prefix, list) in prefixes.iter() {
            if let Name::Text(prefix @ &[initial, ..]) = prefix
                && is_initial(initial)
            {
                self.each_directory(list, |directory| visit(prefix, directory));
            }
        }
    }

    fn apcu_key(&self, class: &[u8]) -> Option<Held> {
        self.shared_cache().map(|prefix| [prefix, class].concat().into())
    }
}

#[inline]
fn is_truthy(text: &[u8]) -> bool {
    !matches!(text, b"" | b"0")
}

impl Mappings for Snapshot {
    fn mapped(&self, class: &[u8]) -> Mapped<&[u8]> {
        self.look_up(|map| map.get(class)).map(Str::bytes)
    }

    fn each_mapped(&self, visit: &mut dyn FnMut(&[u8], &[u8])) {
        for (class, file) in self.values[CLASS_MAP].table().into_iter().flat_map(Table::iter) {
            if let (Name::Text(class), Some(file)) = (class, file.bytes()) {
                visit(class, file);
            }
        }
    }

    fn mapped_count(&self) -> usize {
        self.values[CLASS_MAP].table().map_or(0, Table::count)
    }

    fn class_map_address(&self) -> Option<usize> {
        self.values[CLASS_MAP].table().filter(|_| self.is_readable)?.unchanging_address()
    }

    fn psr4(&self, prefix: &[u8], visit: &mut dyn FnMut(&[u8])) {
        let get = |index: usize, key| self.values[index].table()?.get(key);
        let list = match prefix {
            [] => Some(&*self.values[PSR4_FALLBACKS]),
            _ => get(PSR4, prefix).filter(|_| get(PSR4_INITIALS, &prefix[..1]).is_some()),
        };
        if let Some(list) = list {
            self.each_directory(list, visit);
        }
    }

    #[inline]
    fn each_rule(&self, standard: Standard, visit: &mut dyn FnMut(&[u8], &[u8])) {
        let by_initial = |index: usize| {
            let groups = self.values[index].table().into_iter().flat_map(Table::iter);
            groups
                .filter_map(|(key, group)| if let Name::Text(&[initial]) = key { Some((initial, group)) } else { None })
        };
        let fallbacks = match standard {
            Standard::Psr4 => {
                let mut is_initial = [false; 256];
                for (initial, _) in by_initial(PSR4_INITIALS) {
                    is_initial[usize::from(initial)] = true;
                }
                self.each_prefix(&self.values[PSR4], |initial| is_initial[usize::from(initial)], visit);
                PSR4_FALLBACKS
            }
            Standard::Psr0 => {
                for (its, prefixes) in by_initial(PSR0) {
                    self.each_prefix(prefixes, |initial| initial == its, visit);
                }
                PSR0_FALLBACKS
            }
        };
        self.each_directory(&self.values[fallbacks], |directory| visit(b"", directory));
    }

    #[inline]
    fn is_composers(&self) -> bool {
        true
    }

    fn addresses(&self) -> Option<[usize; 5]> {
        if !self.is_readable || self.uses_include_path() || self.shared_cache().is_some() {
            return None;
        }
        let address = |index: usize| self.values[index].table()?.unchanging_address();
        let arrays = [PSR4, PSR4_FALLBACKS, PSR4_INITIALS, PSR0, PSR0_FALLBACKS].map(address);
        Some([arrays[0]?, arrays[1]?, arrays[2]?, arrays[3]?, arrays[4]?])
    }

    fn vendor_directory(&self) -> Option<&[u8]> {
        self.values[VENDOR_DIRECTORY].bytes()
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
        let file = if let Methods::Composers(frames) = &self.methods {
            // Composer's own misses would outlast a new mapping.
            fields(&self.loader)?.unset_key(MISSING_CLASSES, class);
            frames.call_on(&self.loader)?.find_file(class)
        } else {
            self.loader.call(c"findFile", &[class.into()])
        };
        file.to_string()?.bytes().filter(|file| is_truthy(file)).map(<[u8]>::to_vec)
    }

    fn shared_cache(&self) -> Option<&[u8]> {
        self.values[APCU_PREFIX].bytes()
    }

    fn shared_hit(&self, class: &[u8]) -> Option<Vec<u8>> {
        Held::call_function(c"apcu_fetch", &[self.apcu_key(class)?]).bytes().map(<[u8]>::to_vec)
    }

    fn share_hit(&self, class: &[u8], file: &[u8]) {
        if let Some(key) = self.apcu_key(class).filter(|_| !engine::is_unwinding()) {
            Held::call_function(c"apcu_store", &[key, file.into()]);
        }
    }
}
