//! Reading the `composer:` scheme, and the resources that packages declare in `extra.locator`.

use super::package::{Installed, Package};
use super::root::root_package;
use crate::resource::locator::{DeclaredResources, RESERVED_SCHEMES, ResourceReader, Theme, check_theme_name};
use crate::resource::uri::{self, Uri};
use crate::support::cache::Disk;
use crate::support::error::{Result, quoted};
use crate::support::fs::FileSystem;
use crate::support::path;
use serde_json::Value;
use std::rc::Rc;

/// Lets a locator serve the project that is installed in `vendor_directory`. Nothing is read until a lookup needs it.
pub fn resource_reader(vendor_directory: Vec<u8>) -> ResourceReader {
    ResourceReader { vendor_directory, read: read_resources }
}

fn read_resources(disk: Disk, vendor_directory: &[u8]) -> Result<Rc<DeclaredResources>> {
    let (directory, manifest_file) = root_package(disk, vendor_directory)?;
    disk.parsed(&[&manifest_file, &path::join(vendor_directory, b"composer/installed.json")], || {
        // A deployment may leave the root's composer.json out.
        let root = match disk.fs.exists(&manifest_file) {
            true => Some(Package::root(disk, &directory, manifest_file.clone())?),
            false => None,
        };
        let installed = Installed::read(disk, vendor_directory)?;
        let resources = resources_of(disk.fs, root.iter().chain(&installed.packages));
        let size = resources.size();
        Ok((resources, size))
    })
}

pub fn resources_of<'a>(fs: &dyn FileSystem, packages: impl IntoIterator<Item = &'a Package>) -> DeclaredResources {
    let mut resources = DeclaredResources::default();
    for package in packages {
        add_package(&mut resources, fs, package);
    }
    resources
}

fn add_package(resources: &mut DeclaredResources, fs: &dyn FileSystem, package: &Package) {
    let own_prefix = match uri::prefix(package.name.as_bytes()) {
        Ok(prefix) => prefix,
        Err(error) => return resources.add_bad_entry([None; 2], None, package.blame(error)),
    };
    resources.add(b"composer", &own_prefix, vec![(package.directory.clone(), false)]);
    add_themes(resources, fs, package);
    let entries = match &package.manifest["extra"]["locator"] {
        Value::Object(entries) => entries,
        Value::Null => return,
        // PHP writes an empty object as an empty list.
        Value::Array(items) if items.is_empty() => return,
        _ => {
            let cause = "extra.locator must be an object, as in {\"view\": \"resources/views\"}";
            return resources.add_bad_entry([None, Some(&own_prefix)], None, package.blame(cause));
        }
    };
    let dependency = (!package.is_root).then_some(&own_prefix[..]);
    for (key, value) in entries {
        let blame = |cause| package.blame(format!("extra.locator entry {}: {cause}", quoted(key.as_bytes())));
        match (mount_point(key, &own_prefix), roots(fs, package, value)) {
            (Ok(at), Ok(roots)) => resources.add(at.scheme(), at.path(), roots),
            (Ok(at), Err(cause)) => {
                resources.add_bad_entry([Some(at.scheme()), Some(at.path())], dependency, blame(cause))
            }
            (Err(cause), _) => match intended_mount_point(key, &own_prefix) {
                Some((scheme, prefix)) => {
                    resources.add_bad_entry([scheme.as_deref(), Some(&prefix)], dependency, blame(cause))
                }
                None => resources.add_bad_entry([None; 2], None, blame(cause)),
            },
        }
    }
}

fn add_themes(resources: &mut DeclaredResources, fs: &dyn FileSystem, package: &Package) {
    const FORM: &str = r#"{"path": "themes/night", "parent": "base"}, with or without the parent"#;
    let entries = match &package.manifest["extra"]["locator-themes"] {
        Value::Object(entries) => entries,
        Value::Null => return,
        Value::Array(items) if items.is_empty() => return,
        _ => {
            let cause = format!("extra.locator-themes must be an object from each theme's name to {FORM}");
            return resources.add_bad_entry([None; 2], None, package.blame(cause));
        }
    };
    for (name, value) in entries {
        let theme = || {
            let is_known = |(key, value): (&String, &Value)| match key.as_str() {
                "parent" => value.is_null() || value.as_str().is_some_and(|parent| !parent.is_empty()),
                key => key == "path",
            };
            let relative =
                value["path"].as_str().filter(|_| value.as_object().is_some_and(|all| all.iter().all(is_known)));
            check_theme_name(name.as_bytes()).map_err(|error| error.to_string())?;
            let directory = root(fs, package, relative.ok_or(format!("the value must be {FORM}"))?)?;
            Ok(Theme { directory, parent: value["parent"].as_str().map(Vec::from) })
        };
        let blame =
            |cause: String| package.blame(format!("extra.locator-themes entry {}: {cause}", quoted(name.as_bytes())));
        resources.add_theme(name.as_bytes(), theme().map_err(blame));
    }
}

/// A key is a scheme, which the package's name then follows, or a full prefix with any number of slashes after its
/// colon: `cache:` and `cache://` are `cache:/`.
fn mount_point(key: &str, own_prefix: &[u8]) -> Result<Uri, String> {
    let at = match key.split_once(':') {
        Some((scheme, path)) => uri::scheme(scheme.as_bytes())
            .and_then(|_| Uri::parse(format!("{scheme}:/{}", path.trim_start_matches('/')).as_bytes(), None)),
        None => uri::scheme(key.as_bytes()).map(|scheme| Uri::from_parts(&scheme, own_prefix, true)),
    };
    match at.map_err(|error| error.to_string())? {
        at if RESERVED_SCHEMES.contains(&at.scheme()) => Err(format!("the scheme {} is reserved", quoted(at.scheme()))),
        at => Ok(at),
    }
}

/// Where the author of a malformed key will look for its files, so that those lookups can name the key: its scheme, if
/// it has one, and as many segments as are legal. `view:/a/*` and `view/a` both give `view` and `/a`.
///
/// `None` if no lookup reaches the key, because its scheme is reserved or no URI can have it.
fn intended_mount_point(key: &str, own_prefix: &[u8]) -> Option<(Option<Vec<u8>>, Vec<u8>)> {
    let is_separator = |any: char| matches!(any, ':' | '/' | '\\');
    let (name, path) = key.split_at(key.find(is_separator).unwrap_or(key.len()));
    let scheme = match name.trim() {
        "" => None,
        name => {
            Some(uri::scheme(name.as_bytes()).ok().filter(|scheme| !RESERVED_SCHEMES.contains(&scheme.as_slice()))?)
        }
    };
    let segments = path.trim_start_matches(is_separator).split(['/', '\\']).filter(|segment| *segment != ".");
    let prefix: Vec<u8> = segments.map_while(|segment| uri::prefix(segment.as_bytes()).ok()).flatten().collect();
    // A key that names neither a scheme nor a prefix must not fail every lookup of the project.
    let is_own = path.is_empty() || (scheme.is_none() && prefix.is_empty());
    Some((scheme, if is_own { own_prefix.to_vec() } else { prefix }))
}

/// Each with whether it is writable.
fn roots(fs: &dyn FileSystem, package: &Package, value: &Value) -> Result<Vec<(Vec<u8>, bool)>, String> {
    let read = |item: &Value| {
        let is_known = |(key, value): (&String, &Value)| key == "path" || (key == "writable" && value.is_boolean());
        let relative = item
            .as_str()
            .or(item["path"].as_str().filter(|_| item.as_object().is_some_and(|all| all.iter().all(is_known))));
        let forms = r#"the value must be a directory, {"path": "var/cache", "writable": true}, or a list of these"#;
        match (root(fs, package, relative.ok_or(forms)?)?, item["writable"] == true) {
            (_, true) if !package.is_root => Err("only the root package can declare a writable root".into()),
            (root, true) if !root.starts_with(b"/") => Err("an archive cannot be written to".into()),
            found => Ok(found),
        }
    };
    value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice).iter().map(read).collect()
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::support::fs::FakeFileSystem;

    fn load(entry: &str) -> Result<Rc<DeclaredResources>> {
        let fs = FakeFileSystem::default();
        let package = format!(r#"{{"name": "acme/blog", "install-path": "../b", "extra": {{"locator": {entry}}}}}"#);
        fs.write("/p/vendor/composer/installed.json", format!(r#"{{"packages": [{package}]}}"#));
        read_resources(fs.disk(), b"/p/vendor")
    }

    #[test]
    fn a_bad_entry_names_its_package_and_fails_only_what_it_declares() {
        assert_eq!(load(r#"{"view": ["a", "b"], "view:/x/": "."}"#).unwrap().errors().count(), 0);
        let entries =
            [r#"{"view": 3}"#, r#"{"view": "../x"}"#, r#"{"view": ""}"#, "3", r#"{"1x": "a"}"#, r#"{"file": "a"}"#];
        for (index, entry) in entries.into_iter().enumerate() {
            let resources = load(entry).unwrap();
            let message = resources.errors().next().unwrap().to_string();
            assert!(message.starts_with("/p/vendor/b/composer.json: package acme/blog: "), "{message}");
            let fails =
                |scheme: &str, prefix: &str| resources.check(scheme.as_bytes(), prefix.as_bytes(), false).is_err();
            assert_eq!(
                [fails("view", "/acme/blog"), fails("config", "/acme/blog")],
                [index < 4, index == 3],
                "{entry}"
            );
            assert!(!fails("view", "/acme") && !fails("composer", "/acme/blog"));
        }
    }

    #[test]
    fn a_prefix_may_have_any_number_of_slashes_after_its_colon() {
        for (key, prefix) in [("c:", ""), ("c://", ""), ("C:///", ""), ("c://a", "/a"), ("c:a/b/", "/a/b")] {
            let at = mount_point(key, b"/acme/blog").unwrap();
            assert_eq!((at.scheme(), at.path()), (&b"c"[..], prefix.as_bytes()), "{key}");
        }
    }

    #[test]
    fn a_malformed_key_fails_the_lookups_that_it_was_meant_for() {
        for (key, prefix) in [
            ("view:/a/*", "/a"),
            ("view:/a/../b", "/a"),
            ("view:./a", "/a"),
            ("view:/50%", "/acme/blog"),
            ("view:/acme/*", "/acme/blog"),
            ("view:/acme/blog/x/*", "/acme/blog/x"),
            ("view/a", "/a"),
            ("view :/a", "/a"),
            (r"view:\\a\\b", "/a/b"),
            (" view", "/acme/blog"),
            ("/a", "/a"),
            ("://", "/acme/blog"),
            ("", "/acme/blog"),
        ] {
            let resources = load(&format!(r#"{{"{key}": "a"}}"#)).unwrap();
            let is_foreign = !prefix.starts_with("/acme");
            assert!(resources.check(b"view", prefix.as_bytes(), is_foreign).is_err(), "{key}");
            assert!(
                resources.check(b"view", b"", false).is_ok() && resources.check(b"view", b"", true).is_ok(),
                "{key}"
            );
            assert!(resources.check(b"composer", prefix.as_bytes(), is_foreign).is_ok(), "{key}");
        }
    }
}
