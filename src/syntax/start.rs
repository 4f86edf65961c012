//! What PHP's compiler demands of the start of a file (`zend_is_first_statement()`).

use super::lexer::SourceText;
use php_lexer::Token;
use php_lexer::TokenKind::*;

/// The offset of a `namespace` or `declare` that is not as early as it must be, and what is in its way.
pub(super) fn fault(source: &SourceText, tokens: &[Token], version_id: u32) -> Option<(u32, String)> {
    let kind = |at: usize| tokens.get(at).map_or(Eof, |token| token.kind);
    let (mut obstacle, mut has_empty_statement, mut has_namespace, mut at) = (None, false, false, 0);
    while let Some(&token) = tokens.get(at) {
        let starts_statement = || matches!(kind(at.wrapping_sub(1)), OpenTag | Semicolon | LeftBrace | RightBrace);
        match token.kind {
            Namespace if !has_namespace && starts_statement() && kind(at + 1) != Backslash => match obstacle {
                Some((offset, what)) => {
                    return Some((offset, format!("{what} comes before its namespace declaration")));
                }
                None => (has_namespace, obstacle) = (true, Some((token.span.start, "the namespace declaration"))),
            },
            Declare if starts_statement() && kind(at + 1) == LeftParen => {
                let end = (at..tokens.len()).find(|&at| kind(at) == RightParen)?;
                let is_strict_types = |at: &usize| source.bytes(tokens[*at]).eq_ignore_ascii_case(b"strict_types");
                if let Some(name) = (at..end).find(is_strict_types) {
                    let empty =
                        has_empty_statement.then_some((token.span.start, "an empty statement or a closing tag"));
                    if let Some((offset, what)) = obstacle.or(empty) {
                        return Some((offset, format!("{what} comes before declare(strict_types)")));
                    } else if !matches!(&*source.bytes(*tokens.get(name + 2)?), b"0" | b"1")
                        || !matches!(kind(end + 1), Semicolon | CloseTag)
                    {
                        return Some((token.span.start, "strict_types must be 0 or 1, and have no block".into()));
                    }
                }
                at = end + 1;
                if kind(at) == LeftBrace && kind(at + 1) == RightBrace {
                    at += 1;
                }
            }
            _ if obstacle.is_some() => {}
            // PHP 8.5 came to allow these before `strict_types`.
            Semicolon | CloseTag => has_empty_statement = version_id < 80500,
            OpenTag if *source.bytes(token) != *b"<?=" => {}
            InlineHtml => obstacle = Some((token.span.start, describe(&source.bytes(token)))),
            _ => obstacle = Some((token.span.start, "a statement")),
        }
        at += 1;
    }
    None
}

fn describe(text: &[u8]) -> &'static str {
    match text {
        [0xEF, 0xBB, 0xBF, ..] => "a byte-order mark (BOM) outside <?php",
        _ if text.trim_ascii().is_empty() => "a blank line or a space outside <?php",
        _ => "text outside <?php",
    }
}
