//! Locations: between paths, URI references and absolute URIs.

use crate::resource::uri;
use crate::support::error::{Error, Result, quoted};
use crate::support::fs::FileSystem;
use crate::support::path;
use percent_encoding::{AsciiSet, percent_decode_str, percent_encode, utf8_percent_encode};
use url::Url;

/// For a path that is encoded already, but by WHATWG's laxer rules.
const STILL_RAW: &AsciiSet = &uri::NOT_IN_PATH.remove(b'%');

/// `url` takes a directory named like `c:` for a Windows drive, which `..` cannot leave. So the colon of such a
/// segment is encoded while `url` has it, and decoded again afterwards.
fn respell_drives(text: &str, from: &str, to: &str) -> String {
    if !text.split('/').any(|segment| segment.len() == from.len() + 1 && segment.ends_with(from)) {
        return text.into();
    }
    let segments: Vec<_> = text.split('/').collect();
    let has_authority = matches!(segments[..], [scheme, "", ..] if scheme.is_empty() || scheme.ends_with(':'));
    let respell = |(index, segment): (usize, &&str)| match segment.strip_suffix(from) {
        Some(letter) if letter.len() == 1 && index > usize::from(has_authority) * 2 => format!("{letter}{to}"),
        _ => segment.to_string(),
    };
    segments.iter().enumerate().map(respell).collect::<Vec<_>>().join("/")
}

fn parse(base: Option<&Url>, text: &str) -> Result<Url, url::ParseError> {
    Url::options().base_url(base).parse(&respell_drives(text, ":", "%3A"))
}

/// The URI of a tidy native or `phar://` path.
pub fn of_path(path: &[u8]) -> Url {
    let (head, rest) = path.strip_prefix(b"phar://").map_or(("file://", path), |rest| ("phar://", rest));
    let text = format!("{head}{}", percent_encode(rest, uri::NOT_IN_PATH));
    // Only a phar's alias can fail to parse, as a host; behind a slash it is a path like any other.
    let parsed = parse(None, &text).or_else(|_| parse(None, &text.replacen("://", ":///", 1)));
    parsed.expect("BUG: an encoded absolute path is a URL")
}

/// The URI of what a caller gave as "a path or URI".
pub fn of_argument(fs: &dyn FileSystem, given: &[u8]) -> Result<Url> {
    let has_scheme = uri::split_scheme(given, None).is_ok_and(|(scheme, _)| scheme.len() > 1);
    let is_uri = path::wrapper(given)
        .map_or(given.starts_with(b"file:") || given.starts_with(b"package:"), |name| name != b"phar");
    if !(has_scheme && is_uri) {
        let mut path = path::absolute(fs, "path", given)?;
        // As in a URI, a final slash marks a directory.
        if given.ends_with(b"/") && path != b"/" {
            path.push(b'/');
        }
        return Ok(of_path(&path));
    }
    let url = str::from_utf8(given).ok().filter(|text| !text.contains(char::is_control));
    // Twice, since `url` also makes drives of `c|` and of a host `c:`.
    match url.map(|text| parse(None, parse(None, text)?.as_str())) {
        Some(Ok(url)) if url.cannot_be_a_base() || url.scheme() == "package" => {
            Err(Error::invalid("URI", given, "locations cannot be resolved against it"))
        }
        Some(Ok(url)) => Ok(url),
        Some(Err(cause)) => Err(Error::invalid("URI", given, cause)),
        None => Err(Error::invalid("URI", given, "it contains control characters or is not UTF-8")),
    }
}

/// The absolute location that a URI reference names. `url` would repair much of what is refused here, by guessing.
pub fn resolve(base: Option<&Url>, reference: &[u8]) -> Result<String, String> {
    check(reference)?;
    let refuse = |cause: &str| format!("the location {} {cause}", quoted(reference));
    match parse(base, &String::from_utf8_lossy(reference)).map(directory) {
        // The base may have brought in what a file cannot hold, and then the map could not be written.
        Ok(location) => check(location.as_bytes()).map(|()| location),
        Err(url::ParseError::RelativeUrlWithoutBase) => Err(refuse("is neither an absolute path nor a URI")),
        Err(cause) => Err(refuse(&format!("is no URI reference: {cause}"))),
    }
}

fn check(reference: &[u8]) -> Result<(), String> {
    let refuse = |cause: &str| format!("the location {} {cause}", quoted(reference));
    if reference.is_empty() {
        return Err("the location is empty; write ./ for the directory of the file".into());
    } else if reference.len() > uri::LONGEST {
        return Err(refuse("is longer than 8192 bytes"));
    }
    let is_allowed = |byte: &u8| byte.is_ascii_graphic() && !b"\\\"<>^`{|}?#".contains(byte);
    match reference.iter().find(|byte| !is_allowed(byte)) {
        None => {}
        Some(b'\\') => {
            return Err(refuse("has a backslash; separate directories with /, or write a literal one as %5C"));
        }
        Some(0x80..) => {
            let encoded = percent_encode(reference, percent_encoding::CONTROLS).to_string();
            return Err(refuse(&format!(
                "has a raw non-ASCII byte; percent-encode it: {}",
                quoted(encoded.as_bytes())
            )));
        }
        Some(&byte) => return Err(refuse(&format!("has a raw {}; write it as %{byte:02X}", quoted(&[byte])))),
    }
    uri::decode(reference)
        .map(drop)
        .map_err(|_| refuse("has a malformed percent-encoding; write a percent sign as %25"))
}

/// The URI as a location: with the implied trailing slash.
pub fn directory(mut url: Url) -> String {
    url.set_query(None);
    url.set_fragment(None);
    let head = &url.as_str()[..url.as_str().len() - url.path().len()];
    let slash = if url.path().ends_with('/') { "" } else { "/" };
    respell_drives(&format!("{head}{}{slash}", utf8_percent_encode(url.path(), STILL_RAW)), "%3A", ":")
}

/// The path of a `file:` or `phar:` URI on this machine.
pub fn local_path(uri: &str) -> Option<Vec<u8>> {
    let (head, rest) = match uri.strip_prefix("phar://") {
        Some(rest) => (if rest.starts_with('/') { "phar://" } else { "phar:/" }, rest),
        None => ("", uri.strip_prefix("file://").filter(|rest| rest.starts_with('/'))?),
    };
    let mut path = head.as_bytes().to_vec();
    for segment in rest.split(['?', '#']).next()?.split('/').filter(|segment| !segment.is_empty()) {
        let name: Vec<u8> = percent_decode_str(segment).collect();
        if name.contains(&0) || name.contains(&b'/') {
            return None;
        }
        path.push(b'/');
        path.extend(name);
    }
    Some(if path.is_empty() { b"/".to_vec() } else { path })
}
