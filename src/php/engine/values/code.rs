//! Classes and functions that PHP has compiled. Each is borrowed from a value that keeps it alive.

use super::string::Str;
use super::table::Table;
use super::value::{Held, Value};
use crate::autoload::recognition::Compiled;
use crate::php::engine::ffi;
use ext_php_rs::ffi::{ZEND_USER_FUNCTION, zend_class_entry, zend_function, zend_op, zend_op_array};
use ext_php_rs::types::Zval;
use std::hash::Hasher;
use std::marker::PhantomData;

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct UserClass<'a>(pub(in crate::php::engine) *mut zend_class_entry, PhantomData<&'a Value>);

#[derive(Clone, Copy)]
pub struct UserFunction<'a>(pub(in crate::php::engine) *mut zend_function, PhantomData<&'a Value>);

impl<'a> UserClass<'a> {
    pub fn of(object: &'a Value) -> Option<Self> {
        // SAFETY: the object is alive, and so is its class.
        object.object().map(|object| Self(unsafe { (*object).ce }, PhantomData))
    }

    pub(in crate::php::engine) fn entry(&self) -> &zend_class_entry {
        // SAFETY: the class lasts for the request.
        unsafe { &*self.0 }
    }

    /// The ancestor that has no parent.
    pub fn root(self) -> Self {
        // SAFETY: the class of an object is linked, so this is its parent and not that one's name.
        Some(unsafe { self.entry().__bindgen_anon_1.parent })
            .filter(|parent| !parent.is_null())
            .map_or(self, |parent| Self(parent, PhantomData).root())
    }

    /// The address of a class that OPcache holds, and that so cannot change.
    pub fn unchanging_address(self) -> Option<usize> {
        (self.entry().ce_flags & ffi::ZEND_ACC_IMMUTABLE != 0).then_some(self.0 as usize)
    }

    pub fn name(&self) -> &[u8] {
        // SAFETY: a class has a name.
        unsafe { Str::at(self.entry().name) }.bytes()
    }

    pub fn method(self, lower_case: &[u8]) -> Option<UserFunction<'a>> {
        UserFunction::in_table(&self.entry().function_table, lower_case)
    }

    /// A function outside any class. It lasts for the request, as this class does.
    pub(in crate::php::engine) fn function(self, lower_case: &[u8]) -> Option<UserFunction<'a>> {
        // SAFETY: this only gives the table.
        UserFunction::in_table(unsafe { ffi::locator_function_table() }, lower_case)
    }

    /// Where a static property is, whatever its visibility.
    pub(in crate::php::engine) fn static_property(self, name: &str) -> Option<*const Zval> {
        // SAFETY: the class has an instance, so its constants are evaluated, and this runs no code.
        let read = || unsafe { ffi::zend_read_static_property(self.0, name.as_ptr().cast(), name.len(), true) };
        crate::php::engine::unwinding::guarded(read).filter(|slot| !slot.is_null()).map(|slot| slot.cast_const())
    }
}

impl<'a> UserFunction<'a> {
    fn new(function: *const zend_function) -> Option<Self> {
        // SAFETY: the callers pass a live function.
        (u32::from(unsafe { (*function).type_ }) == ZEND_USER_FUNCTION)
            .then_some(Self(function.cast_mut(), PhantomData))
    }

    fn in_table(table: *const ext_php_rs::types::ZendHashTable, lower_case: &[u8]) -> Option<Self> {
        // SAFETY: the callers pass a table of functions.
        Self::new(unsafe { Table::at(table).get(lower_case)?.0.value.func })
    }

    pub(in crate::php::engine) fn of_closure(closure: &'a Held) -> Option<Self> {
        // SAFETY: the object is alive, and is asked for its function only if it is a closure.
        unsafe {
            let object = closure.object().filter(|&object| (*object).ce == ffi::zend_ce_closure)?;
            Self::new(ffi::zend_get_closure_method_def(object))
        }
    }

    pub(in crate::php::engine) fn code(&self) -> &zend_op_array {
        // SAFETY: the function is a user's.
        unsafe { &(*self.0).op_array }
    }

    pub(in crate::php::engine) fn instructions(&self) -> &[zend_op] {
        // SAFETY: a function has `last` instructions, and at least one.
        unsafe { std::slice::from_raw_parts(self.code().opcodes, self.code().last as usize) }
    }

    fn strings(&self) -> impl Iterator<Item = &Str> {
        // SAFETY: a function has `last_literal` constants.
        (0..self.code().last_literal as usize)
            .filter_map(|index| Value::of(unsafe { &*self.code().literals.add(index) }).string())
    }

    pub fn file(&self) -> &[u8] {
        // SAFETY: a user's function has a file.
        unsafe { Str::at(self.code().filename) }.bytes()
    }

    pub fn compiled(&self) -> Compiled {
        let (first_line, last_line) = (self.code().line_start as usize, self.code().line_end as usize);
        Compiled { first_line, last_line, strings: self.strings().map(|string| string.bytes().to_vec()).collect() }
    }

    /// Whether an unqualified call in it reaches a function of its own namespace, which has this many bytes.
    pub fn calls_override(&self, namespace_length: usize) -> bool {
        // SAFETY: the table is not changed meanwhile.
        let functions = unsafe { Table::at(ffi::locator_function_table()) };
        let is_qualified = |name: &&Str| name.bytes().get(namespace_length) == Some(&b'\\');
        self.strings().filter(is_qualified).any(|name| functions.find(name).is_some())
    }

    /// Feeds `hasher` with what tells this code from any other. The JIT changes the handlers, so they are left out.
    pub fn digest(&self, hasher: &mut impl Hasher) {
        let mut sum = 0_u64;
        let mut add = |word: u64| sum = (sum ^ word).wrapping_mul(0x9E37_79B9_7F4A_7C15).rotate_left(29);
        for op in self.instructions() {
            // Only the numbers of variables are the same in each compilation.
            let [first, second] = [(op.op1_type, op.op1), (op.op2_type, op.op2)].map(|(kind, operand)| {
                // SAFETY: the operand is a variable.
                if u32::from(kind) == ffi::IS_CV { unsafe { operand.var } } else { 0 }
            });
            let variables = first << 16 ^ second;
            add(u64::from(op.lineno << 8 | u32::from(op.opcode)) << 32 | u64::from(variables));
        }
        for string in self.strings() {
            add(string.key().hash);
        }
        hasher.write_u64(sum);
    }
}
