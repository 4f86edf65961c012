//! The `composer:` scheme, and the resources that packages declare in `extra.locator`.

use super::{Package, generated, installed_packages, strings};
use crate::cache::Disk;
use crate::error::{Error, Result, quoted};
use crate::fs::FileSystem;
use crate::locator::{Table, Target};
use crate::path;
use crate::uri::{self, Uri};
use serde_json::Value;
use std::rc::Rc;

const RESERVED: [&[u8]; 4] = [b"file", b"classpath", b"composer", b"package"];

#[derive(Default)]
pub struct Resources {
    /// The root package's entries, then each dependency's.
    pub table: Table,
    weight: usize,
}

impl Resources {
    pub fn load(disk: Disk, vendor_directory: &[u8]) -> Result<Rc<Self>> {
        let root = root_directory(disk, vendor_directory)?;
        let files = [path::join(&root, b"composer.json"), path::join(vendor_directory, b"composer/installed.json")];
        disk.parsed(&[&files[0], &files[1]], || {
            let mut resources = Self::default();
            // A deployment may leave the root's composer.json out.
            let root = disk.fs.exists(&files[0]).then(|| Package::root(disk, &root)).transpose()?;
            for package in root.into_iter().chain(installed_packages(disk, vendor_directory)?) {
                let blame =
                    |cause| Error::config(&package.manifest_file(), format!("package {}: {cause}", package.name));
                resources.add_package(disk.fs, &package).map_err(blame)?;
            }
            let weight = resources.weight;
            Ok((resources, weight))
        })
    }

    fn add_package(&mut self, fs: &dyn FileSystem, package: &Package) -> Result<(), String> {
        let own_prefix = uri::prefix(package.name.as_bytes()).map_err(|error| error.to_string())?;
        self.add(b"composer", &own_prefix, vec![package.directory.clone()]);
        let entries = match &package.manifest.extra["locator"] {
            Value::Object(entries) => entries,
            Value::Null => return Ok(()),
            // PHP writes an empty object as an empty list.
            Value::Array(items) if items.is_empty() => return Ok(()),
            _ => return Err("extra.locator must be an object, as in {\"view\": \"resources/views\"}".into()),
        };
        for (key, value) in entries {
            let blame = |cause: String| format!("extra.locator entry {}: {cause}", quoted(key.as_bytes()));
            let at = mount_point(key, &own_prefix).map_err(blame)?;
            let relative =
                strings(value).ok_or_else(|| blame("the value must be a directory or a list of them".into()))?;
            let roots = relative.iter().map(|relative| root(fs, package, relative)).collect::<Result<_, _>>();
            self.add(at.scheme(), at.path(), roots.map_err(blame)?);
        }
        Ok(())
    }

    fn add(&mut self, scheme: &[u8], prefix: &[u8], roots: Vec<Vec<u8>>) {
        self.weight += 400 + prefix.len() + roots.iter().map(Vec::len).sum::<usize>();
        self.table.add(scheme.to_vec(), prefix.to_vec(), roots.into_iter().map(Target::Path).collect(), false);
    }
}

/// A key is a scheme, which the package's name then follows, or a full prefix.
fn mount_point(key: &str, own_prefix: &[u8]) -> Result<Uri, String> {
    let at = match key.contains(':') {
        true => Uri::parse(key.as_bytes(), None),
        false => uri::scheme(key.as_bytes()).map(|scheme| Uri::from_parts(&scheme, own_prefix, true)),
    };
    match at.map_err(|error| error.to_string())? {
        at if RESERVED.contains(&at.scheme()) => Err(format!("the scheme {} is reserved", quoted(at.scheme()))),
        at => Ok(at),
    }
}

/// The application may map any local directory; a dependency only its own.
fn root(fs: &dyn FileSystem, package: &Package, relative: &str) -> Result<Vec<u8>, String> {
    let given = if relative.is_empty() { Vec::new() } else { path::against(&package.directory, relative.as_bytes()) };
    let root = path::absolute(fs, "directory", &given).map_err(|error| error.to_string())?;
    match path::below(&package.directory, &root) {
        _ if relative.contains('\\') => Err("separate directories with a slash, not a backslash".into()),
        Some(_) => Ok(root),
        None if package.is_root && path::is_local(&root) => Ok(root),
        None => Err(format!("{} lies outside the package", quoted(relative.as_bytes()))),
    }
}

/// Only `installed.php` records where the root package is, when `vendor-dir` is not the default.
fn root_directory(disk: Disk, vendor_directory: &[u8]) -> Result<Vec<u8>> {
    let (file, default) = (path::join(vendor_directory, b"composer/installed.php"), path::parent(vendor_directory));
    if !disk.fs.exists(&file) {
        return Ok(default.to_vec());
    }
    let directory = disk.parsed(&[&file], || {
        let data = generated::data(disk, &file)?;
        let recorded = data.get("root").and_then(|root| root.get("install_path")?.text());
        Ok((path::absolute(disk.fs, "install path", recorded.unwrap_or(default))?, path::LONGEST))
    });
    directory.map(Rc::unwrap_or_clone)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fs::FakeFileSystem;

    fn load(entry: &str) -> Result<Rc<Resources>> {
        let fs = FakeFileSystem::default();
        let package = format!(r#"{{"name": "acme/blog", "install-path": "../b", "extra": {{"locator": {entry}}}}}"#);
        fs.write("/p/vendor/composer/installed.json", &format!(r#"{{"packages": [{package}]}}"#));
        Resources::load(fs.disk(), b"/p/vendor")
    }

    #[test]
    fn a_bad_entry_names_its_package() {
        assert!(load(r#"{"view": ["a", "b"], "view:/x/": "."}"#).is_ok());
        for entry in ["3", r#"{"view": 3}"#, r#"{"1x": "a"}"#, r#"{"file": "a"}"#, r#"{"v": "../x"}"#, r#"{"v": ""}"#] {
            let message = load(entry).err().unwrap().to_string();
            assert!(message.starts_with("/p/vendor/b/composer.json: package acme/blog: "), "{message}");
        }
    }
}
