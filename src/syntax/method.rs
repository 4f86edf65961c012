//! A method as its tokens, in a form that survives reformatting and namespace prefixers.

use super::lexer::SourceText;
use php_lexer::TokenKind::{self, *};
use std::borrow::Cow;

pub type Words<'a> = Vec<Cow<'a, [u8]>>;

/// Lends `read` the words of `function name(…) {…}`, if it starts on the first of these lines and ends on the last.
///
/// Comments are dropped, strings lose their quotes, and what PHP-Scoper adds is taken off again: a backslash before a
/// global name, and parentheses around an assignment in a condition.
pub fn method_words<R>(
    code: &[u8],
    name: &[u8],
    [first, last]: [usize; 2],
    read: impl FnOnce(Words) -> R,
) -> Option<R> {
    let rest = &code[after_lines(code, first.checked_sub(1)?)?..];
    let lines = &rest[..after_lines(rest, (last + 1).checked_sub(first)?).unwrap_or(rest.len())];
    let text = [if first == 1 { b"" } else { &b"<?php "[..] }, lines].concat();
    words_of(&text, name, |words, lines| (lines.map(|line| line + first - 1) == [first, last]).then(|| read(words)))?
}

/// The offset after this many lines. A new worker pays for this, so whole blocks are counted at once.
fn after_lines(code: &[u8], mut count: usize) -> Option<usize> {
    let mut start = 0;
    for block in code.chunks(512) {
        match memchr::memchr_iter(b'\n', block).count() {
            _ if count == 0 => break,
            breaks if breaks < count => (start, count) = (start + block.len(), count - breaks),
            _ => return memchr::memchr_iter(b'\n', block).nth(count - 1).map(|end| start + end + 1),
        }
    }
    (count == 0).then_some(0)
}

/// Lends `read` the words of the first function of that name, with its first and last line.
pub fn words_of<R>(code: &[u8], name: &[u8], read: impl FnOnce(Words, [usize; 2]) -> R) -> Option<R> {
    let source = SourceText::new(code);
    let (tokens, _) = source.tokens();
    let start = tokens.windows(2).position(|pair| pair[0].kind == Function && *source.bytes(pair[1]) == *name)?;
    let tokens = &tokens[start..];
    let kind = |at: usize| tokens.get(at).map_or(Eof, |token| token.kind);

    let (mut words, mut depth, mut is_added) = (Vec::with_capacity(tokens.len()), 0, Vec::new());
    for (at, &token) in tokens.iter().enumerate() {
        let before = kind(at.saturating_sub(1));
        let is_dropped = match token.kind {
            Backslash => before != Identifier,
            LeftParen => {
                is_added.push(is_operator(before) && kind(at + 1) == Variable && kind(at + 2) == Equals);
                is_added.last() == Some(&true)
            }
            RightParen => is_added.pop()?,
            _ => false,
        };
        let word = source.bytes(token);
        match token.kind {
            _ if is_dropped => {}
            SingleQuotedString | DoubleQuotedString => words.push([b"'", word.get(1..word.len() - 1)?].concat().into()),
            True | False | Null => words.push(word.to_ascii_lowercase().into()),
            _ => words.push(word),
        }
        depth += i32::from(token.kind == LeftBrace) - i32::from(token.kind == RightBrace);
        if token.kind == RightBrace && depth == 0 {
            return Some(read(words, [tokens[0], token].map(|token| source.line(token.span.start))));
        }
    }
    None
}

fn is_operator(kind: TokenKind) -> bool {
    matches!(kind, BangEqualsEquals | AmpersandAmpersand)
}

#[cfg(test)]
mod tests {
    use super::*;

    const PLAIN: &str = "<?php class A {\nfunction f($a) {\n if (false !== $b = g($a, 'x')) { return X; } }\n}";

    fn words(code: &str, first_line: usize, last_line: usize) -> Option<Vec<Vec<u8>>> {
        method_words(code.as_bytes(), b"f", [first_line, last_line], |words| words.into_iter().map(Vec::from).collect())
    }

    #[test]
    fn layout_and_prefixers_change_no_word() {
        let scoped =
            r#"<?php class A { function f($a) { if (\FALSE !== ($b = \g($a, "x"))) { /* c */ return \X; } } }"#;
        assert_eq!(words(scoped, 1, 1), Some(words(PLAIN, 2, 3).unwrap()));
    }

    #[test]
    fn lines_are_counted_across_blocks() {
        let code = "a line\n".repeat(300);
        assert!((0..=300).all(|count| after_lines(code.as_bytes(), count) == Some(7 * count)));
        assert_eq!(after_lines(code.as_bytes(), 301), None);
    }

    #[test]
    fn another_function_or_operator_does() {
        for (old, new) in [("g(", "\\Own\\g("), ("!==", "!="), ("'x'", "x")] {
            assert_ne!(words(&PLAIN.replace(old, new), 2, 3).unwrap(), words(PLAIN, 2, 3).unwrap(), "{new}");
        }
    }

    #[test]
    fn a_method_on_other_lines_is_not_the_one_that_was_compiled() {
        assert_eq!(
            [(1, 3), (2, 4), (2, 2), (0, 0), (7, 9), (3, 1)].map(|(first, last)| words(PLAIN, first, last)),
            [const { None }; 6]
        );
    }
}
