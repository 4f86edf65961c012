//! The functions of the C shim. None of them bails out, save those that say so.

use ext_php_rs::types::{ZendObject, ZendStr, Zval};
use ext_php_rs::zend::{ClassEntry, ExecuteData};
use std::ffi::{CStr, c_char, c_int, c_void};

pub type Sink = extern "C" fn(context: *mut c_void, bytes: *const u8, length: usize);
pub type Handler = extern "C" fn(frame: super::Frame, result: &mut Zval);

#[repr(C)]
pub struct TypeSpec {
    pub mask: u32,
    pub class: *const c_char,
}

#[allow(improper_ctypes, reason = "PHP's structures are only ever passed by pointer")]
unsafe extern "C" {
    pub safe static locator_packed_stride: usize;
    pub static spl_ce_InvalidArgumentException: *const ClassEntry;
    pub static spl_ce_RuntimeException: *const ClassEntry;
    pub static spl_ce_UnexpectedValueException: *const ClassEntry;

    /// Bails out if a bailout was caught: the caller's frames must own nothing.
    pub fn locator_resume_bailout();
    pub safe fn locator_is_interrupted() -> bool;
    pub safe fn locator_after_request(run: extern "C" fn());
    pub fn locator_release(value: *mut Zval);
    pub fn locator_make_string(out: *mut Zval, bytes: *const u8, length: usize);
    pub fn locator_make_array(out: *mut Zval);
    pub fn locator_array_put(array: *mut Zval, key: *const u8, length: usize, value: *mut Zval);
    pub fn locator_hash(bytes: *const u8, length: usize) -> u64;
    pub fn locator_type_name(value: *const Zval) -> *const c_char;
    pub fn locator_stringify(object: *const Zval, out: *mut Zval);
    pub fn locator_call(
        on: *const ZendObject,
        name: *const c_char,
        with: *const Zval,
        count: u32,
        out: *mut Zval,
    ) -> bool;
    pub fn locator_throw(class: *const ClassEntry, message: *const c_char);
    pub fn locator_catch(class: *const ClassEntry, message: *mut Zval) -> bool;
    pub fn locator_warn(message: *const c_char);
    pub safe fn locator_active_fiber() -> *const c_void;

    pub fn locator_classes_startup();
    pub fn locator_is_native(object: *const ZendObject) -> bool;
    pub fn locator_make_object(out: *mut Zval, class: *const ClassEntry);
    pub fn locator_trace(buffer: *mut c_void, value: *const Zval);
    pub fn locator_add_method(
        name: *const c_char,
        handler: Option<Handler>,
        is_static: bool,
        required: usize,
        returns: TypeSpec,
    );
    pub fn locator_add_parameter(name: *const c_char, of: TypeSpec, default: *const c_char, is_variadic: bool);
    pub fn locator_add_class(name: *const c_char, is_interface: bool, implements: *const ClassEntry)
    -> *mut ClassEntry;
    pub fn locator_add_alias(name: *const c_char, class: *const ClassEntry);
    /// May bail out: the caller's frames must own nothing.
    pub fn locator_check_arguments(frame: *mut ExecuteData) -> bool;
    pub fn locator_arguments(frame: *mut ExecuteData, count: *mut usize) -> *const Zval;
    pub fn locator_property_slots(
        class: *const ClassEntry,
        name: *const c_char,
        names: *const *const c_char,
        slots: *mut u32,
        count: usize,
    ) -> c_int;

    pub fn locator_include_startup();
    pub fn locator_include_shutdown();
    pub fn locator_declared_in(file: *const u8, length: usize, sink: Sink, context: *mut c_void) -> usize;
    pub fn locator_each_class(sink: Sink, context: *mut c_void);
    pub fn locator_class_exists(name: *const u8, length: usize) -> bool;
    pub fn locator_compile(path: *const u8, length: usize, must_open: bool, script: *mut *mut c_void) -> c_int;
    pub fn locator_stage(path: *const u8, length: usize, hash: u64) -> bool;
    pub safe fn locator_include_end_request();
    pub safe fn locator_include_after_request();
    pub fn locator_script_file(script: *const c_void) -> *const ZendStr;
    pub fn locator_run(script: *mut c_void);

    pub safe fn locator_has_plain_files() -> bool;
    pub safe fn locator_restriction() -> *const c_char;
    pub fn locator_within_basedir(path: *const c_char) -> bool;
    pub fn locator_stream_stat(path: *const c_char, mode: *mut u32, size: *mut u64) -> bool;
    pub fn locator_stream_list(path: *const c_char, sink: Sink, context: *mut c_void) -> bool;
    pub fn locator_stream_read(
        path: *const c_char,
        limit: usize,
        sink: Sink,
        content: *mut c_void,
        headers: *mut c_void,
        failure: *mut c_void,
    );
    pub fn locator_search_include_path(relative: *const c_char, length: usize, out: *mut Zval);
    pub fn locator_working_directory(buffer: *mut u8, size: usize) -> bool;
    pub safe fn locator_entry_script() -> *const c_char;
    pub safe fn locator_sapi_name() -> *const c_char;
    pub safe fn locator_is_preloading() -> bool;
    pub fn locator_ini(name: *const c_char) -> *const c_char;

    pub fn locator_stack_startup(autoloader: *const ClassEntry);
    pub fn locator_stack_shutdown();
    pub safe fn locator_watch_autoloads();
    pub safe fn locator_listen();
    pub safe fn locator_has_left_one_alone() -> bool;
    pub safe fn locator_stack_after_request();
    /// May bail out: the caller's frames must own nothing.
    pub fn locator_load_for_entry(frame: *mut ExecuteData) -> bool;
    pub fn locator_change_stack(
        object: *const ZendObject,
        class: *const ClassEntry,
        is_adding: bool,
        prepend: bool,
    ) -> bool;
    pub fn locator_each_entry(visit: extern "C" fn(*mut c_void, *const ZendObject), context: *mut c_void);

    pub fn locator_scheme_is_taken(scheme: *const u8, length: usize) -> bool;
    pub fn locator_register_scheme(scheme: *const u8, length: usize);
}

/// What the shim hands to a [`Sink`], in order.
#[derive(Default)]
pub struct Collected(pub Vec<Vec<u8>>);

impl Collected {
    pub extern "C" fn sink(context: *mut c_void, bytes: *const u8, length: usize) {
        // SAFETY: the shim passes back the pointer from `context()`, with `length` readable bytes.
        let (this, bytes) = unsafe { (&mut *context.cast::<Self>(), std::slice::from_raw_parts(bytes, length)) };
        this.0.push(bytes.to_vec());
    }

    pub fn context(&mut self) -> *mut c_void {
        std::ptr::from_mut(self).cast()
    }
}

/// # Safety
/// `text` is null, or a C string that is valid during the call.
pub unsafe fn copy_of(text: *const c_char) -> Option<Vec<u8>> {
    // SAFETY: the caller's promise.
    (!text.is_null()).then(|| unsafe { CStr::from_ptr(text) }.to_bytes().to_vec())
}
