//! The command line, parsed and checked.

use super::failure::CommandError;
use crate::support::error::quoted;
use lexopt::{Arg, Parser};
use std::ffi::OsString;
use std::os::unix::ffi::OsStringExt;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Command {
    #[default]
    Help,
    Version,
    Find,
    List,
    Glob,
    Mirror,
    Publish,
    Explain,
    Check,
    Packages,
    Preload,
    Conflicts,
    Doctor,
    Measure,
}

/// Each command's name, its operand if it takes one, and the options that not every command has.
const COMMANDS: [(Command, &str, Option<&str>, &[&str]); 13] = [
    (Command::Help, "help", None, &[]),
    (Command::Find, "find", Some("URI"), &["all", "null", "packages", "package-root", "theme"]),
    (Command::List, "ls", Some("URI"), &["null", "packages", "package-root", "theme"]),
    (Command::Glob, "glob", Some("PATTERN"), &["null", "packages", "package-root", "theme"]),
    (Command::Mirror, "mirror", Some("DIR"), &["packages", "package-root", "theme"]),
    (Command::Publish, "publish", Some("URI and a DIR"), &["copy", "packages", "package-root", "theme"]),
    (Command::Explain, "explain", Some("CLASS-OR-URI"), &["packages", "package-root", "theme"]),
    (Command::Check, "check", None, &["vendor", "strict", "classes", "run", "bootstrap", "baseline"]),
    (Command::Packages, "packages", None, &["output"]),
    (Command::Preload, "preload", None, &["from", "min-share", "output"]),
    (Command::Conflicts, "conflicts", Some("DIR"), &["run", "bootstrap", "baseline"]),
    (Command::Doctor, "doctor", None, &[]),
    (Command::Measure, "measure", Some("SCRIPT"), &["set", "param", "ini", "pause", "seconds"]),
];

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Format {
    #[default]
    Text,
    Json,
    Github,
}

#[derive(Debug, Default)]
pub struct Arguments {
    pub command: Command,
    pub operand: Vec<u8>,
    /// For the commands that take several.
    pub operands: Vec<Vec<u8>>,
    pub format: Format,
    pub directory: Option<Vec<u8>>,
    pub packages: Option<Vec<u8>>,
    pub package_root: Option<Vec<u8>>,
    pub output: Option<Vec<u8>>,
    pub from: Option<Vec<u8>>,
    pub theme: Option<Vec<u8>>,
    pub min_share: Option<f64>,
    /// Each as `NAME=VALUE`.
    pub settings: Vec<Vec<u8>>,
    pub parameters: Vec<Vec<u8>>,
    pub ini: Option<Vec<u8>>,
    pub bootstrap: Option<Vec<u8>>,
    pub baseline: Option<Vec<u8>>,
    pub pause: Option<f64>,
    pub seconds: Option<f64>,
    pub all: bool,
    pub copy: bool,
    pub null: bool,
    pub vendor: bool,
    pub run: bool,
    pub strict: bool,
    pub classes: bool,
}

impl From<lexopt::Error> for CommandError {
    fn from(error: lexopt::Error) -> Self {
        Self::Usage(error.to_string())
    }
}

fn usage<T>(message: impl Into<String>) -> Result<T, CommandError> {
    Err(CommandError::Usage(message.into()))
}

fn assignment(option: &str, value: Vec<u8>) -> Result<Vec<u8>, CommandError> {
    match value.iter().position(|&byte| byte == b'=') {
        Some(1..) => Ok(value),
        _ => usage(format!("--{option} takes NAME=VALUE, not {}", quoted(&value))),
    }
}

fn seconds(option: &str, value: &[u8], least: f64) -> Result<f64, CommandError> {
    match String::from_utf8_lossy(value).parse() {
        Ok(seconds) if (least..=3600.0).contains(&seconds) => Ok(seconds),
        _ => usage(format!("--{option} must be a number from {least} to 3600, not {}", quoted(value))),
    }
}

impl Arguments {
    pub fn parse(words: &[Vec<u8>]) -> Result<Self, CommandError> {
        let mut parser = Parser::from_args(words.iter().cloned().map(OsString::from_vec));
        let (mut parsed, mut operands, mut options) = (Self::default(), Vec::new(), Vec::new());
        while let Some(argument) = parser.next()? {
            let option = match argument {
                Arg::Short('h') | Arg::Long("help") => return Ok(Self::default()),
                Arg::Short('V') | Arg::Long("version") => return Ok(Self { command: Command::Version, ..parsed }),
                Arg::Short('d') => "working-dir".to_owned(),
                Arg::Long(name) => name.to_owned(),
                Arg::Value(operand) => {
                    operands.push(operand.into_vec());
                    continue;
                }
                Arg::Short(_) => return Err(argument.unexpected().into()),
            };
            parsed.set(&option, &mut parser)?;
            options.push(option);
        }
        parsed.choose_command(&operands, &options)?;
        Ok(parsed)
    }

    fn set(&mut self, option: &str, parser: &mut Parser) -> Result<(), CommandError> {
        let mut value = || match parser.value()?.into_vec() {
            value if value.is_empty() => usage(format!("--{option} needs a value")),
            value => Ok(value),
        };
        match option {
            "all" => self.all = true,
            "copy" => self.copy = true,
            "null" => self.null = true,
            "vendor" => self.vendor = true,
            "run" => self.run = true,
            "strict" => self.strict = true,
            "classes" => self.classes = true,
            "working-dir" => self.directory = Some(value()?),
            "packages" => self.packages = Some(value()?),
            "package-root" => self.package_root = Some(value()?),
            "output" => self.output = Some(value()?),
            "theme" => self.theme = Some(value()?),
            "from" => self.from = Some(value()?),
            "min-share" => match String::from_utf8_lossy(&value()?).parse() {
                Ok(share @ 0.0..=1.0) => self.min_share = Some(share),
                _ => return usage("--min-share must be a number from 0 to 1, such as 0.5"),
            },
            "set" => self.settings.push(assignment(option, value()?)?),
            "param" => match assignment(option, value()?)? {
                method if method.starts_with(b"REQUEST_METHOD=") && method != b"REQUEST_METHOD=GET" => {
                    return usage("measure sends only GET, so --param cannot change REQUEST_METHOD");
                }
                parameter => self.parameters.push(parameter),
            },
            "bootstrap" => self.bootstrap = Some(value()?),
            "baseline" => self.baseline = Some(value()?),
            "ini" => self.ini = Some(value()?),
            "pause" => self.pause = Some(seconds(option, &value()?, 0.0)?),
            "seconds" => self.seconds = Some(seconds(option, &value()?, 0.1)?),
            "format" => match &value()?[..] {
                b"text" => self.format = Format::Text,
                b"json" => self.format = Format::Json,
                b"github" => self.format = Format::Github,
                other => return usage(format!("unknown format {}; use text, json or github", quoted(other))),
            },
            _ => return usage(format!("unknown option --{option}")),
        }
        Ok(())
    }

    fn choose_command(&mut self, operands: &[Vec<u8>], options: &[String]) -> Result<(), CommandError> {
        let Some((given, operands)) = operands.split_first() else { return usage("a command is missing") };
        let Some(&(command, name, operand, own)) = COMMANDS.iter().find(|entry| entry.1.as_bytes() == given) else {
            return usage(format!("unknown command {}", quoted(given)));
        };
        self.command = command;
        match (operand, operands) {
            (None, []) => {}
            (_, [topic]) if command == Command::Help => {
                match COMMANDS.iter().any(|entry| entry.1.as_bytes() == topic) {
                    true => self.operand.clone_from(topic),
                    false => return usage(format!("unknown command {}", quoted(topic))),
                }
            }
            (_, [_, ..]) if command == Command::Conflicts => self.operands = operands.to_vec(),
            (_, [first, rest @ ..])
                if command == Command::Measure || (command == Command::Publish && rest.len() == 1) =>
            {
                (self.operand, self.operands) = (first.clone(), operands.to_vec())
            }
            (Some(_), [given]) if command != Command::Publish => self.operand.clone_from(given),
            (Some(operand), [] | [_]) => return usage(format!("{name} needs a {operand}")),
            (_, [.., extra]) => return usage(format!("unexpected argument {} for {name}", quoted(extra))),
        }
        let belongs = |option: &str| own.contains(&option) || option == "format" || option == "working-dir";
        match options.iter().find(|option| !belongs(option)) {
            Some(option) => usage(format!("{name} has no option --{option}")),
            None if self.packages.is_some() && self.package_root.is_some() => {
                usage("--packages and --package-root cannot be used together")
            }
            None if self.bootstrap.is_some() && !self.run => usage("--bootstrap goes with --run"),
            None if self.null && self.format != Format::Text => usage("--null goes with the text format only"),
            None if self.format == Format::Github && !matches!(command, Command::Check | Command::Conflicts) => {
                usage("only check and conflicts have --format=github")
            }
            None => Ok(()),
        }
    }
}
