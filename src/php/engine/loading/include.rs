//! Including a class file, under the frames that Composer's own loader would have.

use super::binding::{Note, Unlinked};
use super::frames::LoaderCall;
use crate::php::engine::ffi;
use crate::php::engine::request::RequestId;
use crate::php::engine::unwinding::contain;
use crate::php::engine::values::string::Str;
use crate::php::engine::values::value::Object;
use ext_php_rs::types::ZendStr;
use std::ffi::{c_char, c_void};
use std::mem::MaybeUninit;
use std::ptr;

/// The frames that Composer's loader would have while it is at work on a class.
pub struct ComposerFrames<'a> {
    pub call: &'a LoaderCall,
    pub class: &'a Str,
}

/// Calls the `loadClass()` of a loader that a stand-in has been registered for.
#[cold]
pub fn call_load_class(loader: &Object, class: &Str) {
    // SAFETY: the caller holds the object, whose class has that method.
    unsafe { ffi::locator_call_load_class(loader.as_ptr(), class.as_ptr()) }
}

/// The shim's description of an include, with nothing to vet and no note to take.
#[inline]
fn inclusion(frames: Option<ComposerFrames>, spelled: &Str, to_open: &Str) -> ffi::locator_inclusion {
    ffi::locator_inclusion {
        frames: frames.as_ref().map_or(ptr::null(), |frames| frames.call.functions.as_ptr()),
        loader: frames.as_ref().map_or(ptr::null_mut(), |frames| frames.call.loader().as_ptr()),
        class_name: frames.as_ref().map_or(ptr::null_mut(), |frames| frames.class.as_ptr()),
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
/// `vet` is [the core's](crate::autoload::vet), and is asked where that says, or always with `must_vet`.
/// If given, `note` gets the note that comes of this include, if one does.
#[inline]
pub fn include<V: Fn(Option<&Str>, Option<&[u8]>) -> bool>(
    frames: Option<ComposerFrames>,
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
        ..inclusion(frames, spelled, to_open)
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
#[inline]
pub fn link(frames: Option<ComposerFrames>, spelled: &Str, Unlinked(Note(note, request)): Unlinked) {
    // SAFETY: as in `include`; and the note has just been bound, unless the request has changed, which the shim sees.
    unsafe { ffi::locator_link(&note, &inclusion(frames, spelled, spelled), request.0) }
}
