//! Whether two symbols that PHP has declared are the same code.

use crate::support::fs::FileSystem;
use crate::syntax::{self, DeclaredCode};
use crate::tool::child::{Symbol, SymbolKind};
use bstr::ByteSlice;
use foldhash::HashMap;

pub(super) struct Declarations<'a> {
    fs: &'a dyn FileSystem,
    files: HashMap<Vec<u8>, Vec<DeclaredCode>>,
}

impl<'a> Declarations<'a> {
    pub fn new(fs: &'a dyn FileSystem) -> Self {
        Self { fs, files: HashMap::default() }
    }

    pub fn differ(&mut self, one: &Symbol, other: &Symbol) -> bool {
        let is_same_place = one.file == other.file && one.line == other.line;
        !one.declared_name.eq_ignore_ascii_case(&other.declared_name)
            || (!is_same_place && self.fingerprints(one) != self.fingerprints(other))
    }

    /// There are several if one line declares the name in two branches. What `eval()` has declared is judged by the
    /// whole file that calls it.
    fn fingerprints(&mut self, symbol: &Symbol) -> Vec<u64> {
        let read = || self.fs.read(file_of(symbol), usize::MAX).unwrap_or_default();
        let declared = self.files.entry(symbol.file.clone()).or_insert_with(|| syntax::declared_code(&read()));
        let short_name = symbol.declared_name.rsplit_str("\\").next().unwrap_or_default();
        let is_it = |code: &&DeclaredCode| {
            let is_function = symbol.kind == SymbolKind::Function;
            (code.is_function, code.line) == (is_function, symbol.line) && code.short_name == short_name
        };
        let found: Vec<_> = declared.iter().filter(is_it).map(|code| code.fingerprint).collect();
        if found.is_empty() { vec![syntax::outline_with_fingerprint(&read()).1] } else { found }
    }
}

/// PHP names evaluated code as in `/a/b.php(3) : eval()'d code`.
pub(super) fn file_of(symbol: &Symbol) -> &[u8] {
    let caller = symbol.file.find(") : eval()'d code").and_then(|end| symbol.file[..end].rfind_byte(b'('));
    &symbol.file[..caller.unwrap_or(symbol.file.len())]
}
