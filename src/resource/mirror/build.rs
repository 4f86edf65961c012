//! Building a mirror: a whole new generation beside the old one, then one rename.

use super::layout::{self, CURRENT, HOME};
use crate::resource::locator::{Target, View, Walk, child};
use crate::resource::uri::Uri;
use crate::support::error::{Error, Result, quoted};
use crate::support::fs::{FileSystem, Kind, os_path};
use crate::support::path;
use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io;
use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};

#[derive(Default)]
struct MirrorPlan {
    schemes: BTreeSet<PathBuf>,
    /// Directories before their content; a link has a target.
    entries: Vec<(PathBuf, Option<PathBuf>)>,
    shards: Vec<Vec<u8>>,
    resources: usize,
}

/// Mirrors `view` in `given`, and returns the number of resources. `progress` is given that number as it grows.
pub fn build(view: &View, given: &[u8], progress: &mut dyn FnMut(usize)) -> Result<usize> {
    let directory = path::absolute(view.fs(), "mirror", given)?;
    if !directory.starts_with(b"/") || !view.fs().permits(&directory) {
        return Err(Error::invalid("mirror", &directory, "it must be a local directory within open_basedir"));
    }
    let (real, mut schemes) = (path::canonical(&directory), BTreeSet::new());
    for mapping in view.mappings()? {
        let root = match &mapping.target {
            Target::Path(root) => Some(root.clone()),
            Target::Alias(alias) => (alias.scheme() == b"file").then(|| path::join(b"/", alias.path())),
        };
        if let Some(root) = root.filter(|root| path::below(&path::canonical(root), &real).is_some()) {
            let cause = format!("it lies inside {}, a mapped root of {}", quoted(&root), mapping.at.encoded());
            return Err(Error::invalid("mirror", &directory, cause));
        }
        schemes.insert(mapping.at.scheme().to_vec());
    }
    // A class map alone makes no mapping.
    schemes.insert(b"classpath".to_vec());
    check_ownership(view.fs(), &directory)?;
    let plan = plan(view, &schemes, progress)?;
    publish(&plan, os_path(&directory), &layout::format(view.default_scheme()))
        .map_err(|error| Error::failed("build the mirror", &directory, error))?;
    Ok(plan.resources)
}

fn check_ownership(fs: &dyn FileSystem, directory: &[u8]) -> Result<()> {
    let refuse = |cause| Err(Error::invalid("mirror", directory, cause));
    let is_ours = || fs::symlink_metadata(os_path(directory).join(HOME)).is_ok_and(|home| home.is_dir());
    match fs.list(directory) {
        Err(_) if fs.read_link(directory).is_ok() => refuse("it is not a readable directory"),
        Ok(names) if !names.is_empty() && !is_ours() => refuse("it is not empty, and not a mirror"),
        _ => match layout::read(fs, directory, layout::FORMAT) {
            // An empty file is what a power failure leaves of one just written.
            Ok(format) if !format.is_empty() => layout::parse_format(directory, &format).map(drop),
            _ => Ok(()),
        },
    }
}

fn plan(view: &View, schemes: &BTreeSet<Vec<u8>>, progress: &mut dyn FnMut(usize)) -> Result<MirrorPlan> {
    let mut plan = MirrorPlan { shards: vec![Vec::new(); layout::SHARDS], ..MirrorPlan::default() };
    let mut walk = Walk::new(view);
    // Each URI goes with whether it has a place in the tree: what lies in a directory that a file overrides has none.
    let mut pending: Vec<_> = schemes.iter().map(|scheme| (Uri::from_parts(scheme, b"", true), true)).collect();
    while let Some((uri, has_place)) = pending.pop() {
        let (variants, children) = (walk.variants(&uri)?, walk.children(&uri, true)?);
        if !variants.is_empty() {
            let key = layout::key(&uri);
            layout::push_record(&mut plan.shards[layout::shard(&key)], &key, variants.joined());
            plan.resources += 1;
            progress(plan.resources);
        } else if children.is_none() {
            continue;
        }
        let link = variants.first().filter(|winner| !view.fs().is(Kind::Directory, winner));
        if has_place {
            let place = os_path(&path::join(uri.scheme(), uri.path())).to_owned();
            plan.schemes.insert(os_path(uri.scheme()).to_owned());
            plan.entries.push((place, link.map(|winner| os_path(winner).to_owned())));
        }
        pending.extend(children.iter().flatten().map(|name| (child(&uri, name), has_place && link.is_none())));
    }
    Ok(plan)
}

fn publish(plan: &MirrorPlan, directory: &Path, format: &str) -> io::Result<()> {
    let home = directory.join(HOME);
    fs::create_dir_all(&home)?;
    // Held until this function returns, or the process dies.
    let lock = File::open(&home)?;
    lock.lock()?;

    let through_current = |scheme: &Path| Path::new(HOME).join(CURRENT).join(scheme);
    let is_scheme_link = |name: &Path| fs::read_link(directory.join(name)).is_ok_and(|to| to == through_current(name));
    let unlinked: Vec<_> = plan.schemes.iter().filter(|scheme| !is_scheme_link(scheme)).collect();
    if let Some(taken) = unlinked.iter().find(|scheme| directory.join(scheme).symlink_metadata().is_ok()) {
        return Err(io::Error::other(format!("\"{}\" in it is not part of the mirror", taken.display())));
    }

    // The generation in use stays for readers that are inside it. Removal never follows a link.
    let in_use = fs::read_link(home.join(CURRENT)).ok();
    for entry in fs::read_dir(&home)? {
        let entry = entry?;
        if entry.file_name() != CURRENT && in_use.as_deref() != Some(entry.file_name().as_ref()) {
            if entry.file_type()?.is_dir() { fs::remove_dir_all(entry.path()) } else { fs::remove_file(entry.path()) }?;
        }
    }
    let number = in_use.and_then(|name| name.to_str()?.parse::<u64>().ok()).unwrap_or(0).wrapping_add(1);
    write_generation(plan, &home.join(number.to_string()), format)?;

    for scheme in unlinked {
        symlink(through_current(scheme), directory.join(scheme))?;
    }
    symlink(number.to_string(), home.join("next"))?;
    fs::rename(home.join("next"), home.join(CURRENT))?;

    for entry in fs::read_dir(directory)? {
        let name = PathBuf::from(entry?.file_name());
        if is_scheme_link(&name) && !plan.schemes.contains(&name) {
            fs::remove_file(directory.join(name))?;
        }
    }
    Ok(())
}

fn write_generation(plan: &MirrorPlan, generation: &Path, format: &str) -> io::Result<()> {
    fs::create_dir_all(generation.join(layout::INDEX))?;
    for (place, winner) in &plan.entries {
        match winner {
            Some(winner) => symlink(winner, generation.join(place))?,
            None => fs::create_dir(generation.join(place))?,
        }
    }
    for (shard, records) in plan.shards.iter().enumerate() {
        fs::write(generation.join(layout::shard_file(shard)), records)?;
    }
    fs::write(generation.join(layout::FORMAT), format)
}
