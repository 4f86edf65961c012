//! What `vendor/autoload.php` would set up, from the files that Composer generated.

use super::json::LIMIT_MIB;
use crate::autoload::{Mappings, Rules, Standard};
use crate::support::cache::Disk;
use crate::support::error::Result;
use crate::support::path;
use crate::syntax::{self, Data, Script};
use bstr::ByteSlice;
use std::cell::OnceCell;

pub struct Generated {
    pub rules: Rules,
    /// The `files` entries in order, each with the identifier under which it runs once in a request.
    pub files: Vec<(Vec<u8>, Vec<u8>)>,
    /// What `include-path` puts before PHP's own.
    pub include_paths: Vec<Vec<u8>>,
    /// Whether the root package's `target-dir` has a loader of its own.
    pub has_target_loader: bool,
}

pub fn file_of(vendor_directory: &[u8], name: &str) -> Vec<u8> {
    path::join(vendor_directory, format!("composer/{name}.php").as_bytes())
}

pub(super) fn script(disk: Disk, vendor_directory: &[u8], name: &str) -> Result<Script> {
    let file = file_of(vendor_directory, name);
    syntax::evaluate(&disk.read_config(&file, LIMIT_MIB)?, &file)
}

fn paths(list: &Data) -> Vec<Vec<u8>> {
    list.items().iter().filter_map(|(_, path)| path.text()).map(spelled).collect()
}

/// Removes `..` by the text alone. That is safe, because Composer computed these paths with links resolved.
fn spelled(path: &[u8]) -> Vec<u8> {
    if path::is_absolute(path) { path::without_dots(path) } else { path.to_vec() }
}

impl Generated {
    /// `autoload_static.php` is what PHP runs. The separate files, which say the same, serve where it cannot be read.
    pub fn read(disk: Disk, vendor_directory: &[u8]) -> Result<Self> {
        Self::read_reusing(disk, vendor_directory, None)
    }

    /// As [`Self::read`]. A caller that has the [words](syntax::words) of `autoload_real.php` passes them as `setup`.
    pub fn read_reusing(disk: Disk, vendor_directory: &[u8], setup: Option<Vec<u8>>) -> Result<Self> {
        let has = |name: &str| !disk.fs.is_absent(&file_of(vendor_directory, name));
        let separate = |name: &str| script(disk, vendor_directory, name).map(|script| script.value);
        let optional = |name: &str| if has(name) { separate(name) } else { Ok(Data::Scalar) };
        let mut rules = Rules::default();
        let mut add = |standard, prefixes: &Data| {
            for (prefix, list) in prefixes.items() {
                rules.add(standard, prefix.clone(), paths(list), false);
            }
        };
        let (class_map, files) = match script(disk, vendor_directory, "autoload_static") {
            Ok(Script { value: mut properties, .. }) => {
                let mut take = |name| properties.take(name).unwrap_or(Data::Scalar);
                add(Standard::Psr4, &take("prefixDirsPsr4"));
                for (_, by_initial) in take("prefixesPsr0").items() {
                    add(Standard::Psr0, by_initial);
                }
                add(Standard::Psr4, &Data::Items(vec![(Vec::new(), take("fallbackDirsPsr4"))]));
                add(Standard::Psr0, &Data::Items(vec![(Vec::new(), take("fallbackDirsPsr0"))]));
                (take("classMap"), take("files"))
            }
            Err(error) if !has("autoload_psr4") => return Err(error),
            Err(_) => {
                add(Standard::Psr4, &separate("autoload_psr4")?);
                add(Standard::Psr0, &separate("autoload_namespaces")?);
                (separate("autoload_classmap")?, optional("autoload_files")?)
            }
        };
        for (class, file) in class_map.items() {
            rules.map_class(class.clone(), file.text().map(spelled));
        }
        let files = files.items().iter().filter_map(|(id, file)| Some((id.clone(), spelled(file.text()?)))).collect();

        // The file is read in either case, so that the limit on its size holds for every caller.
        let setup_code = disk.read_config(&file_of(vendor_directory, "autoload_real"), LIMIT_MIB)?;
        let setup = setup.unwrap_or_else(|| syntax::words(&setup_code));
        rules.vendor_directory = Some(vendor_directory.to_vec());
        rules.authoritative = setup.contains_str("setclassmapauthoritative ( true )");
        rules.include_path = setup.contains_str("setuseincludepath ( true )");
        let include_paths =
            if setup.contains_str("include_paths.php") { paths(&optional("include_paths")?) } else { Vec::new() };
        Ok(Self { rules, files, include_paths, has_target_loader: setup.contains_str("function autoload (") })
    }
}

/// For the loaders of Composer 1, which do not know their vendor directory: their paths all start from it.
pub fn vendor_directory_of(mappings: &dyn Mappings) -> Option<Vec<u8>> {
    let found = OnceCell::new();
    let mut look = |_: &[u8], path: &[u8]| {
        if found.get().is_none()
            && let Some(end) = path.find(b"/composer/../")
        {
            found.get_or_init(|| path[..end].to_vec());
        }
    };
    for standard in [Standard::Psr4, Standard::Psr0] {
        mappings.each_rule(standard, &mut look);
    }
    // With `locator.vendor_ttl` each request asks, and a class map has thousands of entries.
    if found.get().is_none() {
        mappings.each_mapped(&mut look);
    }
    found.into_inner()
}

/// The directory, name and version of each dependency in `installed.php`, for where `installed.json` was not shipped.
pub fn versions(disk: Disk, vendor_directory: &[u8]) -> Vec<(Vec<u8>, String, Option<String>)> {
    let data = script(disk, vendor_directory, "installed").map_or(Data::Scalar, |script| script.value);
    let root = data.get("root").and_then(|root| root.get("name")?.text());
    let text = |bytes: &[u8]| bytes.to_str_lossy().into_owned();
    let describe = |(name, entry): &(Vec<u8>, Data)| {
        let version = entry.get("pretty_version").and_then(Data::text).map(text);
        Some((spelled(entry.get("install_path")?.text()?), text(name), version)).filter(|_| Some(&name[..]) != root)
    };
    data.get("versions").into_iter().flat_map(Data::items).filter_map(describe).collect()
}
