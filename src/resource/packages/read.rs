//! Reading a `.packages` file: all of it, or an error with file, line and cause.

use super::{Locations, PackageMap, location, package_name};
use crate::support::cache::Disk;
use crate::support::error::{Error, Result, quoted};
use crate::support::fs::FileSystem;
use crate::support::text::{NOT_UTF8, utf8_body};
use bstr::ByteSlice;
use std::rc::Rc;
use url::Url;

pub(super) const LIMIT_MIB: usize = 16;

impl PackageMap {
    /// From the text of the file that is at `base`, a path or URI.
    pub fn parse(fs: &dyn FileSystem, text: &[u8], base: &[u8]) -> Result<Self> {
        Self::read(text, &location::of_argument(fs, base)?, base)
    }

    /// The spec's `--packages`.
    pub fn from_file(disk: Disk, path_or_uri: &[u8]) -> Result<Rc<Self>> {
        Self::load(disk, &location::of_argument(disk.fs, path_or_uri)?)
    }

    pub(super) fn load(disk: Disk, url: &Url) -> Result<Rc<Self>> {
        let parse = |file: &[u8]| Self::read(&disk.read_config(file, LIMIT_MIB)?, url, file);
        match location::local_path(url.as_str()) {
            Some(file) => disk.parsed(&[&file], || parse(&file).map(Self::with_size)),
            None if is_http(url) => parse(url.as_str().as_bytes()).map(Rc::new),
            None => Err(Error::config(url.as_str().as_bytes(), "only local files and http(s) URIs can be read")),
        }
    }

    pub(super) fn read(text: &[u8], base: &Url, file: &[u8]) -> Result<Self> {
        if text.len() > LIMIT_MIB << 20 {
            return Err(Error::config(file, format!("the file is larger than {LIMIT_MIB} MiB")));
        }
        let text = utf8_body(text).ok_or_else(|| Error::config_at(file, 1, NOT_UTF8))?;
        let (mut locations, mut numbers) = (Locations::default(), Vec::new());
        for (line, number) in lines(text).zip(1..) {
            let refuse = |cause: String| Error::config_at(file, number, cause);
            let Some((name, location)) = entry(line, base).map_err(refuse)? else { continue };
            if let (earlier, Some(_)) = locations.insert_full(name.into(), location.into()) {
                let cause = format!("duplicate package \"{name}\", on line {} and line {number}", numbers[earlier]);
                return Err(refuse(cause));
            }
            numbers.push(number);
        }
        Ok(Self { locations, root: None, source: Some(file.to_vec()) })
    }

    fn with_size(self) -> (Self, usize) {
        let size = self.locations.iter().map(|(name, location)| name.len() + location.len() + 112).sum();
        (self, size)
    }
}

pub(super) fn is_http(url: &Url) -> bool {
    matches!(url.scheme(), "http" | "https")
}

/// Lines end with CR, LF or CRLF.
fn lines(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    text.split_str(b"\r\n").flat_map(|part| part.split(|&byte| byte == b'\r' || byte == b'\n'))
}

fn trim(text: &[u8]) -> &[u8] {
    let start = text.find_not_byteset(b" \t").unwrap_or(text.len());
    &text[start..text.rfind_not_byteset(b" \t").map_or(start, |last| last + 1)]
}

/// `None` for a blank line or a comment.
fn entry<'a>(line: &'a [u8], base: &Url) -> Result<Option<(&'a str, String)>, String> {
    match trim(line) {
        _ if line.contains(&0) => Err("the line has a NUL byte; if the file is UTF-16, save it as UTF-8".into()),
        [] => Ok(None),
        [b'#', comment @ ..] if comment.is_utf8() => Ok(None),
        [b'#', ..] => Err("the comment is not valid UTF-8; save the file as UTF-8".into()),
        line => {
            let no_colon = || format!("the colon is missing in {}; write name:location", quoted(line));
            let (name, reference) = line.split_once_str(b":").ok_or_else(no_colon)?;
            Ok(Some((package_name(trim(name))?, location::resolve(Some(base), trim(reference))?)))
        }
    }
}
