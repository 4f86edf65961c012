//! Themes that cannot be selected, and directories in them that override nothing because their name is misspelled.

use super::{Finding, Rule};
use crate::composer::{self, Package};
use crate::resource::locator::lineage;
use crate::support::error::quoted;
use crate::support::fs::{FileSystem, Kind};
use crate::support::path;

/// The companion serves these even if no package maps them.
const USUAL_SCHEMES: [&[u8]; 3] = [b"view", b"asset", b"translation"];

/// Judges the themes of `packages`, whose parents may be any of `all`.
pub fn check(fs: &dyn FileSystem, all: &[&Package], packages: &[&Package], findings: &mut Vec<Finding>) {
    let declared = composer::resources_of(fs, all.iter().copied());
    let schemes: Vec<Vec<u8>> = USUAL_SCHEMES.map(Vec::from).into_iter().chain(declared.schemes()).collect();
    for package in packages {
        for (name, theme) in &composer::resources_of(fs, [*package]).themes {
            let mut report = |rule: Rule, message: String| {
                let place = ["extra", "locator-themes", &String::from_utf8_lossy(name)];
                findings.push(Finding::of_manifest(fs, package, &place, rule, message));
            };
            if let Err(error) = lineage(&[&declared.themes], name) {
                report(Rule::InvalidTheme, error.to_string());
            }
            let Ok(names) = fs.list(&theme.directory) else {
                report(Rule::InvalidTheme, format!("The theme {} has no readable directory", quoted(name)));
                continue;
            };
            for own in names.iter().filter(|own| fs.is(Kind::Directory, &path::join(&theme.directory, own))) {
                if let Some(meant) = nearly(own, &schemes) {
                    let (own, name, meant) = (quoted(own), quoted(name), quoted(meant));
                    report(Rule::MisspelledScheme, format!("In the theme {name}, {own} is no scheme; use {meant}"));
                }
            }
        }
    }
}

fn nearly<'a>(name: &[u8], schemes: &'a [Vec<u8>]) -> Option<&'a [u8]> {
    let lower = name.to_ascii_lowercase();
    let distance = |scheme: &&Vec<u8>| strsim::generic_damerau_levenshtein(&lower, scheme);
    let nearest = schemes.iter().min_by_key(distance).filter(|_| schemes.iter().all(|scheme| scheme != name))?;
    (distance(&nearest) <= 1 + nearest.len() / 8).then_some(nearest)
}
