//! `package:` URIs and the `.packages` file (Package Resolution Configuration File v1.1).

mod discover;
mod location;
mod read;
mod resolve;
#[cfg(test)]
mod tests;
mod write;

pub use discover::Settings;

use crate::support::error::{Error, Result, quoted, shown};
use crate::support::fs::{FileSystem, Kind};
use crate::support::path;
use foldhash::fast::RandomState;
use indexmap::IndexMap;

/// Package names with their locations, which are absolute URIs that end in a slash.
pub type Locations = IndexMap<Box<str>, Box<str>, RandomState>;

#[derive(Debug, Clone)]
pub struct PackageMap {
    locations: Locations,
    /// A directory that has each package under its name, in place of `locations`.
    root: Option<String>,
    /// The file that was read, if any.
    source: Option<Vec<u8>>,
}

impl PackageMap {
    /// From names with absolute paths or URIs.
    pub fn new(fs: &dyn FileSystem, entries: &[(Vec<u8>, Vec<u8>)]) -> Result<Self> {
        let entry = |(name, given): &(Vec<u8>, Vec<u8>)| {
            let location = if given.starts_with(b"/") && !given.contains(&0) {
                location::resolve(None, location::of_path(&path::tidy(fs, given)).as_str().as_bytes())
            } else {
                location::resolve(None, given)
            };
            let refuse = |cause: String| Error::config(format!("Package {}", quoted(name)).as_bytes(), cause);
            Ok((package_name(name).map_err(refuse)?.into(), location.map_err(refuse)?.into()))
        };
        Ok(Self { locations: entries.iter().map(entry).collect::<Result<_>>()?, root: None, source: None })
    }

    /// The spec's `--package-root`.
    pub fn from_root(fs: &dyn FileSystem, directory_or_uri: &[u8]) -> Result<Self> {
        Ok(Self::at_root(location::of_argument(fs, directory_or_uri)?))
    }

    fn at_root(root: url::Url) -> Self {
        Self { locations: Locations::default(), root: Some(location::directory(root)), source: None }
    }

    /// For a local package root, the directories that it has now.
    pub fn locations(&self, fs: &dyn FileSystem) -> Locations {
        let Some((root, directory)) = self.root.as_ref().zip(self.directory(b"")) else {
            return self.locations.clone();
        };
        let mut names = fs.list(&directory).unwrap_or_default();
        names.retain(|name| fs.is(Kind::Directory, &path::join(&directory, name)));
        names.sort();
        let names = names.iter().filter_map(|name| package_name(name).ok());
        names.map(|name| (name.into(), format!("{root}{name}/").into())).collect()
    }

    /// The local directory that a locator mounts at `prefix`: `/name`, or the empty prefix for a package root.
    pub fn directory(&self, prefix: &[u8]) -> Option<Vec<u8>> {
        match prefix {
            [] => location::local_path(self.root.as_ref()?),
            [_, name @ ..] => location::local_path(self.locations.get(str::from_utf8(name).ok()?)?),
        }
    }

    /// Each prefix that has a [directory](Self::directory), with it.
    pub fn directories(&self) -> Vec<(Vec<u8>, Vec<u8>)> {
        let prefixes = self.locations.keys().map(|name| format!("/{name}").into_bytes()).chain([Vec::new()]);
        prefixes.filter_map(|prefix| self.directory(&prefix).map(|directory| (prefix, directory))).collect()
    }

    /// Why a package gives a locator no path.
    pub fn why_not_local(&self, name: &[u8]) -> String {
        let listed = str::from_utf8(name).ok().and_then(|name| self.locations.get(name));
        match (self.root.as_deref().or(listed.map(|location| &**location)), &self.source) {
            (Some(location), _) => format!("package {} is at {location}, which is not local", quoted(name)),
            (None, Some(file)) => format!("package {} is not listed in {}", quoted(name), shown(file)),
            (None, None) => format!("package {} is not in the package map", quoted(name)),
        }
    }
}

/// RFC 3986's `unreserved`, `sub-delims` and `@`, and not dots alone.
fn package_name(name: &[u8]) -> Result<&str, String> {
    let is_allowed = |byte: &u8| byte.is_ascii_alphanumeric() || b"-._~!$&'()*+,;=@".contains(byte);
    match str::from_utf8(name) {
        _ if name.is_empty() => Err("the package name is empty".into()),
        Ok(text) if name.iter().all(is_allowed) && name.iter().any(|&byte| byte != b'.') => Ok(text),
        _ => Err(format!(
            "{} is no package name: use ASCII letters, digits and -._~!$&'()*+,;=@, and not dots alone",
            quoted(name)
        )),
    }
}
