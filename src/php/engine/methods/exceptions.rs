//! Our exception classes; throwing, catching and warning.

use crate::php::engine::ffi;
use crate::php::engine::values::value::Held;
use ext_php_rs::builders::ClassBuilder;
use ext_php_rs::zend::{ClassEntry, ce};
use std::ffi::CString;
use std::sync::atomic::{AtomicPtr, Ordering};

#[derive(Debug, Clone, Copy)]
pub enum Exception {
    IllegalUri,
    NoSuchResource,
    PackageConfig,
    InvalidArgument,
    Runtime,
    UnexpectedValue,
    TypeError,
    Error,
    Throwable,
}

/// The first three of [`Exception`].
static OURS: [AtomicPtr<ClassEntry>; 3] = [const { AtomicPtr::new(std::ptr::null_mut()) }; 3];

fn c_string(message: &str) -> CString {
    CString::new(message.replace('\0', "\\x00")).unwrap_or_default()
}

impl Exception {
    fn entry(self) -> &'static ClassEntry {
        // SAFETY: SPL has started before us, and class entries last.
        unsafe {
            match self {
                Self::IllegalUri | Self::NoSuchResource | Self::PackageConfig => {
                    OURS[self as usize].load(Ordering::Relaxed).as_ref().expect("BUG: the module has not started")
                }
                Self::InvalidArgument => &*ffi::spl_ce_InvalidArgumentException,
                Self::Runtime => &*ffi::spl_ce_RuntimeException,
                Self::UnexpectedValue => &*ffi::spl_ce_UnexpectedValueException,
                Self::TypeError => ce::type_error(),
                Self::Error => ce::error(),
                Self::Throwable => ce::throwable(),
            }
        }
    }

    /// Does nothing while another exception is on its way, which is then the cause that matters.
    pub fn throw(self, message: &str) {
        // SAFETY: the class is a throwable one, and the shim copies the message.
        unsafe { ffi::locator_throw(self.entry(), c_string(message).as_ptr()) }
    }

    /// Clears the pending exception if it is one of these, and gives its message.
    pub fn catch(self) -> Option<Held> {
        let mut is_caught = false;
        // SAFETY: `out` is a zval to write to.
        let message = Held::filled(|out| is_caught = unsafe { ffi::locator_catch(self.entry(), out) });
        is_caught.then_some(message)
    }
}

/// With a plain builder, so that they inherit PHP's own object handlers: file, line, trace and constructor.
pub(in crate::php::engine) fn register() -> ext_php_rs::error::Result<()> {
    fn subclass<const INDEX: usize>(name: &str, parent: fn() -> &'static ClassEntry) -> ext_php_rs::error::Result<()> {
        let builder = ClassBuilder::new(name).extends((parent, ""));
        builder.registration(|entry, _| OURS[INDEX].store(entry, Ordering::Relaxed)).register()
    }
    subclass::<0>("Psr\\ResourceLocation\\IllegalUriException", || Exception::InvalidArgument.entry())?;
    subclass::<1>("Psr\\ResourceLocation\\NoSuchResourceException", || Exception::Runtime.entry())?;
    subclass::<2>("Locator\\PackageConfigException", || Exception::UnexpectedValue.entry())?;
    let (alias, class) = ("Psr\\ResourceLocation\\NotFoundException", OURS[1].load(Ordering::Relaxed));
    // SAFETY: the class has just been registered.
    unsafe { ffi::zend_register_class_alias_ex(alias.as_ptr().cast(), alias.len(), class, true) };
    Ok(())
}

pub fn warn(message: &str) {
    // SAFETY: the shim only reads the message.
    unsafe { ffi::locator_warn(c_string(message).as_ptr()) }
}

/// Writes a line to PHP's error log.
pub fn log(line: &str) {
    let line = CString::new(line).unwrap_or_default();
    // SAFETY: the shim only reads the line.
    unsafe { ffi::locator_log(line.as_ptr()) }
}
