//! PHP arrays, read in place. Under OPcache they are shared and immutable, so nothing here writes or copies.

use super::ffi;
use super::value::Value;
use crate::cache::Key;
use ext_php_rs::ffi::{Bucket, IS_UNDEF};
use ext_php_rs::types::{ZendStr, Zval};

const PACKED: u32 = 4;
const END_OF_CHAIN: u32 = u32::MAX;

/// The start of a `zend_array`, which is the same in every supported PHP; the shim asserts that.
#[repr(C)]
pub struct Table {
    header: std::cell::UnsafeCell<[u32; 2]>,
    flags: u32,
    mask: u32,
    data: *const u8,
    used: u32,
}

/// An array key.
#[derive(Clone, Copy)]
pub enum Name<'a> {
    Text(&'a [u8]),
    Index(i64),
}

impl Name<'_> {
    pub fn to_vec(self) -> Vec<u8> {
        match self {
            Self::Text(text) => text.to_vec(),
            Self::Index(index) => index.to_string().into_bytes(),
        }
    }
}

/// PHP's own hash of a string.
pub fn hash(bytes: &[u8]) -> u64 {
    // SAFETY: the shim only reads the bytes.
    unsafe { ffi::locator_hash(bytes.as_ptr(), bytes.len()) }
}

#[inline]
pub(super) fn key_of_string(string: &ZendStr) -> Key<'_> {
    let bytes = string.as_bytes();
    Key { bytes, hash: if string.h == 0 { hash(bytes) } else { string.h } }
}

/// A string with PHP's hash of it, which the string usually has ready.
#[inline]
pub fn key_of(value: &Value) -> Option<Key<'_>> {
    value.string().map(key_of_string)
}

impl Table {
    /// `key` carries [PHP's hash](hash), and does not look like an integer.
    #[inline]
    pub fn get(&self, key: Key) -> Option<&Value> {
        // SAFETY: this is `zend_hash_find`. The hash slots lie before the buckets, at the negative index that the
        // mask gives; packed and empty arrays have two, both unused. Every chain ends, and holds live buckets only.
        unsafe {
            let mut index = *self.data.cast::<u32>().offset((key.hash as u32 | self.mask) as i32 as isize);
            while index != END_OF_CHAIN {
                let bucket = &*self.data.cast::<Bucket>().add(index as usize);
                let is_key = |name: &ZendStr| std::ptr::eq(name.as_bytes(), key.bytes) || name.as_bytes() == key.bytes;
                if bucket.h == key.hash && bucket.key.as_ref().is_some_and(is_key) {
                    return Some(Value::of(&bucket.val));
                }
                index = bucket.val.u2.next;
            }
            None
        }
    }

    #[inline]
    pub fn iter(&self) -> impl Iterator<Item = (Name<'_>, &Value)> {
        let is_packed = self.flags & PACKED != 0;
        let stride = if is_packed { ffi::locator_packed_stride } else { size_of::<Bucket>() };
        (0..self.used as usize).filter_map(move |index| {
            // SAFETY: the first `used` elements are initialised and start with a zval. Unless the array is packed
            // they are buckets, and one that is not a hole has a null or live key.
            unsafe {
                let element = self.data.add(index * stride);
                let value = Some(Value::of(&*element.cast::<Zval>())).filter(|value| value.type_code() != IS_UNDEF)?;
                if is_packed {
                    return Some((Name::Index(index as i64), value));
                }
                let bucket = &*element.cast::<Bucket>();
                Some((
                    bucket.key.as_ref().map_or(Name::Index(bucket.h as i64), |key| Name::Text(key.as_bytes())),
                    value,
                ))
            }
        })
    }
}
