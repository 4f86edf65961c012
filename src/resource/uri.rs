//! Resource URIs (Resource Location §1.2). Written by hand because WHATWG parsers repair what must be refused.

use crate::support::error::{Error, Result, quoted};
use bstr::ByteSlice;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_encode};
use std::borrow::Cow;

pub const LONGEST: usize = 8192;

const NO_PATH: &str = "it has no path";

/// What RFC 3986 does not allow raw in a path.
pub const NOT_IN_PATH: &AsciiSet = &{
    let (allowed, mut set, mut index) = (b"-._~!$&'()*+,;=:@/", NON_ALPHANUMERIC.add(b' '), 0);
    while index < allowed.len() {
        set = set.remove(allowed[index]);
        index += 1;
    }
    set
};

/// A legal URI in its one spelling.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Uri {
    /// `scheme:/decoded/path`, with a final slash if only a directory matches.
    text: Vec<u8>,
    colon: usize,
    /// A `file:` URI that names nothing on this machine.
    elsewhere: bool,
}

impl Uri {
    #[inline]
    pub fn parse(input: &[u8], default_scheme: Option<&[u8]>) -> Result<Self> {
        match Self::plain(input) {
            Some(uri) => Ok(uri),
            None => Self::read(input, default_scheme).map_err(|cause| refusal(input, cause)),
        }
    }

    /// Most URIs are written in their one spelling already, which one pass without branches shows.
    #[inline]
    fn plain(input: &[u8]) -> Option<Self> {
        let colon = input.iter().position(|byte| !byte.is_ascii_lowercase()).filter(|&at| at > 0)?;
        let path = input[colon..].strip_prefix(b":/").filter(|_| input.len() <= LONGEST)?;
        let (mut odd, mut previous) = (0, SLASH);
        for &byte in path {
            let class = CLASSES[usize::from(byte)];
            odd |= class & (previous << 1 | SPECIAL);
            previous = class & SLASH;
        }
        (odd == 0).then(|| Self { text: input.to_vec(), colon, elsewhere: false })
    }

    fn read(input: &[u8], default_scheme: Option<&[u8]>) -> Result<Self, &'static str> {
        Self::of(&Parts::split(input, default_scheme, Spelling::Uri)?)
    }

    /// The URI of a stream wrapper's URL, if a URI can have its names as they stand. Anything else is parsed as a URI.
    pub fn of_url(url: &[u8]) -> Result<Self> {
        let is_url = split_scheme(url, None).is_ok_and(|(_, rest)| rest.starts_with(b"//"));
        let uri = Self::parse_as(url, if is_url { Spelling::Url } else { Spelling::Uri })?;
        for name in crate::support::path::segments(uri.path()) {
            check_name(name).map_err(|cause| Error::illegal(url, cause))?;
        }
        Ok(uri)
    }

    pub fn parse_as(input: &[u8], spelling: Spelling) -> Result<Self> {
        Parts::split(input, None, spelling).and_then(|parts| Self::of(&parts)).map_err(|cause| refusal(input, cause))
    }

    fn of(parts: &Parts) -> Result<Self, &'static str> {
        let mut text = Vec::with_capacity(parts.scheme.len() + parts.path.len() + 2);
        text.extend(parts.scheme.iter().map(u8::to_ascii_lowercase));
        text.push(b':');
        push_path(&mut text, parts.path, parts.spelling)?;
        if parts.path.ends_with(b"/") {
            text.push(b'/');
        }
        Ok(Self { text, colon: parts.scheme.len(), elsewhere: parts.is_elsewhere })
    }

    /// From a lower-case scheme and a [path](Self::path) that are known to be legal.
    pub fn from_parts(scheme: &[u8], path: &[u8], only_directory: bool) -> Self {
        let slash: &[u8] = if only_directory || path.is_empty() { b"/" } else { b"" };
        Self { text: [scheme, b":", path, slash].concat(), colon: scheme.len(), elsewhere: false }
    }

    /// From the [key](Self::key) of one.
    pub fn from_key(key: &[u8]) -> Self {
        Self { text: key.to_vec(), colon: key.find_byte(b':').unwrap_or_default(), elsewhere: false }
    }

    #[inline]
    pub fn scheme(&self) -> &[u8] {
        &self.text[..self.colon]
    }

    /// `/a/b`, decoded and without a final slash: the root is empty.
    #[inline]
    pub fn path(&self) -> &[u8] {
        &self.text[self.colon + 1..self.text.len() - usize::from(self.only_directory())]
    }

    #[inline]
    pub fn only_directory(&self) -> bool {
        self.text.ends_with(b"/")
    }

    #[inline]
    pub fn is_elsewhere(&self) -> bool {
        self.elsewhere
    }

    /// Equal for URIs that mean the same.
    #[inline]
    pub fn key(&self) -> &[u8] {
        if self.elsewhere { b"file:" } else { &self.text }
    }

    /// The URI as RFC 3986 writes it, which parses back to this one.
    pub fn encoded(&self) -> String {
        let is_package = self.scheme() == b"package" && !self.path().is_empty();
        let path = &self.text[self.colon + 1 + usize::from(is_package)..];
        format!("{}:{}", self.scheme().as_bstr(), percent_encode(path, NOT_IN_PATH))
    }
}

/// The ways of writing a URI. They differ only as stated here.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Spelling {
    Uri,
    /// A glob has no query and no fragment: `?` is a wildcard.
    Pattern,
    /// A stream wrapper's URL has no authority: `view://a` is `view:/a`. And `view://.` is the root, for code that
    /// strips final slashes. It holds file names, so nothing is decoded or cut off, and any name of a file is legal.
    Url,
    /// The same, with each name percent-decoded.
    EncodedUrl,
}

/// In `view://a` the `a` is a host, which is seldom what was meant.
#[cold]
fn refusal(input: &[u8], cause: &str) -> Error {
    match input.split_once_str("://").filter(|(_, rest)| cause == NO_PATH && !rest.is_empty()) {
        Some((scheme, rest)) => {
            Error::illegal(input, format!("{cause}; did you mean {}?", quoted(&[scheme, b":/", rest].concat())))
        }
        None => Error::illegal(input, cause),
    }
}

/// The one place where a URI is taken apart.
pub struct Parts<'a> {
    /// As written.
    pub scheme: &'a [u8],
    /// Not yet decoded, and not empty.
    pub path: &'a [u8],
    pub is_elsewhere: bool,
    spelling: Spelling,
}

impl<'a> Parts<'a> {
    pub fn split(input: &'a [u8], default_scheme: Option<&'a [u8]>, spelling: Spelling) -> Result<Self, &'static str> {
        let (scheme, mut path) = split_scheme(input, default_scheme)?;
        if spelling == Spelling::Uri {
            path = &path[..memchr::memchr2(b'?', b'#', path).unwrap_or(path.len())];
        }
        let is_file = scheme.eq_ignore_ascii_case(b"file");
        let mut is_elsewhere = is_file && !path.starts_with(b"/");
        if matches!(spelling, Spelling::Url | Spelling::EncodedUrl) && !is_file {
            let first = &path[path.iter().take_while(|&&byte| byte == b'/').count()..];
            path = if first == b"." {
                b"/"
            } else if first.starts_with(b"./") {
                &first[1..]
            } else {
                path
            };
        } else if let Some(after) = path.strip_prefix(b"//") {
            let (authority, rest) = after.split_at(after.find_byte(b'/').unwrap_or(after.len()));
            let is_here = authority.is_empty() || authority.eq_ignore_ascii_case(b"localhost");
            is_elsewhere = is_file && !is_here;
            path = if rest.is_empty() || (is_file && is_here) { rest } else { after };
        }
        if path.is_empty() { Err(NO_PATH) } else { Ok(Self { scheme, path, is_elsewhere, spelling }) }
    }
}

/// The scheme as written, and what follows its colon.
#[inline]
pub fn split_scheme<'a>(input: &'a [u8], default: Option<&'a [u8]>) -> Result<(&'a [u8], &'a [u8]), &'static str> {
    match input {
        [] => Err("it is empty"),
        _ if input.len() > LONGEST => Err("it is longer than 8192 bytes"),
        [b'/', ..] => Ok((default.ok_or("it has no scheme, and there is no default scheme")?, input)),
        _ => {
            let colon = input.iter().position(|&byte| byte == b':' || byte == b'/').filter(|&at| input[at] == b':');
            let colon = colon.ok_or("it has no scheme and does not start with a slash")?;
            is_scheme(&input[..colon]).then(|| (&input[..colon], &input[colon + 1..])).ok_or(SCHEME_RULE)
        }
    }
}

const SCHEME_RULE: &str = "a scheme is a letter followed by letters, digits, \"+\", \"-\" or \".\"";

fn is_scheme(name: &[u8]) -> bool {
    name.first().is_some_and(u8::is_ascii_alphabetic)
        && name.iter().all(|byte| byte.is_ascii_alphanumeric() || matches!(byte, b'+' | b'-' | b'.'))
}

/// A scheme given on its own, in lower case.
pub fn scheme(name: &[u8]) -> Result<Vec<u8>> {
    is_scheme(name).then(|| name.to_ascii_lowercase()).ok_or_else(|| Error::illegal(name, SCHEME_RULE))
}

/// A prefix, with or without its outer slashes, in the form of [`Uri::path`].
pub fn prefix(input: &[u8]) -> Result<Vec<u8>> {
    let mut path = Vec::with_capacity(input.len() + 1);
    let result = if input.len() > LONGEST {
        Err("it is longer than 8192 bytes")
    } else {
        push_path(&mut path, input, Spelling::Uri)
    };
    result.map(|()| path).map_err(|cause| Error::illegal(input, cause))
}

/// Appends `/segment` for each segment of `raw`, decoded.
#[inline]
fn push_path(out: &mut Vec<u8>, raw: &[u8], spelling: Spelling) -> Result<(), &'static str> {
    for segment in crate::support::path::segments(raw) {
        out.push(b'/');
        let decoded = if spelling == Spelling::Url { segment.into() } else { decode(segment)? };
        match spelling {
            Spelling::Url | Spelling::EncodedUrl => check_file_name(&decoded)?,
            Spelling::Uri | Spelling::Pattern => check_name(&decoded)?,
        }
        out.extend_from_slice(&decoded);
    }
    Ok(())
}

/// Percent-decodes once, refusing a `%` that two hexadecimal digits do not follow.
pub fn decode(raw: &[u8]) -> Result<Cow<'_, [u8]>, &'static str> {
    let is_escape = |at: usize| raw.get(at + 1..at + 3).is_some_and(|digits| digits.iter().all(u8::is_ascii_hexdigit));
    if !memchr::memchr_iter(b'%', raw).all(is_escape) {
        return Err("it contains a malformed percent-encoding; write a percent sign as %25");
    }
    Ok(percent_encoding::percent_decode(raw).into())
}

const fn is_forbidden(byte: u8) -> bool {
    matches!(byte, 0..=0x1F | 0x7F | b'/' | b'\\' | b'<' | b'>' | b'"' | b'*' | b'|')
}

/// Classes of bytes for [`Uri::plain`]. `NOT_AFTER_SLASH` is `SLASH` shifted by one.
const SLASH: u8 = 1;
const NOT_AFTER_SLASH: u8 = 2;
const SPECIAL: u8 = 4;
const CLASSES: [u8; 256] = {
    let (mut table, mut index) = ([0; 256], 0);
    while index < table.len() {
        table[index] = match index as u8 {
            b'/' => SLASH | NOT_AFTER_SLASH,
            b'.' => NOT_AFTER_SLASH,
            b'%' | b'?' | b'#' => SPECIAL,
            byte if is_forbidden(byte) => SPECIAL,
            _ => 0,
        };
        index += 1;
    }
    table
};

/// Whether an entry of a directory can have this name.
fn check_file_name(name: &[u8]) -> Result<(), &'static str> {
    match name.find_byteset(b"/\0").map(|at| name[at]) {
        _ if name == b"." || name == b".." => Err("it contains a dot segment"),
        None => Ok(()),
        Some(0) => Err("it contains a NUL byte"),
        Some(_) => Err("it contains an encoded slash"),
    }
}

/// Whether a URI can have this decoded segment.
pub fn check_name(name: &[u8]) -> Result<(), &'static str> {
    match name.iter().find(|&&byte| is_forbidden(byte)) {
        None | Some(b'/' | 0) => check_file_name(name),
        Some(b'\\') => Err("it contains a backslash; separate segments with a slash"),
        Some(byte) if byte.is_ascii_control() => Err("it contains a control character"),
        Some(_) => Err("it contains one of the forbidden characters < > \" * |"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn key(input: &str) -> String {
        Uri::parse(input.as_bytes(), Some(b"view")).unwrap().key().as_bstr().to_string()
    }

    #[test]
    fn spellings_of_one_uri_share_a_key() {
        for input in ["VIEW:/a/b", "view:a/b", "view:///a/b", "view:/a/b?x#y", "view://a/b", "view:/a//b", "/a/%62"] {
            assert_eq!(key(input), "view:/a/b", "{input}");
        }
        assert_eq!(key("view:/a/"), "view:/a/");
        assert_eq!(key("view:/%2541"), "view:/%41");
        assert_eq!(key("file://LOCALHOST/x"), "file:/x");
    }

    #[test]
    fn a_host_without_a_path_is_refused_with_the_likely_meaning() {
        let message = |uri: &str| Uri::parse(uri.as_bytes(), None).unwrap_err().to_string();
        assert!(message("view://a").ends_with("it has no path; did you mean \"view:/a\"?"), "{}", message("view://a"));
        assert!(message("view://").ends_with("it has no path"));
    }

    #[test]
    fn a_url_has_no_authority() {
        for (url, uri) in [
            ("VIEW://a.txt", "view:/a.txt"),
            ("view://", "view:/"),
            ("view://.", "view:/"),
            ("view:///./a/", "view:/a/"),
            ("view://50%#?", "view:/50%25%23%3F"),
            ("file://localhost/a", "file:/a"),
            ("view:/%41", "view:/A"),
        ] {
            assert_eq!(Uri::of_url(url.as_bytes()).unwrap().encoded(), uri);
        }
        assert!(
            ["view://..", "view://a/./b", "a.txt", "view://a*"].iter().all(|url| Uri::of_url(url.as_bytes()).is_err())
        );
    }

    #[test]
    fn a_url_holds_any_name_of_a_file() {
        let path = |url: &str, spelling| Uri::parse_as(url.as_bytes(), spelling).ok().map(|uri| uri.path().to_vec());
        assert_eq!(path("view://a%20#?\"|*\\\n<", Spelling::Url).unwrap(), b"/a%20#?\"|*\\\n<");
        assert_eq!(path("view://a%20%2A#?", Spelling::EncodedUrl).unwrap(), b"/a *#?");
        for url in ["view://%2e%2e/a", "view://a%2Fb", "view://a%00", "view://../a"] {
            assert_eq!(path(url, Spelling::EncodedUrl), None, "{url}");
        }
    }

    #[test]
    fn some_file_uris_name_nothing_here() {
        for input in ["file:C:/x", "file:x", "file://other/x"] {
            assert!(Uri::parse(input.as_bytes(), None).unwrap().is_elsewhere(), "{input}");
        }
    }

    #[test]
    fn illegal_uris_name_their_cause() {
        for (input, cause) in [
            ("", "empty"),
            ("view:", "no path"),
            ("view://a", "no path"),
            (":/a", "a scheme is"),
            ("1x:/a", "a scheme is"),
            ("a/b", "no scheme"),
            ("/a", "no default scheme"),
            ("view:/a/../b", "dot segment"),
            ("view://../b", "dot segment"),
            ("view:/%2e", "dot segment"),
            ("view:/a%2Fb", "encoded slash"),
            ("view:/a%4", "malformed"),
            ("view:/a%00", "NUL"),
            ("view:/a\tb", "control"),
            ("view:/a%5Cb", "backslash"),
            ("view:/a*", "forbidden"),
            (&format!("view:/{}", "a".repeat(8187)), "8192"),
        ] {
            let message = Uri::parse(input.as_bytes(), None).unwrap_err().to_string();
            assert!(message.contains(cause), "{message}");
        }
    }

    #[test]
    fn the_short_cut_agrees_with_the_parser() {
        let (pieces, mut random) =
            (["v", "file", ":", ":/", "/", ".", "a", "%41", "?", "#", "*", "V"], fastrand::Rng::with_seed(1));
        let inputs =
            (0..100_000).map(|_| (0..random.usize(1..7)).map(|_| pieces[random.usize(..pieces.len())]).collect());
        let plain: Vec<_> = inputs.filter_map(|input: String| Some((Uri::plain(input.as_bytes())?, input))).collect();
        assert!(plain.len() > 300);
        for (uri, input) in plain {
            assert_eq!(Uri::read(input.as_bytes(), None), Ok(uri), "{input}");
        }
    }

    #[test]
    fn encoding_round_trips() {
        let uri = Uri::from_parts(b"view", b"/50% off?/caf\xE9#1", false);
        assert_eq!(uri.encoded(), "view:/50%25%20off%3F/caf%E9%231");
        assert_eq!(Uri::parse(uri.encoded().as_bytes(), None).unwrap(), uri);
    }
}
