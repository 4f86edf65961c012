//! What a project declares in a process of its own.

use crate::support::path;
use crate::tool::child::{Answer, Symbol, SymbolKind};
use crate::tool::conflicts::{ConflictReport, ProjectFile};
use bstr::ByteSlice;
use foldhash::HashMap;

/// A symbol's kind, and its name in lower case.
pub(super) type SymbolKey = (SymbolKind, Vec<u8>);

pub(super) struct Alone {
    /// As PHP spells it.
    pub real_directory: Vec<u8>,
    pub has_started: bool,
    pub symbols: HashMap<SymbolKey, Symbol>,
    /// The classes that it was asked for and has loaded.
    pub loaded: Vec<Vec<u8>>,
    /// Those of them that could fail against another project's version of what they are linked with.
    pub dependants: Vec<Vec<u8>>,
}

pub(super) fn key_of(symbol: &Symbol) -> SymbolKey {
    (symbol.kind, symbol.name.to_ascii_lowercase())
}

/// Of several processes, the first one's symbol counts.
pub(super) fn by_key(symbols: Vec<Symbol>) -> HashMap<SymbolKey, Symbol> {
    symbols.into_iter().rev().map(|symbol| (key_of(&symbol), symbol)).collect()
}

/// Whether a project's start has failed as it does when it uses what only its host has.
pub(super) fn lacks_host(answer: &Answer, directory: &[u8]) -> bool {
    let Answer::Error { message, .. } = answer else { return false };
    let required = message.split_once_str("Failed opening required '").and_then(|rest| rest.1.split_once_str("'"));
    required.is_some_and(|(file, _)| path::below(directory, &path::without_dots(file)).is_none())
        || ["Call to undefined function ", "Undefined constant \""].iter().any(|start| message.starts_with_str(start))
        || ["\" not found", " on null"].iter().any(|end| message.ends_with_str(end))
}

impl Alone {
    /// PHP names `file` by its real path. The report keeps to one spelling of the project's directory.
    pub fn place(&self, report: &ConflictReport, plugin: usize, file: &[u8], line: Option<usize>) -> ProjectFile {
        let spelled =
            path::below(&self.real_directory, file).map(|rest| [&report.plugins[plugin].directory, rest].concat());
        ProjectFile { line, ..ProjectFile::of(&report.plugins, plugin, spelled.as_deref().unwrap_or(file)) }
    }

    /// Without what Composer has written, which is made to serve several projects.
    pub fn own_symbols(&self) -> impl Iterator<Item = (&SymbolKey, &Symbol)> {
        let prefixes: [&[u8]; 4] =
            [b"composer\\autoload\\", b"composer\\installedversions", b"composerautoloaderinit", b"composerrequire"];
        self.symbols.iter().filter(move |(key, _)| !prefixes.iter().any(|prefix| key.1.starts_with(prefix)))
    }
}
