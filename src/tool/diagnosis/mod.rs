//! Whether a class loads in a Composer project, and if not, why and what would cure it. None of its code is run.

mod cause;
mod reach;

use crate::autoload::{BuiltIn, Candidate, ClassMapping, Mappings, Rules, Runtime, Standard, explain, name};
use crate::composer::{Generated, Installed, Locked, Project};
use crate::support::cache::Disk;
use crate::support::error::{Result, shown};
use crate::support::fs::Kind;
use crate::support::path;
use crate::tool::check::{Dump, startup_fault};
use cause::Cause;
use reach::{Reach, reach};

pub struct Diagnosis<'a> {
    /// Each path that a load tries, and whether it exists.
    pub tried: Vec<(Candidate<'a>, bool)>,
    /// `None` if the class loads, or may.
    pub cause: Option<String>,
    /// What the paths do not show of a class that loads.
    pub note: Option<String>,
}

pub fn diagnose<'a>(disk: Disk, php: &dyn Runtime, project: &Project, class: &'a [u8]) -> Result<Diagnosis<'a>> {
    let generated = Generated::read(disk, project.installed(disk)?)?;
    if let Some(fault) = startup_fault(disk, php, &project.vendor_directory) {
        let cause = format!("the autoloader cannot start: {}:{}: {}", shown(&fault.file), fault.line, fault.message);
        return Ok(Diagnosis { tried: Vec::new(), cause: Some(cause), note: None });
    }
    let files: Vec<_> = generated.files.iter().map(|file| file.1.clone()).collect();
    let mut tried = explain(disk.fs, &generated.rules, class);
    let winner = tried.iter().position(|tried| tried.1);
    if let Some(found) = candidate_outside_mappings(disk, project, &generated, class)
        && winner.is_none()
    {
        tried.push((found, true));
    }
    let (cause, note) = match verdict(disk, php, &generated.rules, &files, class, &tried) {
        Ok(note) => (None, note),
        Err(cause) => (Some(with_remedy(disk, php, project, &generated.rules, class, cause)?), None),
    };
    Ok(Diagnosis { tried, cause, note })
}

/// A note if the class loads, else the cause.
fn verdict(
    disk: Disk,
    php: &dyn Runtime,
    rules: &Rules,
    files: &[Vec<u8>],
    class: &[u8],
    tried: &[(Candidate, bool)],
) -> Result<Option<String>, Cause> {
    if php.has(BuiltIn::Class, class) {
        return Ok(Some("It is built into this PHP, so no autoloader is asked for it.".into()));
    }
    let Some(cause) = Cause::of(disk.fs, php, rules, class, tried) else {
        let is_stale = tried.first().is_some_and(|(first, exists)| first.origin == ClassMapping::ClassMap && !exists);
        let note = "Composer's own loader fails on the stale class map; run composer dump-autoload.";
        return Ok(is_stale.then(|| note.into()));
    };
    let winner = Vec::from_iter(tried.iter().find(|tried| tried.1).map(|(winner, _)| winner.path.clone()));
    let by_files =
        || reach(disk.fs, php, rules, class, files, false).map(|found| (found, ", which autoload.files runs"));
    match reach(disk.fs, php, rules, class, &winner, true).map(|found| (found, "")).or_else(by_files).ok_or(cause)? {
        (Reach::Declared(file), how) => Ok(Some(format!("It is declared in {}{how}.", shown(&file)))),
        (Reach::Aliased(file), how) => Ok(Some(format!("It is an alias, made in {}{how}.", shown(&file)))),
        (Reach::Possible(file), how) => Ok(Some(format!(
            "No file declares it, but code in {}{how}, may; only running it would tell.",
            shown(&file)
        ))),
    }
}

/// The file that an `include-path` or the root package's `target-dir` has for the class.
fn candidate_outside_mappings<'a>(
    disk: Disk,
    project: &Project,
    generated: &Generated,
    class: &'a [u8],
) -> Option<Candidate<'a>> {
    let (rules, root) = (&generated.rules, &project.root);
    let directories = generated.include_paths.iter().filter(|_| rules.uses_include_path() && !rules.is_authoritative());
    let included =
        directories.map(|directory| (path::join(directory, &name::psr0_path(class)), ClassMapping::IncludePath));
    let prefixes = root.manifest["autoload"]["psr-0"].as_object().filter(|_| generated.has_target_loader);
    let targeted = prefixes
        .and_then(|prefixes| prefixes.keys().find(|prefix| class.starts_with(prefix.as_bytes())))
        .map(|prefix| {
            let relative = name::psr4_path(class);
            let rest: Vec<_> =
                path::segments(&relative).skip(path::segments(&root.target_directory()).count()).collect();
            (
                path::join(&root.directory, &rest.join(&b'/')),
                ClassMapping::Prefix(Standard::Psr0, &class[..prefix.len()]),
            )
        });
    let (path, origin) = included.chain(targeted).find(|(file, _)| disk.fs.is(Kind::File, file))?;
    Some(Candidate { path, origin, directory_length: 0 })
}

/// The cause as text, with a remedy if a new `composer dump-autoload` would help.
fn with_remedy(
    disk: Disk,
    php: &dyn Runtime,
    project: &Project,
    rules: &Rules,
    class: &[u8],
    cause: Cause,
) -> Result<String> {
    let mut installed = Installed::read(disk, &project.vendor_directory)?;
    let absent = Locked::not_installed(disk, &project.root, &project.vendor_directory, &installed);
    if let Some(package) = absent.iter().find(|package| cause == Cause::Unmapped && package.may_have(class)) {
        let why = if package.is_for_development { "is under require-dev and" } else { "is locked, but" };
        let name = shown(package.name.as_bytes());
        return Ok(format!("its namespace belongs to {name}, which {why} is not installed; run composer install"));
    }
    let after_dump = |installed: &Installed| {
        let dump = Dump::new(disk, php, project, installed, rules, class);
        let tried = explain(disk.fs, &dump.rules, class);
        verdict(disk, php, &dump.rules, &dump.files, class, &tried)
    };
    let is_stale = matches!(cause, Cause::Stale(_));
    Ok(match after_dump(&installed) {
        Ok(_) if is_stale || matches!(cause, Cause::NeverTried(_)) => format!("{cause}; run composer dump-autoload"),
        Ok(_) => "the generated autoloader is older than the class or its mapping; run composer dump-autoload".into(),
        Err(_) if std::mem::take(&mut installed.lacks_dev) && after_dump(&installed).is_ok() => {
            "it is in autoload-dev, which --no-dev has left out; run composer install, or composer dump-autoload --dev"
                .into()
        }
        Err(later) if cause == Cause::Unmapped && later != cause => {
            format!(
                "its mapping is newer than the generated autoloader; run composer dump-autoload, and then mend this: {later}"
            )
        }
        Err(_) if is_stale => format!("{cause}, and no mapped file declares the class"),
        Err(later @ Cause::NeverTried(_)) => {
            format!("{later}; that file is excluded from the class map, or does not declare the class")
        }
        Err(_) => cause.to_string(),
    })
}
