//! Names are bytes, and output is text. What is not safe as text becomes `\xNN`, so that no two names print alike.

use bstr::ByteSlice;
use std::fmt::Write;

/// For a line of text, in a terminal or in a CI log.
pub fn for_line(name: &[u8]) -> String {
    // GitHub's runner obeys a line that starts with `::`, and `##[` anywhere.
    let first_word = name.char_indices().find(|(.., character)| !character.is_whitespace()).map_or(0, |found| found.0);
    let is_command = |at: usize| name[at..].starts_with(b"##[") || (at == first_word && name[at..].starts_with(b"::"));
    let is_code = |byte: u8| !(b' '..=b'~').contains(&byte) || b"#:\\".contains(&byte);
    escape(name, |at, character| is_invisible(character) || is_command(at), is_code)
}

/// For a JSON string, which has escapes of its own for all but bytes that are not UTF-8.
pub fn for_json(name: &[u8]) -> String {
    escape(name, |_, _| false, |byte| !byte.is_ascii() || byte == b'\\')
}

/// Text with escapes already in it, made safe without touching those.
pub fn without_controls(message: &str) -> String {
    escape(message.as_bytes(), |at, character| is_invisible(character) || message[at..].starts_with("##["), |_| false)
}

/// Control characters, line separators, the byte-order mark, and what reorders text.
pub fn is_invisible(character: char) -> bool {
    character.is_control() || matches!(character, '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}' | '\u{FEFF}')
}

/// A backslash is escaped only where it would read as the escape of a byte that `is_code`: class names are full of them.
fn escape(name: &[u8], is_unsafe: impl Fn(usize, char) -> bool, is_code: impl Fn(u8) -> bool) -> String {
    let digit = |byte: &u8| b"0123456789ABCDEF".find_byte(*byte).map(|value| value as u8);
    let reads_as_escape = |at: usize| match &name[at..] {
        [b'\\', b'x', high, low, ..] => digit(high).zip(digit(low)).is_some_and(|(high, low)| is_code(high * 16 + low)),
        _ => false,
    };
    let mut text = String::with_capacity(name.len());
    for (start, end, character) in name.char_indices() {
        let bytes = &name[start..end];
        if str::from_utf8(bytes).is_err() || is_unsafe(start, character) || reads_as_escape(start) {
            for byte in bytes {
                write!(text, "\\x{byte:02X}").ok();
            }
        } else {
            text.push(character);
        }
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::collections::HashMap;

    #[test]
    fn escapes_only_what_it_must() {
        for (name, line) in [
            (&b"caf\xC3\xA9\0\n\xFF"[..], r"café\x00\x0A\xFF"),
            (b"App\\x509\\xE9\\xe9", r"App\x509\x5CxE9\xe9"),
            (b"\xC2\x9B\x9B", r"\xC2\x9B\x9B"),
            (b" ::error::a##[b\xFF", r" \x3A:error::a\x23#[b\xFF"),
        ] {
            assert_eq!(for_line(name), line);
        }
        assert_eq!(for_json(b"a\n\\x0A\xE9"), "a\n\\x0A\\xE9");
    }

    #[test]
    fn no_two_names_print_alike() {
        let pieces: [&[u8]; 10] = [b"\\", b"x", b"5C", b"0A", b"E9", b"3A", b"\n", b"\xE9", b":", b"\\x"];
        let name = |n: usize| (0..5).flat_map(|at| pieces[n / 10_usize.pow(at) % 10]).copied().collect::<Vec<_>>();
        for print in [for_line, for_json] {
            let mut seen = HashMap::new();
            for name in (0..100_000).map(name) {
                assert_eq!(*seen.entry(print(&name)).or_insert(name.clone()), name);
            }
        }
    }
}
