//! Packages: the root's composer.json, and the entries of `vendor/composer/installed.json`.

use super::json;
use crate::support::cache::Disk;
use crate::support::error::{Error, Result, shown};
use crate::support::path;
use foldhash::HashMap;
use serde_json::Value;

#[derive(Debug)]
pub struct Package {
    pub name: String,
    /// Where its files are.
    pub directory: Vec<u8>,
    pub manifest_file: Vec<u8>,
    pub is_root: bool,
    /// Only `require-dev` leads to it.
    pub is_for_development: bool,
    /// Loose JSON, so that a bad field can be blamed on its package.
    pub manifest: Value,
}

impl Package {
    pub fn root(disk: Disk, directory: &[u8], manifest_file: Vec<u8>) -> Result<Self> {
        let manifest = json::read_object(disk, &manifest_file)?;
        let name = manifest["name"].as_str().unwrap_or("__root__").into();
        Ok(Self {
            name,
            directory: directory.to_vec(),
            manifest_file,
            is_root: true,
            is_for_development: false,
            manifest,
        })
    }

    /// `None` for a package that has no directory.
    fn installed(disk: Disk, file: &[u8], manifest: Value, for_development: &Value) -> Result<Option<Self>> {
        let name = manifest["name"].as_str().ok_or_else(|| Error::config(file, "a package has no name"))?.to_owned();
        let is_for_development = for_development
            .as_array()
            .into_iter()
            .flatten()
            .filter_map(Value::as_str)
            .any(|its| its.eq_ignore_ascii_case(&name));
        let relative = match manifest.get("install-path") {
            _ if manifest["type"].as_str().is_some_and(|kind| kind.eq_ignore_ascii_case("metapackage")) => {
                return Ok(None);
            }
            Some(Value::String(given)) => given.clone().into_bytes(),
            Some(_) => return Ok(None),
            // Composer 1 wrote no install paths.
            None => path::join(format!("../{name}").as_bytes(), &target_directory(&manifest)),
        };
        let directory = path::absolute(disk.fs, "install path", &path::against(path::parent(file), &relative))
            .map_err(|error| Error::config(file, format!("package {}: {error}", shown(name.as_bytes()))))?;
        Ok(Some(Self {
            name,
            manifest_file: path::join(&directory, b"composer.json"),
            directory,
            is_root: false,
            is_for_development,
            manifest,
        }))
    }

    pub fn version(&self) -> Option<&str> {
        self.manifest["version"].as_str()
    }

    /// Its `target-dir`; empty for most.
    pub fn target_directory(&self) -> Vec<u8> {
        target_directory(&self.manifest)
    }

    pub fn blame(&self, cause: impl std::fmt::Display) -> Error {
        Error::config(&self.manifest_file, format!("package {}: {cause}", shown(self.name.as_bytes())))
    }
}

fn target_directory(manifest: &Value) -> Vec<u8> {
    let segments = path::segments(manifest["target-dir"].as_str().unwrap_or_default().as_bytes());
    segments.filter(|segment| !matches!(*segment, b"." | b"..")).collect::<Vec<_>>().join(&b'/')
}

/// What `installed.json` says. Without that file, nothing is installed.
#[derive(Debug, Default)]
pub struct Installed {
    pub packages: Vec<Package>,
    /// Whether `--no-dev` was given.
    pub lacks_dev: bool,
    pub is_by_composer_1: bool,
}

impl Installed {
    pub fn read(disk: Disk, vendor_directory: &[u8]) -> Result<Self> {
        let file = path::join(vendor_directory, b"composer/installed.json");
        if disk.fs.is_absent(&file) {
            return Ok(Self::default());
        }
        let mut data = json::read(disk, &file)?;
        let (lacks_dev, is_by_composer_1) = (data["dev"] == false, data.is_array());
        let for_development = data["dev-package-names"].clone();
        let manifests = match data.get_mut("packages").map(Value::take).unwrap_or(data) {
            Value::Array(manifests) => manifests,
            Value::Object(manifests) => manifests.into_values().collect(),
            _ => return Err(Error::config(&file, "it holds no list of packages")),
        };
        let packages = manifests
            .into_iter()
            .filter_map(|manifest| Package::installed(disk, &file, manifest, &for_development).transpose());
        Ok(Self { packages: packages.collect::<Result<_>>()?, lacks_dev, is_by_composer_1 })
    }

    /// In Composer's order of precedence: the less a package is depended on, the earlier.
    pub fn by_precedence(&self) -> Vec<&Package> {
        let mut users = HashMap::<String, Vec<usize>>::default();
        for (index, package) in self.packages.iter().enumerate() {
            for required in package.manifest["require"].as_object().into_iter().flat_map(|links| links.keys()) {
                users.entry(required.to_ascii_lowercase()).or_default().push(index);
            }
        }
        let users_of =
            |index: usize| users.get(&self.packages[index].name.to_ascii_lowercase()).map_or(&[][..], |users| users);
        let mut weights = vec![None; self.packages.len()];
        let mut sorted: Vec<_> = self
            .packages
            .iter()
            .enumerate()
            .map(|(index, package)| (weight(index, &users_of, &mut weights), package))
            .collect();
        sorted.sort_by(|a, b| a.0.cmp(&b.0).then_with(|| natord::compare_ignore_case(&b.1.name, &a.1.name)));
        sorted.into_iter().map(|(_, package)| package).collect()
    }
}

/// One for each package that requires this one, plus that package's own weight. Within a circle that counts as none.
fn weight<'a>(index: usize, users_of: &dyn Fn(usize) -> &'a [usize], weights: &mut [Option<u64>]) -> u64 {
    if let Some(known) = weights[index] {
        return known;
    }
    weights[index] = Some(0);
    let sum = users_of(index)
        .iter()
        .fold(0_u64, |sum, &user| sum.saturating_add(weight(user, users_of, weights)).saturating_add(1));
    *weights[index].insert(sum)
}
