//! Telling whether two files, or two declarations, hold the same code.

use super::lexer::SourceText;
use super::outline::Outline;
use crate::support::cache;
use bstr::ByteSlice;
use foldhash::HashMap;
use php_lexer::Token;
use php_lexer::TokenKind::{self, *};
use std::hash::{Hash, Hasher};

/// A class or a function, wherever in a file it stands.
pub struct DeclaredCode {
    pub is_function: bool,
    /// Without its namespace.
    pub short_name: Vec<u8>,
    /// Of its keyword, which is the line that PHP's reflection gives.
    pub line: usize,
    /// Of its tokens, and of the `use` statements that they rely on.
    pub fingerprint: u64,
}

fn source_of(code: &[u8]) -> (SourceText<'_>, Vec<Token>) {
    let mut source = SourceText::new(code);
    // As Composer does, whatever `short_open_tag` is.
    source.has_short_tags = true;
    let tokens = source.tokens().0;
    (source, tokens)
}

/// Comments, white space and the kind of line ending do not count.
fn hash_of(source: &SourceText, tokens: &[Token], has_returns: bool) -> u64 {
    let mut hasher = cache::hasher();
    for &token in tokens.iter().filter(|token| !matches!(token.kind, OpenTag | CloseTag)) {
        match source.bytes(token) {
            text if has_returns => text.replace("\r\n", "\n").hash(&mut hasher),
            text => text.hash(&mut hasher),
        }
    }
    hasher.finish()
}

/// The outline, and a hash of the tokens.
pub fn outline_with_fingerprint(code: &[u8]) -> (Outline, u64) {
    let (source, tokens) = source_of(code);
    (Outline::of_tokens(&source, &tokens).0, hash_of(&source, &tokens, code.contains(&b'\r')))
}

/// What a class holds is part of its code, and is not listed by itself.
pub fn declared_code(code: &[u8]) -> Vec<DeclaredCode> {
    let ((source, tokens), has_returns) = (source_of(code), code.contains(&b'\r'));
    let kind = |at: usize| tokens.get(at).map_or(Eof, |token| token.kind);
    let word = |token: &Token| source.bytes(*token).to_ascii_lowercase();
    let (mut found, mut imports, mut at) = (Vec::new(), HashMap::default(), 0);
    while at < tokens.len() {
        let name_at = at + 1 + usize::from(kind(at + 1) == Ampersand);
        let is_function = kind(at) == Function && kind(name_at) != LeftParen && kind(name_at + 1) == LeftParen;
        let is_class = matches!(kind(at), Class | Interface | Trait | Enum_)
            && !matches!(kind(at.wrapping_sub(1)), DoubleColon | New)
            && matches!(kind(at + 2), LeftBrace | Extends | Implements | Colon);
        if kind(at) == Use && kind(at + 1) != LeftParen {
            let end = (at..).find(|&end| matches!(kind(end), Semicolon | CloseTag | Eof)).unwrap_or(at);
            let statement = hash_of(&source, &tokens[at..end], false);
            let aliases = (at..end).filter(|&at| at + 1 == end || matches!(kind(at + 1), Comma | RightBrace));
            imports.extend(aliases.map(|at| (word(&tokens[at]), statement)));
        } else if is_function || is_class {
            let own = &tokens[start_of_declaration(&kind, at)..end_of_block(&kind, at)];
            let mut hasher = cache::hasher();
            hash_of(&source, own, has_returns).hash(&mut hasher);
            let is_member =
                |before: &Token| matches!(before.kind, DoubleColon | Arrow | NullsafeArrow | Function | Const);
            let names = own.windows(2).filter(|pair| !is_member(&pair[0])).map(|pair| word(&pair[1]));
            names.filter_map(|name| imports.get(&name)).for_each(|import| import.hash(&mut hasher));
            let (short_name, line) = (source.bytes(tokens[name_at]).into_owned(), source.line(tokens[at].span.start));
            found.push(DeclaredCode { is_function, short_name, line, fingerprint: hasher.finish() });
            if is_class {
                at = end_of_block(&kind, at) - 1;
            }
        }
        at += 1;
    }
    found
}

/// Goes back from the keyword over modifiers and attributes.
fn start_of_declaration(kind: &dyn Fn(usize) -> TokenKind, mut at: usize) -> usize {
    loop {
        match kind(at.wrapping_sub(1)) {
            Abstract | Final | Readonly => at -= 1,
            RightBracket => match (0..at).rfind(|&at| kind(at) == HashBracket) {
                Some(attribute) => at = attribute,
                None => return at,
            },
            _ => return at,
        }
    }
}

/// Just after the first block from `at` on.
fn end_of_block(kind: &dyn Fn(usize) -> TokenKind, mut at: usize) -> usize {
    let mut depth = 0;
    loop {
        match kind(at) {
            Eof => return at,
            LeftBrace => depth += 1,
            RightBrace if depth <= 1 => return at + 1,
            RightBrace => depth -= 1,
            _ => {}
        }
        at += 1;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn last_fingerprint(code: &str) -> Option<u64> {
        declared_code(format!("<?php {code}").as_bytes()).last().map(|found| found.fingerprint)
    }

    #[test]
    fn a_declaration_is_judged_apart_from_what_surrounds_it() {
        let plain = last_fingerprint("use A\\B; function f() { return \"{$a}\" . B::C; }");
        let guarded = "use A\\B; use C; function g() {} if (x()): function f() { /**/ return \"{$a}\".B::C; } endif;";
        assert!(plain.is_some() && plain == last_fingerprint(guarded));
    }

    #[test]
    fn its_imports_modifiers_and_attributes_count() {
        for (one, other) in [
            ("use A\\B; class C extends B {}", "use D\\{E as B}; class C extends B {}"),
            ("final class C {}", "class C {}"),
            ("#[A([1])] enum E: int {}", "#[A([2])] enum E: int {}"),
            ("class C { function f() {} const A = 1; }", "class C { function f() {} const A = 2; }"),
        ] {
            assert_ne!(last_fingerprint(one), last_fingerprint(other), "{one}");
        }
    }
}
