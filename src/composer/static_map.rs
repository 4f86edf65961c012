//! The class map in `autoload_static.php`, read as data so that PHP need not compile it.
//!
//! Only the very layout that Composer writes is understood. Anything else is left to PHP.

use bstr::ByteSlice;
use memchr::{memchr2, memmem};
use std::ops::Range;

const OPENING: &[u8] = b"\n    public static $classMap = array (\n";
const CLOSING: &[u8] = b"    );\n";
const INDENT: &[u8] = b"        ";

/// The lines between the map's parentheses.
pub struct StaticMap<'a> {
    source: &'a [u8],
    pub entries: Range<usize>,
    pub lines: usize,
    /// What `__DIR__` is in the file.
    directory: &'a [u8],
}

impl<'a> StaticMap<'a> {
    /// `file` is the name under which PHP knows the source.
    pub fn find(source: &'a [u8], file: &'a [u8]) -> Option<Self> {
        let directory = file.rsplit_once_str(b"/")?.0;
        let start = memmem::find(source, OPENING)? + OPENING.len();
        let end = start + memmem::find(&source[start - 1..], &[b"\n", CLOSING].concat())?;
        let is_plain = crate::support::path::is_absolute(directory)
            && !directory.ends_with(b"/")
            && opens_one_class(&source[..start])
            // Cutting the map out would change `__COMPILER_HALT_OFFSET__`.
            && !source[end..].to_ascii_lowercase().contains_str(b"__halt_compiler");
        let lines = memchr::memchr_iter(b'\n', &source[start..end]).count();
        is_plain.then_some(Self { source, entries: start..end, lines, directory })
    }

    /// Visits each class and its file, in order. `None` if an entry is not as Composer writes it.
    ///
    /// The two vectors are for working in, so that nothing here is owned while `visit` runs.
    pub fn each(&self, [class, file]: &mut [Vec<u8>; 2], mut visit: impl FnMut(&[u8], &[u8])) -> Option<()> {
        let mut rest = &self.source[self.entries.clone()];
        for _ in 0..self.lines {
            class.clear();
            file.clear();
            rest = string(rest.strip_prefix(INDENT)?, class)?.strip_prefix(b" => ")?;
            loop {
                rest = match rest.strip_prefix(b"__DIR__") {
                    Some(after) => {
                        file.extend_from_slice(self.directory);
                        after
                    }
                    None => string(rest, file)?,
                };
                let Some(after) = rest.strip_prefix(b" . ") else { break };
                rest = after;
            }
            // A string with a line break leaves fewer entries than lines, and so fails above.
            rest = rest.strip_prefix(b",\n")?;
            visit(class, file);
        }
        // PHP counts a carriage return as a line too.
        (rest.is_empty() && memchr::memchr(b'\r', &self.source[self.entries.clone()]).is_none()).then_some(())
    }
}

/// Appends the value of the single-quoted string that `text` starts with, and gives what follows it.
#[inline]
fn string<'a>(text: &'a [u8], value: &mut Vec<u8>) -> Option<&'a [u8]> {
    let mut rest = text.strip_prefix(b"'")?;
    loop {
        let (plain, special) = rest.split_at(memchr2(b'\'', b'\\', rest)?);
        value.extend_from_slice(plain);
        rest = match special {
            [b'\'', after @ ..] => return Some(after),
            [_, escaped @ (b'\'' | b'\\'), after @ ..] | [escaped, after @ ..] => {
                value.push(*escaped);
                after
            }
            [] => return None,
        };
    }
}

/// Whether `head` ends directly inside the body of its only class, and not in a comment, a string or a block.
fn opens_one_class(head: &[u8]) -> bool {
    let Some((before, body)) = head.split_once_str(b"\n{\n") else { return false };
    let is_name = |name: &[u8]| crate::autoload::name::is_valid(name);
    let is_harmless = |line: &[u8]| {
        line.is_empty()
            || (line.starts_with(b"// ") && line.find_byteset(b"?\r").is_none())
            || line.strip_prefix(b"namespace ").and_then(|name| name.strip_suffix(b";")).is_some_and(is_name)
    };
    let mut lines = before.split(|&byte| byte == b'\n');
    let is_framed = lines.next() == Some(b"<?php")
        && lines.next_back().and_then(|line| line.strip_prefix(b"class ")).is_some_and(is_name)
        && lines.all(is_harmless);

    // Outside strings, what `var_export()` writes has nothing that could open or close anything but an array.
    let (mut rest, mut skipped) = (body, Vec::new());
    while let Some((&byte, after)) = rest.split_first().filter(|_| is_framed) {
        skipped.clear();
        rest = match byte {
            b'\'' => match string(rest, &mut skipped) {
                Some(after) => after,
                None => return false,
            },
            b' ' | b'\n' | b'$' | b'_' | b'=' | b'>' | b'(' | b')' | b',' | b'.' | b';' => after,
            _ if byte.is_ascii_alphanumeric() => after,
            _ => return false,
        };
    }
    is_framed
}

#[cfg(test)]
mod tests {
    use super::*;

    const SOURCE: &str = r"<?php

// generated

namespace Plugin\Autoload;

class Init1
{
    public static $files = array (
        'a' => __DIR__ . '/it\'s {here}.php',
    );

    public static $classMap = array (
        'A\\B\C' => __DIR__ . '/..' . '/a\'b.php',
        'D' => 'phar://' . __DIR__ . '/d.phar/D.php',
    );
}
";

    fn read(source: &str, file: &str) -> Option<String> {
        let mut entries = Vec::new();
        let map = StaticMap::find(source.as_bytes(), file.as_bytes())?;
        map.each(&mut Default::default(), |class, file| {
            entries.push(format!("{} {}", class.as_bstr(), file.as_bstr()))
        })?;
        Some(entries.join(", "))
    }

    #[test]
    fn reads_strings_and_the_directory_as_php_does() {
        assert_eq!(read(SOURCE, "/v/autoload_static.php").unwrap(), r"A\B\C /v/../a'b.php, D phar:///v/d.phar/D.php");
    }

    #[test]
    fn leaves_anything_else_to_php() {
        for (old, new) in [
            ("\n", "\r\n"),
            ("<?php", "\u{feff}<?php"),
            ("// generated", "/*"),
            ("// generated", "// ?>"),
            ("// generated", "if (0)"),
            ("class Init1", "class Init1 extends Other"),
            ("{here}.php',", "{here}.php', /*"),
            ("{here}.php',", "{here}.php,"),
            ("    );\n\n", "    );\n}\nclass Second\n{\n"),
            ("'D' =>", "\"D\" =>"),
            ("'D' =>", "'D\nE' =>"),
            ("'D' =>", "'D\rE' =>"),
            ("'phar://'", "PREFIX"),
            ("D.php',", "D.php', // note"),
            ("}\n", "}\n__HALT_COMPILER();"),
        ] {
            assert_eq!(read(&SOURCE.replace(old, new), "/v/autoload_static.php"), None, "{new}");
        }
        assert_eq!(["/autoload_static.php", "v/autoload_static.php"].map(|file| read(SOURCE, file)), [None, None]);
    }
}
