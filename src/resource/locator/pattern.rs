//! Glob patterns: a URI whose segments may hold `*`, `?`, `**` and `{a,b}`.

use crate::resource::uri::{self, Parts, Spelling, Uri};
use crate::support::braces::alternatives;
use crate::support::error::{Error, Result};
use crate::support::path;
use bstr::ByteSlice;
use wildcard::Wildcard;

pub(super) enum Segment {
    Name(Vec<u8>),
    Wild(Wildcard<'static, char>),
    /// `**`
    AnyDepth,
}

/// One alternative of a pattern, its braces multiplied out.
pub(super) struct Pattern {
    pub root: Uri,
    pub segments: Vec<Segment>,
    pub only_directories: bool,
}

/// A name as characters, so that `?` stands for one. A byte that is not UTF-8 becomes a private-use character.
pub(super) fn characters(name: &[u8]) -> Vec<char> {
    let stray = |byte: &u8| char::from_u32(0x10_FF00 + u32::from(*byte));
    name.utf8_chunks().flat_map(|chunk| chunk.valid().chars().chain(chunk.invalid().iter().filter_map(stray))).collect()
}

pub(super) fn parse(input: &[u8], default_scheme: Option<&[u8]>) -> Result<Vec<Pattern>> {
    let parse_all = || {
        uri::split_scheme(input, default_scheme)?;
        alternatives(input)?
            .iter()
            .filter_map(|one| parse_one(one, default_scheme).transpose())
            .collect::<Result<_, _>>()
    };
    parse_all().map_err(|cause: &str| Error::illegal(input, cause))
}

/// `None` for a `file:` pattern that names nothing on this machine.
fn parse_one(input: &[u8], default_scheme: Option<&[u8]>) -> Result<Option<Pattern>, &'static str> {
    let Parts { scheme, path, is_elsewhere, .. } = Parts::split(input, default_scheme, Spelling::Pattern)?;
    let mut segments = path::segments(path).map(segment).collect::<Result<Vec<_>, _>>()?;
    segments.dedup_by(|a, b| matches!((a, b), (Segment::AnyDepth, Segment::AnyDepth)));
    let root = Uri::from_parts(&scheme.to_ascii_lowercase(), b"", true);
    Ok((!is_elsewhere).then_some(Pattern { root, segments, only_directories: path.ends_with(b"/") }))
}

fn segment(raw: &[u8]) -> Result<Segment, &'static str> {
    if raw == b"**" {
        return Ok(Segment::AnyDepth);
    }
    uri::check_name(&uri::decode(&raw.replace(b"*", b"_"))?)?;
    if raw.find_byteset(b"*?").is_none() {
        return Ok(Segment::Name(uri::decode(raw)?.into()));
    }
    // An encoded question mark is a literal one. No name holds a backslash, so it is free to escape with.
    let literals = raw.split_str(b"?").map(|part| Ok(uri::decode(part)?.replace(b"?", b"\\?")));
    let escaped = literals.collect::<Result<Vec<_>, &str>>()?.join(&b'?');
    Wildcard::from_owned(characters(&escaped)).map(Segment::Wild).map_err(|_| "it is not a pattern")
}
