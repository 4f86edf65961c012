//! Making the array of an optimised class map without PHP's compiler.

use crate::composer::StaticMap;
use crate::php::engine::ffi;
use crate::php::engine::unwinding::{contain, guarded};
use crate::php::engine::values::string::Str;
use crate::php::engine::values::value::Held;
use ext_php_rs::types::{ArrayKey, ZendHashTable, ZendStr, Zval};
use std::ffi::c_char;
use std::sync::OnceLock;

/// Tells whether class maps are to be read as data in this request.
static IS_WANTED: OnceLock<fn() -> bool> = OnceLock::new();

/// Null unless each entry can be read.
fn array(map: &StaticMap) -> Held {
    let mut scratch = <[Vec<u8>; 2]>::default();
    let mut is_whole = false;
    let array = Held::filled(|out| {
        guarded(|| {
            out.set_hashtable(ZendHashTable::with_capacity(map.lines as u32));
            let Some(table) = out.array_mut() else { return };
            let put = |class: &[u8], file: &[u8]| {
                let (key, mut value) = (ZendStr::new(class, false), Zval::new());
                value.set_zend_string(ZendStr::new(file, false));
                // Only a key that starts like a number can be one, and only then need ext-php-rs look into it.
                let is_name = class.first().is_some_and(|first| *first > b'9');
                table.insert(if is_name { ArrayKey::ZendString(&key) } else { (&*key).into() }, value).ok();
            };
            is_whole = map.each(&mut scratch, put).is_some();
        });
    });
    if is_whole { array } else { Held::null() }
}

extern "C" fn read(
    file: *const ZendStr,
    source: *const c_char,
    length: usize,
    out: *mut ffi::locator_class_map,
) -> bool {
    let read = || {
        // SAFETY: the shim passes a live name and, unless it only asks, `length` bytes and a map to write to.
        let (out, file, source) = unsafe {
            let Some(out) = out.as_mut() else { return IS_WANTED.get()?().then_some(()) };
            (out, Str::at(file).bytes(), std::slice::from_raw_parts(source.cast(), length))
        };
        let map = StaticMap::find(source, file)?;
        (out.start, out.end, out.lines) = (map.entries.start, map.entries.end, map.lines);
        Some(array(&map)).filter(|array| !array.is_null()).map(|array| array.store(&mut out.entries))
    };
    contain(read).flatten().is_some()
}

/// # Safety
/// Only while the module starts.
pub(in crate::php::engine) unsafe fn start(is_wanted: fn() -> bool) {
    IS_WANTED.get_or_init(|| is_wanted);
    // SAFETY: the caller's promise.
    unsafe { ffi::locator_compile_startup(Some(read)) }
}
