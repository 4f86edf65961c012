//! What PHP takes for the name of a class or a namespace.

pub fn without_leading_separator(name: &[u8]) -> &[u8] {
    name.strip_prefix(b"\\").unwrap_or(name)
}

/// The name without its namespace: `C` for `A\B\C`.
pub fn short_name(name: &[u8]) -> &[u8] {
    &name[memchr::memrchr(b'\\', name).map_or(0, |separator| separator + 1)..]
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
