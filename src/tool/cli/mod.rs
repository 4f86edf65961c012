//! The `locator` command. `companion/bin/locator` only hands its arguments over.

mod arguments;
mod check;
mod conflicts;
mod doctor;
mod explain;
mod failure;
mod files;
mod invocation;
mod measure;
mod output;
mod packages;
mod preload;
mod resources;

pub use invocation::Surroundings;
pub use output::Console;

use crate::resource::packages::Settings;
use crate::support::error::Error;
use arguments::{Arguments, Command, Format};
use failure::{CommandError, CommandResult};
use invocation::Invocation;
use serde_json::json;

const HELP: &str = include_str!("help.txt");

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
            if let CommandError::Usage(_) = failure {
                console.remark("Run \"locator --help\" for usage.");
            }
            if matches!(failure, CommandError::Usage(_) | CommandError::Core(Error::IllegalUri { .. })) { 2 } else { 1 }
        }
    };
    if console.finish() { status } else { status.max(1) }
}

/// The whole text, or of the commands only the one that is named.
fn help(command: &[u8]) -> String {
    let (mut is_in_list, mut is_named) = (false, false);
    let is_kept = |line: &&str| {
        let Some(entry) = line.strip_prefix("  ").filter(|_| is_in_list) else {
            is_in_list = *line == "Commands:" && !command.is_empty();
            return true;
        };
        // A command's options are indented further.
        if !entry.starts_with(' ') {
            is_named = entry.split(' ').next().is_some_and(|name| name.as_bytes() == command);
        }
        is_named
    };
    HELP.lines().filter(is_kept).collect::<Vec<_>>().join("\n")
}

fn dispatch(arguments: &Arguments, surroundings: Surroundings, console: &mut Console) -> CommandResult {
    let text = match arguments.command {
        Command::Help => help(&arguments.operand),
        Command::Version => format!("locator {}", crate::VERSION),
        _ => return answer(&Invocation::new(arguments, &surroundings)?, surroundings.packages, console),
    };
    console.line(text);
    Ok(true)
}

fn answer(invocation: &Invocation, settings: Settings, console: &mut Console) -> CommandResult {
    let Arguments { command, operand, .. } = invocation.arguments;
    let with_view = match command {
        Command::Check => return check::run(invocation, console),
        Command::Conflicts => return conflicts::run(invocation, console),
        Command::Doctor => return doctor::run(invocation, console),
        Command::Measure => return measure::run(invocation, console),
        Command::Packages => return packages::run(invocation, console),
        Command::Preload => return preload::run(invocation, console),
        Command::Explain if !operand.contains(&b':') && !operand.starts_with(b"/") => {
            return explain::class(invocation, console);
        }
        Command::Explain => explain::uri,
        Command::Find => resources::find,
        Command::List => resources::list,
        Command::Glob => resources::glob,
        Command::Publish => resources::publish,
        _ => resources::mirror,
    };
    invocation.with_view(settings, console, with_view)
}
