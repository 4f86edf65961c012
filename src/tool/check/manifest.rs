//! What makes Composer refuse a root composer.json before it does anything else.

use super::{Finding, Rule};
use crate::composer::Package;
use crate::support::error::quoted;
use crate::support::fs::FileSystem;
use regex_lite::Regex;
use serde_json::Value;

type Test = fn(&Value) -> bool;

const LINKS: &str = "require require-dev replace conflict provide";

/// What each value must be, for these fields of Composer's schema.
const TYPES: [(&str, Test, &str); 9] = [
    ("a string", Value::is_string, "name description type version readme time homepage minimum-stability target-dir"),
    ("a string", Value::is_string, "config/vendor-dir config/bin-dir config/cache-dir config/data-dir"),
    ("an object", Value::is_object, LINKS),
    ("an object", Value::is_object, "suggest support archive config scripts autoload autoload-dev"),
    ("an object", Value::is_object, "autoload/psr-4 autoload/psr-0 autoload-dev/psr-4 autoload-dev/psr-0"),
    ("a list", Value::is_array, "keywords authors funding include-path autoload/exclude-from-classmap"),
    ("a list", Value::is_array, "autoload/classmap autoload/files autoload-dev/classmap autoload-dev/files"),
    ("an object or a list", |value| value.is_object() || value.is_array(), "extra repositories"),
    (
        "true or false",
        Value::is_boolean,
        "prefer-stable config/optimize-autoloader config/classmap-authoritative config/use-include-path config/prepend-autoloader config/apcu-autoloader config/sort-packages",
    ),
];

/// Composer 1 only warned of the names that later versions refuse.
pub fn check(fs: &dyn FileSystem, root: &Package, is_for_composer_1: bool, findings: &mut Vec<Finding>) {
    let mut report = |place: &[&str], problem: String| {
        findings.push(Finding::of_manifest(
            fs,
            root,
            place,
            Rule::InvalidManifest,
            format!("Composer refuses this file: {problem}"),
        ));
    };
    let matches = |pattern: &str, text: &str| Regex::new(pattern).is_ok_and(|pattern| pattern.is_match(text));
    if fs.read(&root.manifest_file, 3).is_ok_and(|start| start == b"\xEF\xBB\xBF") {
        report(&[], "it starts with a byte-order mark (BOM)".into());
    }
    for (expected, fits, fields) in TYPES {
        for field in fields
            .split(' ')
            .filter(|field| root.manifest.pointer(&format!("/{field}")).is_some_and(|value| !fits(value)))
        {
            report(&field.split('/').collect::<Vec<_>>(), format!("{} must be {expected}", field.replace('/', ".")));
        }
    }
    for (field, pattern, expected) in [
        ("name", r"^[a-z0-9]([_.-]?[a-z0-9]+)*/[a-z0-9](([_.]|--?)?[a-z0-9]+)*$", "vendor/package, in lower case"),
        ("version", r"(?i)^v?\d|^dev-", "a version"),
        ("minimum-stability", "^(dev|alpha|beta|rc|RC|stable)$", "dev, alpha, beta, RC or stable"),
    ] {
        let given = root.manifest[field].as_str().filter(|_| field != "name" || !is_for_composer_1);
        if let Some(given) = given.filter(|given| !matches(pattern, given)) {
            report(&[field], format!("the {field} {} must be {expected}", quoted(given.as_bytes())));
        }
    }
    for section in LINKS.split(' ') {
        for (name, constraint) in root.manifest[section].as_object().into_iter().flatten() {
            let problem = match constraint.as_str() {
                _ if section.starts_with("require") && *name == root.name => "is this package itself",
                _ if !is_for_composer_1 && name.contains('/') && *name != name.to_ascii_lowercase() => {
                    "has capital letters"
                }
                Some(constraint) if may_be_constraint(constraint) => continue,
                _ => "has no version constraint that can be read",
            };
            report(&[section, name], format!("{} in {section} {problem}", quoted(name.as_bytes())));
        }
    }
}

/// This does not parse constraints. It catches the words that none has, such as `latest` or `master`.
fn may_be_constraint(text: &str) -> bool {
    let may_be_word = |word: &str| {
        let word = word.trim_start_matches(['<', '>', '=', '!', '~', '^']).to_ascii_lowercase();
        !word.starts_with(|first: char| first.is_ascii_alphabetic())
            || word.contains(|any: char| any.is_ascii_digit() || any == '*' || any == '@')
            || word.contains("dev")
            || matches!(word.as_str(), "as" | "self.version")
            || word.chars().all(|any| "vx.".contains(any))
    };
    !text.trim().is_empty() && text.split([' ', ',', '|']).all(may_be_word)
}
