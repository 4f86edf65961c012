//! The `locator` command. `companion/bin/locator` only hands its arguments over.

mod arguments;
mod check;
mod explain;
mod output;
mod packages;
mod preload;
mod resources;

pub use output::Console;

use crate::autoload::Rules;
use crate::cache::Disk;
use crate::composer::{self, Project};
use crate::error::{Error, shown};
use crate::fs::Kind;
use crate::locator::{Host, Locator, View};
use crate::packages::Settings;
use crate::path;
use arguments::{Arguments, Command, Format};
use serde_json::json;

const HELP: &str = include_str!("help.txt");

#[derive(Debug, thiserror::Error)]
enum Failure {
    #[error("{0}")]
    Usage(String),
    #[error(transparent)]
    Core(#[from] Error),
}

/// Whether all is well: false for a miss or findings.
type Outcome = Result<bool, Failure>;

/// What the process gives the command besides its arguments.
pub struct Surroundings<'a> {
    pub disk: Disk<'a>,
    /// The INI settings, which `--packages` and `--package-root` override.
    pub packages: Settings,
    pub vendor_override: Option<Vec<u8>>,
}

struct Invocation<'a> {
    arguments: &'a Arguments,
    disk: Disk<'a>,
    start: Vec<u8>,
    project: Option<Project>,
}

/// Runs the command and returns its exit status. `words` does not hold the program's name.
pub fn run(words: &[Vec<u8>], surroundings: Surroundings, console: &mut Console) -> u8 {
    let arguments = Arguments::parse(words);
    let wants_json = arguments.as_ref().is_ok_and(|arguments| arguments.format == Format::Json);
    let status = match arguments.and_then(|arguments| dispatch(&arguments, surroundings, console)) {
        Ok(is_well) => u8::from(!is_well),
        Err(failure) => {
            if wants_json {
                console.json(&json!({"error": failure.to_string()}));
            }
            console.complain(&failure.to_string());
            if let Failure::Usage(_) = failure {
                console.remark("Run \"locator --help\" for usage.");
            }
            if matches!(failure, Failure::Usage(_) | Failure::Core(Error::IllegalUri { .. })) { 2 } else { 1 }
        }
    };
    if console.finish() { status } else { status.max(1) }
}

fn dispatch(arguments: &Arguments, surroundings: Surroundings, console: &mut Console) -> Outcome {
    let text = match arguments.command {
        Command::Help => HELP.trim_end().to_owned(),
        Command::Version => format!("locator {}", crate::VERSION),
        _ => return Invocation::new(arguments, &surroundings)?.run(surroundings.packages, console),
    };
    console.line(text);
    Ok(true)
}

impl<'a> Invocation<'a> {
    fn new(arguments: &'a Arguments, surroundings: &Surroundings<'a>) -> Result<Self, Failure> {
        let disk = surroundings.disk;
        let start =
            path::canonical(&path::absolute(disk.fs, "directory", arguments.directory.as_deref().unwrap_or(b"."))?);
        if !disk.fs.is(Kind::Directory, &start) {
            return Err(Failure::Usage(format!("{} is not a directory", shown(&start))));
        }
        let project = Project::find(disk, &start, surroundings.vendor_override.as_deref())?;
        Ok(Self { arguments, disk, start, project })
    }

    fn run(&self, settings: Settings, console: &mut Console) -> Outcome {
        let Arguments { command, operand, .. } = self.arguments;
        let answer = match command {
            Command::Check => return check::run(self, console),
            Command::Packages => return packages::run(self, console),
            Command::Preload => return preload::run(self, console),
            Command::Explain if !operand.contains(&b':') && !operand.starts_with(b"/") => {
                return explain::class(self, console);
            }
            Command::Explain => explain::uri,
            Command::Find => resources::find,
            Command::List => resources::list,
            Command::Glob => resources::glob,
            _ => resources::mirror,
        };
        self.with_view(settings, |view| answer(self, view, console))
    }

    fn project(&self) -> Result<&Project, Failure> {
        let none = || {
            Failure::Usage(format!("no composer.json in {} or above it; name a project with -d", shown(&self.start)))
        };
        self.project.as_ref().ok_or_else(none)
    }

    fn rules(&self) -> Result<Rules, Failure> {
        Ok(composer::autoload_rules(self.disk, self.project()?.installed(self.disk)?)?)
    }

    /// The locator that `ResourceLocator::fromComposer()` gives the project.
    fn with_view(&self, mut settings: Settings, answer: impl FnOnce(&View) -> Outcome) -> Outcome {
        let Arguments { command, operand, packages, package_root, .. } = self.arguments;
        let has_own_packages = packages.is_some() || package_root.is_some();
        if has_own_packages {
            (settings.file, settings.root) = (packages.clone(), package_root.clone());
            // A bad file is an error at once, whatever is asked.
            settings.load(self.disk)?;
        }
        let home = self.project.as_ref().map_or(&self.start, |project| &project.root.directory);
        settings.entry_point = Some(path::join(home, b"composer.json"));

        let scheme = crate::uri::split_scheme(operand, None).map(|(scheme, _)| scheme.to_ascii_lowercase());
        let needs_project = match command {
            Command::Mirror => self.project.is_some() || !has_own_packages,
            _ => scheme.is_ok_and(|scheme| scheme != b"file" && scheme != b"package"),
        };
        let rules = needs_project.then(|| self.rules()).transpose()?;
        let vendor_directory =
            self.project.as_ref().filter(|_| needs_project).map(|found| found.vendor_directory.clone());
        let locator = Locator::new(None, 0, vendor_directory)?;
        let classes = rules.as_ref().map(|rules| rules as _);
        answer(&locator.view(Host { disk: self.disk, classes, package_settings: &|| settings.clone() }))
    }

    fn wants_json(&self) -> bool {
        self.arguments.format == Format::Json
    }
}
