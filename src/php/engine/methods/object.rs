//! The Rust state inside the objects of our classes.

use super::signature::Class;
use crate::php::engine::ffi;
use crate::php::engine::unwinding::contain;
use crate::php::engine::values::value::{Held, Value};
use std::any::Any;
use std::ffi::c_void;

pub trait State: Any {
    /// Shows the cycle collector each value that this state alone holds.
    fn trace(&self, _visit: &mut dyn FnMut(&Held)) {}
}

type Boxed = Box<dyn State>;

/// Where the state pointer of one of our objects is: just before the `zend_object`.
#[inline]
fn slot(value: &Value) -> Option<*mut *mut Boxed> {
    // SAFETY: the object is alive, and the shim says that it made it.
    unsafe {
        value.object().filter(|&object| ffi::locator_is_native(object)).map(|object| object.cast::<*mut Boxed>().sub(1))
    }
}

/// `None` for any other object, and for one that is not constructed.
#[inline]
pub fn state_of<T: State>(value: &Value) -> Option<&T> {
    // SAFETY: a state is set once, and freed only with its object, which `value` keeps alive.
    let state: &dyn Any = &**unsafe { (*slot(value)?).as_ref() }?;
    state.downcast_ref()
}

/// False if the object has a state already. That stays, since a running method may be using it.
pub(in crate::php::engine) fn initialise(value: &Value, state: impl State) -> bool {
    // SAFETY: the slot is inside a live object of ours.
    let empty = slot(value).filter(|&slot| unsafe { *slot }.is_null());
    // SAFETY: as above. `free_state` takes the box back.
    empty.map(|slot| unsafe { *slot = Box::into_raw(Box::new(Box::new(state))) }).is_some()
}

impl Class {
    pub fn instantiate(&self, state: impl State) -> Held {
        // SAFETY: the entry is that of a registered class, and `out` is a zval to write to.
        let object = Held::filled(|out| unsafe { ffi::locator_make_object(out, self.entry()) });
        initialise(&object, state);
        object
    }
}

pub(in crate::php::engine) fn start() {
    extern "C" fn free_state(state: *mut c_void) {
        if !state.is_null() {
            // SAFETY: the pointer came from `initialise`, and the shim has taken it out of its object.
            contain(|| drop(unsafe { Box::from_raw(state.cast::<Boxed>()) }));
        }
    }
    extern "C" fn trace_state(state: *mut c_void, buffer: *mut c_void) {
        // SAFETY: the state is null or from `initialise`, the buffer is the shim's, and the values are alive.
        contain(|| unsafe {
            if let Some(state) = state.cast::<Boxed>().as_ref() {
                state.trace(&mut |held| ffi::locator_trace(buffer, &(**held).0));
            }
        });
    }
    // SAFETY: the shim only keeps the two functions.
    unsafe { ffi::locator_objects_startup(Some(free_state), Some(trace_state)) }
}
