//! PHP values: borrowed ([`Value`]) and owned ([`Held`]).

use super::string::Str;
use crate::php::engine::ffi;
use crate::php::engine::request::{RequestId, expect_current};
use crate::php::engine::unwinding::guarded;
use ext_php_rs::ffi::{IS_OBJECT, IS_OBJECT_EX, IS_STRING, IS_TRUE, IS_TYPE_REFCOUNTED, Z_TYPE_FLAGS_SHIFT};
use ext_php_rs::types::{ZendHashTable, ZendObject, ZendStr, Zval};
use std::ffi::CStr;
use std::mem::ManuallyDrop;
use std::ptr;

/// A zval that someone else keeps alive. A reference is none of the types that the accessors ask for.
#[repr(transparent)]
pub struct Value(pub(in crate::php::engine) Zval);

/// A counted reference to a PHP value, never itself a PHP reference. It can be used only in the request that made it,
/// whose number it has in the word of the zval that PHP does not copy.
///
/// Dropping one can run a destructor, which can call us: never drop one while a cell is borrowed.
#[repr(transparent)]
pub struct Held(ManuallyDrop<Value>);

impl Value {
    #[inline]
    pub(in crate::php::engine) fn of(zval: &Zval) -> &Self {
        // SAFETY: `Value` is a transparent wrapper.
        unsafe { &*ptr::from_ref(zval).cast() }
    }

    #[inline]
    fn type_info(&self) -> u32 {
        // SAFETY: every zval has its type word set.
        unsafe { self.0.u1.type_info }
    }

    #[inline]
    pub(in crate::php::engine) fn type_code(&self) -> u32 {
        self.type_info() & 0xFF
    }

    #[inline]
    pub(in crate::php::engine) fn address(&self) -> usize {
        // SAFETY: the word is only read as a number, and only for types that set it.
        unsafe { self.0.value.counted as usize }
    }

    #[inline]
    pub fn dereference(&self) -> &Self {
        Self::of(self.0.dereference())
    }

    #[inline]
    pub fn is_null(&self) -> bool {
        self.type_code() <= ext_php_rs::ffi::IS_NULL
    }

    #[inline]
    pub fn is_true(&self) -> bool {
        self.type_code() == IS_TRUE
    }

    pub fn boolean(&self) -> Option<bool> {
        (self.is_true() || self.type_code() == ext_php_rs::ffi::IS_FALSE).then(|| self.is_true())
    }

    pub fn integer(&self) -> Option<i64> {
        self.0.long()
    }

    #[inline]
    pub fn string(&self) -> Option<&Str> {
        // SAFETY: the type says that the value is a string.
        (self.type_code() == IS_STRING).then(|| unsafe { Str::at(self.0.value.str_) })
    }

    #[inline]
    pub fn bytes(&self) -> Option<&[u8]> {
        self.string().map(Str::bytes)
    }

    /// A pointer and no reference: PHP changes an object's header while we hold it.
    #[inline]
    pub(in crate::php::engine) fn object(&self) -> Option<*mut ZendObject> {
        (self.type_code() == IS_OBJECT).then(|| self.address() as *mut ZendObject)
    }

    /// Tells live objects apart.
    #[inline]
    pub fn object_id(&self) -> Option<usize> {
        self.object().map(|object| object as usize)
    }

    /// The same null or boolean, or the very same string, array or object.
    #[inline]
    pub fn is_same(&self, other: &Self) -> bool {
        self.type_code() == other.type_code() && (self.type_code() <= IS_TRUE || self.address() == other.address())
    }

    /// How many values hold this object.
    pub fn holders(&self) -> u32 {
        // SAFETY: the object is alive while this value is.
        self.object().map_or(0, |object| unsafe { (*object).gc.refcount })
    }

    /// Marks an object so that PHP code cannot tell, without holding it. One made later at its address has no mark.
    pub fn mark(&self) {
        if let Some(object) = self.object() {
            // SAFETY: the object is alive.
            unsafe { ffi::locator_mark(object) }
        }
    }

    pub fn is_marked(&self) -> bool {
        // SAFETY: the object is alive.
        self.object().is_some_and(|object| unsafe { ffi::locator_is_marked(object) })
    }

    /// False if another extension hears of it when the object's properties are read or its methods are called.
    pub fn has_plain_access(&self) -> bool {
        // SAFETY: the object is alive.
        self.object().is_some_and(|object| unsafe { ffi::locator_has_plain_access(object) })
    }

    /// The type, or an object's class.
    pub fn type_name(&self) -> String {
        // SAFETY: the shim returns a C string that lives as long as the value.
        unsafe { CStr::from_ptr(ffi::locator_type_name(&self.0)) }.to_string_lossy().into()
    }

    #[inline]
    pub fn hold(&self) -> Held {
        let value = self.dereference();
        if value.type_info() & (IS_TYPE_REFCOUNTED << Z_TYPE_FLAGS_SHIFT) != 0 {
            // SAFETY: the flag says that the value points to a counted header.
            unsafe { (*value.0.value.counted).gc.refcount += 1 };
        }
        // SAFETY: the copy owns the count just taken.
        Held::owning(unsafe { ptr::read(&value.0) })
    }

    /// A string, or what a `Stringable` gives.
    pub fn to_string(&self) -> Option<Held> {
        if self.object().is_none() {
            return self.string().map(|_| self.hold());
        }
        let object = self.hold();
        // SAFETY: the value is an object that we hold, and `out` is a zval to write to.
        Some(Held::filled(|out| unsafe { ffi::locator_stringify(&object.0.0, out) })).filter(|text| !text.is_null())
    }

    pub fn has_method(&self, name: &CStr) -> bool {
        // SAFETY: the object is alive, and without `out` nothing is called.
        self.object().is_some_and(|on| unsafe { ffi::locator_call(on, name.as_ptr(), ptr::null(), 0, ptr::null_mut()) })
    }

    /// Null if there is no such method, or it was interrupted.
    pub fn call(&self, method: &CStr, arguments: &[Held]) -> Held {
        let this = self.hold();
        this.object().map_or_else(Held::null, |object| Held::call(object, method, arguments))
    }
}

impl Held {
    #[inline]
    pub fn null() -> Self {
        Self::owning(Zval::new())
    }

    #[inline]
    fn owning(mut zval: Zval) -> Self {
        zval.u2.extra = RequestId::current().short();
        Self(ManuallyDrop::new(Value(zval)))
    }

    #[inline]
    fn is_current(&self) -> bool {
        // SAFETY: `owning` has set this word.
        unsafe { self.0.0.u2.extra == RequestId::current().short() }
    }

    /// Panics in any request but its own.
    #[inline]
    pub(in crate::php::engine) fn check(&self) {
        expect_current(self.is_current());
    }

    /// As the arguments of a call: a `Held` is a zval.
    pub(in crate::php::engine) fn as_zvals(values: &[Self]) -> (*const Zval, u32) {
        values.iter().for_each(Self::check);
        (values.as_ptr().cast(), values.len() as u32)
    }

    /// Null, unless `fill` writes an owned value over it.
    #[inline]
    pub(in crate::php::engine) fn filled(fill: impl FnOnce(&mut Zval)) -> Self {
        let mut held = Self::null();
        fill(&mut held.0.0);
        held.0.0.u2.extra = RequestId::current().short();
        held
    }

    /// # Safety
    /// `object` is alive.
    #[inline]
    pub(in crate::php::engine) unsafe fn of_object(object: *const ZendObject) -> Self {
        let borrowed = ManuallyDrop::new(Self::filled(|zval| {
            zval.value.obj = object.cast_mut();
            zval.u1.type_info = IS_OBJECT_EX;
        }));
        borrowed.hold()
    }

    pub fn array() -> Self {
        Self::filled(|out| _ = guarded(|| out.set_hashtable(ZendHashTable::new())))
    }

    /// Keys that look like integers become integers, as in PHP.
    pub fn map<K: AsRef<[u8]>, V: Into<Self>>(entries: impl IntoIterator<Item = (K, V)>) -> Self {
        let mut array = Self::array();
        for (key, value) in entries {
            array.put(Some(key.as_ref()), value.into());
        }
        array
    }

    pub fn list<V: Into<Self>>(items: impl IntoIterator<Item = V>) -> Self {
        let mut array = Self::array();
        for item in items {
            array.put(None, item.into());
        }
        array
    }

    /// Only for an array that has just been made.
    fn put(&mut self, key: Option<&[u8]>, value: Self) {
        let (key, length) = key.map_or((ptr::null(), 0), |key| (key.as_ptr().cast(), key.len()));
        let mut zval = ManuallyDrop::new(Zval::new());
        value.store(&mut zval);
        // SAFETY: nobody shares the array, and the shim copies the key and takes the value. After a bailout nothing runs,
        // and the value is left to the request's allocator.
        guarded(|| unsafe { ffi::locator_put(&mut self.0.0, key, length, &mut *zval) });
    }

    /// Null if there is no such function, or it was interrupted.
    pub fn call_function(name: &CStr, arguments: &[Self]) -> Self {
        Self::call(ptr::null_mut(), name, arguments)
    }

    fn call(object: *mut ZendObject, name: &CStr, arguments: &[Self]) -> Self {
        let (first, count) = Self::as_zvals(arguments);
        // SAFETY: the object is null or held by the caller, and PHP copies the arguments.
        Self::filled(|out| _ = unsafe { ffi::locator_call(object, name.as_ptr(), first, count, out) })
    }

    /// Hands the value over to PHP.
    #[inline]
    pub(in crate::php::engine) fn store(self, out: &mut Zval) {
        self.check();
        let value = ManuallyDrop::new(self);
        out.value = value.0.0.value;
        out.u1 = value.0.0.u1;
    }
}

/// A counted reference to an object that is cheaper to drop than a [`Held`]. It too serves only in its own request.
pub struct Object(ptr::NonNull<ZendObject>, RequestId);

impl Object {
    #[inline]
    pub fn of(value: &Value) -> Option<Self> {
        let object = ptr::NonNull::new(value.object()?)?;
        // SAFETY: the object is alive.
        unsafe { (*object.as_ptr()).gc.refcount += 1 };
        Some(Self(object, RequestId::current()))
    }

    /// As [`Value::object_id`].
    #[inline]
    pub fn id(&self) -> usize {
        self.0.as_ptr() as usize
    }

    /// Panics in any request but its own.
    #[inline]
    pub(in crate::php::engine) fn check(&self) {
        expect_current(self.1.is_current());
    }

    #[inline]
    pub(in crate::php::engine) fn as_ptr(&self) -> *mut ZendObject {
        self.check();
        self.0.as_ptr()
    }

    pub fn hold(&self) -> Held {
        // SAFETY: we hold the object.
        unsafe { Held::of_object(self.as_ptr()) }
    }
}

impl Drop for Object {
    #[inline]
    fn drop(&mut self) {
        if !self.1.is_current() {
            return;
        }
        // SAFETY: this gives back the count that we own. If it is the last, a `Held` takes over and frees the object.
        unsafe {
            let _last = ((*self.0.as_ptr()).gc.refcount == 1).then(|| self.hold());
            (*self.0.as_ptr()).gc.refcount -= 1;
        }
    }
}

impl std::ops::Deref for Held {
    type Target = Value;

    #[inline]
    fn deref(&self) -> &Value {
        self.check();
        &self.0
    }
}

impl Clone for Held {
    fn clone(&self) -> Self {
        self.hold()
    }
}

impl Drop for Held {
    #[inline]
    fn drop(&mut self) {
        if self.0.type_info() & (IS_TYPE_REFCOUNTED << Z_TYPE_FLAGS_SHIFT) != 0 && self.is_current() {
            // SAFETY: the flag says that the value points to a counted header, and its request is still running.
            unsafe { ffi::locator_release(&mut self.0.0) }
        }
    }
}

impl From<&[u8]> for Held {
    #[inline]
    fn from(bytes: &[u8]) -> Self {
        Self::filled(|out| _ = guarded(|| out.set_zend_string(ZendStr::new(bytes, false))))
    }
}

impl From<Vec<u8>> for Held {
    fn from(bytes: Vec<u8>) -> Self {
        bytes.as_slice().into()
    }
}

impl From<&str> for Held {
    fn from(text: &str) -> Self {
        text.as_bytes().into()
    }
}

impl From<String> for Held {
    fn from(text: String) -> Self {
        text.as_bytes().into()
    }
}

impl From<bool> for Held {
    #[inline]
    fn from(value: bool) -> Self {
        Self::filled(|out| out.set_bool(value))
    }
}

impl From<i64> for Held {
    fn from(value: i64) -> Self {
        Self::filled(|out| out.set_long(value))
    }
}

impl<T: Into<Self>> From<Option<T>> for Held {
    fn from(value: Option<T>) -> Self {
        value.map_or_else(Self::null, T::into)
    }
}
