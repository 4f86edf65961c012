//! The module's life: start-up and shutdown, INI entries, the end of each request, and `phpinfo()`.

use super::{contain, exceptions, ffi};
use crate::php::{classes, request, settings};
use ext_php_rs::builders::ModuleBuilder;
use ext_php_rs::ffi::{_zend_ini_entry as zend_ini_entry, MODULE_TEMPORARY};
use ext_php_rs::flags::IniEntryPermission;
use ext_php_rs::php_module;
use ext_php_rs::types::ZendStr;
use ext_php_rs::zend::{IniEntryDef, IniEntryDefs, ModuleEntry};
use std::ffi::{CStr, c_int, c_void};

const SUCCESS: c_int = 0;
const FAILURE: c_int = -1;

unsafe extern "C" {
    fn display_ini_entries(module: *mut ModuleEntry);
    fn zend_unregister_ini_entries(module_number: c_int);
}

const fn entry(name: &'static CStr, default: &'static CStr, permission: IniEntryPermission) -> IniEntryDef {
    let mut entry = IniEntryDef::new(name, default, permission);
    entry.on_modify = Some(on_modify);
    entry
}

static INI: IniEntryDefs<7> = IniEntryDefs::new([
    entry(settings::COMPOSER, c"0", IniEntryPermission::All),
    entry(settings::CACHE_TTL, c"2", IniEntryPermission::All),
    entry(settings::CACHE_SIZE, c"8M", IniEntryPermission::System),
    entry(settings::PACKAGES, c"", IniEntryPermission::All),
    entry(settings::PACKAGE_ROOT, c"", IniEntryPermission::All),
    entry(settings::RECORD_DIR, c"", IniEntryPermission::System),
    IniEntryDef::end(),
]);

extern "C" fn on_modify(
    entry: *mut zend_ini_entry,
    value: *mut ZendStr,
    _: *mut c_void,
    _: *mut c_void,
    _: *mut c_void,
    _: c_int,
) -> c_int {
    // SAFETY: PHP passes a live entry, and a live value or null.
    let (name, value) = unsafe { ((*(*entry).name).as_bytes(), value.as_ref().map_or(&[][..], ZendStr::as_bytes)) };
    let is_accepted = contain(|| settings::change(name, value)).unwrap_or(false);
    // SAFETY: nothing is owned here.
    unsafe { ffi::locator_resume_bailout() };
    if is_accepted { SUCCESS } else { FAILURE }
}

extern "C" fn startup(kind: c_int, module_number: c_int) -> c_int {
    let start = || {
        request::set_loaded_late(kind == MODULE_TEMPORARY as c_int);
        IniEntryDef::register(INI.as_slice(), module_number);
        exceptions::register().ok()?;
        // SAFETY: the module is starting, and `classes::ALL` has the interface first.
        unsafe {
            ffi::locator_classes_startup();
            classes::ALL.iter().for_each(|class| class.register());
            ffi::locator_include_startup();
            ffi::locator_stack_startup(classes::autoloader::CLASS.entry());
        }
        Some(SUCCESS)
    };
    contain(start).flatten().unwrap_or(FAILURE)
}

extern "C" fn shutdown(_: c_int, module_number: c_int) -> c_int {
    // SAFETY: the module is stopping, and takes back what `startup` put in place.
    unsafe {
        ffi::locator_stack_shutdown();
        ffi::locator_include_shutdown();
        zend_unregister_ini_entries(module_number);
    }
    SUCCESS
}

extern "C" fn end_request(_: c_int, _: c_int) -> c_int {
    contain(request::end);
    ffi::locator_include_end_request();
    // SAFETY: nothing is owned here.
    unsafe { ffi::locator_resume_bailout() };
    SUCCESS
}

extern "C" fn after_request() -> c_int {
    extern "C" fn reset() {
        contain(request::reset);
    }
    ffi::locator_after_request(reset);
    ffi::locator_include_after_request();
    ffi::locator_stack_after_request();
    SUCCESS
}

extern "C" fn info(module: *mut ModuleEntry) {
    // Nothing here is on the heap, since printing may bail out.
    const VERSION: &str = concat!(env!("CARGO_PKG_VERSION"), "\0");
    let (looks, bytes) = contain(request::memory_usage).unwrap_or_default();
    let mut usage = [0_u8; 64];
    std::io::Write::write_fmt(&mut &mut usage[..63], format_args!("{looks} looks, {bytes} bytes")).ok();
    // SAFETY: each row gets two C strings, and PHP passed the module.
    unsafe {
        ext_php_rs::ffi::php_info_print_table_start();
        ext_php_rs::ffi::php_info_print_table_row(2, c"locator support".as_ptr(), c"enabled".as_ptr());
        ext_php_rs::ffi::php_info_print_table_row(2, c"Version".as_ptr(), VERSION.as_ptr());
        ext_php_rs::ffi::php_info_print_table_row(2, c"Remembered".as_ptr(), usage.as_ptr());
        ext_php_rs::ffi::php_info_print_table_end();
        display_ini_entries(module);
    }
}

#[php_module]
pub fn module(module: ModuleBuilder) -> ModuleBuilder {
    module
        .startup_function(startup)
        .shutdown_function(shutdown)
        .request_shutdown_function(end_request)
        .post_deactivate_function(after_request)
        .info_function(info)
}
