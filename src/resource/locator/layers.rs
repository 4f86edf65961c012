//! What each root has at a URI now, with links shown as links.

use super::View;
use crate::resource::uri::Uri;
use crate::support::error::Result;
use crate::support::fs::{FileSystem, Kind};
use crate::support::path;
use indexmap::IndexMap;

/// One candidate of a URI.
pub(super) struct Layer {
    pub path: Vec<u8>,
    pub root: Vec<u8>,
    /// Its root takes writes, and `open_basedir` allows them.
    pub is_writable: bool,
    /// What the path leads to; `None` if nothing. A link that leads nowhere is `Other` in a writable root, where a
    /// write would follow it. In any other root it hides nothing.
    pub kind: Option<Kind>,
    /// A root is never a link: it is the directory that was mapped.
    pub is_link: bool,
}

/// In order of priority, each path once.
pub(super) struct Layers {
    pub all: Vec<Layer>,
    /// The first path in a writable root, whether or not `open_basedir` allows it.
    pub first_writable: Option<usize>,
}

impl Layers {
    /// What a read gets.
    pub fn winner(&self) -> Option<&Layer> {
        self.all.iter().find(|layer| layer.kind.is_some())
    }

    /// What `lstat()` shows, and what is deleted or renamed.
    ///
    /// A writable link shows even where a directory that ranks higher merges with it. Otherwise a recursive delete
    /// would take the two for one directory, and empty what the link leads to.
    pub fn entry(&self) -> Option<&Layer> {
        let Some(winner) = self.winner() else { return self.all.iter().find(|layer| layer.is_link) };
        let is_directory = |layer: &Layer| layer.kind == Some(Kind::Directory);
        let merged_link = self.all.iter().find(|layer| layer.is_writable && layer.is_link && is_directory(layer));
        Some(merged_link.filter(|_| is_directory(winner)).unwrap_or(winner))
    }
}

/// Whether `path` itself is a link, as far as this caller may know.
pub(super) fn is_link(fs: &dyn FileSystem, path: &[u8]) -> bool {
    fs.is_native(path) && matches!(fs.read_link(path), Ok(Some(_))) && fs.permits(path::parent(path))
}

impl View<'_> {
    pub(super) fn layers(&self, uri: &Uri) -> Result<Layers> {
        let (fs, mut found) = (self.fs(), IndexMap::new());
        self.places(uri, &mut |place| {
            // Nested roots can give one path. It then counts as the writable root's, and is checked on a write.
            let layer = found.entry(place.path()).or_insert_with(|| (place.root.to_vec(), place.is_writable));
            if place.is_writable && !layer.1 {
                *layer = (place.root.to_vec(), true);
            }
        })?;
        let first_writable = found.values().position(|(_, is_writable)| *is_writable);
        let layer = |(path, (root, is_writable)): (Vec<u8>, (Vec<u8>, bool))| {
            let is_link = path != root && is_link(fs, &path);
            let kind = fs.stat(&path).map(|stat| stat.kind).ok().or((is_link && is_writable).then_some(Kind::Other));
            Layer { is_writable: is_writable && (fs.permits(&path) || fs.permits(&root)), kind, is_link, path, root }
        };
        Ok(Layers { all: found.into_iter().map(layer).collect(), first_writable })
    }
}
