//! The declared properties of a userland object, read straight from their slots.

use super::ffi;
use super::value::{Held, Value};
use ext_php_rs::types::Zval;
use std::cell::Cell;
use std::ffi::CStr;

/// `N` properties, of which changes to the first `WATCHED` can be noticed.
pub struct Properties<const N: usize, const WATCHED: usize> {
    object: Held,
    /// Where each property is, or [`ABSENT`].
    slots: [*const Zval; N],
    /// Whether the object is of the very class, and that has no properties but these.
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
    /// `None` unless `object` is an instance of `class`.
    pub fn of(object: &Value, class: &CStr, names: [&CStr; N]) -> Option<Self> {
        let (pointer, mut offsets) = (object.object()?, [0_u32; N]);
        let names = names.map(CStr::as_ptr);
        // SAFETY: the object is alive, and both lists have `N` items. The offsets that come back lie inside it.
        unsafe {
            let others =
                ffi::locator_property_slots((*pointer).ce, class.as_ptr(), names.as_ptr(), offsets.as_mut_ptr(), N);
            let slot = |offset: u32| {
                if offset == 0 {
                    ABSENT.0.as_ptr().cast()
                } else {
                    pointer.byte_add(offset as usize).cast_const().cast()
                }
            };
            let is_exact = others == 0 && (*(*(*pointer).ce).name).as_bytes() == class.to_bytes();
            (others >= 0).then(|| Self {
                object: object.hold(),
                slots: offsets.map(slot),
                is_exact,
                marks: [(); WATCHED].map(|()| unmarked().into()),
            })
        }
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
    #[inline(always)]
    pub fn is_as_marked(&self) -> bool {
        // SAFETY: as in `mark`.
        self.marks.iter().map(Cell::get).all(|(word, then)| unsafe { *word } == then)
    }

    /// Lends a property to `read`, which must not run PHP code: that could change it. One that is absent is null.
    #[inline]
    pub fn peek<R>(&self, index: usize, read: impl FnOnce(&Value) -> R) -> R {
        // SAFETY: the slot lies in the object that we hold, or is `ABSENT`.
        read(Value::of(unsafe { &*self.slots[index] }))
    }
}
