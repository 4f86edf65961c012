//! Classes and methods as data. ext-php-rs's macros cannot express union types, `static` or untyped parameters.

use super::ffi::{self, Handler, TypeSpec};
use ext_php_rs::zend::ClassEntry;
use std::ffi::CStr;
use std::ptr;
use std::sync::atomic::{AtomicPtr, Ordering};

/// The bits are in the order of the list in the shim.
#[derive(Clone, Copy)]
pub struct Type(u32, Option<&'static CStr>);

impl Type {
    pub const NONE: Self = Self(0, None);
    pub const NULL: Self = Self(1, None);
    pub const FALSE: Self = Self(1 << 1, None);
    pub const BOOL: Self = Self(1 << 2, None);
    pub const INT: Self = Self(1 << 3, None);
    pub const STRING: Self = Self(1 << 4, None);
    pub const ARRAY: Self = Self(1 << 5, None);
    pub const OBJECT: Self = Self(1 << 6, None);
    pub const VOID: Self = Self(1 << 7, None);
    pub const STATIC: Self = Self(1 << 8, None);

    pub const fn class(name: &'static CStr) -> Self {
        Self(0, Some(name))
    }

    pub const fn or(self, other: Self) -> Self {
        Self(self.0 | other.0, self.1)
    }

    fn spec(self) -> TypeSpec {
        TypeSpec { mask: self.0, class: self.1.map_or(ptr::null(), CStr::as_ptr) }
    }
}

#[derive(Clone, Copy)]
pub enum Parameter {
    Required(&'static CStr, Type),
    /// With its default as PHP code.
    Optional(&'static CStr, Type, &'static CStr),
    Variadic(&'static CStr, Type),
}

pub struct Method {
    pub name: &'static CStr,
    pub is_static: bool,
    pub parameters: &'static [Parameter],
    pub returns: Type,
    /// `None` in an interface.
    pub handler: Option<Handler>,
}

/// A final class, or an interface if its methods have no handlers.
pub struct Class {
    name: &'static CStr,
    implements: Option<&'static Self>,
    methods: &'static [Method],
    entry: AtomicPtr<ClassEntry>,
}

impl Class {
    pub const fn new(name: &'static CStr, implements: Option<&'static Self>, methods: &'static [Method]) -> Self {
        Self { name, implements, methods, entry: AtomicPtr::new(ptr::null_mut()) }
    }

    #[inline]
    pub(super) fn entry(&self) -> *const ClassEntry {
        self.entry.load(Ordering::Relaxed)
    }

    /// # Safety
    /// Only while the module starts, and after the interface that it implements.
    pub(super) unsafe fn register(&self) {
        for method in self.methods {
            let required = method.parameters.iter().filter(|each| matches!(each, Parameter::Required(..))).count();
            let Method { name, handler, is_static, returns, .. } = *method;
            // SAFETY: the caller's promise; all strings are static.
            unsafe { ffi::locator_add_method(name.as_ptr(), handler, is_static, required, returns.spec()) };
            for &parameter in method.parameters {
                let (name, of, default) = match parameter {
                    Parameter::Required(name, of) | Parameter::Variadic(name, of) => (name, of, ptr::null()),
                    Parameter::Optional(name, of, default) => (name, of, default.as_ptr()),
                };
                let is_variadic = matches!(parameter, Parameter::Variadic(..));
                // SAFETY: as above.
                unsafe { ffi::locator_add_parameter(name.as_ptr(), of.spec(), default, is_variadic) };
            }
        }
        let is_interface = self.methods.iter().all(|method| method.handler.is_none());
        let implements = self.implements.map_or(ptr::null(), Self::entry);
        // SAFETY: as above.
        let entry = unsafe { ffi::locator_add_class(self.name.as_ptr(), is_interface, implements) };
        self.entry.store(entry, Ordering::Relaxed);
    }
}
