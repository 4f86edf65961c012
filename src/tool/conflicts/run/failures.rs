//! The ways in which a child has failed, and the files that take part in each.

use super::alone::Alone;
use super::code;
use crate::support::error::shown;
use crate::support::path;
use crate::tool::child::{Answer, SymbolKind};
use crate::tool::conflicts::{ConflictReport, ProjectFile};
use bstr::ByteSlice;
use std::collections::BTreeMap;

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct FatalError {
    file: Vec<u8>,
    line: Option<usize>,
    cause: String,
}

/// For each failure, the shortest lists of projects that have led to it.
#[derive(Default)]
pub(super) struct Failures(BTreeMap<FatalError, Vec<Vec<usize>>>);

impl Failures {
    /// `subject` is what was being loaded, and `file` its file, which is named if PHP names none.
    pub fn add(&mut self, plugins: &[usize], subject: &str, file: &[u8], answer: &Answer) {
        let (file, line, cause) = match answer {
            Answer::Loaded | Answer::Printed | Answer::Absent | Answer::NotAsked => return,
            Answer::Exited => (file, None, format!("{subject} exits as it loads, though it does not when alone")),
            Answer::Died(_) | Answer::Hung => (file, None, format!("{subject} {}", answer.complaint())),
            // The earlier declaration is listed among the files, so that all orders have one message.
            Answer::Error { file, line, message } => {
                let message = message.split_once_str(" (previously declared in ").map_or(&message[..], |parts| parts.0);
                (&file[..], Some(*line), shown(message).to_string())
            }
        };
        let known = self.0.entry(FatalError { file: file.to_vec(), line, cause }).or_default();
        known.push(plugins.to_vec());
        let shortest = known.iter().map(Vec::len).min();
        known.retain(|plugins| Some(plugins.len()) == shortest);
    }

    pub fn write_to(self, report: &mut ConflictReport, alone: &[Alone]) {
        for (FatalError { file, line, cause }, lists) in self.0 {
            for plugins in lists {
                let depth = |&plugin: &usize| {
                    let directories = [&alone[plugin].real_directory, &report.plugins[plugin].directory];
                    directories.into_iter().find_map(|directory| path::below(directory, &file).map(|_| directory.len()))
                };
                let Some(owner) = plugins.iter().copied().max_by_key(depth) else { continue };
                let others = || plugins.iter().copied().filter(|&plugin| plugin != owner);
                let mut files: Vec<_> = others().filter_map(|other| named_in(&cause, report, alone, other)).collect();
                if files.is_empty() {
                    let autoloader = |other: usize| report.plugins[other].autoloader();
                    files.extend(others().map(|other| ProjectFile::of(&report.plugins, other, &autoloader(other))));
                }
                files.insert(0, alone[owner].place(report, owner, &file, line));
                report.fail(cause.clone(), files);
            }
        }
    }
}

/// Where `plugin` declares a class or a function that `message` names.
fn named_in(message: &str, report: &ConflictReport, alone: &[Alone], plugin: usize) -> Option<ProjectFile> {
    let is_of_name = |letter: char| letter.is_alphanumeric() || !letter.is_ascii() || matches!(letter, '_' | '\\');
    let symbol = message.split_inclusive(|letter| !is_of_name(letter)).find_map(|word| {
        let kind = if word.ends_with('(') { SymbolKind::Function } else { SymbolKind::Class };
        let name = word.trim_end_matches(|letter| !is_of_name(letter)).as_bytes();
        let symbol = alone[plugin].symbols.get(&(kind, name.to_ascii_lowercase()));
        symbol.filter(|symbol| kind == SymbolKind::Function || symbol.name == name)
    })?;
    Some(alone[plugin].place(report, plugin, code::file_of(symbol), Some(symbol.line)))
}
