//! Where a write to a URI goes, and what the overlay has there now. Nothing here changes the disk.

use super::View;
use super::layers::{Layer, Layers};
use super::listing::Walk;
use crate::resource::uri::Uri;
use crate::support::error::{Error, Result, quoted};
use crate::support::fs::Kind;
use rustix::io::Errno;
use std::io;

/// Why a write is not made.
#[derive(Debug, thiserror::Error)]
pub enum WriteError {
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

impl From<Errno> for WriteError {
    fn from(errno: Errno) -> Self {
        Self::Os(errno.into())
    }
}

pub(super) struct Destination {
    pub layers: Layers,
    /// The index of the writable layer with the highest priority.
    best: usize,
    /// What a read finds at the URI. `/acme` counts as a directory even if only `/acme/blog` is mapped.
    pub kind: Option<Kind>,
}

impl Destination {
    pub fn target(&self) -> &Layer {
        &self.layers.all[self.best]
    }
}

impl View<'_> {
    #[inline]
    pub(super) fn takes_writes(&self, uri: &Uri) -> Result<bool> {
        let mut takes_writes = false;
        if self.table.has_writable || self.locator.resource_reader.is_some() {
            self.places(uri, &mut |place| takes_writes |= place.is_writable)?;
        }
        Ok(takes_writes)
    }

    pub(super) fn destination(&self, uri: &Uri) -> Result<Destination, WriteError> {
        let layers = self.layers(uri)?;
        let first = &layers.all[layers.first_writable.ok_or(WriteError::NoWritableRoot)?];
        let best = layers.all.iter().position(|layer| layer.is_writable);
        let best = best.ok_or_else(|| WriteError::Outside(first.path.clone()))?;
        // Directories merge, so one that ranks higher hides nothing.
        let hides = |layer: &&Layer| layer.kind.is_some_and(|kind| kind != Kind::Directory);
        if let Some(higher) = layers.all[..best].iter().find(hides) {
            return Err(WriteError::Hidden(higher.path.clone()));
        }
        let kind = match layers.winner().and_then(|winner| winner.kind) {
            None if !Walk::new(self).mounted_below(uri)?.is_empty() => Some(Kind::Directory),
            kind => kind,
        };
        Ok(Destination { layers, best, kind })
    }
}
