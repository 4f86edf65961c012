//! `.locator-published`, which says what was written into a directory, and so gives each file's version.
//!
//! It is a row of fields, each ended by a NUL. A field is a name, or else it starts with a slash and describes the name
//! before it: 16 hexadecimal digits of the content's XXH64, and then the link's target, which is empty for a copy.
//! Version 1 had only names.

use crate::support::cache::Disk;
use crate::support::error::Result;
use crate::support::fs::os_path;
use crate::support::path;
use bstr::ByteSlice;
use foldhash::HashMap;
use std::fs::File;
use std::hash::Hasher;
use std::io::{self, Read};
use std::os::unix::fs::MetadataExt;
use std::path::Path;
use twox_hash::XxHash64;

pub const LIST: &str = ".locator-published";

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Entry {
    pub name: Vec<u8>,
    /// `None` in version 1.
    pub hash: Option<u64>,
    /// Empty for a copy.
    pub link: Vec<u8>,
}

pub fn parse(list: &[u8]) -> Vec<Entry> {
    let mut entries: Vec<Entry> = Vec::new();
    for field in list.split_str("\0").filter(|field| !field.is_empty()) {
        match (field.strip_prefix(b"/"), entries.last_mut()) {
            (None, _) => entries.push(Entry { name: field.to_vec(), hash: None, link: Vec::new() }),
            (Some(description), Some(entry)) if description.len() >= 16 => {
                let (digits, link) = description.split_at(16);
                entry.hash = digits.to_str().ok().and_then(|digits| u64::from_str_radix(digits, 16).ok());
                entry.link = link.to_vec();
            }
            _ => {}
        }
    }
    entries
}

pub fn format<'a>(entries: impl IntoIterator<Item = &'a Entry>) -> Vec<u8> {
    let mut list = Vec::new();
    for entry in entries {
        list.extend([&entry.name[..], b"\0"].concat());
        if let Some(hash) = entry.hash {
            list.extend([format!("/{hash:016x}").as_bytes(), &entry.link, b"\0"].concat());
        }
    }
    list
}

pub fn hash_of(content: &[u8]) -> u64 {
    XxHash64::oneshot(0, content)
}

pub fn hash_of_file(path: &Path) -> io::Result<u64> {
    let (mut file, mut hasher, mut buffer) = (File::open(path)?, XxHash64::with_seed(0), vec![0; 1 << 16]);
    loop {
        match file.read(&mut buffer)? {
            0 => return Ok(hasher.finish()),
            length => hasher.write(&buffer[..length]),
        }
    }
}

/// A number that changes with the content of a published file, which is not read. `None` if there is no such file.
pub fn version(disk: Disk, directory: &[u8], name: &[u8]) -> Result<Option<u64>> {
    let (file, list) = (path::join(directory, name), path::join(directory, LIST.as_bytes()));
    let served = os_path(&file).metadata().ok().filter(|served| served.is_file() && disk.fs.permits(directory));
    let Some(served) = served else { return Ok(None) };
    let listed = disk.parsed(&[&list], || {
        let written = os_path(&list).metadata().and_then(|list| list.modified()).ok();
        let entries = parse(&std::fs::read(os_path(&list)).unwrap_or_default());
        let size = entries.iter().map(|entry| entry.name.len() + entry.link.len() + 160).sum();
        let by_name: HashMap<_, _> = entries.into_iter().map(|entry| (entry.name.clone(), entry)).collect();
        Ok(((by_name, written), size))
    })?;
    let (entries, written) = &*listed;
    // What a link leads to may have been edited since.
    let is_current = |entry: &&Entry| entry.link.is_empty() || served.modified().ok() <= *written;
    let stamp = [served.mtime(), served.mtime_nsec(), served.len() as i64].map(i64::to_le_bytes);
    Ok(entries.get(name).filter(is_current).and_then(|entry| entry.hash).or(Some(hash_of(stamp.as_flattened()))))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_versions_are_read() {
        let entry = |name: &str, hash, link: &str| Entry { name: name.into(), hash, link: link.into() };
        let entries = [entry("a", Some(1), "../a"), entry("d/b", None, ""), entry("c", Some(u64::MAX), "")];
        assert_eq!(parse(&format(&entries)), entries);
        assert_eq!(parse(b"a\0d/b\0"), [entry("a", None, ""), entry("d/b", None, "")]);
        assert_eq!(parse(b"/0000000000000001\0a\0/short\0b"), [entry("a", None, ""), entry("b", None, "")]);
    }
}
