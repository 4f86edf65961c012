//! Class names, and the relative paths that PSR-4 and PSR-0 give them.

use crate::support::cache::Key;
use bstr::ByteSlice;

/// What a loader is asked for, with its hash and without a leading backslash. It need not be [valid](is_valid).
#[derive(Debug, Clone, Copy)]
pub struct ClassName<'a>(Key<'a>);

impl<'a> ClassName<'a> {
    #[inline(always)]
    pub fn new(hashed: Key<'a>) -> Self {
        Self(hashed)
    }

    #[inline(always)]
    pub fn bytes(self) -> &'a [u8] {
        self.0.bytes
    }

    #[inline(always)]
    pub fn key(self) -> Key<'a> {
        self.0
    }
}

pub fn without_leading_separator(name: &[u8]) -> &[u8] {
    name.strip_prefix(b"\\").unwrap_or(name)
}

/// Whether PHP could declare a class or namespace of this name, and a file could be named after it.
pub fn is_valid(name: &[u8]) -> bool {
    let is_letter = |byte: u8| (byte | 0x20).is_ascii_lowercase() | (byte == b'_') | (byte >= 0x80);
    let [first, rest @ ..] = name else { return false };
    // Without branches, so that it is vectorised.
    let fits =
        |(&before, &byte): (&u8, &u8)| is_letter(byte) | (before != b'\\') & (byte.is_ascii_digit() | (byte == b'\\'));
    let is_framed = name.len() <= crate::support::path::LONGEST && is_letter(*first) && !name.ends_with(b"\\");
    is_framed && name.iter().zip(rest).fold(true, |all, pair| all & fits(pair))
}

pub fn psr4_path(class: &[u8]) -> Vec<u8> {
    let mut path = [class, b".php"].concat();
    path.iter_mut().for_each(|byte| *byte = if *byte == b'\\' { b'/' } else { *byte });
    path
}

/// As PSR-4, but an underscore after the last namespace separator separates directories too.
pub fn psr0_path(class: &[u8]) -> Vec<u8> {
    let mut path = psr4_path(class);
    let short_name = &mut path[class.rfind_byte(b'\\').unwrap_or(0)..];
    short_name.iter_mut().filter(|byte| **byte == b'_').for_each(|byte| *byte = b'/');
    path
}
