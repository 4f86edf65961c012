//! A call from PHP to one of our methods.

use super::exceptions::Exception;
use super::failure::Outcome;
use super::object::{self, State};
use super::signature::Handler;
use crate::php::engine::ffi;
use crate::php::engine::unwinding::entry_point;
use crate::php::engine::values::value::{Held, Value};
use ext_php_rs::types::Zval;
use ext_php_rs::zend::ExecuteData;

pub struct Call<'a> {
    /// Held, since SPL does not: a file that a loader includes may unregister it, and so free it.
    pub this: Held,
    /// Of the types that the signature declares.
    pub arguments: &'a [Value],
}

/// The arguments of a running internal call, unchecked.
#[inline]
pub(in crate::php::engine) fn arguments(frame: &ExecuteData) -> &[Value] {
    let mut count = 0;
    // SAFETY: the frame is followed by `count` zvals for as long as the call runs.
    unsafe { std::slice::from_raw_parts(ffi::locator_arguments(frame, &mut count).cast(), count) }
}

/// A handler has nowhere to keep a value, so it gets a function by its type.
///
/// # Safety
/// A value of `F` has existed.
#[inline(always)]
pub(in crate::php::engine) unsafe fn function_of_type<F: Copy>() -> F {
    const { assert!(size_of::<F>() == 0, "a handler takes a function, or a closure that captures nothing") };
    // SAFETY: the type has no bytes, so this is a copy of that value.
    unsafe { std::mem::zeroed() }
}

impl Handler {
    pub const fn of<F: Fn(&Call) -> Outcome + Copy>(_method: F) -> Self {
        extern "C" fn handler<F: Fn(&Call) -> Outcome + Copy>(frame: &mut ExecuteData, result: &mut Zval) {
            // SAFETY: only PHP can call this, nothing is owned here, and `of` was given an `F`.
            unsafe { enter(frame, result, function_of_type::<F>()) }
        }
        Self(handler::<F>)
    }
}

/// The body of every method's handler.
///
/// # Safety
/// PHP has called that handler with these, and no frame since owns anything: this may bail out.
#[inline]
pub(in crate::php::engine) unsafe fn enter(
    frame: &mut ExecuteData,
    result: &mut Zval,
    method: impl Fn(&Call) -> Outcome + Copy,
) {
    // SAFETY: the caller's promise.
    if !unsafe { ffi::locator_check_arguments(frame) } {
        return;
    }
    let run = || {
        // SAFETY: the frame's `This` is alive while the call runs.
        let this = Value::of(&frame.This).object().map_or_else(Held::null, |object| unsafe { Held::of_object(object) });
        match method(&Call { this, arguments: arguments(frame) }) {
            Ok(value) => value.store(result),
            Err(failure) => failure.throw(),
        }
    };
    let complain = || Exception::Error.throw("The locator extension hit a bug; its details went to standard error");
    // SAFETY: the caller's promise, and all that the call owned has been dropped by the time it returns.
    unsafe { entry_point(run).or_else(|| entry_point(complain)) };
}

impl Call<'_> {
    /// Gives the object its state. False if it has one already.
    pub fn initialise(&self, state: impl State) -> bool {
        object::initialise(&self.this, state)
    }
}
