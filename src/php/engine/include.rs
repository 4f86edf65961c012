//! Including a class file, under the frames that Composer's own loader would have.

use super::binding::{Note, Unlinked};
use super::code::{UserClass, UserFunction};
use super::ffi;
use super::request::RequestId;
use super::string::Str;
use super::unwinding::contain;
use super::value::{Held, Object, Value};
use ext_php_rs::ffi::zend_op;
use ext_php_rs::types::{ZendStr, Zval};
use std::ffi::{c_char, c_void};
use std::mem::MaybeUninit;
use std::ptr::{self, NonNull};

/// The functions of one loader class that a backtrace shows.
/// It lies in the compiler's arena, which lasts for the request.
#[derive(Clone, Copy)]
pub struct Frames(NonNull<ffi::locator_frames>);

/// A loader of that class at work on a class.
pub struct Loading<'a> {
    pub frames: Frames,
    pub loader: &'a Object,
    pub class: &'a Str,
}

fn is(op: &zend_op, opcodes: &[u32]) -> bool {
    opcodes.contains(&op.opcode.into())
}

/// The `include`, if the function has no class and is nothing but `include $argument;`.
fn sole_include(function: &UserFunction) -> Option<*const zend_op> {
    let for_debuggers =
        [ffi::ZEND_NOP, ffi::ZEND_EXT_NOP, ffi::ZEND_EXT_STMT, ffi::ZEND_EXT_FCALL_BEGIN, ffi::ZEND_EXT_FCALL_END];
    let mut ops = function.instructions().iter().filter(|op| !is(op, &for_debuggers));
    let mut next = |opcode| ops.next().filter(|op| is(op, &[opcode]));
    let (_, include, _) = (next(ffi::ZEND_RECV)?, next(ffi::ZEND_INCLUDE_OR_EVAL)?, next(ffi::ZEND_RETURN)?);
    let code = function.code();
    // SAFETY: the function has one parameter if it gets this far.
    let is_untyped = || unsafe { (*code.arg_info).type_.type_mask } == 0;
    let is_plain = code.last_var == 1 && code.num_args == 1 && code.scope.is_null() && is_untyped();
    (is_plain && include.extended_value == ffi::ZEND_INCLUDE && u32::from(include.op1_type) == ffi::IS_CV)
        .then_some(include)
}

impl Frames {
    /// For a class whose methods are Composer's. `None` if what they include with is not.
    ///
    /// The value is the closure that they include with, if any. It must be held while files are included.
    pub fn of(class: UserClass, namespace: &[u8]) -> Option<(Self, Held)> {
        let (load_class, find_file) = (class.method(b"loadclass")?, class.method(b"findfile")?);
        let ops = load_class.instructions();
        let mut calls =
            ops.iter().filter(|op| is(op, &[ffi::ZEND_DO_FCALL, ffi::ZEND_DO_UCALL, ffi::ZEND_DO_FCALL_BY_NAME]));
        let (slot, closure, includer) = if ops.iter().any(|op| is(op, &[ffi::ZEND_FETCH_STATIC_PROP_R])) {
            let slot = class.static_property("includeFile")?;
            // SAFETY: a static property lasts for the request.
            let closure = Value::of(unsafe { &*slot }).hold();
            let includer = UserFunction::of_closure(&closure)?;
            (slot, closure, includer)
        } else {
            (
                ptr::null(),
                Held::null(),
                UserFunction::named(&[&namespace.to_ascii_lowercase()[..], b"\\includefile"].concat())?,
            )
        };
        let functions = ffi::locator_frames {
            load_class: load_class.0,
            find_file: find_file.0,
            includer: includer.0,
            call_of_find_file: calls.next()?,
            call_of_includer: calls.next()?,
            include: sole_include(&includer)?,
            closure_property: slot,
            closure: closure.object().unwrap_or(ptr::null_mut()),
        };
        // SAFETY: the shim copies them.
        Some((Self(NonNull::new(unsafe { ffi::locator_keep_frames(&functions) })?), closure))
    }

    /// False once PHP code has replaced the closure.
    #[inline(always)]
    pub fn is_current(self) -> bool {
        // SAFETY: the arena and a static property both last for the request.
        unsafe {
            let frames = self.0.as_ref();
            frames.closure_property.as_ref().is_none_or(|property| Value::of(property).object() == Some(frames.closure))
        }
    }

    /// What the loader's own `findFile()` gives, called as its `loadClass()` would call it.
    pub fn call_find_file(self, loader: &Held, class: &[u8]) -> Held {
        let class = Held::from(class);
        // SAFETY: the loader is of our class and held, the name is a string unless PHP has bailed out, and `out` is a
        // zval to write to.
        let call =
            |out: &mut Zval, loader| unsafe { ffi::locator_call_find_file(self.0.as_ptr(), loader, &(*class).0, out) };
        Held::filled(|out| loader.object().into_iter().for_each(|loader| call(out, loader)))
    }
}

/// Calls the `loadClass()` of a loader that a stand-in has been registered for.
#[cold]
pub fn call_load_class(loader: &Object, class: &Str) {
    // SAFETY: the caller holds the object, whose class has that method.
    unsafe { ffi::locator_call_load_class(loader.as_ptr(), class.as_ptr()) }
}

/// The shim's description of an include, with nothing to vet and no note to take.
#[inline(always)]
fn inclusion(loading: Option<Loading>, spelled: &Str, to_open: &Str) -> ffi::locator_inclusion {
    ffi::locator_inclusion {
        frames: loading.as_ref().map_or(ptr::null(), |loading| loading.frames.0.as_ptr()),
        loader: loading.as_ref().map_or(ptr::null_mut(), |loading| loading.loader.as_ptr()),
        class_name: loading.as_ref().map_or(ptr::null_mut(), |loading| loading.class.as_ptr()),
        spelled: spelled.as_ptr(),
        to_open: to_open.as_ptr(),
        vet: None,
        context: ptr::null_mut(),
        must_vet: false,
        note: ptr::null_mut(),
        is_noted: false,
    }
}

/// Includes `to_open`, of which the frames say that it is `spelled`, and tells whether it was run.
///
/// `vet` is [the core's](crate::load::vet), and is asked where that says, or always with `must_vet`.
/// If given, `note` gets the note that comes of this include, if one does.
#[inline(always)]
pub fn include<V: Fn(Option<&Str>, Option<&[u8]>) -> bool>(
    loading: Option<Loading>,
    [spelled, to_open]: [&Str; 2],
    (must_vet, vet): (bool, V),
    note: Option<&mut Option<Note>>,
) -> bool {
    extern "C" fn call_vet<V: Fn(Option<&Str>, Option<&[u8]>) -> bool>(
        context: *mut c_void,
        real: *const ZendStr,
        source: *const c_char,
        length: usize,
    ) -> bool {
        // SAFETY: the shim passes back the pointer to `vet`, and for each of the others null or a live string.
        contain(|| unsafe {
            let source = (!source.is_null()).then(|| std::slice::from_raw_parts(source.cast(), length));
            (*context.cast::<V>())((!real.is_null()).then(|| Str::at(real)), source)
        })
        .unwrap_or(false)
    }
    let mut taken = MaybeUninit::uninit();
    let mut inclusion = ffi::locator_inclusion {
        vet: Some(call_vet::<V>),
        context: ptr::from_ref(&vet).cast_mut().cast(),
        must_vet,
        note: if note.is_some() { taken.as_mut_ptr() } else { ptr::null_mut() },
        ..inclusion(loading, spelled, to_open)
    };
    // SAFETY: all of it is borrowed for the length of the call, and we are inside a frame of PHP's.
    let has_run = unsafe { ffi::locator_include(&mut inclusion) };
    if let Some(note) = note {
        // SAFETY: the shim has filled in the note if it says so.
        *note = inclusion.is_noted.then(|| Note(unsafe { taken.assume_init() }, RequestId::current()));
    }
    has_run
}

/// Loads what a bound class needs, and links it, as if `spelled` were being included.
#[inline(always)]
pub fn link(loading: Option<Loading>, spelled: &Str, Unlinked(Note(note, request)): Unlinked) {
    // SAFETY: as in `include`; and the class is in the class table, unless the request has changed, which the shim sees.
    unsafe { ffi::locator_link(&note, &inclusion(loading, spelled, spelled), request.0) }
}
