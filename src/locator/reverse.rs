//! From a path back to the URIs that lead to it.

use super::table::{MOST_ALIASES, Target};
use super::{View, classpath};
use crate::error::Result;
use crate::path;
use crate::uri::{self, Uri};
use std::collections::BTreeSet;

impl View<'_> {
    /// The mapped URIs that have `given` among their variants, sorted. Its own `file:` URI goes without saying.
    pub fn uris_of(&self, given: &[u8]) -> Result<BTreeSet<String>> {
        let file = path::absolute(self.fs(), "path", given)?;
        let mappings = self.mappings()?;
        let below = |at: &Uri, rest: &[u8]| Uri::from_parts(at.scheme(), &[at.path(), rest].concat(), false);

        let mut guesses = vec![Uri::from_parts(b"file", file.strip_suffix(b"/").unwrap_or(&file), false)];
        for mapping in &mappings {
            let Target::Path(root) = &mapping.target else { continue };
            guesses.extend(path::below(root, &file).map(|rest| below(&mapping.at, rest)));
        }
        let mapped = self.host.classes.into_iter().flat_map(|classes| classpath::mapped_to(classes, &file));
        guesses.extend(mapped.map(|path| Uri::from_parts(b"classpath", &path, false)));

        // Each alias is undone at most once on the way to a URI, or `/old` → `/` would give `/old/old/…`.
        let mut pending: Vec<(Uri, Vec<usize>)> = guesses.into_iter().map(|uri| (uri, Vec::new())).collect();
        let (mut found, mut left) = (BTreeSet::new(), MOST_ALIASES);
        while let Some((guess, undone)) = pending.pop() {
            for (index, mapping) in mappings.iter().enumerate() {
                let Target::Alias(alias) = &mapping.target else { continue };
                let rest = path::below(alias.path(), guess.path()).filter(|_| alias.scheme() == guess.scheme());
                if let Some(rest) = rest.filter(|_| !undone.contains(&index)) {
                    left = left.checked_sub(1).ok_or_else(|| super::expand::too_many_aliases(b"file", &file))?;
                    pending.push((below(&mapping.at, rest), [&undone[..], &[index]].concat()));
                }
            }
            let is_legal = path::segments(guess.path()).all(|name| uri::check_name(name).is_ok());
            let is_package = guess.scheme() == b"package" && path::segments(guess.path()).count() == 1;
            if guess.scheme() != b"file" && is_legal && self.variants_now(&guess)?.iter().any(|path| path == file) {
                found.insert(Uri::from_parts(guess.scheme(), guess.path(), is_package).encoded());
            }
        }
        Ok(found)
    }
}
