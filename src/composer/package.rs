//! Packages: the root's composer.json, and the entries of `vendor/composer/installed.json`.

use crate::cache::Disk;
use crate::error::{Error, Result};
use crate::path;
use crate::text::{NOT_UTF8, narrow};
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

/// The bound on each file of Composer's that we read.
pub(super) const LIMIT_MIB: usize = 64;

/// The fields that we use. They stay loose JSON, so that a bad one can be blamed on its package.
#[derive(Debug, Default, Deserialize)]
#[serde(default, rename_all = "kebab-case", expecting = "a JSON object")]
pub struct Manifest {
    name: Option<String>,
    r#type: Option<String>,
    install_path: Option<String>,
    pub autoload: Value,
    pub autoload_dev: Value,
    pub extra: Value,
    pub config: Value,
}

#[derive(Debug)]
pub struct Package {
    pub name: String,
    pub directory: Vec<u8>,
    pub is_root: bool,
    pub manifest: Manifest,
}

impl Package {
    pub fn root(disk: Disk, directory: &[u8]) -> Result<Self> {
        let file = path::join(directory, b"composer.json");
        let manifest: Manifest = parse(&file, &read(disk, &file)?)?;
        let name = manifest.name.clone().unwrap_or_else(|| "__root__".into());
        Ok(Self { name, directory: directory.to_vec(), is_root: true, manifest })
    }

    pub fn manifest_file(&self) -> Vec<u8> {
        path::join(&self.directory, b"composer.json")
    }
}

/// The installed packages that have a directory. None if Composer has installed nothing.
pub fn installed_packages(disk: Disk, vendor_directory: &[u8]) -> Result<Vec<Package>> {
    #[derive(Deserialize)]
    struct Installed {
        packages: Vec<Manifest>,
    }
    let file = path::join(vendor_directory, b"composer/installed.json");
    if !disk.fs.exists(&file) {
        return Ok(Vec::new());
    }
    let text = read(disk, &file)?;
    // Composer 1 wrote a bare list, and no install paths.
    let is_list = text.trim_ascii_start().starts_with(b"[");
    let manifests = if is_list { parse(&file, &text)? } else { parse::<Installed>(&file, &text)?.packages };
    let package = |manifest: Manifest| {
        let name = manifest.name.clone().ok_or_else(|| Error::config(&file, "a package has no name"))?;
        let relative = manifest.install_path.clone().unwrap_or_else(|| format!("../{name}"));
        let directory =
            path::absolute(disk.fs, "install path", &path::against(path::parent(&file), relative.as_bytes()));
        let directory = directory.map_err(|error| Error::config(&file, format!("package {name}: {error}")))?;
        Ok(Package { name, directory, is_root: false, manifest })
    };
    manifests.into_iter().filter(|manifest| manifest.r#type.as_deref() != Some("metapackage")).map(package).collect()
}

/// A JSON string, or the items of a list of strings.
pub fn strings(value: &Value) -> Option<Vec<&str>> {
    match value {
        Value::Array(items) => items.iter().map(Value::as_str).collect(),
        _ => value.as_str().map(|text| vec![text]),
    }
}

fn read(disk: Disk, file: &[u8]) -> Result<Vec<u8>> {
    let text = disk.read_config(file, LIMIT_MIB)?;
    narrow(&text).map(<[u8]>::to_vec).ok_or_else(|| Error::config_at(file, 1, NOT_UTF8))
}

fn parse<T: DeserializeOwned>(file: &[u8], text: &[u8]) -> Result<T> {
    serde_json::from_slice(text).map_err(|error| Error::config_at(file, error.line(), format!("invalid JSON: {error}")))
}
