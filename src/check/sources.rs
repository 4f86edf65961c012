//! The `autoload` sections of packages, and what is wrong with them as mappings.

use super::{Finding, Rule};
use crate::autoload::{Standard, name};
use crate::composer::{Package, strings};
use crate::error::{quoted, shown};
use crate::fs::{FileSystem, Kind};
use crate::path;
use bstr::ByteSlice;
use regex_lite::Regex;
use serde_json::Value;
use wildcard::WildcardBuilder;

/// A file or directory to scan.
pub struct Source {
    pub path: Vec<u8>,
    /// The standard and base namespace; `None` for a class map.
    pub base: Option<(Standard, Vec<u8>)>,
}

#[derive(Default)]
pub struct Sources {
    pub all: Vec<Source>,
    /// From `exclude-from-classmap`: a directory, and a pattern for what lies below it.
    excluded: Vec<(Vec<u8>, Regex)>,
}

struct Reader<'a> {
    fs: &'a dyn FileSystem,
    package: &'a Package,
    sources: &'a mut Sources,
    findings: &'a mut Vec<Finding>,
}

impl Sources {
    pub fn of<'a>(
        fs: &dyn FileSystem,
        packages: impl Iterator<Item = &'a Package>,
        findings: &mut Vec<Finding>,
    ) -> Self {
        let mut sources = Self::default();
        for package in packages {
            let before = findings.len();
            let mut reader = Reader { fs, package, sources: &mut sources, findings };
            reader.section("autoload", &package.manifest["autoload"]);
            if package.is_root {
                reader.section("autoload-dev", &package.manifest["autoload-dev"]);
                if reader.sources.all.is_empty() && reader.findings.len() == before {
                    reader.report(&[], Rule::NoMapping, "No namespace is mapped; add an autoload.psr-4 section".into());
                }
            }
        }
        sources
    }

    pub fn excludes(&self, file: &[u8]) -> bool {
        let matches = |(directory, pattern): &(Vec<u8>, Regex)| {
            path::below(directory, file).is_some_and(|rest| pattern.is_match(&rest.to_str_lossy()))
        };
        self.excluded.iter().any(matches)
    }
}

impl Reader<'_> {
    fn section(&mut self, section: &str, value: &Value) {
        for (key, value) in self.object(&[section], value) {
            match key.as_str() {
                "psr-4" => self.prefixes(section, Standard::Psr4, value),
                "psr-0" => self.prefixes(section, Standard::Psr0, value),
                "classmap" => self.list(&[section, key], value).iter().for_each(|entry| self.class_map(section, entry)),
                "exclude-from-classmap" => {
                    self.list(&[section, key], value).iter().for_each(|entry| self.exclude(entry))
                }
                _ => {}
            }
        }
    }

    fn object<'v>(&mut self, place: &[&str], value: &'v Value) -> Vec<(&'v String, &'v Value)> {
        if !(value.is_object() || value.is_null() || value.as_array().is_some_and(Vec::is_empty)) {
            self.report(
                place,
                Rule::InvalidMapping,
                format!("{} must be an object", shown(place.join(".").as_bytes())),
            );
        }
        value.as_object().into_iter().flatten().collect()
    }

    fn list<'v>(&mut self, place: &[&str], value: &'v Value) -> Vec<&'v str> {
        strings(value).unwrap_or_else(|| {
            self.report(
                place,
                Rule::InvalidMapping,
                format!("{} must be a path or a list of paths", shown(place.join(".").as_bytes())),
            );
            Vec::new()
        })
    }

    fn prefixes(&mut self, section: &str, standard: Standard, value: &Value) {
        for (key, directories) in self.object(&[section, standard.name()], value) {
            let (place, prefix) = ([section, standard.name(), key], key.as_bytes());
            let namespace = prefix.strip_suffix(b"\\").or((standard == Standard::Psr0).then_some(prefix));
            if !prefix.is_empty() && !namespace.is_some_and(name::is_valid) {
                let message = format!("The prefix {} is not a namespace followed by a backslash", quoted(prefix));
                self.report(&place, Rule::InvalidMapping, message);
                continue;
            }
            for relative in self.list(&place, directories) {
                let directory = self.resolve(relative);
                if self.fs.is(Kind::Directory, &directory) {
                    self.sources.all.push(Source { path: directory, base: Some((standard, prefix.to_vec())) });
                } else {
                    self.missing(&[section, standard.name(), key, relative], &directory, &quoted(prefix).to_string());
                }
            }
        }
    }

    /// A segment of the entry may hold `*`.
    fn class_map(&mut self, section: &str, entry: &str) {
        let whole = self.resolve(entry);
        let mut paths = vec![b"/".to_vec()];
        for segment in path::segments(&whole) {
            let builder = WildcardBuilder::new(segment).without_escape().without_one_metasymbol();
            let wildcard = builder.build().ok().filter(|_| segment.contains(&b'*'));
            let step = |directory: &Vec<u8>| {
                let matching = |wildcard: &wildcard::Wildcard| {
                    self.fs.list(directory).into_iter().flatten().filter(|name| wildcard.is_match(name)).collect()
                };
                let names = wildcard.as_ref().map_or_else(|| vec![segment.to_vec()], matching);
                names.iter().map(|name| path::join(directory, name)).collect::<Vec<_>>()
            };
            paths = paths.iter().flat_map(step).collect();
        }
        paths.retain(|path| self.fs.exists(path));
        if paths.is_empty() {
            self.missing(&[section, "classmap", entry], &whole, "the class map");
        }
        self.sources.all.extend(paths.into_iter().map(|path| Source { path, base: None }));
    }

    /// As in Composer, `*` stays within a segment, `**` does not, and what lies below a match is matched too.
    fn exclude(&mut self, entry: &str) {
        let entry = entry.replace('\\', "/");
        let segments: Vec<_> = entry.split('/').filter(|segment| !segment.is_empty()).collect();
        let (dots, rest) = segments.split_at(segments.iter().take_while(|s| matches!(**s, "." | "..")).count());
        let pattern = regex_lite::escape(&rest.join("/")).replace(r"\*\*", ".+").replace(r"\*", "[^/]+");
        let directory = self.resolve(&dots.join("/"));
        self.sources.excluded.extend(Regex::new(&format!("^/{pattern}($|/)")).map(|pattern| (directory, pattern)));
    }

    fn resolve(&self, relative: &str) -> Vec<u8> {
        path::tidy(self.fs, &path::against(&self.package.directory, relative.replace('\\', "/").as_bytes()))
    }

    fn missing(&mut self, place: &[&str], path: &[u8], owner: &str) {
        let short = |path: &[u8]| quoted(path::relative(&self.package.directory, path)).to_string();
        let hint =
            path::in_other_case(self.fs, path).map(|other| format!("; {} differs in letter case", short(&other)));
        let message = format!("The directory {} of {owner} is missing{}", short(path), hint.unwrap_or_default());
        self.report(place, Rule::MissingDirectory, message);
    }

    /// The line is that of the last of `place`, a chain of keys and values, each looked for after the one before.
    fn report(&mut self, place: &[&str], rule: Rule, message: String) {
        let file = self.package.manifest_file.clone();
        let text = self.fs.read(&file, usize::MAX).unwrap_or_default().replace(b"\\/", b"/");
        let offset = place.iter().fold(0, |from, part| {
            text[from..].find(Value::from(*part).to_string()).map_or(from, |found| from + found + 1)
        });
        self.findings.push(Finding::of_file(&file, text[..offset].lines().count().max(1), rule, message));
    }
}
