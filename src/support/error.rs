//! Everything that can go wrong, each case holding the input at fault.

use crate::support::escape;
use std::fmt::{self, Display};

/// The result of a fallible call into the core.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// A failure. The bindings pick the PHP exception class by variant.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    #[error("Illegal URI {}: {cause}", quoted(uri))]
    IllegalUri { uri: Vec<u8>, cause: String },
    #[error("No resource {}: {cause}", quoted(uri))]
    NoSuchResource { uri: Vec<u8>, cause: String },
    #[error("Invalid {what} {}: {cause}", quoted(input))]
    Invalid { what: &'static str, input: Vec<u8>, cause: String },
    #[error("{}{}: {cause}", shown(file), line.map(|line| format!(", line {line}")).unwrap_or_default())]
    Config { file: Vec<u8>, line: Option<usize>, cause: String },
    #[error("Cannot {action} {}: {cause}", quoted(subject))]
    Failed { action: &'static str, subject: Vec<u8>, cause: String },
}

impl Error {
    pub fn illegal(uri: &[u8], cause: impl Display) -> Self {
        Self::IllegalUri { uri: excerpt(uri).to_vec(), cause: cause.to_string() }
    }

    pub fn missing(uri: &[u8], cause: impl Display) -> Self {
        Self::NoSuchResource { uri: excerpt(uri).to_vec(), cause: cause.to_string() }
    }

    pub fn invalid(what: &'static str, input: &[u8], cause: impl Display) -> Self {
        Self::Invalid { what, input: excerpt(input).to_vec(), cause: cause.to_string() }
    }

    pub fn config(file: &[u8], cause: impl Display) -> Self {
        Self::Config { file: excerpt(file).to_vec(), line: None, cause: cause.to_string() }
    }

    pub fn config_at(file: &[u8], line: usize, cause: impl Display) -> Self {
        Self::Config { file: excerpt(file).to_vec(), line: Some(line), cause: cause.to_string() }
    }

    pub fn failed(action: &'static str, subject: &[u8], cause: impl Display) -> Self {
        Self::Failed { action, subject: excerpt(subject).to_vec(), cause: cause.to_string() }
    }
}

const LONGEST_SHOWN: usize = 512;

/// One byte more than a message shows, so that [`Shown`] knows to add an ellipsis.
fn excerpt(input: &[u8]) -> &[u8] {
    &input[..input.len().min(LONGEST_SHOWN + 1)]
}

/// Bytes made safe for a message: [escaped](escape::for_line), and cut if long.
pub struct Shown<'a>(&'a [u8], &'static str);

pub fn shown(bytes: &[u8]) -> Shown<'_> {
    Shown(bytes, "")
}

pub fn quoted(bytes: &[u8]) -> Shown<'_> {
    Shown(bytes, "\"")
}

impl Display for Shown<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self(bytes, quote) = *self;
        let ellipsis = if bytes.len() > LONGEST_SHOWN { "..." } else { "" };
        write!(out, "{quote}{}{ellipsis}{quote}", escape::for_line(&bytes[..bytes.len().min(LONGEST_SHOWN)]))
    }
}

/// `"a", "b"`, for a message.
pub fn listed(items: impl IntoIterator<Item = impl AsRef<[u8]>>) -> String {
    items.into_iter().map(|item| quoted(item.as_ref()).to_string()).collect::<Vec<_>>().join(", ")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn messages_escape_control_characters_and_invalid_bytes() {
        assert_eq!(quoted(b"caf\xC3\xA9\0\n\xFF").to_string(), "\"café\\x00\\x0A\\xFF\"");
    }

    #[test]
    fn messages_cut_long_input() {
        let message = Error::illegal(&[b'a'; 100_000], "too long").to_string();
        assert!(message.len() < 600 && message.ends_with("...\": too long"), "{message}");
    }
}
