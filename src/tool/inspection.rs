//! A file as one particular PHP would take it.

use crate::autoload::Runtime;
use crate::support::error::shown;
use crate::support::path;
use crate::support::text::line_at;
use crate::syntax::Effects;
use crate::syntax::{Outline, is_short_tag, without_shebang};
use foldhash::HashSet;
use memchr::memmem;

/// PHP's parser builds its tree within `memory_limit`.
const LARGEST_PARSED: usize = 2 << 20;

/// As [`Outline::of`], under this PHP's `short_open_tag` and with its parser's verdict.
///
/// Composer maps a class behind `<?` whatever that setting is, so such a class is listed, with a fault.
pub fn inspect(php: &dyn Runtime, code: &[u8]) -> Outline {
    let has_short_tags = php.is_on(c"short_open_tag");
    let (mut outline, body) = (Outline::read(code, has_short_tags, php.version_id()), without_shebang(code));
    let short_tag = memmem::find_iter(code, b"<?").find(|&at| is_short_tag(&code[at..]));
    if let Some(tag) = short_tag.filter(|_| !has_short_tags) {
        let meant = Outline::read(code, true, php.version_id());
        if meant.classes.len() + meant.functions.len() > outline.classes.len() + outline.functions.len() {
            let cause = match code[tag..].get(..5).is_some_and(|start| start.eq_ignore_ascii_case(b"<?php")) {
                true => "<?php must be followed by a space or a line break",
                false => "its code starts with <?, which is plain text while short_open_tag is off",
            };
            return Outline { fault: Some((line_at(code, tag), cause.into())), ..meant };
        }
    }
    if outline.fault.is_none() {
        outline.fault = match memmem::find(body, b"<?") {
            None if Outline::of(&[b"<?php ", body].concat()).classes.is_empty() => None,
            None => Some((1, "it lacks the <?php tag".into())),
            Some(_) if code.len() > LARGEST_PARSED => None,
            Some(_) => php
                .parse_error(body)
                .map(|(line, message)| (line + usize::from(body.len() < code.len()), shown(&message).to_string())),
        };
    }
    outline
}

/// Gives `read` each of the files, and each that those include, once and up to `most` in all. It returns the file's code.
pub fn follow_includes(mut pending: Vec<Vec<u8>>, most: usize, mut read: impl FnMut(&[u8]) -> Option<Vec<u8>>) {
    let mut seen = HashSet::default();
    while seen.len() < most
        && let Some(file) = pending.pop().map(|file| path::canonical(&file))
    {
        if seen.insert(file.clone())
            && let Some(code) = read(&file)
        {
            pending.extend(Effects::of(&code, &file).includes);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::autoload::FakeRuntime;

    #[test]
    fn follows_short_open_tag() {
        let (on, off) = (FakeRuntime(&[("short_open_tag", "1")]), FakeRuntime::default());
        for code in ["<? namespace A; class B {}", "#!php\n<?php namespace A ?>\n<?xml ?> class Text {} <?class B {}"] {
            let [on, off] = [&on, &off].map(|php| inspect(php, code.as_bytes()));
            assert!(on.declares(b"A\\B") && on.classes.len() == 1 && on.fault.is_none(), "{code}");
            assert!(off.declares(b"A\\B") && off.fault.unwrap().1.contains("short_open_tag"), "{code}");
        }
        assert_eq!(inspect(&off, b"<?php class A {} ?><?xml version='1'?>").fault, None);
    }
}
