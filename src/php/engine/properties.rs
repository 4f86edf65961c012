//! The declared properties of a userland object, read straight from their slots.

use super::ffi;
use super::value::{Held, Value};
use ext_php_rs::types::{ZendObject, Zval};
use std::cell::UnsafeCell;
use std::ffi::CStr;

pub struct Properties<const N: usize> {
    object: Held,
    /// Where each property is, or [`ABSENT`].
    slots: [*const Zval; N],
    /// Whether the object is of the very class, and that has no properties but these.
    pub is_exact: bool,
    /// The bytes of all slots when they were last marked, if that says all about them.
    marked: UnsafeCell<Option<[[u64; 2]; N]>>,
}

struct Absent([u64; 2]);
/// An undefined zval.
static ABSENT: Absent = Absent([0; 2]);

impl<const N: usize> Properties<N> {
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
                marked: None.into(),
            })
        }
    }

    pub fn object(&self) -> &Held {
        &self.object
    }

    /// Notes the state of the slots. Whoever relies on that must hold their values, or an address could be reused.
    pub fn mark(&self) {
        // What a PHP reference points to changes without its slot's changing.
        let is_plain =
            |index| self.slots[index] != ABSENT.0.as_ptr().cast() && !self.peek(index, |value| value.0.is_reference());
        // SAFETY: with none absent the object has at least `N` slots. No reference to the cell outlives a method.
        unsafe { *self.marked.get() = (self.is_exact && (0..N).all(is_plain)).then(|| *self.all_slots()) };
    }

    /// True only if no property has changed since [`Self::mark`]: one comparison for all of them.
    #[inline(always)]
    pub fn is_as_marked(&self) -> bool {
        // SAFETY: as in `mark`, which has seen that there are `N` slots.
        let Some((marked, now)) = (unsafe { (*self.marked.get()).as_ref().map(|marked| (marked, &*self.all_slots())) })
        else {
            return false;
        };
        // Spelled out, since a call of memcmp costs twice as much.
        marked.as_flattened().iter().zip(now.as_flattened()).fold(0, |differences, (a, b)| differences | (a ^ b)) == 0
    }

    #[inline(always)]
    fn all_slots(&self) -> *const [[u64; 2]; N] {
        (self.object.address() + std::mem::offset_of!(ZendObject, properties_table)) as *const _
    }

    /// Lends a property to `read`, which must not run PHP code: that could change it. One that is absent is null.
    #[inline]
    pub fn peek<R>(&self, index: usize, read: impl FnOnce(&Value) -> R) -> R {
        // SAFETY: the slot lies in the object that we hold, or is `ABSENT`.
        read(Value::of(unsafe { &*self.slots[index] }))
    }
}
