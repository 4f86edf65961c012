//! What the first bytes of a text file say about its encoding.

pub const NOT_UTF8: &str = "the file is UTF-16 or UTF-32; save it as UTF-8";

/// The text without a UTF-8 byte-order mark; `None` if it is in a wide encoding, with a mark or without.
pub fn narrow(text: &[u8]) -> Option<&[u8]> {
    let is_wide = matches!(text, [0xFF, 0xFE, ..] | [0xFE, 0xFF, ..]) || text.iter().take(4).any(|&byte| byte == 0);
    (!is_wide).then(|| text.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(text))
}
