//! Finding the root package that a vendor directory belongs to.

use super::config::manifest_name;
use super::generated::{file_of, script};
use super::package::Package;
use crate::support::cache::Disk;
use crate::support::error::Result;
use crate::support::path;
use std::rc::Rc;

type Root = (Vec<u8>, Option<Vec<u8>>);

/// The directory of the root package, and its name if that is recorded.
///
/// `installed.php` has both since Composer 2.1. Before that, and after a dump alone, there is only `$baseDir`.
fn root_of(disk: Disk, vendor_directory: &[u8]) -> Result<Rc<Root>> {
    let mut failure = None;
    for name in ["installed", "autoload_psr4"] {
        let file = file_of(vendor_directory, name);
        let found = disk.parsed(&[&file], || {
            let script = script(disk, vendor_directory, name)?;
            let field = |key| script.value.get("root")?.get(key)?.text();
            let directory = field("install_path").or(script.variables.get(&b"$baseDir"[..]).map(Vec::as_slice));
            let directory = directory.map(|given| path::absolute(disk.fs, "install path", given)).transpose()?;
            Ok((directory.map(|directory| Rc::new((directory, field("name").map(<[u8]>::to_vec)))), path::LONGEST))
        });
        match found.map(Rc::unwrap_or_clone) {
            Ok(Some(found)) => return Ok(found),
            Err(error) if !disk.fs.is_absent(&file) => _ = failure.get_or_insert(error),
            _ => {}
        }
    }
    match failure {
        Some(error) => Err(error),
        None => Ok(Rc::new((path::parent(vendor_directory).to_vec(), None))),
    }
}

/// The directory of a vendor directory's root package, and the file that is its composer.json.
///
/// In an application the `COMPOSER` variable may be meant for another project, or mean something else altogether.
pub fn root_package(disk: Disk, vendor_directory: &[u8]) -> Result<(Vec<u8>, Vec<u8>)> {
    let (directory, name) = Rc::unwrap_or_clone(root_of(disk, vendor_directory)?);
    let (usual, named) = (path::join(&directory, b"composer.json"), path::against(&directory, &manifest_name(disk.fs)));
    let is_this_one = || {
        let found =
            disk.parsed(&[&named], || Ok((Package::root(disk, &directory, named.clone())?.name, path::LONGEST)));
        found.is_ok_and(|found| name.is_none_or(|name| name.eq_ignore_ascii_case(found.as_bytes())))
    };
    let file = if named != usual && is_this_one() { named } else { usual };
    Ok((directory, file))
}
