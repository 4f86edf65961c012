//! Reading and changing the SPL autoloader stack with PHP's own handlers, so that no other extension's hook runs.

use crate::php::engine::ffi;
use crate::php::engine::methods::signature::Class;
use crate::php::engine::values::code::{UserClass, UserFunction};
use crate::php::engine::values::table::{Name, Table};
use crate::php::engine::values::value::{Held, Value};
use ext_php_rs::ffi::zif_handler;
use std::ffi::CStr;
use std::hash::Hasher;
use std::sync::OnceLock;

/// One of SPL's functions, as PHP has it whatever other extensions have done since.
pub(super) struct SplFunction(&'static CStr, OnceLock<zif_handler>);

pub(super) static REGISTER: SplFunction = SplFunction(c"spl_autoload_register", OnceLock::new());
pub(super) static UNREGISTER: SplFunction = SplFunction(c"spl_autoload_unregister", OnceLock::new());
static FUNCTIONS: SplFunction = SplFunction(c"spl_autoload_functions", OnceLock::new());

impl SplFunction {
    pub(super) fn handler(&self) -> zif_handler {
        // SAFETY: the shim only reads the two names and SPL's list of functions.
        *self.1.get_or_init(|| unsafe { ffi::locator_own_handler(c"spl".as_ptr(), self.0.as_ptr()) })
    }

    /// The arguments are such that it cannot refuse them.
    fn call(&self, arguments: &[Held]) -> Held {
        let (first, count) = Held::as_zvals(arguments);
        self.handler().map_or_else(Held::null, |handler| {
            // SAFETY: the shim copies the arguments, and `out` is a zval to write to.
            Held::filled(|out| unsafe { ffi::locator_call_handler(Some(handler), first, count, out) })
        })
    }
}

/// Puts `[$object, 'loadClass']` on the stack, with the method of `class` if one is given, and else the object's own.
pub fn add(object: &Value, class: Option<&Class>, prepend: bool) -> bool {
    posing_as(class, object, |callback| REGISTER.call(&[callback.clone(), true.into(), prepend.into()]))
}

/// Undoes [`add`]. False if there was no such entry.
pub fn remove(object: &Value, class: Option<&Class>) -> bool {
    posing_as(class, object, |callback| UNREGISTER.call(std::slice::from_ref(callback)))
}

/// SPL stores an object together with the method that it finds in the object's class. So for the length of one call of
/// SPL, in which no PHP code runs and no cycles are collected, the object poses as `class`. For Composer's loader the
/// entry then calls our handler, while `spl_autoload_functions()` shows the real object. See
/// `autoload_func_info_from_fci()`.
fn posing_as(class: Option<&Class>, object: &Value, call: impl FnOnce(&Held) -> Held) -> bool {
    let callback = Held::list([object.hold(), "loadClass".into()]);
    // SAFETY: the callback holds the object, and has its own class back before that is released. The handler that SPL
    // will call with it assumes nothing about its `$this`.
    object.object().is_some_and(|object| unsafe {
        let own = (*object).ce;
        (*object).ce = class.map_or(own, Class::entry);
        let is_done = call(&callback).is_true();
        (*object).ce = own;
        is_done
    })
}

/// What `spl_autoload_functions()` gives.
pub fn callbacks() -> Held {
    FUNCTIONS.call(&[])
}

/// For each entry of the stack, its object's id if it is `[$object, 'loadClass']`, else 0.
pub fn loader_ids() -> Vec<usize> {
    let callbacks = callbacks();
    let id = |(_, callback)| loader_of(callback).and_then(Value::object_id).unwrap_or(0);
    callbacks.table().into_iter().flat_map(Table::iter).map(id).collect()
}

/// The object of `[$object, 'loadClass']`.
pub fn loader_of(callback: &Value) -> Option<&Value> {
    let (mut object, mut method) = (None, None);
    for (key, item) in callback.table()?.iter() {
        match key {
            Name::Index(0) => object = Some(item.dereference()),
            Name::Index(1) => method = item.dereference().bytes(),
            _ => return None,
        }
    }
    object.filter(|object| {
        object.object().is_some() && method.is_some_and(|name| name.eq_ignore_ascii_case(b"loadClass"))
    })
}

/// The same for one callback in each request: a closure's place in the source, or the names of a method or function.
pub fn identity_of(callback: &Value, hasher: &mut impl Hasher) {
    let held = callback.hold();
    if let Some(closure) = UserFunction::of_closure(&held) {
        hasher.write(closure.file());
        hasher.write_u32(closure.code().line_start);
    } else if let Some(parts) = callback.table() {
        for (_, part) in parts.iter() {
            identity_of(part, hasher);
        }
    } else {
        let class = UserClass::of(callback);
        hasher.write(class.as_ref().map(UserClass::name).or(callback.bytes()).unwrap_or_default());
    }
}
