//! PHP's strings: borrowed ([`Str`]) and owned ([`Text`]).

use crate::autoload::PathString;
use crate::php::engine::ffi;
use crate::php::engine::request::{RequestId, expect_current};
use crate::support::cache::Key;
use ext_php_rs::ffi::{GC_IMMUTABLE, ext_php_rs_zend_string_release};
use ext_php_rs::types::ZendStr;
use std::ptr::{self, NonNull};

/// A string that someone else keeps alive. PHP changes its count and hash while we hold it.
#[repr(transparent)]
pub struct Str(std::cell::UnsafeCell<ZendStr>);

/// A counted reference to a string. It can be used only in the request that made it.
pub struct Text(NonNull<Str>, RequestId);

/// PHP's own hash of a string.
pub fn hash(bytes: &[u8]) -> u64 {
    // SAFETY: the shim only reads the bytes.
    unsafe { ffi::locator_hash(bytes.as_ptr().cast(), bytes.len()) }
}

impl Str {
    /// # Safety
    /// `string` stays alive for `'a`.
    #[inline]
    pub(in crate::php::engine) unsafe fn at<'a>(string: *const ZendStr) -> &'a Self {
        // SAFETY: the caller's promise, and the wrapper is transparent.
        unsafe { &*string.cast() }
    }

    /// Holds a string that may be null. Going through `&ZendStr` would promise the compiler that its count stays the same.
    ///
    /// # Safety
    /// `string` is null or alive.
    #[inline]
    pub(in crate::php::engine) unsafe fn hold_if_any(string: *const ZendStr) -> Option<Text> {
        // SAFETY: the caller's promise.
        (!string.is_null()).then(|| unsafe { Self::at(string) }.hold())
    }

    #[inline]
    pub(in crate::php::engine) fn as_ptr(&self) -> *mut ZendStr {
        self.0.get()
    }

    #[inline]
    pub fn bytes(&self) -> &[u8] {
        // SAFETY: a string has `len` bytes at `val`, which do not change while it is shared.
        unsafe { std::slice::from_raw_parts((&raw const (*self.as_ptr()).val).cast(), (*self.as_ptr()).len) }
    }

    /// With PHP's hash of it, which the string usually has ready.
    #[inline]
    pub fn key(&self) -> Key<'_> {
        // SAFETY: the string is alive.
        let known = unsafe { (*self.as_ptr()).h };
        Key { bytes: self.bytes(), hash: if known == 0 { hash(self.bytes()) } else { known } }
    }

    /// Tells live strings apart.
    #[inline]
    pub fn address(&self) -> usize {
        ptr::from_ref(self) as usize
    }

    #[inline]
    pub fn hold(&self) -> Text {
        if self.is_counted() {
            // SAFETY: the string is alive, and has a count.
            unsafe { (*self.as_ptr()).gc.refcount += 1 };
        }
        Text(self.into(), RequestId::current())
    }

    /// Whether it lasts as long as the process, or else in OPcache until that restarts.
    #[inline]
    pub(in crate::php::engine) fn is_permanent(&self) -> bool {
        let flags = GC_IMMUTABLE | ffi::IS_STR_PERMANENT;
        // SAFETY: the string is alive.
        unsafe { (*self.as_ptr()).gc.u.type_info & flags == flags }
    }

    #[inline]
    fn is_counted(&self) -> bool {
        // SAFETY: the string is alive.
        unsafe { (*self.as_ptr()).gc.u.type_info & GC_IMMUTABLE == 0 }
    }
}

impl std::ops::Deref for Text {
    type Target = Str;

    #[inline]
    fn deref(&self) -> &Str {
        expect_current(self.1.is_current());
        // SAFETY: we hold a count, and the request is still running.
        unsafe { self.0.as_ref() }
    }
}

impl Drop for Text {
    #[inline]
    fn drop(&mut self) {
        if self.1.is_current() && self.is_counted() {
            // SAFETY: this gives back the count that we own. Freeing a string runs no code and cannot bail out.
            unsafe { ext_php_rs_zend_string_release(self.as_ptr()) }
        }
    }
}

impl PathString for Text {
    fn hash(bytes: &[u8]) -> u64 {
        hash(bytes)
    }

    /// Empty after a bailout.
    #[inline]
    fn hashed(path: Key) -> Self {
        // SAFETY: the shim copies the bytes into a string of which we get the count. The empty one has none, and lasts.
        unsafe {
            let string = ffi::locator_hashed_string(path.bytes.as_ptr().cast(), path.bytes.len(), path.hash);
            Self(Str::at(if string.is_null() { ffi::zend_empty_string } else { string }).into(), RequestId::current())
        }
    }

    #[inline]
    fn bytes(&self) -> &[u8] {
        Str::bytes(self)
    }

    fn key(&self) -> Key<'_> {
        Str::key(self)
    }
}
