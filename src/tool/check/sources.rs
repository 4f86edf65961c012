//! The `autoload` sections of packages, read as Composer's `parseAutoloadsType()` does, and what is wrong with them.

use super::exclusion::Exclusion;
use super::{Finding, Rule};
use crate::autoload::{Standard, name};
use crate::composer::{Installed, Package};
use crate::support::error::{quoted, shown};
use crate::support::fs::{FileSystem, Kind};
use crate::support::{braces, path};
use bstr::ByteSlice;
use indexmap::IndexMap;
use serde_json::Value;
use std::cmp::Reverse;

/// A file or directory to scan.
pub struct ScannedPath {
    pub path: Vec<u8>,
    /// The standard and base namespace; `None` for a class map.
    pub base: Option<(Standard, Vec<u8>)>,
    /// Whether its classes are examined. Of the others only what would stop Composer is reported.
    pub is_examined: bool,
    /// From `autoload-dev`, or of a package that only `require-dev` leads to.
    pub is_for_development: bool,
}

#[derive(Default)]
pub struct ScannedPaths {
    /// In the order in which Composer scans them.
    pub all: Vec<ScannedPath>,
    pub exclusions: Vec<Exclusion>,
    /// The `files` entries, by package and spelling: Composer runs each of those once.
    pub files: IndexMap<(String, String), Vec<u8>>,
    /// Those of them that are not for development only.
    pub production_files: Vec<Vec<u8>>,
}

struct Reader<'a> {
    fs: &'a dyn FileSystem,
    package: &'a Package,
    is_examined: bool,
    is_for_development: bool,
    scanned_paths: &'a mut ScannedPaths,
    findings: &'a mut Vec<Finding>,
}

impl ScannedPaths {
    pub fn of(
        fs: &dyn FileSystem,
        root: &Package,
        installed: &Installed,
        with_vendor: bool,
        findings: &mut Vec<Finding>,
    ) -> Self {
        let mut scanned_paths = Self::default();
        for package in std::iter::once(root).chain(installed.by_precedence()) {
            let (before, is_examined) = (findings.len(), package.is_root || with_vendor);
            let mut reader = Reader {
                fs,
                package,
                is_examined,
                is_for_development: package.is_for_development,
                scanned_paths: &mut scanned_paths,
                findings,
            };
            if fs.is_absent(&package.directory) {
                let message =
                    format!("The package {} is missing; run composer install", shown(package.name.as_bytes()));
                reader.report(&[], Rule::MissingDirectory, message);
                continue;
            }
            reader.section("autoload");
            if package.is_root && !installed.lacks_dev {
                reader.is_for_development = true;
                reader.section("autoload-dev");
            }
            if package.is_root && reader.scanned_paths.all.is_empty() && reader.findings.len() == before {
                reader.report(&[], Rule::NoMapping, "No namespace is mapped; add an autoload.psr-4 section".into());
            }
        }
        let rank = |scanned: &ScannedPath| {
            scanned.base.clone().map(|(standard, prefix)| (Reverse(prefix), standard != Standard::Psr4))
        };
        scanned_paths.all.sort_by_cached_key(rank);
        scanned_paths
    }
}

/// The keys and values of what PHP would decode as an array.
fn entries(value: &Value) -> Vec<(String, &Value)> {
    match value {
        Value::Array(items) => items.iter().enumerate().map(|(index, item)| (index.to_string(), item)).collect(),
        _ => value.as_object().into_iter().flatten().map(|(key, item)| (key.clone(), item)).collect(),
    }
}

impl Reader<'_> {
    fn section(&mut self, section: &str) {
        let package = self.package;
        for (kind, value) in entries(&package.manifest[section]) {
            for (key, paths) in entries(value) {
                let place = [section, &kind, &key];
                match kind.as_str() {
                    "psr-4" => self.prefix(place, Standard::Psr4, paths),
                    "psr-0" => self.prefix(place, Standard::Psr0, paths),
                    "classmap" => {
                        for entry in self.paths(&place[..2], paths) {
                            self.class_map(section, entry);
                        }
                    }
                    "files" => {
                        for entry in self.paths(&place[..2], paths) {
                            self.file(section, entry);
                        }
                    }
                    "exclude-from-classmap" => {
                        for entry in self.paths(&place[..2], paths) {
                            self.exclude(entry);
                        }
                    }
                    _ => {}
                }
            }
        }
    }

    fn paths<'v>(&mut self, place: &[&str], value: &'v Value) -> Vec<&'v str> {
        let items = if value.is_array() || value.is_object() {
            entries(value).into_iter().map(|item| item.1).collect()
        } else {
            vec![value]
        };
        // Composer's schema refuses a null among the root's prefixes; anywhere else it is no path.
        let is_tolerated = |item: &Value| item.is_null() && (place.len() == 2 || !self.package.is_root);
        if self.is_examined && !items.iter().all(|item| item.is_string() || is_tolerated(item)) {
            let message = format!("{} must be a path or a list of paths", shown(place.join(".").as_bytes()));
            self.report(place, Rule::InvalidMapping, message);
        }
        items.into_iter().filter_map(Value::as_str).collect()
    }

    fn prefix(&mut self, place: [&str; 3], standard: Standard, directories: &Value) {
        let (key, is_psr4) = (place[2], standard == Standard::Psr4);
        let prefix = key.trim_start_matches('\\').as_bytes();
        let namespace = prefix.strip_suffix(b"\\").or((!is_psr4).then_some(prefix));
        if !prefix.is_empty() && !namespace.is_some_and(name::is_valid) {
            if self.is_examined || namespace.is_none() {
                let message =
                    format!("The prefix {} is not a namespace followed by a backslash", quoted(key.as_bytes()));
                self.report(&place, Rule::InvalidMapping, message);
            }
            return;
        } else if is_psr4 && !self.package.is_root && self.package.manifest["target-dir"].is_string() {
            return self.report(&place, Rule::InvalidMapping, "Composer refuses PSR-4 together with target-dir".into());
        }
        for relative in self.paths(&place, directories) {
            let directory = path::without_dots(&self.resolve(&relative.replace('\\', "/")));
            if self.fs.stat(&directory).map_or(!self.fs.is_absent(&directory), |stat| stat.kind == Kind::Directory) {
                self.add(directory, Some((standard, prefix.to_vec())));
            } else if self.is_examined {
                self.missing(
                    &[place[0], place[1], key, relative],
                    Rule::MissingDirectory,
                    &directory,
                    &quoted(key.as_bytes()).to_string(),
                );
            }
        }
    }

    fn class_map(&mut self, section: &str, entry: &str) {
        let whole = self.resolve(&self.with_target(entry));
        let paths = match self.fs.is_absent(&whole) {
            true if entry.contains('*') => directories_matching(self.fs, &self.resolve(""), &whole),
            true => Vec::new(),
            false => vec![whole.clone()],
        };
        if paths.is_empty() {
            self.missing(
                &[section, "classmap", entry],
                Rule::MissingDirectory,
                &path::without_dots(&whole),
                "the class map",
            );
        }
        for path in &paths {
            self.add(path::without_dots(path), None);
        }
    }

    fn file(&mut self, section: &str, entry: &str) {
        let file = path::without_dots(&self.resolve(&self.with_target(entry).replace('\\', "/")));
        match self.fs.is_absent(&file) {
            true => self.missing(&[section, "files", entry], Rule::MissingFile, &file, &format!("{section}.files")),
            false => {
                self.scanned_paths.production_files.extend((!self.is_for_development).then(|| file.clone()));
                self.scanned_paths.files.insert((self.package.name.clone(), entry.into()), file);
            }
        }
    }

    fn exclude(&mut self, entry: &str) {
        if let Some(exclusion) = Exclusion::new(&self.resolve(""), &self.with_target(entry)) {
            self.scanned_paths.exclusions.push(exclusion);
        }
    }

    fn add(&mut self, path: Vec<u8>, base: Option<(Standard, Vec<u8>)>) {
        self.scanned_paths.all.push(ScannedPath {
            path,
            base,
            is_examined: self.is_examined,
            is_for_development: self.is_for_development,
        });
    }

    /// A dependency's paths start above its `target-dir`, and there even if they start with a slash.
    fn resolve(&self, relative: &str) -> Vec<u8> {
        let directory = &self.package.directory;
        if self.package.is_root {
            return path::against(directory, relative.as_bytes());
        }
        let above = path::segments(&self.package.target_directory()).fold(&directory[..], |at, _| path::parent(at));
        path::join(above, relative.as_bytes())
    }

    /// A path of `files`, `classmap` or `exclude-from-classmap` may be written with the `target-dir` or without.
    fn with_target(&self, entry: &str) -> String {
        let target = self.package.target_directory().to_str_lossy().into_owned();
        match entry.trim_start_matches('/') {
            _ if target.is_empty() => entry.into(),
            rest if self.package.is_root => rest.strip_prefix(&target).unwrap_or(rest).trim_start_matches('/').into(),
            _ if self.fs.exists(&self.resolve(entry)) => entry.into(),
            _ => format!("{target}/{entry}"),
        }
    }

    fn missing(&mut self, place: &[&str], rule: Rule, path: &[u8], owner: &str) {
        let relative_path = |path: &[u8]| quoted(path::relative(&self.package.directory, path)).to_string();
        let hint = match path::in_other_case(self.fs, path) {
            _ if !self.fs.permits(path) => ", or outside open_basedir".into(),
            Some(other) => format!("; {} differs in letter case", relative_path(&other)),
            None if path.contains(&b'*') => "; a wildcard matches directories only".into(),
            None => String::new(),
        };
        let what = if rule == Rule::MissingFile { "file" } else { "directory" };
        self.report(place, rule, format!("The {what} {} of {owner} is missing{hint}", relative_path(path)));
    }

    fn report(&mut self, place: &[&str], rule: Rule, message: String) {
        self.findings.push(Finding::of_manifest(self.fs, self.package, place, rule, message));
    }
}

/// As `glob()` with `GLOB_BRACE | GLOB_ONLYDIR`. No character of `base` is special.
fn directories_matching(fs: &dyn FileSystem, base: &[u8], whole: &[u8]) -> Vec<Vec<u8>> {
    let (base, pattern) = path::below(base, whole).map_or((&b"/"[..], whole), |rest| (base, rest));
    let options = glob::MatchOptions { require_literal_leading_dot: true, ..glob::MatchOptions::new() };
    let step = |directories: Vec<Vec<u8>>, segment: &[u8]| -> Vec<Vec<u8>> {
        let mut text = segment.to_str_lossy().replace("[^", "[!").chars().collect::<Vec<_>>();
        text.dedup_by(|a, b| (*a, *b) == ('*', '*'));
        let wildcard =
            glob::Pattern::new(&String::from_iter(text)).ok().filter(|_| segment.find_byteset(b"*?[").is_some());
        let inside = |directory: &Vec<u8>| {
            let mut names =
                if wildcard.is_some() { fs.list(directory).unwrap_or_default() } else { vec![segment.to_vec()] };
            names.retain(|name| {
                wildcard.as_ref().is_none_or(|wildcard| wildcard.matches_with(&name.to_str_lossy(), options))
            });
            names.iter().map(|name| path::join(directory, name)).collect::<Vec<_>>()
        };
        directories.iter().flat_map(inside).filter(|path| fs.is(Kind::Directory, path)).collect()
    };
    let alternatives = braces::alternatives(pattern).unwrap_or_else(|_| vec![pattern.to_vec()]);
    let mut all: Vec<_> =
        alternatives.iter().flat_map(|one| path::segments(one).fold(vec![base.to_vec()], step)).collect();
    all.sort();
    all
}
