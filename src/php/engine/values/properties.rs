//! The declared properties of a userland object, read straight from their slots.

use super::code::UserClass;
use super::string::{Str, Text};
use super::table::Table;
use super::value::{Held, Value};
use crate::autoload::Mapped;
use crate::php::engine::ffi;
use ext_php_rs::types::Zval;
use std::cell::Cell;

/// `N` properties, of which changes to the first `WATCHED` can be noticed.
pub struct Properties<const N: usize, const WATCHED: usize> {
    object: Held,
    /// Where each property is, or [`ABSENT`].
    slots: [*const Zval; N],
    /// Whether its class has no parent, and no properties but these.
    pub is_exact: bool,
    /// For each watched property, the word of its zval that tells of a change, and what that word was.
    marks: [Cell<(*const u64, u64)>; WATCHED],
}

struct Absent([u64; 2]);
/// An undefined zval.
static ABSENT: Absent = Absent([0; 2]);

/// A mark that never matches.
fn unmarked() -> (*const u64, u64) {
    (ABSENT.0.as_ptr(), 1)
}

impl<const N: usize, const WATCHED: usize> Properties<N, WATCHED> {
    /// Those of the object's first ancestor.
    pub fn of(object: &Value, names: [&str; N]) -> Option<Self> {
        let (pointer, class) = (object.object()?, UserClass::of(object)?);
        let root = class.root();
        // SAFETY: that table holds descriptions of properties. The offset of one that is not static or virtual is that
        // of a zval inside the object.
        let slots = names.map(|name| unsafe {
            let info = Table::at(&root.entry().properties_info).get(name.as_bytes());
            let info = info.map(|info| &*info.0.value.ptr.cast::<ext_php_rs::ffi::zend_property_info>());
            match info.filter(|info| info.flags & ffi::ZEND_ACC_STATIC == 0 && info.offset as i32 > 0) {
                Some(info) => pointer.byte_add(info.offset as usize).cast_const().cast(),
                None => ABSENT.0.as_ptr().cast(),
            }
        });
        let mut properties =
            Self { object: object.hold(), slots, is_exact: false, marks: [(); WATCHED].map(|()| unmarked().into()) };
        properties.is_exact = class == root
            && (0..N).filter(|&index| properties.has(index)).count() == root.entry().default_properties_count as usize;
        Some(properties)
    }

    pub fn has(&self, index: usize) -> bool {
        self.slots[index] != ABSENT.0.as_ptr().cast()
    }

    /// Valid for as long as the object lives.
    pub(in crate::php::engine) fn slot(&self, index: usize) -> *const Zval {
        self.slots[index]
    }

    pub fn object(&self) -> &Held {
        &self.object
    }

    /// Notes the watched values. Whoever relies on that must hold them, or an address could be reused.
    pub fn mark(&self) {
        for (index, mark) in self.marks.iter().enumerate() {
            // A null or boolean is all type, and leaves its value word unset. What a PHP reference points to
            // changes without either word's changing.
            let word = self.peek(index, |value| match value.is_null() || value.boolean().is_some() {
                true => Some(self.slots[index].cast::<u64>().wrapping_add(1)),
                false => (!value.0.is_reference()).then_some(self.slots[index].cast()),
            });
            // SAFETY: a zval is two words, and the slot lies in the object that we hold, or is `ABSENT`.
            mark.set(word.map_or_else(unmarked, |word| (word, unsafe { *word })));
        }
    }

    /// Whether no watched property has been given another value since [`Self::mark`].
    #[inline]
    pub fn is_as_marked(&self) -> bool {
        self.object.check();
        // SAFETY: as in `mark`.
        self.marks.iter().map(Cell::get).all(|(word, then)| unsafe { *word } == then)
    }

    /// Removes a key from the array in a property that is not watched.
    pub fn unset_key(&self, index: usize, key: &[u8]) {
        self.object.check();
        // SAFETY: the slot lies in the object that we hold, or is `ABSENT`, which is no array and so is left alone.
        unsafe { ffi::locator_unset_key(self.slots[index].cast_mut(), key.as_ptr().cast(), key.len()) }
    }

    /// A property that is absent is null.
    pub fn get(&self, index: usize) -> Held {
        self.peek(index, Value::hold)
    }

    #[inline]
    pub fn is_true(&self, index: usize) -> bool {
        self.peek(index, Value::is_true)
    }

    /// As [`Value::is_same`].
    pub fn is_same(&self, index: usize, other: &Value) -> bool {
        self.peek(index, |value| value.is_same(other))
    }

    /// The string that the array in a property has under a key. Any other item is opaque, as is what is no array.
    #[inline(always)]
    pub fn item(&self, index: usize, key: &Str) -> Mapped<Text> {
        match self.peek(index, |array| Some(array.table()?.find(key).map(|item| item.string().map(Str::hold)))) {
            Some(None) => Mapped::Absent,
            Some(Some(Some(text))) => Mapped::File(text),
            _ => Mapped::Opaque,
        }
    }

    /// PHP code could free what `read` is lent. So this is private, and no caller in this file runs any.
    #[inline]
    fn peek<R>(&self, index: usize, read: impl FnOnce(&Value) -> R) -> R {
        self.object.check();
        // SAFETY: the slot lies in the object that we hold, or is `ABSENT`.
        read(Value::of(unsafe { &*self.slots[index] }))
    }
}
