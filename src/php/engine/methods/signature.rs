//! Classes and methods as data, registered through ext-php-rs's builders.
//!
//! Those cannot express union types, `static` or untyped parameters, so each type's bits are set afterwards.

use crate::php::engine::ffi;
use crate::php::engine::values::table::Table;
use ext_php_rs::args::Arg;
use ext_php_rs::builders::{ClassBuilder, FunctionBuilder};
use ext_php_rs::error::Result;
use ext_php_rs::ffi::{zend_class_entry, zend_do_implement_interface, zend_function};
use ext_php_rs::flags::{ClassFlags, DataType, MethodFlags};
use ext_php_rs::types::Zval;
use ext_php_rs::zend::ExecuteData;
use std::ptr;
use std::sync::atomic::{AtomicPtr, Ordering};

pub(in crate::php::engine) type RawHandler = extern "C" fn(frame: &mut ExecuteData, result: &mut Zval);

/// What PHP calls for a method. It may end in a bailout, so only PHP gets at the function inside.
#[derive(Clone, Copy)]
pub struct Handler(pub(in crate::php::engine) RawHandler);

#[derive(Clone, Copy)]
pub struct Type {
    bits: u32,
    class: Option<&'static str>,
}

impl Type {
    pub const NONE: Self = Self::of(0);
    pub const NULL: Self = Self::of(ffi::MAY_BE_NULL);
    pub const FALSE: Self = Self::of(ffi::MAY_BE_FALSE);
    pub const BOOL: Self = Self::of(ffi::MAY_BE_BOOL);
    pub const INT: Self = Self::of(ffi::MAY_BE_LONG);
    pub const STRING: Self = Self::of(ffi::MAY_BE_STRING);
    pub const ARRAY: Self = Self::of(ffi::MAY_BE_ARRAY);
    pub const OBJECT: Self = Self::of(ffi::MAY_BE_OBJECT);
    pub const VOID: Self = Self::of(ffi::MAY_BE_VOID);
    pub const STATIC: Self = Self::of(ffi::MAY_BE_STATIC);

    const fn of(bits: u32) -> Self {
        Self { bits, class: None }
    }

    pub const fn class(name: &'static str) -> Self {
        Self { bits: 0, class: Some(name) }
    }

    pub const fn or(self, other: Self) -> Self {
        Self { bits: self.bits | other.bits, class: self.class }
    }

    /// What the builder is told: the class, or a stand-by for the bits.
    fn nearest(self) -> DataType {
        self.class.map_or(DataType::Mixed, DataType::object)
    }
}

#[derive(Clone, Copy)]
pub enum Parameter {
    Required(&'static str, Type),
    /// With its default as PHP code.
    Optional(&'static str, Type, &'static str),
    Variadic(&'static str, Type),
}

impl Parameter {
    fn type_(&self) -> Type {
        let (Self::Required(_, of) | Self::Optional(_, of, _) | Self::Variadic(_, of)) = *self;
        of
    }
}

pub struct Method {
    pub name: &'static str,
    pub is_static: bool,
    pub parameters: &'static [Parameter],
    pub returns: Type,
    /// `None` in an interface.
    pub handler: Option<Handler>,
}

impl Method {
    fn builder(&self) -> FunctionBuilder<'static> {
        let mut builder = match self.handler {
            Some(Handler(handler)) => FunctionBuilder::new(self.name, handler),
            None => FunctionBuilder::new_abstract(self.name),
        };
        for &parameter in self.parameters {
            builder = builder.arg(match parameter {
                Parameter::Required(name, of) => Arg::new(name, of.nearest()),
                Parameter::Optional(name, of, default) => Arg::new(name, of.nearest()).default(default),
                Parameter::Variadic(name, of) => Arg::new(name, of.nearest()).is_variadic(),
            });
        }
        // The builder counts a variadic one as required, and takes it off again.
        builder = builder
            .required_args(self.parameters.iter().filter(|each| !matches!(each, Parameter::Optional(..))).count());
        let has_return_type = self.returns.bits != 0 || self.returns.class.is_some();
        if has_return_type { builder.returns(self.returns.nearest(), false, false) } else { builder }
    }

    /// # Safety
    /// `function` has just been registered from [`Self::builder`].
    unsafe fn set_types(&self, function: *mut zend_function) {
        let types = std::iter::once(self.returns).chain(self.parameters.iter().map(Parameter::type_));
        for (of, index) in types.zip(-1..) {
            // SAFETY: a function has an entry for each parameter, after that of its return type.
            let mask = unsafe { &mut (*(*function).common.arg_info.offset(index)).type_.type_mask };
            *mask = *mask & !ffi::_ZEND_TYPE_MAY_BE_MASK | of.bits;
        }
    }
}

/// A final class, or an interface if its methods have no handlers.
pub struct Class {
    name: &'static str,
    implements: Option<&'static Self>,
    methods: &'static [Method],
    entry: AtomicPtr<zend_class_entry>,
}

impl Class {
    pub const fn new(name: &'static str, implements: Option<&'static Self>, methods: &'static [Method]) -> Self {
        Self { name, implements, methods, entry: AtomicPtr::new(ptr::null_mut()) }
    }

    /// Never null: a class that is not in the extension's list has no entry, and asking for it is a panic.
    #[inline]
    pub(in crate::php::engine) fn entry(&self) -> *mut zend_class_entry {
        let entry = self.entry.load(Ordering::Relaxed);
        assert!(!entry.is_null(), "BUG: the class {} was never registered", self.name);
        entry
    }

    /// # Safety
    /// Only while the module starts.
    pub(in crate::php::engine) unsafe fn register(&self) -> Result<()> {
        static LATEST: AtomicPtr<zend_class_entry> = AtomicPtr::new(ptr::null_mut());
        let is_interface = self.methods.iter().all(|method| method.handler.is_none());
        let mut builder =
            ClassBuilder::new(self.name).flags(if is_interface { ClassFlags::Interface } else { ClassFlags::empty() });
        for method in self.methods {
            let kind = if method.is_static { MethodFlags::Static } else { MethodFlags::empty() };
            builder = builder.method(method.builder(), MethodFlags::Public | kind);
        }
        // PHP points into the tables of arguments for as long as it runs.
        builder
            .registration(|entry, tables| (LATEST.store(entry, Ordering::Relaxed), std::mem::forget(tables)).0)
            .register()?;
        let entry = LATEST.load(Ordering::Relaxed);
        self.entry.store(entry, Ordering::Relaxed);
        // SAFETY: the class has just been registered, with these methods in this order, and so has its interface.
        unsafe {
            let functions = Table::at(&raw const (*entry).function_table).iter();
            for (method, (_, function)) in self.methods.iter().zip(functions) {
                method.set_types(function.0.value.func);
            }
            if !is_interface {
                ffi::locator_make_class_native(entry);
            }
            if let Some(interface) = self.implements {
                zend_do_implement_interface(entry, interface.entry());
            }
        }
        Ok(())
    }
}
