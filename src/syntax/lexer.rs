//! PHP source as tokens.

use super::class_name;
use php_lexer::{Lexer, LexerErrorKind, Token, TokenKind};
use std::borrow::Cow;
use std::cell::Cell;

/// PHP source is bytes, and the lexer wants UTF-8. Other input is widened byte by byte, and narrowed on the way out.
pub(super) struct SourceText<'a> {
    text: Cow<'a, str>,
    is_widened: bool,
    /// Whether `<?` opens code.
    pub has_short_tags: bool,
    /// An offset, and the line breaks before it.
    counted: Cell<(usize, usize)>,
}

impl<'a> SourceText<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        let text =
            str::from_utf8(bytes).map_or_else(|_| bytes.iter().copied().map(char::from).collect(), Cow::Borrowed);
        Self { is_widened: matches!(text, Cow::Owned(_)), text, has_short_tags: false, counted: Cell::default() }
    }

    pub fn bytes(&self, token: Token) -> Cow<'_, [u8]> {
        let text = self.text.get(token.span.start as usize..token.span.end as usize).unwrap_or_default();
        if self.is_widened { text.chars().map(|wide| wide as u8).collect() } else { text.as_bytes().into() }
    }

    /// The name that `tokens` start with, and how many of them it takes. PHP lets reserved words into namespaces.
    pub fn qualified_name(&self, tokens: &[Token]) -> (Vec<u8>, usize) {
        let (mut qualified, mut length) = (Vec::new(), 0);
        for &token in tokens {
            let text = self.bytes(token);
            let wants_word = qualified.last().is_none_or(|&last| last == b'\\');
            let continues_name = *text == *b"\\" || (wants_word && class_name::is_valid(&text));
            if !continues_name {
                break;
            }
            qualified.extend_from_slice(&text);
            length += 1;
        }
        (qualified, length)
    }

    /// Counts on from the last offset asked about, so that a file with thousands of classes is counted once.
    pub fn line(&self, offset: u32) -> usize {
        let (text, end) = (self.text.as_bytes(), self.text.len().min(offset as usize));
        let (start, breaks) = Some(self.counted.get()).filter(|&(start, _)| start <= end).unwrap_or_default();
        let ends_line = |&at: &usize| text[start + at] == b'\n' || text.get(start + at + 1) != Some(&b'\n');
        let breaks = breaks + memchr::memchr2_iter(b'\n', b'\r', &text[start..end]).filter(ends_line).count();
        self.counted.set((end, breaks));
        breaks + 1
    }

    /// Where the next open tag is, if it is a short one.
    fn short_tag_after(&self, start: usize) -> Option<usize> {
        let text = self.text.as_bytes().get(start..).filter(|_| self.has_short_tags)?;
        memchr::memmem::find(text, b"<?").filter(|&at| is_short_tag(&text[at..])).map(|at| start + at)
    }

    /// The tokens that are not comments, and where something is left open at the end.
    pub fn tokens(&self) -> (Vec<Token>, Option<(u32, &'static str)>) {
        use TokenKind::*;
        let (mut lexer, mut tokens) = (Lexer::new(&self.text), Vec::<Token>::with_capacity(self.text.len() / 8));
        let mut text_start = Some(self.text.len() - without_shebang(self.text.as_bytes()).len());
        loop {
            // The lexer knows no short tags, so it starts anew behind each.
            if let Some(start) = text_start.take()
                && let Some(tag) = self.short_tag_after(start)
            {
                let token = |kind, from: usize, to: usize| {
                    let mut token = Token::eof(to as u32);
                    (token.kind, token.span.start) = (kind, from as u32);
                    token
                };
                if start < tag {
                    tokens.push(token(InlineHtml, start, tag));
                }
                tokens.push(token(OpenTag, tag, tag + 2));
                lexer = Lexer::new_at(&self.text, tag + 2);
            }
            let token = lexer.next_token();
            text_start = (token.kind == CloseTag).then_some(token.span.end as usize);
            match token.kind {
                Eof => break,
                HaltCompiler if !tokens.last().is_some_and(|last| matches!(last.kind, Arrow | NullsafeArrow)) => {
                    tokens.push(token);
                    break;
                }
                LineComment | HashComment | BlockComment | DocComment => {}
                _ => tokens.push(token),
            }
        }
        let unclosed = lexer.errors().iter().find_map(|error| match error.kind {
            LexerErrorKind::UnterminatedString => Some((error.span.start, "a string is never closed")),
            LexerErrorKind::UnterminatedComment => Some((error.span.start, "a comment is never closed")),
            _ => None,
        });
        (tokens, unclosed)
    }
}

pub(crate) fn is_short_tag(text: &[u8]) -> bool {
    let is_long = text.get(..5).is_some_and(|tag| tag.eq_ignore_ascii_case(b"<?php"))
        && text.get(5).is_none_or(|next| b" \t\r\n".contains(next));
    text.starts_with(b"<?") && !text.starts_with(b"<?=") && !is_long
}

/// PHP passes over a first line that starts with `#!`.
pub(crate) fn without_shebang(code: &[u8]) -> &[u8] {
    if code.starts_with(b"#!") { memchr::memchr(b'\n', code).map_or(&[], |end| &code[end + 1..]) } else { code }
}
