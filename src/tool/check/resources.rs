//! Invalid mappings, themes that cannot be selected, and a theme's directories whose names are misspelled schemes.

use super::{Finding, Rule};
use crate::composer::{self, Package};
use crate::resource::locator::lineage;
use crate::support::error::{Error, quoted};
use crate::support::fs::{FileSystem, Kind};
use crate::support::path;

/// The companion serves these even if no package maps them.
const USUAL_SCHEMES: [&[u8]; 3] = [b"view", b"asset", b"translation"];

/// Judges `packages`. The parents of their themes may be in any of `all`.
pub fn check(fs: &dyn FileSystem, all: &[&Package], packages: &[&Package], findings: &mut Vec<Finding>) {
    let declared = composer::resources_of(fs, all.iter().copied());
    let schemes: Vec<Vec<u8>> = USUAL_SCHEMES.map(Vec::from).into_iter().chain(declared.schemes()).collect();
    for package in packages {
        let own = composer::resources_of(fs, [*package]);
        for error in own.errors() {
            let Error::Config { cause, .. } = error else { continue };
            let message = format!("In {cause}");
            findings.push(Finding::of_manifest(fs, package, &["extra", "locator"], Rule::InvalidMapping, message));
        }
        for (name, theme) in &own.themes {
            let mut report = |rule: Rule, message: String| {
                let place = ["extra", "locator-themes", &String::from_utf8_lossy(name)];
                findings.push(Finding::of_manifest(fs, package, &place, rule, message));
            };
            if let Err(error) = lineage(&[&declared.themes], name, |theme| declared.theme_error(theme)) {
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
