//! JSON as Composer reads it, which is by PHP's `json_decode()`.

use crate::support::cache::Disk;
use crate::support::error::{Error, Result};
use crate::support::text::{NOT_UTF8, line_at, utf8_body};
use serde::Deserialize;
use serde_json::{Deserializer, Value};

/// The bound on each file of Composer's that we read.
pub(super) const LIMIT_MIB: usize = 64;
const DEEPEST: usize = 512;

/// Of two equal keys the last wins. Unlike Composer, this passes over a byte-order mark.
pub(super) fn read(disk: Disk, file: &[u8]) -> Result<Value> {
    let content = disk.read_config(file, LIMIT_MIB)?;
    let text = utf8_body(&content).ok_or_else(|| Error::config_at(file, 1, NOT_UTF8))?;
    if let Err(error) = str::from_utf8(text) {
        let line = line_at(text, error.valid_up_to());
        return Err(Error::config_at(file, line, "invalid JSON: this line is not UTF-8; save the file as UTF-8"));
    } else if nests_too_deep(text) {
        return Err(Error::config(file, "invalid JSON: it nests more than 512 levels"));
    }
    let mut parser = Deserializer::from_slice(text);
    parser.disable_recursion_limit();
    let value = Value::deserialize(&mut parser).and_then(|value| parser.end().map(|()| value));
    value.map_err(|error| Error::config_at(file, error.line(), format!("invalid JSON: {error}")))
}

pub(super) fn read_object(disk: Disk, file: &[u8]) -> Result<Value> {
    Some(read(disk, file)?).filter(Value::is_object).ok_or_else(|| Error::config_at(file, 1, "it is not a JSON object"))
}

/// This bounds the parser's recursion, whose own limit is lower than PHP's.
fn nests_too_deep(mut text: &[u8]) -> bool {
    let (mut depth, mut is_in_string) = (0_usize, false);
    while let Some((byte, rest)) = text.split_first().filter(|_| depth <= DEEPEST) {
        text = rest;
        match (byte, is_in_string) {
            (b'"', _) => is_in_string = !is_in_string,
            (b'\\', true) => text = text.get(1..).unwrap_or_default(),
            (b'[' | b'{', false) => depth += 1,
            (b']' | b'}', false) => depth = depth.saturating_sub(1),
            _ => {}
        }
    }
    depth > DEEPEST
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::support::fs::FakeFileSystem;

    fn parse(text: &str) -> Result<Value> {
        let fs = FakeFileSystem::default();
        fs.write("/f", text);
        read(fs.disk(), b"/f")
    }

    #[test]
    fn takes_what_php_takes() {
        let value = parse(r#"{"A\"\\": 1, "b": [true, null, 1E999, -0], "A\"\\": "Last"}"#).unwrap();
        assert_eq!((value["A\"\\"].as_str(), value["b"][0].as_bool()), (Some("Last"), Some(true)));
        let nested = |depth| parse(&("[".repeat(depth) + &"]".repeat(depth))).is_ok();
        assert_eq!([512, 513, 100_000].map(nested), [true, false, false]);
    }

    #[test]
    fn names_a_legacy_code_page_as_the_cause() {
        // Latin-1, and Shift JIS whose second byte reads as a backslash.
        for text in [&b"{\n\"a\": \"Caf\xE9\"}"[..], b"{\n\"a\": \"\x95\\\"}"] {
            let fs = FakeFileSystem::default();
            fs.write("/f", text);
            let message = read(fs.disk(), b"/f").unwrap_err().to_string();
            assert!(message.contains("line 2: invalid JSON: this line is not UTF-8"), "{message}");
        }
    }

    #[test]
    fn refuses_what_php_refuses() {
        for text in ["", "{} {}", "{\"a\": 1,}", "[\"\\ud800\"]", "[\"\t\"]", "[01]", "[TRUE]", "[\"\\"] {
            assert!(parse(text).is_err(), "{text}");
        }
    }
}
