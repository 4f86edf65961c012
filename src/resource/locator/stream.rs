//! What a stream wrapper's URLs mean: `view://a/b` and `view:///a/b` are both `view:/a/b`.

use super::View;
use super::layers::{Layer, is_link};
use super::listing::{Walk, child};
use crate::resource::uri::{Spelling, Uri};
use crate::support::error::{Error, Result};
use crate::support::fs::Kind;

/// What a URL leads to.
#[derive(Debug, PartialEq, Eq)]
pub enum Opened {
    Path(Vec<u8>),
    /// A directory that exists only because a longer prefix is mapped below it.
    VirtualDirectory,
}

impl View<'_> {
    /// A name is taken literally. Only if nothing has that name is it tried percent-decoded.
    fn read<T>(&self, url: &[u8], look: impl Fn(&Uri) -> Result<Option<T>>) -> Result<T> {
        let literal = Uri::parse_as(url, Spelling::Url)?;
        if let Some(found) = look(&literal)? {
            return Ok(found);
        }
        if let Some(decoded) = Uri::parse_as(url, Spelling::EncodedUrl).ok().filter(|decoded| *decoded != literal)
            && self.layers(&literal)?.entry().is_none()
            && let Some(found) = look(&decoded)?
        {
            return Ok(found);
        }
        Err(Error::missing(url, self.why_missing(&literal)?))
    }

    fn winner(&self, uri: &Uri) -> Result<Option<Opened>> {
        let winner = if self.takes_writes(uri)? {
            // As in a plain directory, what another process has written is seen at once. A link that leads nowhere wins
            // too, since a write would follow it.
            let layers = self.layers(uri)?;
            let fits = |layer: &&Layer| !uri.only_directory() || layer.kind == Some(Kind::Directory);
            layers.winner().filter(fits).map(|layer| layer.path.clone())
        } else {
            self.variants(uri.clone())?.first().map(<[u8]>::to_vec)
        };
        Ok(match winner {
            Some(winner) => Some(Opened::Path(winner)),
            None => (!Walk::new(self).mounted_below(uri)?.is_empty()).then_some(Opened::VirtualDirectory),
        })
    }

    pub fn open(&self, url: &[u8]) -> Result<Opened> {
        self.read(url, |uri| self.winner(uri))
    }

    /// What `stat()` looks at, and whether a writable root covers it.
    pub fn stat(&self, url: &[u8]) -> Result<(Opened, bool)> {
        self.read(without_dot_entry(url), |uri| Ok(self.winner(uri)?.zip(Some(self.takes_writes(uri)?))))
    }

    /// The link that a URL names, whether or not it leads anywhere. `None` if it names something else.
    pub fn link(&self, url: &[u8]) -> Result<Option<Vec<u8>>> {
        self.read(without_dot_entry(url), |uri| match self.layers(uri)?.entry() {
            Some(entry) if entry.is_link && !uri.only_directory() => Ok(Some(Some(entry.path.clone()))),
            _ => Ok(self.winner(uri)?.map(|_| None)),
        })
    }

    /// The merged content of a directory, with its dot entries.
    pub fn read_directory(&self, url: &[u8]) -> Result<Vec<Vec<u8>>> {
        let directory = self.read(url, |uri| Ok(self.winner(uri)?.map(|_| uri.clone())))?;
        Ok([b".".to_vec(), b"..".to_vec()].into_iter().chain(self.entries(&directory)?).collect())
    }

    /// Every name in a directory, also those that no URI can have and links that lead nowhere.
    pub(super) fn entries(&self, directory: &Uri) -> Result<Vec<Vec<u8>>> {
        let (mut walk, mut entries) = (Walk::with_every_name(self), Vec::new());
        for name in walk.children(directory, false)?.ok_or_else(|| self.no_such_directory(directory))? {
            let (uri, mut paths) = (child(directory, &name), Vec::new());
            self.places(&uri, &mut |place| paths.push(place.path()))?;
            let is_there = |path: &Vec<u8>| !self.fs().is_absent(path) || is_link(self.fs(), path);
            if paths.iter().any(is_there) || !walk.mounted_below(&uri)?.is_empty() {
                entries.push(name);
            }
        }
        Ok(entries)
    }
}

/// A directory iterator asks about its dot entries too.
fn without_dot_entry(url: &[u8]) -> &[u8] {
    url.strip_suffix(b"/.").or_else(|| url.strip_suffix(b"/..")).map_or(url, |rest| &url[..=rest.len()])
}

/// The names to register for `schemes`, if each can be that of a stream wrapper.
pub fn stream_schemes(schemes: &[&[u8]], is_taken: impl Fn(&[u8]) -> bool) -> Result<Vec<Vec<u8>>> {
    let mut names = Vec::new();
    for &given in schemes {
        let name = crate::resource::uri::scheme(given)?;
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
