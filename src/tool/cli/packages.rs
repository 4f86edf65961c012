//! `packages`: a `.packages` file for the installed Composer packages.

use super::failure::CommandResult;
use super::files::replace;
use super::invocation::Invocation;
use super::output::Console;
use crate::composer::{Installed, Package};
use crate::resource::packages::PackageMap;
use crate::support::error::Error;
use crate::support::escape::{for_json, for_line};
use crate::support::path;
use serde_json::{Value, json};
use std::collections::BTreeMap;

pub fn run(invocation: &Invocation, console: &mut Console) -> CommandResult {
    let (disk, project) = (invocation.disk, invocation.project()?);
    let installed = Installed::read(disk, project.installed(disk)?)?.packages;
    let mut by_name = BTreeMap::<String, &Package>::new();
    for package in &installed {
        let name = package.name.replace('/', ".");
        if let Some(other) = by_name.insert(name.clone(), package) {
            let cause = format!("{} and {} would both get that name", other.name, package.name);
            return Err(Error::failed("write the package", name.as_bytes(), cause).into());
        }
    }
    let entries: Vec<_> =
        by_name.iter().map(|(name, package)| (name.clone().into(), package.directory.clone())).collect();
    let map = PackageMap::new(disk.fs, &entries)?;

    let output = invocation.arguments.output.as_deref();
    let file = match output.filter(|output| output != b"-") {
        Some(given) => path::absolute(disk.fs, "output file", given)?,
        None => path::join(&project.root.directory, b".packages"),
    };
    let content = format!("# Written by `locator packages`.\n{}", map.dump(disk.fs, Some(&file))?);
    let is_printed = output == Some(b"-");
    if !is_printed {
        replace(disk.fs, &file, content.as_bytes())?;
    }
    if invocation.wants_json() {
        let packages =
            map.locations(disk.fs).into_iter().map(|(name, uri)| (name.into(), Value::from(&*uri))).collect();
        console.json(&json!({"file": (!is_printed).then(|| for_json(&file)), "packages": Value::Object(packages)}));
    } else if is_printed {
        console.write(content.as_bytes());
    } else {
        console.line(format!("Wrote {} packages to {}", entries.len(), for_line(&file)));
    }
    Ok(true)
}
