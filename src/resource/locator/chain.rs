//! Several locators as one, in order of priority.

use crate::resource::uri::Uri;
use crate::support::error::Error;
use indexmap::IndexSet;

/// What one member made of a URI.
pub enum Reply<T> {
    Found(T),
    /// With the member's message.
    NoSuchResource(String),
    /// It has no default scheme, and the URI [needs one](needs_default_scheme).
    NotUnderstood,
}

pub fn needs_default_scheme(uri: &[u8]) -> bool {
    uri.starts_with(b"/")
}

/// The answer of the first member that has one. `replies` asks each member when its turn comes.
pub fn first<T, E: From<Error>>(uri: &[u8], replies: impl Iterator<Item = Result<Reply<T>, E>>) -> Result<T, E> {
    let mut winner = None;
    let misses = ask(uri, replies, |found| {
        winner = Some(found);
        false
    })?;
    let cause = || match misses.is_empty() {
        true => "the chain is empty".into(),
        false => format!("no locator has it ({})", misses.join("; ")),
    };
    winner.ok_or_else(|| Error::missing(uri, cause()).into())
}

/// The variants of all members, each once.
pub fn variants<E: From<Error>>(
    uri: &[u8],
    replies: impl Iterator<Item = Result<Reply<Vec<Vec<u8>>>, E>>,
) -> Result<IndexSet<Vec<u8>>, E> {
    let mut all = IndexSet::new();
    ask(uri, replies, |paths| {
        all.extend(paths);
        true
    })?;
    Ok(all)
}

/// Goes on while `take` wants more, and gives the messages of the members that have no such resource.
fn ask<T, E: From<Error>>(
    uri: &[u8],
    replies: impl Iterator<Item = Result<Reply<T>, E>>,
    mut take: impl FnMut(T) -> bool,
) -> Result<Vec<String>, E> {
    // Checked here, since a lenient member must not make the chain lenient. Only some may have a default scheme.
    Uri::parse(uri, Some(b"any"))?;
    let (mut is_understood, mut misses) = (false, Vec::new());
    for reply in replies {
        match reply? {
            Reply::NotUnderstood => continue,
            Reply::NoSuchResource(message) => misses.push(message),
            Reply::Found(found) => {
                if !take(found) {
                    return Ok(misses);
                }
            }
        }
        is_understood = true;
    }
    if !is_understood {
        Uri::parse(uri, None)?;
    }
    Ok(misses)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn first_of(uri: &str, replies: Vec<Reply<u8>>) -> Result<u8, Error> {
        first(uri.as_bytes(), replies.into_iter().map(Ok))
    }

    #[test]
    fn the_first_answer_wins_and_a_miss_names_each_member() {
        let miss = |message: &str| Reply::NoSuchResource(message.into());
        assert_eq!(first_of("v:/a", vec![miss("x"), Reply::Found(1), Reply::Found(2)]), Ok(1));
        assert!(first_of("v:/a", vec![miss("x"), miss("y")]).unwrap_err().to_string().ends_with("has it (x; y)"));
    }

    #[test]
    fn a_uri_is_illegal_whatever_a_member_says_or_if_none_understands_it() {
        assert!(matches!(first_of("v:/../a", vec![Reply::Found(1)]), Err(Error::IllegalUri { .. })));
        assert!(matches!(first_of("/a", vec![Reply::NotUnderstood]), Err(Error::IllegalUri { .. })));
        assert_eq!(first_of("/a", vec![Reply::NotUnderstood, Reply::Found(1)]), Ok(1));
    }
}
