//! The SPL autoloader stack: registering on it, reading it, and hearing of its changes and of each class asked for.

use super::symbols::DeclaredClass;
use crate::php::engine::ffi;
use crate::php::engine::methods::call::arguments;
use crate::php::engine::methods::hook::Hook;
use crate::php::engine::methods::signature::Class;
use crate::php::engine::unwinding::entry_point;
use crate::php::engine::values::code::{UserClass, UserFunction};
use crate::php::engine::values::string::Str;
use crate::php::engine::values::value::{Held, Object, Value};
use ext_php_rs::ffi::zend_class_entry;
use ext_php_rs::types::{ZendStr, Zval};
use ext_php_rs::zend::ExecuteData;
use std::cell::Cell;
use std::hash::Hasher;
use std::ptr::null_mut;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicPtr, Ordering};

/// What comes of asking the loaders at the head of the stack.
#[derive(Clone, Copy)]
pub enum Autoloaded<'a> {
    Class(DeclaredClass<'a>),
    Nothing,
    AskSpl,
}

/// A `loader` is the object of a `[$object, 'loadClass']` callback. A `true` says that the call has been dealt with.
pub struct StackListener {
    /// Without `is_ordinary`, the other arguments may draw a notice or an error from PHP.
    pub register: fn(loader: &Value, is_ordinary: bool, prepend: bool) -> bool,
    pub unregister: fn(loader: &Value) -> bool,
    /// The stack `may_be_emptied` by `spl_autoload_unregister('spl_autoload_call')`.
    pub changed: fn(may_be_emptied: bool),
    /// The engine needs a class, and has not yet asked SPL. Called once [`watch_autoloads`] has been.
    pub autoload: for<'a> fn(name: &'a Str, lower_case: &'a Str) -> Autoloaded<'a>,
}

static LISTENER: OnceLock<&StackListener> = OnceLock::new();

#[inline]
fn listener() -> &'static StackListener {
    LISTENER.get().expect("BUG: PHP has called a hook before the module started")
}

static REGISTER: Hook = Hook::new("spl_autoload_register");
static UNREGISTER: Hook = Hook::new("spl_autoload_unregister");
static FUNCTIONS: Hook = Hook::new("spl_autoload_functions");

type Autoload = unsafe extern "C" fn(*mut ZendStr, *mut ZendStr) -> *mut zend_class_entry;
/// `zend_autoload` as we found it, and ours.
static AUTOLOAD: [AtomicPtr<()>; 2] = [const { AtomicPtr::new(null_mut()) }; 2];

thread_local! {
    /// The class that the engine has just asked SPL for, and its name in lower case.
    static WANTED: Cell<[*mut ZendStr; 2]> = const { Cell::new([null_mut(); 2]) };
}

/// Puts `[$object, 'loadClass']` on the stack, with the method of `class`, whatever the object's own class.
pub fn add(object: &Value, class: &Class, prepend: bool) -> bool {
    posing_as(class, object, |callback| REGISTER.call(&[callback.clone(), true.into(), prepend.into()]))
}

/// Undoes [`add`]. False if there was no such entry.
pub fn remove(object: &Value, class: &Class) -> bool {
    posing_as(class, object, |callback| UNREGISTER.call(std::slice::from_ref(callback)))
}

/// SPL stores an object together with the method that it finds in the object's class. So for the length of one call of
/// SPL, in which no PHP code runs and no cycles are collected, the object poses as `class`. For Composer's loader the
/// entry then calls our handler, while `spl_autoload_functions()` shows the real object. See
/// `autoload_func_info_from_fci()`.
fn posing_as(class: &Class, object: &Value, call: impl FnOnce(&Held) -> Held) -> bool {
    let callback = Held::list([object.hold(), "loadClass".into()]);
    // SAFETY: the callback holds the object, and has its own class back before that is released. The handler that SPL
    // will call with it assumes nothing about its `$this`.
    object.object().is_some_and(|object| unsafe {
        let own = std::mem::replace(&mut (*object).ce, class.entry());
        let is_done = call(&callback).is_true();
        (*object).ce = own;
        is_done
    })
}

/// What `spl_autoload_functions()` gives.
pub fn callbacks() -> Held {
    FUNCTIONS.call(&[])
}

/// The object of `[$object, 'loadClass']`.
pub fn loader_of(callback: &Value) -> Option<&Value> {
    let (mut object, mut method) = (None, None);
    for (key, item) in callback.table()?.iter() {
        match key {
            crate::php::engine::values::table::Name::Index(0) => object = Some(item.dereference()),
            crate::php::engine::values::table::Name::Index(1) => method = item.dereference().bytes(),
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

/// Put off until a stand-in needs it, so that other programs pay nothing per class. Threads cannot wait for that.
pub fn watch_autoloads() {
    // SAFETY: without threads no one else reads the hook, and with them `start` has been here first.
    unsafe {
        if let Some(original) = ffi::zend_autoload.filter(|_| AUTOLOAD[0].load(Ordering::Relaxed).is_null()) {
            AUTOLOAD[0].store(original as *mut (), Ordering::Relaxed);
            ffi::zend_autoload = std::mem::transmute::<*mut (), Option<Autoload>>(AUTOLOAD[1].load(Ordering::Relaxed));
        }
    }
}

/// Deals with SPL's call of `Autoloader::loadClass()` for a stand-in. False if `$this` is an `Autoloader` after all.
///
/// `load` gets the object and the class. With the class in lower case too, the engine has asked for it, and so it
/// does not exist; `spl_autoload_call()` asks for any. The handler that calls this must own nothing.
#[inline]
pub fn dispatch_entry(frame: &ExecuteData, load: impl FnOnce(&Object, &Str, Option<&Str>) + Copy) -> bool {
    // SAFETY: the frame's `This` is alive while the call runs.
    let object = Value::of(&frame.This).object().filter(|&object| !unsafe { ffi::locator_is_native(object) });
    let (Some(_), Some(name)) = (object, arguments(frame).first().and_then(Value::string)) else { return false };
    let [wanted, lower_case] = WANTED.get();
    // SAFETY: the two names live until `on_autoload` takes them out. SPL does not hold the object, and the file may
    // unregister it, so we do.
    unsafe {
        let lower_case = (wanted == name.as_ptr()).then(|| Str::at(lower_case));
        entry_point(|| {
            if let Some(object) = Object::of(Value::of(&frame.This)) {
                load(&object, name, lower_case);
            }
        });
    }
    true
}

extern "C" fn on_register(frame: &mut ExecuteData, result: &mut Zval) {
    let register = || {
        let (callback, rest) = arguments(frame).split_first()?;
        let is_ordinary = rest.len() <= 2
            && rest.first().is_none_or(Value::is_true)
            && rest.iter().all(|flag| flag.boolean().is_some());
        (listener().register)(loader_of(callback)?, is_ordinary, rest.get(1).is_some_and(Value::is_true)).then_some(())
    };
    // SAFETY: PHP has called us, and nothing is owned here.
    unsafe {
        match entry_point(register).flatten() {
            Some(()) => result.set_bool(true),
            None => REGISTER.pass_on(frame, result),
        }
        entry_point(|| (listener().changed)(false));
    }
}

extern "C" fn on_unregister(frame: &mut ExecuteData, result: &mut Zval) {
    let is_name = arguments(frame).first().is_some_and(|callback| callback.bytes().is_some());
    let unregister = || {
        // Also beforehand: removing a loader can run its destructor, which may autoload.
        (listener().changed)(false);
        matches!(arguments(frame), [callback] if loader_of(callback).is_some_and(listener().unregister))
    };
    // SAFETY: PHP has called us, and nothing is owned here.
    unsafe {
        match entry_point(unregister) {
            Some(true) => result.set_bool(true),
            _ => UNREGISTER.pass_on(frame, result),
        }
        entry_point(|| (listener().changed)(is_name));
    }
}

extern "C" fn on_autoload(name: *mut ZendStr, lower_case: *mut ZendStr) -> *mut zend_class_entry {
    // SAFETY: `zend_lookup_class_ex()` keeps both names alive, and nothing is owned here. The hook was not null.
    unsafe {
        let autoload = || (listener().autoload)(Str::at(name), Str::at(lower_case));
        match if ffi::locator_is_running() { entry_point(autoload) } else { None } {
            Some(Autoloaded::Class(class)) => class.as_ptr(),
            Some(Autoloaded::Nothing) => null_mut(),
            Some(Autoloaded::AskSpl) | None => {
                WANTED.set([name, lower_case]);
                let class =
                    std::mem::transmute::<*mut (), Autoload>(AUTOLOAD[0].load(Ordering::Relaxed))(name, lower_case);
                WANTED.set([null_mut(); 2]);
                class
            }
        }
    }
}

/// # Safety
/// Only while the module starts.
pub(in crate::php::engine) unsafe fn start(listener: &'static StackListener) {
    LISTENER.get_or_init(|| listener);
    AUTOLOAD[1].store(on_autoload as *mut (), Ordering::Relaxed);
    // SAFETY: the caller's promise.
    unsafe {
        REGISTER.install(Some(on_register));
        UNREGISTER.install(Some(on_unregister));
        FUNCTIONS.install(None);
    }
    if ext_php_rs::PHP_ZTS {
        watch_autoloads();
    }
}

/// A bailout may have left the names of a class that was wanted.
pub(in crate::php::engine) fn after_request() {
    WANTED.set([null_mut(); 2]);
}

/// # Safety
/// Only while the module stops.
pub(in crate::php::engine) unsafe fn stop() {
    let original = AUTOLOAD[0].swap(null_mut(), Ordering::Relaxed);
    // SAFETY: the caller's promise.
    unsafe {
        REGISTER.uninstall();
        UNREGISTER.uninstall();
        if ffi::zend_autoload.is_some_and(|current| current as *mut () == AUTOLOAD[1].load(Ordering::Relaxed)) {
            ffi::zend_autoload = std::mem::transmute::<*mut (), Option<Autoload>>(original);
        }
    }
}
