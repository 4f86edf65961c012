//! A call from PHP to one of our methods.

use super::exceptions::Exception;
use super::failure::Outcome;
use super::object::{self, State};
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

/// The body of every method's handler, which must own nothing itself.
#[inline]
pub fn enter(frame: &mut ExecuteData, result: &mut Zval, method: impl FnOnce(&Call) -> Outcome + Copy) {
    // SAFETY: PHP passed the frame, and nothing is owned yet that a bailout could skip.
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
    // SAFETY: all that the call owned has been dropped by the time it returns.
    unsafe { entry_point(run).or_else(|| entry_point(complain)) };
}

impl Call<'_> {
    /// Gives the object its state. False if it has one already.
    pub fn initialise(&self, state: impl State) -> bool {
        object::initialise(&self.this, state)
    }
}
