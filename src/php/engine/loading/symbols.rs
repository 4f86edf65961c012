//! What this request has included and declared.

use crate::autoload::{BuiltIn, Declared};
use crate::php::engine::ffi;
use crate::php::engine::unwinding::guarded;
use crate::php::engine::values::string::Str;
use crate::php::engine::values::table::{Name, Table};
use ext_php_rs::ffi::{IS_PTR, ZEND_USER_FUNCTION, zend_class_entry, zend_hash_str_find_ptr_lc};
use std::marker::PhantomData;
use std::ptr::NonNull;

/// An entry of the class table. It is borrowed from the name that was asked for, and so cannot outlast that load.
#[derive(Clone, Copy)]
pub struct DeclaredClass<'a>(NonNull<zend_class_entry>, PhantomData<&'a Str>);

impl<'a> DeclaredClass<'a> {
    /// # Safety
    /// `class` is null, or in the class table.
    #[inline]
    pub(in crate::php::engine) unsafe fn at(class: *mut zend_class_entry) -> Option<Self> {
        NonNull::new(class).map(|class| Self(class, PhantomData))
    }

    #[inline]
    pub fn by_lower_case(name: &'a Str) -> Option<Self> {
        // SAFETY: the class table holds classes.
        unsafe { Self::at(Table::at(ffi::locator_class_table()).find(name)?.0.value.ce) }
    }

    /// Without autoloading.
    pub fn by_name(name: &'a [u8]) -> Option<Self> {
        // SAFETY: PHP only reads the name and the table. The lower-case copy of a long name may go on its heap.
        let find =
            || unsafe { zend_hash_str_find_ptr_lc(ffi::locator_class_table(), name.as_ptr().cast(), name.len()) };
        let found = if name.len() < 1024 { find() } else { guarded(find)? };
        // SAFETY: the class table holds classes.
        unsafe { Self::at(found.cast()) }
    }

    #[inline]
    pub(in crate::php::engine) fn as_ptr(self) -> *mut zend_class_entry {
        self.0.as_ptr()
    }
}

pub fn is_built_in(kind: BuiltIn, name: &[u8]) -> bool {
    let name = name.to_ascii_lowercase();
    // SAFETY: the tables last for the request, and hold classes, functions and modules.
    unsafe {
        match kind {
            BuiltIn::Class => DeclaredClass::by_name(&name)
                .is_some_and(|class| class.0.as_ref().type_ as u32 != ffi::LOCATOR_USER_CLASS),
            BuiltIn::Function => Table::at(ffi::locator_function_table())
                .get(&name)
                .is_some_and(|function| u32::from((*function.0.value.func).type_) != ZEND_USER_FUNCTION),
            BuiltIn::Extension => Table::at(&raw const ffi::module_registry).get(&name).is_some(),
        }
    }
}

pub fn was_included(file: &[u8]) -> bool {
    // SAFETY: the table lasts for the request, and no PHP code runs meanwhile.
    unsafe { Table::at(ffi::locator_included_files()) }.get(file).is_some()
}

/// Visits the name, the file and the entry of each class that PHP code has declared under a name of its own: no alias,
/// no anonymous class, and none that has merely been compiled. `visit` must not run PHP code.
fn each_class(mut visit: impl FnMut(&[u8], &[u8], &zend_class_entry)) {
    // SAFETY: the class table holds classes, and those of users have a file.
    unsafe {
        for (key, entry) in
            Table::at(ffi::locator_class_table()).iter().filter(|(_, entry)| entry.type_code() == IS_PTR)
        {
            let class = &*entry.0.value.ce;
            let is_named = matches!(key, Name::Text([1..=255, ..])) && class.ce_flags & ffi::ZEND_ACC_ANON_CLASS == 0;
            if is_named && class.type_ as u32 == ffi::LOCATOR_USER_CLASS {
                visit(Str::at(class.name).bytes(), Str::at(class.info.user.filename).bytes(), class);
            }
        }
    }
}

/// The name and the file of each class that PHP code has declared.
pub fn classes_with_files() -> Vec<[Vec<u8>; 2]> {
    let mut all = Vec::new();
    each_class(|name, file, _| all.push([name.to_vec(), file.to_vec()]));
    all
}

/// What is preloaded is left out, since including its file does not declare it again. See `preload_move_user_classes()`.
pub fn declared_in(file: &[u8]) -> Vec<Declared> {
    let mut all = Vec::new();
    let mut add = |name: &[u8], flags: u32, is_function, is_hoisted| {
        let is_top_level = flags & ffi::ZEND_ACC_TOP_LEVEL != 0;
        if flags & ffi::ZEND_ACC_PRELOADED == 0 {
            all.push(Declared { name: name.to_vec(), is_function, is_top_level, is_hoisted });
        }
    };
    each_class(|name, its_file, class| {
        if its_file == file {
            // The compiler finishes such a class, so OPcache declares it on each inclusion. See `zend_compile_class_decl()`.
            // SAFETY: the parent and its name share a pointer, which is null if there is none.
            let stands_alone =
                unsafe { class.__bindgen_anon_1.parent }.is_null() && class.num_interfaces + class.num_traits == 0;
            add(name, class.ce_flags, false, stands_alone && class.ce_flags & ffi::ZEND_ACC_IMMUTABLE != 0);
        }
    });
    // SAFETY: the function table holds functions, and those of users have a name and a file.
    unsafe {
        let functions = Table::at(ffi::locator_function_table()).iter().map(|(_, function)| function.0.value.func);
        for code in functions
            .filter(|&function| u32::from((*function).type_) == ZEND_USER_FUNCTION)
            .map(|user| &(*user).op_array)
        {
            if Str::at(code.filename).bytes() == file {
                add(Str::at(code.function_name).bytes(), code.fn_flags, true, true);
            }
        }
    }
    all
}
