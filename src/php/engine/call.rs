//! A call from PHP to one of our methods.

use super::object::{self, State};
use super::value::{Held, Value};
use super::{Exception, contain, ffi};
use crate::php::failure::{Failure, Outcome};
use ext_php_rs::types::Zval;
use ext_php_rs::zend::ExecuteData;

/// The frame of a running internal call. Only PHP can make one.
#[repr(transparent)]
pub struct Frame(pub(super) *mut ExecuteData);

pub struct Call<'a> {
    /// Held, since SPL does not: a file that a loader includes may unregister it, and so free it.
    pub this: Held,
    /// Of the types that the signature declares.
    pub arguments: &'a [Value],
}

/// The body of every handler.
#[inline]
pub fn enter(frame: Frame, result: &mut Zval, method: impl FnOnce(&Call) -> Outcome + Copy) {
    // SAFETY: PHP passed the frame, and nothing is owned yet that a bailout could skip.
    if !unsafe { ffi::locator_check_arguments(frame.0) } {
        return;
    }
    let run = || {
        let mut count = 0;
        // SAFETY: the frame holds `count` zvals, and its `This` is one too, for as long as the call runs.
        let call = unsafe {
            let first = ffi::locator_arguments(frame.0, &mut count);
            let this = Value::of(&(*frame.0).This).object().map_or_else(Held::null, |object| Held::of_object(object));
            Call { this, arguments: std::slice::from_raw_parts(first.cast(), count) }
        };
        match method(&call) {
            Ok(value) => value.store(result),
            Err(failure) => failure.throw(),
        }
    };
    if contain(run).is_none() {
        Exception::Error.throw("The locator extension hit a bug; its details went to standard error");
    }
    // SAFETY: all that the call owned has been dropped.
    unsafe { ffi::locator_resume_bailout() }
}

impl Call<'_> {
    #[inline]
    pub fn state<T: State>(&self) -> Result<&T, Failure> {
        object::state_of(&self.this).ok_or(Failure::UNCONSTRUCTED)
    }

    /// Ends a constructor.
    pub fn construct(&self, state: impl State) -> Outcome {
        match object::initialise(&self.this, state) {
            true => Ok(Held::null()),
            false => Err(Failure::Thrown(Exception::Error, "The object is constructed already".into())),
        }
    }
}
