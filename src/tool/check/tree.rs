//! The files that Composer's class-map generator would read: each once, with every scanned path that covers it.

use super::sources::{ScannedPath, ScannedPaths};
use super::{Finding, Rule};
use crate::support::fs::{FileSystem, FsError, Kind};
use crate::support::path;
use indexmap::IndexMap;
use std::io::ErrorKind::PermissionDenied;

const EXTENSIONS: [&[u8]; 3] = [b".php", b".inc", b".hh"];
/// The only directories that it does not enter. It enters hidden and excluded ones, and fails if it cannot.
const VERSION_CONTROL: [&str; 9] =
    [".svn", "_svn", "CVS", "_darcs", ".arch-params", ".monotone", ".bzr", ".git", ".hg"];

pub struct Cover<'a> {
    pub scanned: &'a ScannedPath,
    /// The file's path below that scanned path. With links it can differ from [`File::path`].
    pub at: Vec<u8>,
    /// The position of this visit in the order in which Composer scans.
    pub scan_order: usize,
}

pub struct File<'a> {
    pub path: Vec<u8>,
    pub covered_by: Vec<Cover<'a>>,
}

struct TreeEntry {
    at: Vec<u8>,
    real: Vec<u8>,
    is_hidden: bool,
    /// The directories on the way to it, to end link loops.
    above: Vec<(u64, u64)>,
}

impl TreeEntry {
    fn child(&self, fs: &dyn FileSystem, name: &[u8], id: Option<(u64, u64)>) -> Self {
        let real = path::join(&self.real, name);
        Self {
            at: path::join(&self.at, name),
            real: if matches!(fs.read_link(&real), Ok(Some(_))) { real_path(fs, &real) } else { real },
            is_hidden: self.is_hidden || name.starts_with(b"."),
            above: self.above.iter().copied().chain(id).collect(),
        }
    }
}

fn real_path(fs: &dyn FileSystem, at: &[u8]) -> Vec<u8> {
    path::real(at, |name| fs.read_link(name)).unwrap_or_else(|_| at.to_vec())
}

pub fn files<'a>(
    fs: &dyn FileSystem,
    scanned_paths: &'a ScannedPaths,
    vendor_directory: &[u8],
    findings: &mut Vec<Finding>,
) -> Vec<File<'a>> {
    let (mut files, mut scan_order) = (IndexMap::<_, File>::new(), 0);
    for scanned in &scanned_paths.all {
        let top = TreeEntry {
            at: scanned.path.clone(),
            real: real_path(fs, &scanned.path),
            is_hidden: false,
            above: Vec::new(),
        };
        let exclusions: Vec<_> =
            scanned_paths.exclusions.iter().filter(|rule| rule.concerns(&top.at) || rule.concerns(&top.real)).collect();
        let holds_vendor = path::below(&top.at, vendor_directory).is_some_and(|rest| !rest.is_empty());
        let is_excluded = |file: &[u8]| {
            exclusions.iter().any(|rule| rule.matches(file))
                || (holds_vendor && path::below(vendor_directory, file).is_some())
        };
        let mut pending = vec![top];
        while let Some(entry) = pending.pop() {
            let is_code = !entry.is_hidden && EXTENSIONS.iter().any(|extension| entry.at.ends_with(extension));
            let is_wanted = || !entry.is_hidden && !is_excluded(&entry.at) && !is_excluded(&entry.real);
            let mut report = |rule, message: String| findings.push(Finding::of_file(&entry.at, 1, rule, message));
            let unreadable =
                |cause: &dyn std::fmt::Display| format!("Its classes are not checked, as it cannot be read: {cause}");
            match fs.stat(&entry.at) {
                Ok(stat) if stat.kind == Kind::Directory => match fs.list(&entry.at) {
                    _ if stat.id.is_some_and(|id| entry.above.contains(&id)) => {}
                    Ok(mut names) => {
                        names.retain(|name| !VERSION_CONTROL.iter().any(|skipped| skipped.as_bytes() == name));
                        names.sort_unstable();
                        pending.extend(names.iter().rev().map(|name| entry.child(fs, name, stat.id)));
                    }
                    Err(FsError::Unreadable { cause, .. }) => report(Rule::UnreadableDirectory, unreadable(&cause)),
                    Err(absent) => report(Rule::UnreadableDirectory, unreadable(&absent)),
                },
                Ok(_) if is_code && is_wanted() => {
                    let file = files
                        .entry(entry.real)
                        .or_insert_with(|| File { path: entry.at.clone(), covered_by: Vec::new() });
                    file.covered_by.push(Cover { scanned, at: entry.at, scan_order });
                    scan_order += 1;
                }
                Ok(_) => {}
                Err(FsError::Unreadable { cause, .. }) if is_code => report(Rule::BrokenFile, unreadable(&cause)),
                Err(FsError::Unreadable { cause, .. })
                    if is_wanted() && (cause.kind() == PermissionDenied || entry.above.is_empty()) =>
                {
                    report(Rule::UnreadableDirectory, unreadable(&cause));
                }
                Err(_) if !fs.permits(&entry.at) && is_wanted() => {
                    report(Rule::UnreadableDirectory, unreadable(&"it is outside open_basedir"));
                }
                Err(_) if is_code => {
                    report(Rule::BrokenFile, "This link leads nowhere, which can stop composer dump-autoload -o".into())
                }
                Err(_) => {}
            }
        }
    }
    files.into_values().collect()
}
