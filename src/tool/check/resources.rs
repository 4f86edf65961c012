//! Invalid mappings, themes that cannot be selected, and the near misses that would silently do nothing.

use super::{Finding, Rule};
use crate::composer::{self, Package};
use crate::resource::locator::lineage;
use crate::support::error::{Error, quoted, shown};
use crate::support::fs::{FileSystem, Kind};
use crate::support::path;

const KEYS: [&[u8]; 2] = [b"locator", b"locator-themes"];
/// The companion serves these even if no package maps them.
const USUAL_SCHEMES: [&[u8]; 3] = [b"view", b"asset", b"translation"];

/// Judges `packages`. The parents of their themes may be in any of `all`.
pub fn check(fs: &dyn FileSystem, all: &[&Package], packages: &[&Package], findings: &mut Vec<Finding>) {
    let declared = composer::resources_of(fs, all.iter().copied());
    let schemes: Vec<Vec<u8>> = USUAL_SCHEMES.map(Vec::from).into_iter().chain(declared.schemes()).collect();
    for package in packages {
        check_keys(fs, package, findings);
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
            let selection = lineage(&[&declared.themes], name, |theme| declared.theme_error(theme));
            if let Err(error) = &selection {
                report(Rule::InvalidTheme, error.to_string());
            }
            let Ok(names) = fs.list(&theme.directory) else {
                report(Rule::InvalidTheme, format!("The theme {} has no readable directory", quoted(name)));
                continue;
            };
            let is_directory = |own: &&Vec<u8>| fs.is(Kind::Directory, &path::join(&theme.directory, own));
            let mut has_scheme = false;
            for own in names.iter().filter(is_directory) {
                has_scheme |= schemes.contains(own) || own == b"config";
                if let Some(meant) = nearly(own, &schemes) {
                    let (own, name, meant) = (quoted(own), quoted(name), quoted(meant));
                    report(Rule::MisspelledScheme, format!("In the theme {name}, {own} is no scheme; use {meant}"));
                    has_scheme = true;
                }
            }
            // An empty theme is one that only has its parent's files so far.
            let is_content =
                |own: &Vec<u8>| ![&b"."[..], b"README", b"LICEN"].iter().any(|start| own.starts_with(start));
            if selection.is_ok() && !has_scheme && names.iter().any(is_content) {
                let message = format!(
                    "The theme {} has no directory of any scheme, such as view, so it changes nothing; its path must \
                    be the directory above those",
                    quoted(name)
                );
                report(Rule::InvalidTheme, message);
            }
        }
    }
}

/// Our keys count only as they are spelled, and directly in `extra`.
fn check_keys(fs: &dyn FileSystem, package: &Package, findings: &mut Vec<Finding>) {
    let ours = KEYS.map(Vec::from);
    let mut objects = vec![(Vec::new(), &package.manifest)];
    while let Some((place, object)) = objects.pop() {
        for (key, value) in object.as_object().into_iter().flatten() {
            let at = [&place[..], &[key.as_str()]].concat();
            let exact = KEYS.into_iter().find(|&ours| ours == key.as_bytes());
            let meant = exact.or_else(|| nearly(key.as_bytes(), &ours)).filter(|_| value.is_object());
            let is_mistake = match place[..] {
                ["extra"] => exact.is_none(),
                // Another tool's settings may well have a locator of their own.
                ["extra", _] => meant == Some(KEYS[1]),
                _ => true,
            };
            if let Some(meant) = meant.filter(|_| is_mistake) {
                let message =
                    format!("The key {} does nothing; use extra.{}", quoted(at.join(".").as_bytes()), shown(meant));
                findings.push(Finding::of_manifest(fs, package, &at, Rule::MisspelledKey, message));
            } else if matches!(at[..], [_] | ["extra", _]) && meant.is_none() && key != "repositories" {
                objects.push((at, value));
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
