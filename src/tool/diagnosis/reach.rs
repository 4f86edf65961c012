//! Whether including some files gives a class, by what they declare, alias, include and load.

use crate::autoload::{Mappings, Runtime, explain};
use crate::support::fs::FileSystem;
use crate::support::path;
use crate::syntax::Effects;
use crate::tool::inspection::inspect;
use foldhash::HashSet;

const MOST_FILES: usize = 1000;

#[derive(Debug, PartialEq, Eq)]
pub(super) enum Reach {
    Declared(Vec<u8>),
    Aliased(Vec<u8>),
    /// This file's code may give it. Only running that would tell.
    Possible(Vec<u8>),
}

/// With `are_own_files`, `files` are what the loader includes for the class, so any dynamic code there may declare it.
/// Other code counts as [`Reach::Possible`] only if it has the class's name, or a prefix of that, in a string.
pub(super) fn reach(
    fs: &dyn FileSystem,
    php: &dyn Runtime,
    mappings: &dyn Mappings,
    class: &[u8],
    files: &[Vec<u8>],
    are_own_files: bool,
) -> Option<Reach> {
    let (mut pending, mut seen, mut doubt) =
        (files.iter().rev().cloned().collect::<Vec<_>>(), HashSet::default(), None);
    while let Some(file) = pending.pop().filter(|_| seen.len() < MOST_FILES) {
        let real = path::canonical(&file);
        if !seen.insert(real.clone()) {
            continue;
        }
        let Ok(code) = fs.read(&real, usize::MAX) else { continue };
        let (outline, effects) = (inspect(php, &code), Effects::of(&code, &real));
        if outline.fault.is_some() {
            continue;
        } else if outline.declares(class) {
            return Some(Reach::Declared(real));
        } else if effects.aliases.iter().any(|alias| alias.eq_ignore_ascii_case(class)) {
            return Some(Reach::Aliased(real));
        }
        let names_it = |string: &Vec<u8>| {
            let string = string.strip_prefix(b"\\").unwrap_or(string);
            string.eq_ignore_ascii_case(class) || (matches!(string, [_, .., b'\\' | b'_']) && class.starts_with(string))
        };
        let is_own = are_own_files && files.contains(&file);
        let calls_for_it = effects.calls_other_code
            && (is_own && outline.classes.is_empty() || effects.strings.iter().any(|string| string == class));
        if calls_for_it || effects.is_dynamic && (is_own || effects.strings.iter().any(names_it)) {
            doubt.get_or_insert(Reach::Possible(real));
        }
        let loaded =
            effects.loads.iter().filter_map(|other| explain(fs, mappings, other).into_iter().find(|tried| tried.1));
        pending.extend(loaded.map(|(winner, _)| winner.path).chain(effects.includes));
    }
    doubt
}
