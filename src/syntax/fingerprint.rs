//! Telling whether two files hold the same code.

use super::lexer::SourceText;
use super::outline::Outline;
use crate::support::cache;
use bstr::ByteSlice;
use php_lexer::TokenKind::{CloseTag, OpenTag};
use std::hash::{Hash, Hasher};

/// The outline, and a hash of the tokens. Comments, white space and the kind of line ending do not count.
pub fn outline_with_fingerprint(code: &[u8]) -> (Outline, u64) {
    let (mut source, mut hasher) = (SourceText::new(code), cache::hasher());
    // As Composer does, whatever `short_open_tag` is.
    source.has_short_tags = true;
    let (tokens, has_returns) = (source.tokens().0, code.contains(&b'\r'));
    for &token in tokens.iter().filter(|token| !matches!(token.kind, OpenTag | CloseTag)) {
        match source.bytes(token) {
            text if has_returns => text.replace("\r\n", "\n").hash(&mut hasher),
            text => text.hash(&mut hasher),
        }
    }
    (Outline::of_tokens(&source, &tokens).0, hasher.finish())
}
