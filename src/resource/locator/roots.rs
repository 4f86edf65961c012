//! Keeping writes out of read-only roots, however links and nesting lead there.

use super::View;
use super::destination::{Destination, WriteError};
use super::place::RealRoot;
use super::table::Target;
use crate::support::error::Result;
use crate::support::fs::Kind;
use crate::support::{path, prefix};
use foldhash::HashMap;
use std::rc::Rc;

impl View<'_> {
    /// Refuses a path that lies in a read-only root of any scheme or prefix, or outside `open_basedir`.
    ///
    /// The deepest root around the real path decides, and of two roots in one place the writable one. A package's own
    /// directory counts only inside a writable root, or no link could lead anywhere in the project.
    pub(super) fn check_path_is_writable(&self, destination: &Destination, path: &[u8]) -> Result<(), WriteError> {
        let real = path::canonical(path);
        if !self.fs().permits(path) {
            return Err(WriteError::Outside(real));
        }
        let (own, all) = (own_roots(destination), self.real_roots()?);
        let around =
            || own.iter().chain(all.iter()).filter(|root| !root.is_link && path::below(&root.path, &real).is_some());
        let is_in_writable = around().any(|root| root.is_writable);
        let deepest = around()
            .filter(|root| is_in_writable || !root.is_package)
            .max_by_key(|root| (root.path.len(), root.is_writable));
        if deepest.is_some_and(|root| !root.is_writable) { Err(WriteError::ReadOnly(real)) } else { Ok(()) }
    }

    /// Refuses to delete, rename or replace an entry that is, or holds, a read-only root or a link on the way to one.
    pub(super) fn check_holds_no_read_only_root(
        &self,
        destination: &Destination,
        entry: &[u8],
    ) -> Result<(), WriteError> {
        let real = path::join(&path::canonical(path::parent(entry)), path::name(entry));
        let (own, all) = (own_roots(destination), self.real_roots()?);
        let inside = || own.iter().chain(all.iter()).filter(|root| path::below(&real, &root.path).is_some());
        let is_also_writable = |root: &RealRoot| inside().any(|other| other.is_writable && other.path == root.path);
        match inside().find(|root| !is_also_writable(root)) {
            Some(root) => Err(WriteError::ReadOnly(root.path.clone())),
            None => Ok(()),
        }
    }

    /// The roots of all schemes, with links resolved. They are kept until the mappings change or the cache is cleared.
    fn real_roots(&self) -> Result<Rc<[RealRoot]>> {
        if let Some(roots) = self.locator.real_roots.borrow().clone() {
            return Ok(roots);
        }
        let (mut roots, mut links) = (Vec::new(), HashMap::default());
        let mut given = Vec::new();
        for mapping in self.mappings()? {
            let (is_writable, is_package) = (self.is_writable(&mapping)?, mapping.at.scheme() == b"composer");
            if let Target::Path(root) = mapping.target {
                given.push((root, is_writable, is_package));
            }
        }
        // A theme is read-only whether it is selected or not.
        given.extend(self.themes()?.into_values().map(|theme| (theme.directory, false, false)));
        for (root, is_writable, is_package) in given {
            let (Some(root), mut passed) = (self.on_disk(&root), Vec::new()) else { continue };
            // Roots share most of their parent directories, so each link is read once.
            let read_link = |at: &[u8]| {
                let target = links.entry(at.to_vec()).or_insert_with(|| self.fs().read_link(at).ok().flatten());
                passed.extend((target.is_some() && !is_writable).then(|| at.to_vec()));
                Ok(target.clone())
            };
            let real = path::real(root, read_link).ok().map(|path| (path, false));
            for (path, is_link) in real.into_iter().chain(passed.into_iter().map(|link| (link, true))) {
                roots.push(RealRoot { path, is_writable, is_package, is_link });
            }
        }
        Ok(self.locator.real_roots.borrow_mut().insert(roots.into()).clone())
    }

    /// The root itself, or the archive that it lies in.
    fn on_disk<'a>(&self, root: &'a [u8]) -> Option<&'a [u8]> {
        let Some(inner) = root.strip_prefix(b"phar://") else { return root.starts_with(b"/").then_some(root) };
        let mut starts = [inner.len()].into_iter().chain(prefix::cuts(inner, b'/')).map(|end| &inner[..end]);
        starts.find(|start| self.fs().is(Kind::File, start))
    }
}

/// The roots of the URI itself are resolved for each write.
fn own_roots(destination: &Destination) -> Vec<RealRoot> {
    let real = |layer: &super::layers::Layer| RealRoot {
        path: path::canonical(&layer.root),
        is_writable: layer.is_writable,
        is_package: false,
        is_link: false,
    };
    destination.layers.all.iter().map(real).collect()
}
