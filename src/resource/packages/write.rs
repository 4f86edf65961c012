//! Writing a `.packages` file.

use super::{PackageMap, location};
use crate::support::error::Result;
use crate::support::fs::FileSystem;
use url::Url;

impl PackageMap {
    /// The text of a file that, saved at `base`, reads back as this map.
    pub fn dump(&self, fs: &dyn FileSystem, base: Option<&[u8]>) -> Result<String> {
        let base = base.map(|base| location::of_argument(fs, base)).transpose()?;
        let line = |(name, location): (&str, &str)| {
            let relative = base.as_ref().and_then(|base| relative(base, location));
            format!("{name}:{}\n", relative.as_deref().unwrap_or(location))
        };
        Ok(self.locations(fs).iter().map(|(name, location)| line((name, location))).collect())
    }
}

/// A relative reference, but only one that has been seen to resolve back to `location`.
fn relative(base: &Url, location: &str) -> Option<String> {
    let directory = Url::parse(&location::directory(base.join("./").ok()?)).ok()?;
    let mut reference = directory.make_relative(&Url::parse(location).ok()?)?;
    if reference.trim_matches('/').is_empty() {
        reference = ".".into();
    } else if reference.split('/').next()?.contains(':') {
        reference.insert_str(0, "./");
    }
    if !reference.ends_with('/') {
        reference.push('/');
    }
    (location::resolve(Some(base), reference.as_bytes()).ok()? == location).then_some(reference)
}
