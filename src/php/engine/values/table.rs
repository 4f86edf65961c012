//! PHP arrays, read in place. Under OPcache they are shared and immutable, so nothing here writes or copies.

use super::string::Str;
use super::value::Value;
use crate::php::engine::ffi;
use ext_php_rs::ffi::{Bucket, GC_IMMUTABLE, IS_ARRAY, IS_UNDEF, zend_hash_find, zend_hash_str_find};
use ext_php_rs::types::{ZendHashTable, Zval};
use std::ptr;

/// PHP changes its count while we hold it.
#[repr(transparent)]
pub struct Table(std::cell::UnsafeCell<ZendHashTable>);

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

impl Value {
    #[inline]
    pub fn table(&self) -> Option<&Table> {
        // SAFETY: the type says that the value is an array.
        (self.type_code() == IS_ARRAY).then(|| unsafe { Table::at(self.0.value.arr) })
    }

    /// The item under a key that does not look like an integer, if this is an array.
    pub fn item(&self, key: &str) -> Option<&Self> {
        self.table()?.get(key.as_bytes())
    }
}

impl Table {
    /// # Safety
    /// `table` stays alive and unchanged for `'a`.
    #[inline]
    pub(in crate::php::engine) unsafe fn at<'a>(table: *const ZendHashTable) -> &'a Self {
        // SAFETY: the caller's promise, and the wrapper is transparent.
        unsafe { &*table.cast() }
    }

    pub fn count(&self) -> usize {
        // SAFETY: the table is alive.
        unsafe { (*self.0.get()).nNumOfElements as usize }
    }

    /// The address of an array that is never changed or counted: one in OPcache's shared memory, or the empty one.
    pub fn unchanging_address(&self) -> Option<usize> {
        let table = self.0.get();
        // SAFETY: the table is alive, and the shim only compares its address.
        let is_lasting =
            unsafe { (*table).gc.u.type_info & GC_IMMUTABLE != 0 && ffi::locator_outlasts_request(table.cast()) };
        is_lasting.then_some(table as usize)
    }

    /// `key` does not look like an integer.
    #[inline]
    pub fn get(&self, key: &[u8]) -> Option<&Value> {
        // SAFETY: PHP only reads the table and the key, and returns null or one of the table's values.
        unsafe { zend_hash_str_find(self.0.get(), key.as_ptr().cast(), key.len()).as_ref() }.map(Value::of)
    }

    /// As [`Self::get`], with no hashing.
    #[inline]
    pub fn find(&self, key: &Str) -> Option<&Value> {
        // SAFETY: as in `get`.
        unsafe { zend_hash_find(self.0.get(), key.as_ptr()).as_ref() }.map(Value::of)
    }

    /// `ZEND_HASH_FOREACH`. The one engine internal that is copied here: with the iterator of ext-php-rs, a request
    /// whose loader has 150 prefixes takes 55,000 more instructions.
    #[inline]
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = (Name<'_>, &Value)> {
        // SAFETY: the table is alive, and these fields are always set.
        let (is_packed, data, used) = unsafe {
            let table = &*self.0.get();
            (
                table.u.flags & ffi::HASH_FLAG_PACKED != 0,
                *ptr::from_ref(table).byte_add(ffi::LOCATOR_BUCKETS_OFFSET as usize).cast::<*const Bucket>(),
                table.nNumUsed,
            )
        };
        let stride =
            if is_packed && ffi::LOCATOR_LISTS_HAVE_BUCKETS == 0 { size_of::<Zval>() } else { size_of::<Bucket>() };
        (0..used as usize).filter_map(move |index| {
            // SAFETY: the first `used` elements are initialised and start with a zval. Unless the array is packed
            // they are buckets, and one that is not a hole has a null or live key.
            unsafe {
                let element = data.byte_add(index * stride);
                let value = Some(Value::of(&*element.cast::<Zval>())).filter(|value| value.type_code() != IS_UNDEF)?;
                let name = match is_packed {
                    true => Name::Index(index as i64),
                    false if (*element).key.is_null() => Name::Index((*element).h as i64),
                    false => Name::Text(Str::at((*element).key).bytes()),
                };
                Some((name, value))
            }
        })
    }
}
