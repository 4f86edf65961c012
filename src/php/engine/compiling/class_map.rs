//! Making the array of an optimised class map without PHP's compiler.

use crate::composer::StaticMap;
use crate::php::engine::ffi;
use crate::php::engine::unwinding::{contain, guarded};
use crate::php::engine::values::string::Str;
use crate::php::engine::values::value::Held;
use ext_php_rs::types::{ZendHashTable, ZendStr, Zval};
use std::ffi::c_char;
use std::mem::ManuallyDrop;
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
            let put = |class: &[u8], file: &[u8]| {
                let mut value = ManuallyDrop::new(Zval::new());
                value.set_zend_string(ZendStr::new(file, false));
                // SAFETY: nobody shares the array, the shim copies the key and takes the value, and a bailout is caught.
                unsafe { ffi::locator_put(out, class.as_ptr().cast(), class.len(), &mut *value) };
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
