//! Where a write to a URI goes, and what the overlay has there now. Nothing here changes the disk.

use super::View;
use super::listing::Walk;
use super::table::Target;
use crate::error::{Error, Result, quoted};
use crate::fs::Kind;
use crate::path;
use crate::uri::Uri;
use rustix::io::Errno;
use std::io;

/// Why a write is not made.
#[derive(Debug, thiserror::Error)]
pub enum Refusal {
    #[error("the stream wrapper is read-only")]
    NoWritableRoot,
    #[error("{} ranks higher and is read-only, so no one would see the change", quoted(.0))]
    Hidden(Vec<u8>),
    #[error("{} is in a read-only root", quoted(.0))]
    ReadOnly(Vec<u8>),
    #[error("{} is outside open_basedir", quoted(.0))]
    Outside(Vec<u8>),
    #[error("{}", .0.to_string().split(" (os error").next().unwrap_or_default())]
    Os(#[from] io::Error),
    #[error(transparent)]
    Core(#[from] Error),
}

impl From<Errno> for Refusal {
    fn from(errno: Errno) -> Self {
        Self::Os(errno.into())
    }
}

/// One candidate of a URI.
pub(super) struct Layer {
    pub path: Vec<u8>,
    pub root: Vec<u8>,
    pub is_writable: bool,
    /// `None` if nothing is there. A link that leads nowhere is `Other`, where it can be removed.
    pub kind: Option<Kind>,
}

pub(super) struct Destination {
    /// In order of priority, each path once.
    pub layers: Vec<Layer>,
    /// Which of them is the best-ranked writable one.
    best: usize,
    /// What the overlay shows, which may be a directory that only leads to a longer prefix.
    pub kind: Option<Kind>,
}

impl Destination {
    pub fn target(&self) -> &Layer {
        &self.layers[self.best]
    }

    pub fn winner(&self) -> Option<&Layer> {
        self.layers.iter().find(|layer| layer.kind.is_some())
    }
}

impl View<'_> {
    #[inline]
    pub(super) fn takes_writes(&self, uri: &Uri) -> Result<bool> {
        let mut takes_writes = false;
        if self.table.has_writable || self.locator.vendor_directory.is_some() {
            self.places(uri, &mut |place| takes_writes |= place.is_writable)?;
        }
        Ok(takes_writes)
    }

    /// The path that a write would go to. It need not exist.
    pub fn find_writable(&self, input: &[u8]) -> Result<Vec<u8>> {
        let destination = self.destination(&self.parse(input)?);
        match destination
            .and_then(|found| self.guard(&found, &found.target().path).map(|()| found.target().path.clone()))
        {
            Ok(path) => Ok(path),
            Err(Refusal::Core(error)) => Err(error),
            Err(Refusal::NoWritableRoot) => Err(Error::missing(input, "no writable root covers it")),
            Err(refusal) => Err(Error::missing(input, refusal)),
        }
    }

    pub(super) fn destination(&self, uri: &Uri) -> Result<Destination, Refusal> {
        let (fs, mut found) = (self.fs(), indexmap::IndexMap::new());
        self.places(uri, &mut |place| {
            found.entry(place.path()).or_insert((place.root.to_vec(), false)).1 |= place.is_writable
        })?;
        let first = found.iter().find(|(_, (_, is_writable))| *is_writable).ok_or(Refusal::NoWritableRoot)?.0.clone();
        let layer = |(path, (root, is_writable)): (Vec<u8>, (Vec<u8>, bool))| {
            let is_link = || is_writable && matches!(fs.read_link(&path), Ok(Some(_)));
            let kind = fs.stat(&path).map(|stat| stat.kind).ok().or_else(|| is_link().then_some(Kind::Other));
            Layer { is_writable: is_writable && (fs.permits(&path) || fs.permits(&root)), kind, path, root }
        };
        let layers: Vec<_> = found.into_iter().map(layer).collect();
        let best = layers.iter().position(|layer| layer.is_writable).ok_or(Refusal::Outside(first))?;
        // Directories merge, so one that ranks higher hides nothing.
        if let Some(higher) = layers[..best].iter().find(|layer| layer.kind.is_some_and(|kind| kind != Kind::Directory))
        {
            return Err(Refusal::Hidden(higher.path.clone()));
        }
        let kind = match layers.iter().find_map(|layer| layer.kind) {
            None if !Walk::new(self).mounted_below(uri)?.is_empty() => Some(Kind::Directory),
            kind => kind,
        };
        Ok(Destination { layers, best, kind })
    }

    /// Refuses a path that links or nesting lead into a read-only root, or out of `open_basedir`.
    ///
    /// The deepest root around it decides. A link that leaves the writable roots is held against every scheme's
    /// roots, except the packages' own directories, which hold everything.
    pub(super) fn guard(&self, destination: &Destination, path: &[u8]) -> Result<(), Refusal> {
        let real = path::canonical(path);
        let depth = |root: &[u8]| {
            Some(path::canonical(root)).filter(|root| path::below(root, &real).is_some()).map(|root| root.len())
        };
        let deepest = |wanted| {
            destination
                .layers
                .iter()
                .filter(|layer| layer.is_writable == wanted)
                .filter_map(|layer| depth(&layer.root))
                .max()
        };
        let is_read_only = match deepest(true) {
            _ if !self.fs().permits(path) => return Err(Refusal::Outside(real)),
            Some(writable) => deepest(false) > Some(writable),
            None => {
                let mut roots = Vec::new();
                for mapping in self.mappings()?.iter().filter(|mapping| mapping.at.scheme() != b"composer") {
                    let Target::Path(root) = &mapping.target else { continue };
                    let Some(depth) = depth(root) else { continue };
                    self.places(&mapping.at, &mut |place| {
                        roots.extend((place.root == root).then_some((depth, place.is_writable)))
                    })?;
                }
                roots.into_iter().max().is_some_and(|(_, is_writable)| !is_writable)
            }
        };
        if is_read_only { Err(Refusal::ReadOnly(real)) } else { Ok(()) }
    }
}
