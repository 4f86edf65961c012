//! The functions of a Composer loader that a backtrace shows on the way to a class file.

use crate::php::engine::ffi;
use crate::php::engine::request::RequestId;
use crate::php::engine::values::code::{UserClass, UserFunction};
use crate::php::engine::values::properties::Properties;
use crate::php::engine::values::value::{Held, Object, Value};
use ext_php_rs::ffi::{zend_class_entry, zend_op};
use std::ptr::{self, NonNull};

/// Those of one loader class, in one request. They serve no object of another class, and no other request.
#[derive(Clone)]
pub struct Frames {
    /// In the compiler's arena, which lasts for the request.
    functions: NonNull<ffi::locator_frames>,
    request: RequestId,
    class: *mut zend_class_entry,
    /// What the class includes with since Composer 2.5. Null before that.
    closure: Held,
    /// In Composer 2.5.0 each loader has a closure of its own, and then the frames serve only this one. Otherwise null.
    owner: Held,
}

/// A loader together with the frames of its own class. It owns nothing on Rust's heap.
pub struct LoaderCall {
    pub(in crate::php::engine) functions: NonNull<ffi::locator_frames>,
    loader: Object,
    /// One of the frames runs the closure's code, and a class file may replace the closure.
    _closure: Option<Object>,
}

fn is(op: &zend_op, opcodes: &[u32]) -> bool {
    opcodes.contains(&op.opcode.into())
}

/// The `include`, if the function is nothing but `include $argument;`. It has no class, or is static in `class`.
fn sole_include(function: &UserFunction, class: UserClass) -> Option<*const zend_op> {
    let for_debuggers =
        [ffi::ZEND_NOP, ffi::ZEND_EXT_NOP, ffi::ZEND_EXT_STMT, ffi::ZEND_EXT_FCALL_BEGIN, ffi::ZEND_EXT_FCALL_END];
    let mut ops = function.instructions().iter().filter(|op| !is(op, &for_debuggers));
    let mut next = |opcode| ops.next().filter(|op| is(op, &[opcode]));
    let (_, include, _) = (next(ffi::ZEND_RECV)?, next(ffi::ZEND_INCLUDE_OR_EVAL)?, next(ffi::ZEND_RETURN)?);
    let code = function.code();
    // SAFETY: the function has one parameter if it gets this far.
    let is_untyped = || unsafe { (*code.arg_info).type_.type_mask } == 0;
    let has_no_object = code.scope.is_null() || (code.scope == class.0 && code.fn_flags & ffi::ZEND_ACC_STATIC != 0);
    let is_plain = code.last_var == 1 && code.num_args == 1 && has_no_object && is_untyped();
    (is_plain && include.extended_value == ffi::ZEND_INCLUDE && u32::from(include.op1_type) == ffi::IS_CV)
        .then_some(include)
}

impl Frames {
    /// For a loader whose methods are Composer's. `None` if what they include with is not.
    pub fn of(loader: &Value, namespace: &[u8]) -> Option<Self> {
        let class = UserClass::of(loader)?;
        let (load_class, find_file) = (class.method(b"loadclass")?, class.method(b"findfile")?);
        let ops = load_class.instructions();
        let mut calls =
            ops.iter().filter(|op| is(op, &[ffi::ZEND_DO_FCALL, ffi::ZEND_DO_UCALL, ffi::ZEND_DO_FCALL_BY_NAME]));
        let reads = |opcode| ops.iter().any(|op| is(op, &[opcode]));
        let (slot, owner) = if reads(ffi::ZEND_FETCH_STATIC_PROP_R) {
            (class.static_property("includeFile")?, Held::null())
        } else if reads(ffi::ZEND_FETCH_OBJ_R) {
            (Properties::<1, 0>::of(loader, ["includeFile"])?.slot(0), loader.hold())
        } else {
            (ptr::null(), Held::null())
        };
        // SAFETY: the slot is null, a static property, which lasts for the request, or a property of `owner`.
        let closure = unsafe { slot.as_ref() }.map_or_else(Held::null, |slot| Value::of(slot).hold());
        let includer = match slot.is_null() {
            false => UserFunction::of_closure(&closure)?,
            true => class.function(&[&namespace.to_ascii_lowercase()[..], b"\\includefile"].concat())?,
        };
        let functions = ffi::locator_frames {
            load_class: load_class.0,
            find_file: find_file.0,
            includer: includer.0,
            call_of_find_file: calls.next()?,
            call_of_includer: calls.next()?,
            include: sole_include(&includer, class)?,
            closure_property: slot,
            closure: closure.object().unwrap_or(ptr::null_mut()),
        };
        // SAFETY: the shim copies them.
        let functions = NonNull::new(unsafe { ffi::locator_keep_frames(&functions) })?;
        Some(Self { functions, request: RequestId::current(), class: class.0, closure, owner })
    }

    /// Whether they serve every loader of their class, and hold none.
    pub fn are_shared(&self) -> bool {
        self.owner.is_null()
    }

    #[inline]
    pub fn are_for(&self, loader: &Value) -> bool {
        UserClass::of(loader).is_some_and(|class| class.0 == self.class)
            && self.owner.object().is_none_or(|owner| loader.object() == Some(owner))
    }

    /// False once PHP code has replaced the closure, or the request has ended.
    #[inline]
    pub fn are_current(&self) -> bool {
        // SAFETY: the shim follows the pointer only in the request whose arena it points into.
        unsafe { ffi::locator_are_frames_current(self.functions.as_ptr(), self.request.0) }
    }

    /// `None` for an object of another class, and in another request.
    #[inline]
    pub fn call_on(&self, loader: &Value) -> Option<LoaderCall> {
        if !self.request.is_current() || !self.are_for(loader) {
            return None;
        }
        Some(LoaderCall { functions: self.functions, loader: Object::of(loader)?, _closure: Object::of(&self.closure) })
    }
}

impl LoaderCall {
    #[inline]
    pub fn loader(&self) -> &Object {
        &self.loader
    }

    /// False once PHP code has replaced the closure.
    #[inline]
    pub fn includes_as_composer(&self) -> bool {
        self.loader.check();
        // SAFETY: the arena lasts for the request of that object, and the property is static or that object's own.
        unsafe {
            let frames = self.functions.as_ref();
            frames.closure_property.as_ref().is_none_or(|property| Value::of(property).object() == Some(frames.closure))
        }
    }

    /// What the loader's own `findFile()` gives, called as its `loadClass()` would call it.
    pub fn find_file(&self, class: &[u8]) -> Held {
        let (functions, loader, class) = (self.functions.as_ptr(), self.loader.as_ptr(), Held::from(class));
        // SAFETY: the loader is of the frames' class and held, the name is a string unless PHP has bailed out, and
        // `out` is a zval to write to.
        Held::filled(|out| unsafe { ffi::locator_call_find_file(functions, loader, &(*class).0, out) })
    }
}
