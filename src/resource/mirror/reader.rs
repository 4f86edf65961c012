//! Answering from a mirror.

use super::layout;
use crate::resource::locator::{self, Answers, Variants};
use crate::resource::uri::Uri;
use crate::support::cache::Bounded;
use crate::support::error::{Error, Result, shown};
use crate::support::fs::FileSystem;
use crate::support::path;
use std::cell::RefCell;

pub struct Mirror {
    directory: Vec<u8>,
    default_scheme: Option<Vec<u8>>,
    answers: Answers,
    /// Winners read from a link alone. Each stays first among its variants, whatever is rebuilt meanwhile (§1.4).
    winners: RefCell<Bounded<Vec<u8>, { 32 << 20 }>>,
}

impl Mirror {
    pub fn open(fs: &dyn FileSystem, given: &[u8]) -> Result<Self> {
        let directory = path::absolute(fs, "mirror", given)?;
        let no_mirror =
            |error| Error::invalid("mirror", &directory, format!("there is no finished mirror here: {error}"));
        let format = layout::read(fs, &directory, layout::FORMAT).map_err(no_mirror)?;
        let default_scheme = layout::parse_format(&directory, &format)?;
        Ok(Self { directory, default_scheme, answers: Answers::default(), winners: RefCell::default() })
    }

    pub fn find(&self, fs: &dyn FileSystem, input: &[u8]) -> Result<Vec<u8>> {
        let uri = locator::parse_resource(input, self.default_scheme.as_deref())?;
        if let Some(winner) = self.winners.borrow().get(uri.key()) {
            return Ok(winner.clone());
        }
        if let Some(winner) = self.winner_by_link(fs, &uri) {
            self.winners.borrow_mut().insert(uri.key(), winner.clone(), winner.len());
            return Ok(winner);
        }
        self.variants(fs, input)?.first().map(<[u8]>::to_vec).ok_or_else(|| match uri.scheme() {
            b"file" => Error::missing(input, "there is no such file on this machine"),
            _ => Error::missing(input, format!("tried the mirror, at {}", shown(&self.link(&uri)))),
        })
    }

    pub fn variants(&self, fs: &dyn FileSystem, input: &[u8]) -> Result<Variants> {
        let uri = locator::parse_resource(input, self.default_scheme.as_deref())?;
        self.answers.get_or_find(uri, |uri| {
            let winner = self.winners.borrow().get(uri.key()).cloned();
            let mut joined = Vec::new();
            if let Some(winner) = &winner {
                joined.extend_from_slice(winner);
                joined.push(0);
            }
            joined.extend(self.paths_in_index(fs, uri)?);
            let holds = |path: &[u8]| {
                winner.as_deref() == Some(path) || (path::is_local(path) && locator::matches(fs, uri, path))
            };
            Ok(Variants::from_joined_where(&joined, holds))
        })
    }

    fn link(&self, uri: &Uri) -> Vec<u8> {
        path::join(&path::join(&self.directory, uri.scheme()), uri.path())
    }

    /// The fast path, which reads one link. Directories, and files that have gone since, are left to the index.
    fn winner_by_link(&self, fs: &dyn FileSystem, uri: &Uri) -> Option<Vec<u8>> {
        if uri.scheme() == b"file" || uri.only_directory() || self.answers.get(uri).is_some() {
            return None;
        }
        let link = self.link(uri);
        fs.read_link(&link)
            .ok()?
            .filter(|_| fs.permits(&link))
            .filter(|winner| path::is_local(winner) && fs.exists(winner))
    }

    fn paths_in_index(&self, fs: &dyn FileSystem, uri: &Uri) -> Result<Vec<u8>> {
        if uri.scheme() == b"file" {
            return Ok(if uri.is_elsewhere() {
                Vec::new()
            } else {
                [&path::join(b"/", uri.path()), &b"\0"[..]].concat()
            });
        }
        let key = layout::key(uri);
        let shard = layout::read(fs, &self.directory, &layout::shard_file(layout::shard(&key)));
        let shard = shard.map_err(|error| Error::failed("read the mirror", &self.directory, error))?;
        Ok(layout::find_record(&shard, &key).unwrap_or_default().to_vec())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::support::fs::FakeFileSystem;

    #[test]
    fn a_damaged_index_yields_no_path_that_is_not_local() {
        let fs = FakeFileSystem::with(&["/y", "/z"]);
        fs.write("/m/.locator-mirror/current/.format", "locator-mirror 1\n");
        fs.write(
            &format!("/m/.locator-mirror/current/{}", layout::shard_file(layout::shard(b"v:/a"))),
            "v:/a\0y\0/z\0\0",
        );
        assert_eq!(Mirror::open(&fs, b"/m").unwrap().find(&fs, b"v:/a").unwrap(), b"/z");
    }
}
