//! Hearing of each change to the SPL autoloader stack, and of each class that is asked for.

use super::spl::{self, SplFunction, loader_of};
use super::symbols::DeclaredClass;
use crate::autoload::OtherHook;
use crate::php::engine::ffi;
use crate::php::engine::methods::call::{Call, arguments, enter, function_of_type};
use crate::php::engine::methods::failure::Outcome;
use crate::php::engine::methods::hook::{Hook, other_hook};
use crate::php::engine::methods::signature::Handler;
use crate::php::engine::unwinding::{entry_point, is_unwinding};
use crate::php::engine::values::string::Str;
use crate::php::engine::values::value::{Object, Value};
use ext_php_rs::ffi::zend_class_entry;
use ext_php_rs::types::{ZendStr, Zval};
use ext_php_rs::zend::ExecuteData;
use std::cell::Cell;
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
    pub is_replaced: fn(loader: &Value) -> bool,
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

type Autoload = unsafe extern "C" fn(*mut ZendStr, *mut ZendStr) -> *mut zend_class_entry;
/// SPL's `zend_autoload`, and ours.
static AUTOLOAD: [AtomicPtr<()>; 2] = [const { AtomicPtr::new(null_mut()) }; 2];

thread_local! {
    /// The class that the engine has just asked SPL for, and its name in lower case.
    static WANTED: Cell<[*mut ZendStr; 2]> = const { Cell::new([null_mut(); 2]) };
}

/// Goes in front of SPL in `zend_autoload`, but never in front of another extension, which our answers would pass over.
///
/// It is put off until a stand-in needs it, so that other programs pay nothing per class. Threads cannot wait for that.
pub fn watch_autoloads() {
    if !ext_php_rs::PHP_ZTS {
        // SAFETY: there is no other thread.
        unsafe { hook_autoload() }
    }
}

/// # Safety
/// No other thread runs.
unsafe fn hook_autoload() {
    // SAFETY: the caller's promise. The shim only compares the address.
    unsafe {
        let (current, ours) = (autoload_hook(), AUTOLOAD[1].load(Ordering::Relaxed));
        if current != ours && ffi::locator_is_spls_autoload(current.cast()) {
            AUTOLOAD[0].store(current, Ordering::Relaxed);
            ffi::zend_autoload = std::mem::transmute::<*mut (), Option<Autoload>>(ours);
        }
    }
}

fn autoload_hook() -> *mut () {
    // SAFETY: this only reads a pointer.
    unsafe { ffi::zend_autoload }.map_or(null_mut(), |hook| hook as *mut ())
}

/// The other extension that is the first to hear of each class that the engine needs, if there is one.
pub fn autoload_watcher() -> Option<OtherHook> {
    let hook = autoload_hook();
    // SAFETY: the shim only compares the address.
    let is_foreign =
        hook != AUTOLOAD[1].load(Ordering::Relaxed) && !unsafe { ffi::locator_is_spls_autoload(hook.cast()) };
    is_foreign.then(|| other_hook("zend_autoload", hook.cast()))
}

/// The handler of `Autoloader::loadClass()`, which is also that of a stand-in's entry. There `$this` is Composer's loader,
/// and `for_stand_in` is called in place of the method.
///
/// That gets the object and the class. With the class in lower case too, the engine has asked for it, and so it
/// does not exist; `spl_autoload_call()` asks for any.
pub const fn entry_handler<M, S>(_method: M, _for_stand_in: S) -> Handler
where
    M: Fn(&Call) -> Outcome + Copy,
    S: Fn(&Object, &Str, Option<&Str>) + Copy,
{
    extern "C" fn handler<M, S>(frame: &mut ExecuteData, result: &mut Zval)
    where
        M: Fn(&Call) -> Outcome + Copy,
        S: Fn(&Object, &Str, Option<&Str>) + Copy,
    {
        // SAFETY: only PHP can call this, nothing is owned here, and `entry_handler` was given an `M` and an `S`.
        unsafe {
            if !dispatch_entry(frame, function_of_type::<S>()) {
                enter(frame, result, function_of_type::<M>());
            }
        }
    }
    Handler(handler::<M, S>)
}

/// False if `$this` is an `Autoloader` after all.
///
/// # Safety
/// As for [`enter`].
#[inline]
unsafe fn dispatch_entry(frame: &ExecuteData, load: impl Fn(&Object, &Str, Option<&Str>) + Copy) -> bool {
    // SAFETY: the frame's `This` is alive while the call runs.
    let object = Value::of(&frame.This).object().filter(|&object| !unsafe { ffi::locator_is_native(object) });
    let (Some(_), Some(name)) = (object, arguments(frame).first().and_then(Value::string)) else { return false };
    let [wanted, lower_case] = WANTED.get();
    // SAFETY: the caller's promise; and the two names live until `on_autoload` takes them out. SPL does not hold the
    // object, and the file may unregister it, so we do.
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

/// Whether another extension had hooked the function before we did, and so hears of a call only if we pass it on.
fn is_hooked_behind(hook: &Hook, function: &SplFunction) -> bool {
    hook.original().map(|handler| handler as usize) != function.handler().map(|handler| handler as usize)
}

/// The loader that a call registers, whether the other arguments are ordinary, and whether it is prepended.
fn registration(frame: &ExecuteData) -> Option<(&Value, bool, bool)> {
    let (callback, rest) = arguments(frame).split_first()?;
    let is_ordinary =
        rest.len() <= 2 && rest.first().is_none_or(Value::is_true) && rest.iter().all(|flag| flag.boolean().is_some());
    Some((loader_of(callback)?, is_ordinary, rest.get(1).is_some_and(Value::is_true)))
}

fn register(frame: &ExecuteData) -> bool {
    registration(frame)
        .is_some_and(|(loader, is_ordinary, prepend)| (listener().register)(loader, is_ordinary, prepend))
}

/// Another extension has had the call, with `count` entries on the stack. If it has let SPL add the loader where the call
/// says, that entry is taken off again and offered to the listener.
#[cold]
fn register_afterwards(frame: &ExecuteData, count: usize) {
    let (Some((loader, _, prepend)), ids) = (registration(frame), spl::loader_ids()) else { return };
    let added = if prepend { ids.first() } else { ids.last() }.filter(|_| ids.len() == count + 1 && !is_unwinding());
    if added.copied() == loader.object_id() && spl::remove(loader, None) && !register(frame) {
        spl::add(loader, None, prepend);
    }
}

extern "C" fn on_register(frame: &mut ExecuteData, result: &mut Zval) {
    // SAFETY: PHP has called us, and nothing is owned here.
    unsafe {
        if is_hooked_behind(&REGISTER, &spl::REGISTER) {
            let count = entry_point(|| spl::loader_ids().len()).unwrap_or(0);
            REGISTER.pass_on(frame, result);
            entry_point(|| register_afterwards(frame, count));
        } else if entry_point(|| register(frame)) == Some(true) {
            result.set_bool(true);
        } else {
            REGISTER.pass_on(frame, result);
        }
        entry_point(|| (listener().changed)(false));
    }
}

fn loader_to_unregister(frame: &ExecuteData) -> Option<&Value> {
    if let [callback] = arguments(frame) { loader_of(callback) } else { None }
}

/// SPL would not find a stand-in's entry. So for another extension's call the loader is lent an entry of its own.
#[cold]
fn lend_entry(loader: &Value) -> bool {
    (listener().is_replaced)(loader) && spl::add(loader, None, false)
}

extern "C" fn on_unregister(frame: &mut ExecuteData, result: &mut Zval) {
    let is_name = arguments(frame).first().is_some_and(|callback| callback.bytes().is_some());
    // SAFETY: PHP has called us, and nothing is owned here.
    unsafe {
        // Also beforehand: removing a loader can run its destructor, which may autoload.
        entry_point(|| (listener().changed)(false));
        if is_hooked_behind(&UNREGISTER, &spl::UNREGISTER) {
            let is_lent = entry_point(|| loader_to_unregister(frame).is_some_and(lend_entry)) == Some(true);
            UNREGISTER.pass_on(frame, result);
            // If that entry is still there, the other extension has refused the call.
            let finish = |loader| spl::remove(loader, None) || (listener().unregister)(loader);
            entry_point(|| loader_to_unregister(frame).filter(|_| is_lent).map(finish));
        } else if entry_point(|| loader_to_unregister(frame).is_some_and(listener().unregister)) == Some(true) {
            result.set_bool(true);
        } else {
            UNREGISTER.pass_on(frame, result);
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
        REGISTER.install(on_register);
        UNREGISTER.install(on_unregister);
        if ext_php_rs::PHP_ZTS {
            hook_autoload();
        }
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
        if autoload_hook() == AUTOLOAD[1].load(Ordering::Relaxed) {
            ffi::zend_autoload = std::mem::transmute::<*mut (), Option<Autoload>>(original);
        }
    }
}
