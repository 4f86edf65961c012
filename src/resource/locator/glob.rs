//! Matching a pattern against the merged overlay, reading only directories that can match.

use super::View;
use super::listing::{Names, Walk, child};
use super::pattern::{self, Segment};
use crate::resource::uri::Uri;
use crate::support::error::Result;
use foldhash::HashSet;
use std::collections::BTreeMap;

impl View<'_> {
    /// Each matching URI with its winning path, sorted by URI.
    pub fn glob(&self, input: &[u8]) -> Result<BTreeMap<String, Vec<u8>>> {
        let (mut walk, mut matches) = (Walk::new(self), BTreeMap::new());
        for pattern in pattern::parse(input, self.default_scheme())? {
            let descends = pattern.segments.iter().any(|segment| matches!(segment, Segment::AnyDepth));
            let mut pending = vec![(pattern.root, 0)];
            let mut seen = HashSet::default();
            // `**` and the segment after it ask for the same directory, one after the other.
            let mut listed: Option<(Uri, Option<Names>)> = None;
            while let Some((uri, index)) = pending.pop() {
                if descends && !seen.insert((uri.key().to_vec(), index)) {
                    continue;
                }
                let segment = match pattern.segments.get(index) {
                    None => {
                        let wanted = Uri::from_parts(uri.scheme(), uri.path(), pattern.only_directories);
                        if let Some(winner) = walk.variants(&wanted)?.first() {
                            // Without its slash, the URI of a directory may lead to a file that overrides it.
                            let is_plain = !pattern.only_directories || walk.variants(&uri)?.first() == Some(winner);
                            matches.insert(if is_plain { &uri } else { &wanted }.encoded(), winner.to_vec());
                        }
                        continue;
                    }
                    Some(Segment::Name(name)) => {
                        pending.push((child(&uri, name), index + 1));
                        continue;
                    }
                    Some(segment) => segment,
                };
                if listed.as_ref().is_none_or(|(directory, _)| *directory != uri) {
                    listed = Some((uri.clone(), walk.children(&uri, descends)?));
                }
                let Some((_, Some(names))) = &listed else { continue };
                if let Segment::Wild(wildcard) = segment {
                    let matching = names.iter().filter(|name| wildcard.is_match(&pattern::characters(name)));
                    pending.extend(matching.map(|name| (child(&uri, name), index + 1)));
                    continue;
                }
                pending.extend(names.iter().map(|name| (child(&uri, name), index)));
                if index + 1 == pattern.segments.len() {
                    pending.extend(names.iter().map(|name| (child(&uri, name), index + 1)));
                } else {
                    pending.push((uri, index + 1));
                }
            }
        }
        Ok(matches)
    }
}
