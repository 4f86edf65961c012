//! The value that one of Composer's generated data files returns: arrays, strings, `.`, `dirname()` and `__DIR__`.

use super::lexer::Source;
use crate::error::{Error, Result};
use crate::path;
use foldhash::HashMap;
use php_lexer::Token;
use php_lexer::TokenKind::{self, *};

const DEEPEST: usize = 32;
const LONGEST_STRING: usize = 1 << 16;

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Data {
    Text(Vec<u8>),
    /// Keys and values; an item without a key has an empty one.
    Items(Vec<(Vec<u8>, Data)>),
    /// A number, a boolean or null.
    Scalar,
}

impl Data {
    pub fn text(&self) -> Option<&[u8]> {
        if let Self::Text(text) = self { Some(text) } else { None }
    }

    pub fn items(&self) -> &[(Vec<u8>, Self)] {
        if let Self::Items(items) = self { items } else { &[] }
    }

    pub fn get(&self, key: &str) -> Option<&Self> {
        self.items().iter().find(|item| item.0 == key.as_bytes()).map(|item| &item.1)
    }
}

struct Evaluator<'a> {
    source: &'a Source<'a>,
    rest: &'a [Token],
    directory: &'a [u8],
    variables: HashMap<Vec<u8>, Vec<u8>>,
}

pub fn evaluate(code: &[u8], file: &[u8]) -> Result<Data> {
    let source = Source::new(code);
    let (tokens, _) = source.tokens();
    let directory = path::parent(file);
    let mut evaluator = Evaluator { source: &source, rest: &tokens, directory, variables: HashMap::default() };
    evaluator.program().ok_or_else(|| {
        let line = source.line(evaluator.rest.first().or(tokens.last()).map_or(0, |token| token.span.start));
        Error::config_at(file, line, "this is not what Composer generates; run composer dump-autoload")
    })
}

impl Evaluator<'_> {
    fn take(&mut self, kind: TokenKind) -> Option<Vec<u8>> {
        let (&token, rest) = self.rest.split_first().filter(|(token, _)| token.kind == kind)?;
        self.rest = rest;
        Some(self.source.bytes(token).into_owned())
    }

    fn program(&mut self) -> Option<Data> {
        self.take(InlineHtml);
        self.take(OpenTag)?;
        while let Some(variable) = self.take(Variable) {
            self.take(Equals)?;
            let value = self.expression(0)?.text()?.to_vec();
            self.take(Semicolon)?;
            self.variables.insert(variable, value);
        }
        self.take(Return)?;
        let value = self.expression(0)?;
        self.take(Semicolon).map(|_| value)
    }

    fn expression(&mut self, depth: usize) -> Option<Data> {
        let mut value = self.operand(depth)?;
        while self.take(Dot).is_some() {
            let joined = [value.text()?, self.operand(depth)?.text()?].concat();
            value = Data::Text(Some(joined).filter(|text| text.len() <= LONGEST_STRING)?);
        }
        Some(value)
    }

    fn operand(&mut self, depth: usize) -> Option<Data> {
        let kind = self.rest.first().filter(|_| depth < DEEPEST)?.kind;
        let text = self.take(kind)?;
        Some(match kind {
            SingleQuotedString => Data::Text(unquote(text.strip_prefix(b"'")?.strip_suffix(b"'")?)),
            Variable => Data::Text(self.variables.get(&text)?.clone()),
            MagicDir => Data::Text(self.directory.to_vec()),
            True | False | Null | IntLiteral | OctIntLiteral => Data::Scalar,
            LeftBracket => self.items(RightBracket, depth)?,
            Array => self.take(LeftParen).and_then(|_| self.items(RightParen, depth))?,
            Identifier if text == b"dirname" => {
                self.take(LeftParen)?;
                let parent = path::parent(self.expression(depth + 1)?.text()?).to_vec();
                self.take(RightParen).map(|_| Data::Text(parent))?
            }
            _ => return None,
        })
    }

    fn items(&mut self, close: TokenKind, depth: usize) -> Option<Data> {
        let mut items = Vec::new();
        while self.take(close).is_none() {
            let first = self.expression(depth + 1)?;
            items.push(match self.take(FatArrow) {
                Some(_) => (first.text().unwrap_or_default().to_vec(), self.expression(depth + 1)?),
                None => (Vec::new(), first),
            });
            if self.take(Comma).is_none() && self.rest.first()?.kind != close {
                return None;
            }
        }
        Some(Data::Items(items))
    }
}

fn unquote(body: &[u8]) -> Vec<u8> {
    let mut bytes = body.iter().copied().peekable();
    let next = || match bytes.next()? {
        b'\\' => bytes.next_if(|next| matches!(next, b'\\' | b'\'')).or(Some(b'\\')),
        byte => Some(byte),
    };
    std::iter::from_fn(next).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn evaluates_a_generated_file() {
        let code = br"<?php $v = dirname(__DIR__); return array('A\\B\'' => array($v . '/a', 0 => null,), );";
        let data = evaluate(code, b"/p/vendor/composer/autoload_psr4.php").unwrap();
        assert_eq!(data.get("A\\B'").unwrap().items()[0].1, Data::Text(b"/p/vendor/a".into()));
    }

    #[test]
    fn refuses_any_other_code_with_its_line() {
        let message = evaluate(b"<?php\nreturn system('x');", b"/f.php").unwrap_err().to_string();
        assert!(message.starts_with("/f.php, line 2: "), "{message}");
    }
}
