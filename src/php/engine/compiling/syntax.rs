//! PHP's own parser, as a judge of syntax.

use crate::php::engine::ffi;
use crate::php::engine::values::value::Held;

/// The line and message of the first syntax error. Nothing is compiled, declared or run.
pub fn parse_error(code: &[u8]) -> Option<(usize, Vec<u8>)> {
    let mut line = 0;
    // SAFETY: the shim copies the code, and `out` is a zval to write to.
    let message = Held::filled(|out| line = unsafe { ffi::locator_parse(code.as_ptr().cast(), code.len(), out) });
    message.bytes().map(|message| (line as usize, message.to_vec()))
}
