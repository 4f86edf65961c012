//! The merged overlay as a tree: what is in a directory, across all roots, aliases and longer prefixes.

use super::aliases::{self, Event};
use super::expand::Provided;
use super::table::Targets;
use super::{RESERVED_SCHEMES, Variants, View, classpath, copy};
use crate::resource::uri::{self, Uri};
use crate::support::error::{Error, Result};
use crate::support::fs::{FsError, Kind, Stat};
use crate::support::{path, prefix};
use foldhash::HashMap;
use indexmap::IndexSet;
use std::collections::BTreeSet;
use std::io::ErrorKind::PermissionDenied;
use std::rc::Rc;

/// Links between directories can multiply the paths through a small tree without any loop.
pub(super) const MOST_NAMES: usize = 1_000_000;

pub type Listing = Vec<(Vec<u8>, Option<Vec<u8>>)>;
/// Candidates, each with the length of its root.
type Candidates = IndexSet<(Vec<u8>, usize)>;
pub type Names = BTreeSet<Vec<u8>>;

/// One walk over the overlay, which looks at each directory once.
pub struct Walk<'a> {
    view: &'a View<'a>,
    directories: HashMap<Vec<u8>, Stat>,
    /// By scheme, if they depend on [`Self::only_file`].
    mount_points: HashMap<Vec<u8>, Rc<Names>>,
    /// Under a theme, the candidates of each name that has been listed: only those whose directory had the name.
    /// Otherwise each name would be looked for again in each theme of a chain.
    listed: HashMap<Vec<u8>, Candidates>,
    names_seen: usize,
    /// Whether it gives the names that a stream URL can have, or only those that a URI can.
    has_every_name: bool,
    /// If set, only the class-map entries that may name this file count as prefixes.
    pub(super) only_file: Option<&'a [u8]>,
}

impl View<'_> {
    /// Each child's name and winning path, sorted by name.
    ///
    /// If only `/acme/blog` is mapped and `/` is listed, the child `acme` has no path.
    pub fn list(&self, uri: &Uri) -> Result<Listing> {
        let mut walk = Walk::new(self);
        let names = walk.children(uri, false)?.ok_or_else(|| self.no_such_directory(uri))?;
        let mut children = Vec::with_capacity(names.len());
        for name in names {
            let uri = child(uri, &name);
            let winner = walk.variants(&uri)?.first().map(<[u8]>::to_vec);
            if winner.is_some() || !walk.mounted_below(&uri)?.is_empty() {
                children.push((name, winner));
            }
        }
        Ok(children)
    }

    pub(super) fn no_such_directory(&self, uri: &Uri) -> Error {
        let directory = Uri::from_parts(uri.scheme(), uri.path(), true);
        match self.why_missing(if uri.is_elsewhere() { uri } else { &directory }) {
            Ok(cause) => Error::missing(uri.encoded().as_bytes(), cause),
            Err(error) => error,
        }
    }

    /// As [`Self::parse`], but `package:/` and `package:name` are directories too.
    pub fn parse_directory(&self, input: &[u8]) -> Result<Uri> {
        Uri::parse(input, self.default_scheme())
    }

    /// As the disk has them now, and without filling the locator's cache with a whole tree.
    pub fn variants_now(&self, uri: &Uri) -> Result<Variants> {
        Ok(Variants::from_joined_where(&self.candidates(uri)?, |path| super::matches(self.fs(), uri, path)))
    }
}

pub fn child(directory: &Uri, name: &[u8]) -> Uri {
    Uri::from_parts(directory.scheme(), &[directory.path(), b"/", name].concat(), false)
}

impl<'a> Walk<'a> {
    pub fn new(view: &'a View<'a>) -> Self {
        Self {
            view,
            directories: HashMap::default(),
            mount_points: HashMap::default(),
            listed: HashMap::default(),
            names_seen: 0,
            has_every_name: false,
            only_file: None,
        }
    }

    pub(super) fn with_every_name(view: &'a View<'a>) -> Self {
        Self { has_every_name: true, ..Self::new(view) }
    }

    fn accepts_name(&self, name: &[u8]) -> bool {
        self.has_every_name || uri::check_name(name).is_ok()
    }

    /// The names in a directory; `None` if `uri` is no directory.
    ///
    /// A walk that descends passes `skip_loops`, to leave out a directory that it has already come through.
    pub fn children(&mut self, uri: &Uri, skip_loops: bool) -> Result<Option<Names>> {
        let mut names = self.mounted_below(uri)?;
        let mut is_directory = !names.is_empty();
        let (mounted, mut listed) =
            (names.clone(), self.lists_every_candidate(uri).then(HashMap::<_, Candidates>::default));
        for (directory, root_length) in self.layers(uri, skip_loops)? {
            if self.directory(&directory)?.is_none() {
                continue;
            } else if skip_loops && self.loops(&directory, root_length) {
                listed = None;
                continue;
            }
            is_directory = true;
            for name in self.names_in(uri, &directory)? {
                if name.starts_with(copy::UNFINISHED.as_bytes()) {
                    continue;
                } else if !self.accepts_name(&name) || uri.key().len() + name.len() >= uri::LONGEST {
                    (self.view.host.left_out)(&path::join(&directory, &name));
                    continue;
                }
                if let Some(listed) = listed.as_mut().filter(|_| !mounted.contains(&name)) {
                    let layers = listed.entry(child(uri, &name).key().to_vec()).or_default();
                    layers.insert((path::join(&directory, &name), root_length));
                }
                names.insert(name);
            }
        }
        self.listed.extend(listed.into_iter().flatten());
        names.retain(|name| self.accepts_name(name));
        self.names_seen += names.len();
        if self.names_seen > MOST_NAMES {
            return Err(Error::failed("walk", uri.key(), format!("the tree has more than {MOST_NAMES} entries")));
        }
        Ok(is_directory.then_some(names))
    }

    /// Whether a child has no candidates but those in the directory's own, unless it has a prefix to itself.
    fn lists_every_candidate(&self, uri: &Uri) -> bool {
        let locator = self.view.locator;
        !locator.lineage.is_empty() && locator.aliases.borrow().is_none() && !RESERVED_SCHEMES.contains(&uri.scheme())
    }

    /// As [`View::variants_now`].
    pub fn variants(&self, uri: &Uri) -> Result<Variants> {
        let Some(layers) = self.listed.get(uri.key()) else { return self.view.variants_now(uri) };
        let joined = bstr::concat(layers.iter().flat_map(|(path, _)| [&path[..], b"\0"]));
        Ok(Variants::from_joined_where(&joined, |path| super::matches(self.view.fs(), uri, path)))
    }

    pub(super) fn layers(&self, uri: &Uri, skip_loops: bool) -> Result<Candidates> {
        if let Some(layers) = self.listed.get(uri.key()) {
            return Ok(layers.clone());
        }
        let mut layers = IndexSet::new();
        self.view.places(uri, &mut |place| {
            if !(skip_loops && place.has_looped) {
                layers.insert((place.path(), place.root.len()));
            }
        })?;
        Ok(layers)
    }

    /// `None` if `path` is no directory. A denied permission is an error, since the path might be one.
    fn directory(&mut self, path: &[u8]) -> Result<Option<Stat>> {
        if let Some(stat) = self.directories.get(path) {
            return Ok(Some(*stat));
        }
        Ok(match self.view.fs().stat(path) {
            Ok(stat) if stat.kind == Kind::Directory => Some(*self.directories.entry(path.to_vec()).or_insert(stat)),
            Err(FsError::Unreadable { cause, .. }) if cause.kind() == PermissionDenied => {
                return Err(Error::failed("list", path, cause));
            }
            _ => None,
        })
    }

    /// A directory that may be read but not entered has names, and yet nothing in it could be found. Only the stream
    /// wrapper lists it, and only under a writable root, where it must behave as a plain directory does.
    fn names_in(&self, uri: &Uri, directory: &[u8]) -> Result<Vec<Vec<u8>>> {
        let fs = self.view.fs();
        let must_enter = fs.is_native(directory) && !(self.has_every_name && self.view.takes_writes(uri)?);
        let entered = if must_enter { fs.stat(&path::join(directory, b".")).map(drop) } else { Ok(()) };
        match entered.and_then(|()| fs.list(directory)) {
            Ok(names) => Ok(names),
            Err(FsError::Absent) => Ok(Vec::new()),
            Err(FsError::Unreadable { cause, .. }) => Err(Error::failed("list", directory, cause)),
        }
    }

    fn loops(&mut self, directory: &[u8], root_length: usize) -> bool {
        let mut id = |path: &[u8]| self.directory(path).ok()??.id;
        let own = id(directory);
        let mut above = prefix::cuts(directory, b'/').map(|cut| cut.max(1));
        own.is_some() && above.any(|cut| (root_length..directory.len()).contains(&cut) && id(&directory[..cut]) == own)
    }

    /// The next segment of each longer prefix, here and wherever an alias leads from here.
    pub fn mounted_below(&mut self, uri: &Uri) -> Result<Names> {
        let mut names = Names::new();
        self.each_mounted(uri, &mut |rest| {
            if let Some(name) = path::segments(rest).next() {
                names.insert(name.to_vec());
            }
        })?;
        Ok(names)
    }

    /// Visits the rest of each such prefix. The aliases on the way are left out, or `/old` → `/` would list `/old/old/…`.
    pub(super) fn each_mounted(&mut self, uri: &Uri, visit: &mut dyn FnMut(&[u8])) -> Result<()> {
        let view = self.view;
        aliases::walk(&view.table, uri, aliases::too_many, &mut |event| {
            let Event::Reached(at) = event else { return Ok(()) };
            if at.has_looped() {
                return Ok(());
            }
            let start = [at.path, b"/"].concat();
            let all = self.mount_points(at.scheme)?;
            let points = all.range(start.clone()..).take_while(|point| point.starts_with(&start));
            let is_new = |point: &&Vec<u8>| {
                !at.chain().any(|alias| {
                    alias.uri.scheme == at.scheme
                        && alias.prefix == *point
                        && !alias.targets.is_some_and(Targets::has_root)
                })
            };
            for point in points.filter(is_new) {
                visit(&point[at.path.len()..]);
            }
            Ok(())
        })
    }

    /// An optimised class map has thousands, so the locator keeps them for all its walks.
    fn mount_points(&mut self, scheme: &[u8]) -> Result<Rc<Names>> {
        let kept = &self.view.locator.mount_points;
        let known = if self.only_file.is_some() {
            self.mount_points.get(scheme).cloned()
        } else {
            kept.borrow().get(scheme).cloned()
        };
        if let Some(points) = known {
            return Ok(points);
        }
        let keys = |table: &super::SchemeTable| -> Vec<Vec<u8>> {
            table.prefixes(scheme).into_iter().flat_map(|prefixes| prefixes.keys().cloned()).collect()
        };
        let mut points: Names = keys(&self.view.table).into_iter().collect();
        points.extend(match self.view.provided(scheme)? {
            Provided::Nothing => Vec::new(),
            Provided::Classpath => self
                .view
                .host
                .classes
                .map(|classes| classpath::mount_points(classes, self.only_file))
                .unwrap_or_default(),
            Provided::Packages(packages) => packages.directories().into_iter().map(|(prefix, _)| prefix).collect(),
            Provided::Resources(resources) => keys(&resources.table),
        });
        points.retain(|point| !self.view.has_only_removed_roots(scheme, point));
        let points = Rc::new(points);
        match self.only_file {
            Some(_) => self.mount_points.insert(scheme.to_vec(), points.clone()),
            // Any scheme can be asked about, and most have none.
            None if points.is_empty() => None,
            None => kept.borrow_mut().insert(scheme.to_vec(), points.clone()),
        };
        Ok(points)
    }
}
