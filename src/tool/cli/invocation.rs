//! What each command starts from: its arguments, its project, and that project's mappings.

use super::arguments::{Arguments, Command, Format};
use super::failure::{CommandError, CommandResult};
use super::output::Console;
use crate::autoload::Runtime;
use crate::composer::{self, Generated, Project};
use crate::resource::locator::{Host, Locator, View};
use crate::resource::packages::Settings;
use crate::support::cache::Disk;
use crate::support::error::shown;
use crate::support::escape::for_line;
use crate::support::fs::Kind;
use crate::support::path;
use crate::tool::baseline::Baseline;
use crate::tool::child::Children;
use once_cell::unsync::OnceCell;
use std::cell::RefCell;
use std::collections::BTreeSet;

type UriCommand = fn(&Invocation, &View, &mut Console) -> CommandResult;

/// What the process gives the command besides its arguments.
pub struct Surroundings<'a> {
    pub disk: Disk<'a>,
    pub php: &'a dyn Runtime,
    /// The INI settings, which `--packages` and `--package-root` override.
    pub packages: Settings,
}

pub(super) struct Invocation<'a> {
    pub arguments: &'a Arguments,
    pub disk: Disk<'a>,
    pub php: &'a dyn Runtime,
    pub start: Vec<u8>,
    project: OnceCell<Result<Project, Vec<u8>>>,
}

impl<'a> Invocation<'a> {
    pub fn new(arguments: &'a Arguments, surroundings: &Surroundings<'a>) -> Result<Self, CommandError> {
        let disk = surroundings.disk;
        let start =
            path::canonical(&path::absolute(disk.fs, "directory", arguments.directory.as_deref().unwrap_or(b"."))?);
        if !disk.fs.is(Kind::Directory, &start) {
            return Err(CommandError::Usage(format!("{} is not a directory", shown(&start))));
        }
        Ok(Self { arguments, disk, php: surroundings.php, start, project: OnceCell::new() })
    }

    fn found_project(&self) -> Result<Result<&Project, &Vec<u8>>, CommandError> {
        Ok(self.project.get_or_try_init(|| Project::find(self.disk, &self.start))?.as_ref())
    }

    pub fn project(&self) -> Result<&Project, CommandError> {
        self.found_project()?.map_err(|name| {
            CommandError::Usage(format!(
                "no {} in {} or above it; name a project with -d",
                shown(name),
                shown(&self.start)
            ))
        })
    }

    pub fn generated(&self) -> Result<Generated, CommandError> {
        Ok(Generated::read(self.disk, self.project()?.installed(self.disk)?)?)
    }

    /// The locator that `ResourceLocator::fromComposer()` gives the project.
    pub fn with_view(&self, mut settings: Settings, console: &mut Console, answer: UriCommand) -> CommandResult {
        let Arguments { command, operand, packages, package_root, theme, .. } = self.arguments;
        let has_own_packages = packages.is_some() || package_root.is_some();
        if has_own_packages {
            (settings.file, settings.root) = (packages.clone(), package_root.clone());
            // A bad file is an error at once, whatever is asked.
            settings.load(self.disk)?;
        }
        let project = self.found_project()?.ok();
        let home = project.map_or(&self.start, |project| &project.root.directory);
        settings.entry_point = Some(path::join(home, b"composer.json"));

        let scheme = crate::resource::uri::split_scheme(operand, None).map(|(scheme, _)| scheme.to_ascii_lowercase());
        let needs_project = match command {
            _ if theme.is_some() => true,
            Command::Mirror => project.is_some() || !has_own_packages,
            _ => scheme.is_ok_and(|scheme| scheme != b"file" && scheme != b"package"),
        };
        let rules = if needs_project { Some(self.generated()?.rules) } else { None };
        let vendor_directory = project.filter(|_| needs_project).map(|found| found.vendor_directory.clone());
        let locator = Locator::new(None, 0, vendor_directory.map(composer::resource_reader))?;
        let classes = rules.as_ref().map(|rules| rules as _);
        let unnamed = RefCell::new(BTreeSet::new());
        let left_out = &|path: &[u8]| _ = unnamed.borrow_mut().insert(for_line(path));
        let host = Host { disk: self.disk, classes, left_out, package_settings: &|| settings.clone() };
        let locator = locator.view(host).with_theme(theme.as_deref())?;
        let outcome = answer(self, &locator.view(host), console);
        for path in unnamed.take() {
            console.remark(&format!("Left out {path}: no URI can have that name."));
        }
        outcome
    }

    /// For `--run`, which starts the running program again as its child.
    pub fn children(&self) -> Result<Option<Children>, CommandError> {
        let bootstrap = self.arguments.bootstrap.as_ref().map(|name| self.existing_file(name)).transpose()?;
        Ok(self.arguments.run.then(|| Children::new(self.php, bootstrap)).transpose()?)
    }

    pub fn baseline(&self, command: &str) -> Result<Option<Baseline>, CommandError> {
        let Some(name) = &self.arguments.baseline else { return Ok(None) };
        let baseline = Baseline::read(self.disk.fs, &path::against(&self.start, name), command);
        baseline.map(Some).map_err(|error| CommandError::Usage(error.to_string()))
    }

    /// As in Composer, a relative name starts from `--working-dir`.
    pub fn existing_file(&self, name: &[u8]) -> Result<Vec<u8>, CommandError> {
        let file = path::against(&self.start, name);
        match self.disk.fs.is(Kind::File, &file) {
            true => Ok(path::without_dots(&file)),
            false => Err(CommandError::Usage(format!("{} is not a file", shown(&file)))),
        }
    }

    pub fn wants_json(&self) -> bool {
        self.arguments.format == Format::Json
    }
}
