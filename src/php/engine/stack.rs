//! The SPL autoloader stack, and the entry points by which the shim reports on it.

use super::call::{Call, Frame, enter};
use super::signature::Class;
use super::table::key_of_string;
use super::value::{Held, Value};
use super::{contain, ffi};
use crate::php::failure::Outcome;
use crate::php::stand_in::{self, Step, Turn};
use ext_php_rs::types::{ZendObject, ZendStr, Zval};
use std::ffi::c_void;

/// Puts `[$object, 'loadClass']` on the stack, with the method of `class`, whatever the object's own class.
pub fn add(object: &Value, class: &Class, prepend: bool) -> bool {
    change(object, class, true, prepend)
}

/// Undoes [`add`]. False if there was no such entry.
pub fn remove(object: &Value, class: &Class) -> bool {
    change(object, class, false, false)
}

fn change(object: &Value, class: &Class, is_adding: bool, prepend: bool) -> bool {
    let held = object.hold();
    // SAFETY: we hold the object, so it is not freed while it poses as the class. The handler that SPL will call with
    // it assumes nothing about its `$this`.
    let is_done = held
        .object()
        .is_some_and(|object| unsafe { ffi::locator_change_stack(object, class.entry(), is_adding, prepend) });
    stand_in::stack_changed();
    is_done
}

/// For each entry in order, its [object id](Value::object_id) if it is `[$object, 'loadClass']`, else 0.
pub fn entries() -> Vec<usize> {
    extern "C" fn visit(context: *mut c_void, loader: *const ZendObject) {
        // SAFETY: the shim passes back the pointer to the vector below.
        unsafe { &mut *context.cast::<Vec<usize>>() }.push(loader as usize);
    }
    let mut ids = Vec::<usize>::new();
    // SAFETY: the context outlives the call.
    unsafe { ffi::locator_each_entry(visit, (&raw mut ids).cast()) };
    ids
}

/// From now on, [`stand_in::glance`] hears of each class before SPL does.
pub fn watch_autoloads() {
    ffi::locator_watch_autoloads();
}

/// From now on, this thread hears of calls that change the stack. Until then they cost it next to nothing.
pub fn listen() {
    ffi::locator_listen();
}

/// Whether a loader may be on the stack as itself, and so must not go on it again as a stand-in.
pub fn has_left_one_alone() -> bool {
    ffi::locator_has_left_one_alone()
}

/// The handler of `Autoloader::loadClass()`, which is also that of a stand-in's entry, where `$this` is Composer's.
#[inline]
pub fn load_class(frame: Frame, result: &mut Zval, method: impl FnOnce(&Call) -> Outcome + Copy) {
    // SAFETY: PHP passed the frame, and nothing is owned that a bailout could skip.
    if !unsafe { ffi::locator_load_for_entry(frame.0) } {
        enter(frame, result, method);
    }
}

#[unsafe(no_mangle)]
extern "C" fn locator_on_register(loader: *const ZendObject, is_ordinary: bool, prepend: bool) -> bool {
    // SAFETY: the arguments of the running call keep the object alive.
    let hold = || unsafe { Held::of_object(loader) };
    contain(|| stand_in::register(hold, is_ordinary, prepend)).unwrap_or(false)
}

#[unsafe(no_mangle)]
extern "C" fn locator_on_unregister(loader: *const ZendObject) -> bool {
    contain(|| stand_in::unregister(loader as usize)).unwrap_or(false)
}

#[unsafe(no_mangle)]
extern "C" fn locator_on_stack_change() {
    contain(stand_in::stack_changed);
}

#[unsafe(no_mangle)]
extern "C" fn locator_on_glance(entry: *const ZendObject, name: *const ZendStr, turn: &mut Turn) -> Step {
    // SAFETY: PHP keeps the name alive during the call.
    let class = key_of_string(unsafe { &*name });
    contain(|| stand_in::glance(entry as usize, class, turn)).unwrap_or(Step::Open)
}

#[unsafe(no_mangle)]
extern "C" fn locator_on_look(entry: *const ZendObject, name: *const ZendStr, turn: &mut Turn, after: Step) -> Step {
    // SAFETY: as above; and the shim holds the object of the entry.
    let (class, object) =
        unsafe { (key_of_string(&*name), (turn.is_lost() && !entry.is_null()).then(|| Held::of_object(entry))) };
    contain(|| stand_in::look(object, class, turn, after)).unwrap_or(Step::Open)
}
