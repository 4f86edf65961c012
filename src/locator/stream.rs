//! What a stream wrapper's URLs mean: `view://a/b` and `view:///a/b` are both `view:/a/b`.

use super::View;
use super::listing::Walk;
use crate::error::{Error, Result};
use crate::uri::{Spelling, Uri};

/// What a URL leads to.
#[derive(Debug, PartialEq, Eq)]
pub enum Opened {
    Path(Vec<u8>),
    /// A directory that exists only because a longer prefix is mapped below it.
    VirtualDirectory,
}

/// How `stat()` shows what a URL leads to.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Shown {
    /// Only a loop is, so that iterators descend into linked directories as globs do, and still come to an end.
    pub is_link: bool,
    /// It is in a writable root.
    pub is_own: bool,
    /// A write to it would be taken, if need be after a copy.
    pub is_writable: bool,
}

impl View<'_> {
    /// The readings of a URL. Names are taken literally first, since PHP appends them raw to the URL of a directory
    /// that it has listed; then as in a URI.
    fn readings(&self, url: &[u8]) -> Result<Vec<Uri>> {
        let first = Uri::parse_as(url, Spelling::LiteralUrl)?;
        let second = Uri::parse_as(url, Spelling::Url).ok().filter(|second| *second != first);
        Ok([first].into_iter().chain(second).collect())
    }

    pub(super) fn open_reading(&self, url: &[u8]) -> Result<(Uri, Opened)> {
        let readings = self.readings(url)?;
        for uri in &readings {
            // As in a plain directory, what another process has written is seen at once.
            let variants = if self.takes_writes(uri)? { self.variants_now(uri)? } else { self.variants(uri.clone())? };
            if let Some(winner) = variants.first() {
                return Ok((uri.clone(), Opened::Path(winner.to_vec())));
            } else if !Walk::new(self).mounted_below(uri)?.is_empty() {
                return Ok((uri.clone(), Opened::VirtualDirectory));
            }
        }
        Err(Error::missing(url, self.why_missing(&readings[0])?))
    }

    pub fn open(&self, url: &[u8]) -> Result<Opened> {
        self.open_reading(url).map(|(_, opened)| opened)
    }

    pub fn stat(&self, url: &[u8]) -> Result<(Opened, Shown)> {
        // A directory iterator asks about its dot entries too.
        let url = url.strip_suffix(b"/.").or_else(|| url.strip_suffix(b"/..")).map_or(url, |rest| &url[..=rest.len()]);
        let (uri, opened) = self.open_reading(url)?;
        let destination = self.takes_writes(&uri)?.then(|| self.destination(&uri).ok()).flatten();
        let is_own = destination
            .as_ref()
            .is_some_and(|found| found.target().kind.is_some() && opened == Opened::Path(found.target().path.clone()));
        Ok((opened, Shown { is_link: Walk::new(self).is_loop(&uri)?, is_own, is_writable: destination.is_some() }))
    }

    /// The merged content of a directory, with its dot entries.
    pub fn read_directory(&self, url: &[u8]) -> Result<Vec<Vec<u8>>> {
        let names = self.list(&self.open_reading(url)?.0)?.into_iter().map(|(name, _)| name);
        Ok([b".".to_vec(), b"..".to_vec()].into_iter().chain(names).collect())
    }
}

/// The names to register for `schemes`, if each can be that of a stream wrapper.
pub fn stream_schemes(schemes: &[&[u8]], is_taken: impl Fn(&[u8]) -> bool) -> Result<Vec<Vec<u8>>> {
    let mut names = Vec::new();
    for &given in schemes {
        let name = crate::uri::scheme(given)?;
        // Roots are file and phar paths: serving those from a locator would have it ask itself without end.
        if is_taken(&name) || names.contains(&name) || name == b"file" || name == b"phar" {
            return Err(Error::invalid("stream scheme", given, "it is taken: a wrapper is already registered for it"));
        } else if name.len() == 1 {
            return Err(Error::invalid("stream scheme", given, "PHP reads a single letter as a drive"));
        }
        names.push(name);
    }
    Ok(names)
}
