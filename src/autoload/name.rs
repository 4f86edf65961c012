//! Class names, and the relative paths that PSR-4 and PSR-0 give them.

use crate::support::cache::Key;
pub use crate::syntax::class_name::{is_valid, without_leading_separator};
use bstr::ByteSlice;

/// What a loader is asked for, with its hash and without a leading backslash. It need not be valid.
#[derive(Debug, Clone, Copy)]
pub struct ClassName<'a>(Key<'a>);

impl<'a> ClassName<'a> {
    #[inline]
    pub fn new(hashed: Key<'a>) -> Self {
        Self(hashed)
    }

    #[inline]
    pub fn bytes(self) -> &'a [u8] {
        self.0.bytes
    }

    #[inline]
    pub fn key(self) -> Key<'a> {
        self.0
    }
}

pub fn psr4_path(class: &[u8]) -> Vec<u8> {
    let mut path = [class, b".php"].concat();
    for byte in path.iter_mut() {
        *byte = if *byte == b'\\' { b'/' } else { *byte };
    }
    path
}

/// As PSR-4, but an underscore after the last namespace separator separates directories too.
pub fn psr0_path(class: &[u8]) -> Vec<u8> {
    let mut path = psr4_path(class);
    let short_name = &mut path[class.rfind_byte(b'\\').unwrap_or(0)..];
    for byte in short_name.iter_mut().filter(|byte| **byte == b'_') {
        *byte = b'/';
    }
    path
}
