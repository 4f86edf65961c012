//! A text file's encoding, as its first bytes tell it, and its lines.

pub const NOT_UTF8: &str = "the file is UTF-16 or UTF-32; save it as UTF-8";

/// The text without a UTF-8 byte-order mark; `None` if it is in a wide encoding, with a mark or without.
pub fn utf8_body(text: &[u8]) -> Option<&[u8]> {
    let is_wide = matches!(text, [0xFF, 0xFE, ..] | [0xFE, 0xFF, ..]) || text.iter().take(4).any(|&byte| byte == 0);
    (!is_wide).then(|| text.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(text))
}

/// The line that `offset` is on, counted from 1.
pub fn line_at(text: &[u8], offset: usize) -> usize {
    memchr::memchr_iter(b'\n', &text[..offset]).count() + 1
}
