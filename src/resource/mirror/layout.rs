//! The names and file formats of a mirror, for both its writer and its reader.

use super::VERSION;
use crate::resource::uri::{self, Uri};
use crate::support::error::{Error, Result, quoted};
use crate::support::fs::FileSystem;
use crate::support::path;
use bstr::ByteSlice;
use std::io;

/// Holds the generations, and marks a directory as ours. No scheme can start with a dot.
pub const HOME: &str = ".locator-mirror";
/// In [`HOME`]: the link to the generation in use. Replacing it is the one step that publishes a rebuild.
pub const CURRENT: &str = "current";
pub const FORMAT: &str = ".format";
pub const INDEX: &str = ".index";
pub const SHARDS: usize = 256;

/// What the index files a URI under: the same with a final slash as without.
pub fn key(uri: &Uri) -> Vec<u8> {
    [uri.scheme(), b":", uri.path()].concat()
}

pub fn shard(key: &[u8]) -> usize {
    crc32fast::hash(key) as usize % SHARDS
}

pub fn shard_file(shard: usize) -> String {
    format!("{INDEX}/{shard:02x}")
}

/// A record is a key and its paths, each ended by a NUL, and then one more NUL.
pub fn push_record(shard: &mut Vec<u8>, key: &[u8], joined_paths: &[u8]) {
    shard.extend([key, b"\0", joined_paths, b"\0"].concat());
}

pub fn find_record<'a>(shard: &'a [u8], key: &[u8]) -> Option<&'a [u8]> {
    let mut start = 0;
    memchr::memmem::find_iter(shard, b"\0\0")
        .find_map(|end| shard[std::mem::replace(&mut start, end + 2)..=end].strip_prefix(key)?.strip_prefix(b"\0"))
}

pub fn format(default_scheme: Option<&[u8]>) -> String {
    let scheme = default_scheme.map(|scheme| format!("default-scheme {}\n", scheme.as_bstr()));
    format!("locator-mirror {VERSION}\n{}", scheme.unwrap_or_default())
}

/// The default scheme of a mirror in our version of the layout.
pub fn parse_format(directory: &[u8], text: &[u8]) -> Result<Option<Vec<u8>>> {
    let mut lines = text.lines();
    match lines.next().and_then(|line| line.strip_prefix(b"locator-mirror ")) {
        Some(version) if version == VERSION.to_string().as_bytes() => {
            lines.find_map(|line| line.strip_prefix(b"default-scheme ")).map(uri::scheme).transpose()
        }
        version => {
            let found = quoted(version.unwrap_or(b"unknown"));
            let cause = format!("its layout has version {found}, and this extension knows version {VERSION}");
            Err(Error::invalid("mirror", directory, cause))
        }
    }
}

/// A file of the current generation. A reader that two rebuilds overtake finds its generation gone, and tries again.
pub fn read(fs: &dyn FileSystem, directory: &[u8], name: &str) -> io::Result<Vec<u8>> {
    let file = path::join(directory, format!("{HOME}/{CURRENT}/{name}").as_bytes());
    for _ in 0..4 {
        if let Ok(content) = fs.read(&file, usize::MAX) {
            return Ok(content);
        }
    }
    fs.read(&file, usize::MAX)
}
