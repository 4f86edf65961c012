//! The module's life: start-up and shutdown, INI entries, the end of each request, and `phpinfo()`.

use super::compiling::class_map;
use super::ffi;
use super::loading::changes::{self, ChangeListener};
use super::loading::functions::{self, IncludedCode, Replay};
use super::loading::preloading;
use super::loading::stack::{self, StackListener};
use super::loading::totals;
use super::loading::trust::{self, TrustListener};
use super::methods::exceptions;
use super::methods::object;
use super::methods::signature::Class;
use super::request::RequestId;
use super::streams::wrapper::{self as streams, WithView};
use super::unwinding::{contain, entry_point, without_php};
use super::values::string::Str;
use crate::autoload::auto_preload::{Interference, NameKey};
use ext_php_rs::builders::ModuleBuilder;
use ext_php_rs::ffi::{_zend_ini_entry as zend_ini_entry, MODULE_TEMPORARY};
use ext_php_rs::flags::IniEntryPermission;
use ext_php_rs::types::ZendStr;
use ext_php_rs::zend::{IniEntryDef, ModuleEntry};
use std::ffi::{CStr, c_int, c_void};
use std::sync::OnceLock;

const SUCCESS: c_int = 0;
const FAILURE: c_int = -1;

/// All that the engine asks of the layer above it.
pub struct Extension {
    /// Each interface before the classes that implement it.
    pub classes: &'static [&'static Class],
    /// Made by [`setting`], with the list's end after them.
    pub settings: fn() -> &'static [IniEntryDef],
    /// False refuses the value.
    pub change_setting: fn(name: &[u8], value: &[u8]) -> bool,
    /// PHP code may still run afterwards, from other modules and from streams that are closed.
    pub end_request: fn(),
    /// The request's memory is gone, so the values that are left can only be dropped.
    pub after_request: fn(),
    /// Visits the name and value of each row of `phpinfo()`.
    pub describe: fn(row: Row),
    pub reads_class_maps: fn() -> bool,
    /// Gets each included file that may only declare functions.
    pub find_steps: fn(&IncludedCode) -> Option<Replay>,
    /// The program has done something with a name that preloading it would change.
    pub conflict: fn(NameKey, Interference),
    pub with_view: WithView,
    pub stack: StackListener,
    pub changes: ChangeListener,
    pub trust: TrustListener,
}

pub type Row<'a> = &'a mut dyn FnMut(&str, &str);

static EXTENSION: OnceLock<&Extension> = OnceLock::new();

fn extension() -> &'static Extension {
    EXTENSION.get().expect("BUG: PHP has called the module before it was loaded")
}

pub fn module<'a>(module: ModuleBuilder<'a>, extension: &'static Extension) -> ModuleBuilder<'a> {
    EXTENSION.get_or_init(|| extension);
    module
        .startup_function(startup)
        .shutdown_function(shutdown)
        .request_shutdown_function(end_request)
        .post_deactivate_function(after_request)
        .info_function(info)
}

pub const fn setting(name: &'static CStr, default: &'static CStr, permission: IniEntryPermission) -> IniEntryDef {
    let mut entry = IniEntryDef::new(name, default, permission);
    entry.on_modify = Some(on_modify);
    entry
}

extern "C" fn on_modify(
    entry: *mut zend_ini_entry,
    value: *mut ZendStr,
    _: *mut c_void,
    _: *mut c_void,
    _: *mut c_void,
    _: c_int,
) -> c_int {
    // SAFETY: PHP passes a live entry, and a live value or null. Nothing is owned here.
    let is_accepted = unsafe {
        let (name, value) =
            (Str::at((*entry).name).bytes(), if value.is_null() { b"" } else { Str::at(value).bytes() });
        entry_point(|| (extension().change_setting)(name, value))
    };
    if is_accepted == Some(true) { SUCCESS } else { FAILURE }
}

extern "C" fn startup(kind: c_int, module_number: c_int) -> c_int {
    // `dl()` and a pool's `php_admin_value[extension]` both load a module after OPcache has started.
    let (is_temporary, is_late) = (kind == MODULE_TEMPORARY as c_int, !super::request::is_starting());
    let start = || {
        IniEntryDef::register((extension().settings)(), module_number);
        exceptions::register().ok()?;
        object::start();
        // SAFETY: the module is starting.
        unsafe {
            extension().classes.iter().try_for_each(|class| class.register()).ok()?;
            ffi::locator_muting_startup(is_temporary);
            ffi::locator_include_startup(is_late, is_temporary);
            ffi::locator_spellings_startup(is_late);
            streams::start(extension().with_view, is_late);
            class_map::start(extension().reads_class_maps);
            functions::start(extension().find_steps, is_late);
            preloading::start(extension().conflict, is_late);
            trust::start(&extension().trust, is_late);
            totals::start(is_late);
            stack::start(&extension().stack);
            changes::start(&extension().changes, is_late);
        }
        Some(SUCCESS)
    };
    contain(start).flatten().unwrap_or(FAILURE)
}

extern "C" fn shutdown(_: c_int, module_number: c_int) -> c_int {
    // SAFETY: the module is stopping, and takes back what `startup` put in place.
    unsafe {
        changes::stop();
        stack::stop();
        streams::stop();
        totals::stop();
        ffi::locator_front_shutdown();
        ffi::locator_notes_shutdown();
        ffi::locator_conflicts_shutdown();
        ffi::locator_spellings_shutdown();
        ffi::locator_trust_shutdown();
        ffi::locator_marks_shutdown();
        ffi::locator_compile_shutdown();
        ffi::locator_opcache_shutdown();
        ffi::locator_include_shutdown();
        ffi::zend_unregister_ini_entries(module_number);
    }
    SUCCESS
}

extern "C" fn end_request(_: c_int, _: c_int) -> c_int {
    // SAFETY: nothing is owned here.
    unsafe { entry_point(extension().end_request) };
    SUCCESS
}

extern "C" fn after_request() -> c_int {
    stack::after_request();
    // SAFETY: the request is over, so nothing is being muted or bound.
    unsafe {
        ffi::locator_muting_after_request();
        ffi::locator_binding_after_request();
        ffi::locator_preloading_after_request();
    }
    RequestId::advance();
    without_php(extension().after_request);
    SUCCESS
}

extern "C" fn info(module: *mut ModuleEntry) {
    use ext_php_rs::ffi::{php_info_print_table_end, php_info_print_table_row, php_info_print_table_start};
    let mut row = |name: &str, value: &str| {
        let [name, value] = [name, value].map(|text| std::ffi::CString::new(text).unwrap_or_default());
        // SAFETY: the row gets two C strings.
        super::unwinding::guarded(|| unsafe { php_info_print_table_row(2, name.as_ptr(), value.as_ptr()) });
    };
    // SAFETY: PHP passed the module, and nothing is owned here when printing bails out.
    unsafe {
        php_info_print_table_start();
        entry_point(|| (extension().describe)(&mut row));
        php_info_print_table_end();
        ffi::display_ini_entries(module);
    }
}
