//! From a path back to the URIs that lead to it.

use super::View;
use super::listing::{MOST_NAMES, Walk};
use crate::resource::uri::{self, Uri};
use crate::support::error::{Error, Result};
use crate::support::path;
use indexmap::IndexSet;
use std::collections::BTreeSet;

impl View<'_> {
    /// The mapped URIs that have `given` among their variants, sorted. Its own `file:` URI is left out.
    ///
    /// Aliases are not followed backwards. Instead, each reachable prefix is expanded and compared with the path.
    pub fn uris_of(&self, given: &[u8]) -> Result<BTreeSet<String>> {
        let file = path::absolute(self.fs(), "path", given)?;
        let (mut walk, mut found) = (Walk::new(self), BTreeSet::new());
        walk.only_file = Some(&file);
        let below = |at: &Uri, rest: &[u8]| Uri::from_parts(at.scheme(), &[at.path(), rest].concat(), false);
        let mappings = self.mappings()?;
        let schemes = mappings.iter().map(|mapping| mapping.at.scheme()).chain([&b"classpath"[..]]);
        let mut prefixes: IndexSet<_> = schemes.map(|scheme| Uri::from_parts(scheme, b"", true)).collect();
        let mut guesses = IndexSet::new();
        for index in 0.. {
            let Some(at) = prefixes.get_index(index).cloned() else { break };
            if prefixes.len() > MOST_NAMES {
                return Err(Error::failed(
                    "find the URIs of",
                    &file,
                    format!("aliases give more than {MOST_NAMES} prefixes"),
                ));
            }
            ignoring_bad_declarations(walk.each_mounted(&at, &mut |rest| _ = prefixes.insert(below(&at, rest))))?;
            ignoring_bad_declarations(self.places(&at, &mut |place| {
                if let Some(rest) = path::below(&place.path(), &file) {
                    guesses.insert(below(&at, rest));
                }
            }))?;
        }
        for guess in
            guesses.iter().filter(|guess| path::segments(guess.path()).all(|name| uri::check_name(name).is_ok()))
        {
            if ignoring_bad_declarations(self.variants_now(guess))?.iter().any(|path| path == file) {
                let is_package = guess.scheme() == b"package" && path::segments(guess.path()).count() == 1;
                found.insert(Uri::from_parts(guess.scheme(), guess.path(), is_package).encoded());
            }
        }
        Ok(found)
    }
}

/// A bad declaration fails its own lookups, and leads to no path.
fn ignoring_bad_declarations<T: Default>(result: Result<T>) -> Result<T> {
    if let Err(Error::Config { .. }) = result { Ok(T::default()) } else { result }
}
