//! The values of the expressions that generated files are made of: strings, arrays, `.`, `dirname()` and `__DIR__`.

use super::class_name;
use super::lexer::SourceText;
use crate::support::path;
use bstr::ByteSlice;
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
    /// A boolean, null, or a number that is no key.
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
        self.items().iter().rfind(|item| item.0 == key.as_bytes()).map(|item| &item.1)
    }

    pub fn take(&mut self, key: &str) -> Option<Self> {
        let Self::Items(items) = self else { return None };
        Some(items.remove(items.iter().rposition(|item| item.0 == key.as_bytes())?).1)
    }
}

pub(super) struct Evaluator<'a> {
    source: &'a SourceText<'a>,
    pub rest: &'a [Token],
    file: &'a [u8],
    pub variables: HashMap<Vec<u8>, Vec<u8>>,
    namespace: Vec<u8>,
    /// By their alias in lower case.
    imports: HashMap<Vec<u8>, Vec<u8>>,
}

impl<'a> Evaluator<'a> {
    pub fn new(source: &'a SourceText<'a>, rest: &'a [Token], file: &'a [u8]) -> Self {
        Self { source, rest, file, variables: HashMap::default(), namespace: Vec::new(), imports: HashMap::default() }
    }

    pub fn peek(&self, ahead: usize) -> TokenKind {
        self.rest.get(ahead).map_or(Eof, |token| token.kind)
    }

    pub fn skip(&mut self) {
        self.rest = self.rest.get(1..).unwrap_or_default();
    }

    pub fn accept(&mut self, kind: TokenKind) -> Option<()> {
        if self.peek(0) != kind {
            return None;
        }
        self.skip();
        Some(())
    }

    pub fn take(&mut self, kind: TokenKind) -> Option<Vec<u8>> {
        let token = *self.rest.first()?;
        self.accept(kind).map(|()| self.source.bytes(token).into_owned())
    }

    /// A name as it is written; empty if none is here.
    pub fn name(&mut self) -> Vec<u8> {
        let (name, length) = self.source.qualified_name(self.rest);
        self.rest = &self.rest[length..];
        name
    }

    /// Takes in a `namespace`, `use` or `declare` statement, if one is here.
    pub fn accept_header_statement(&mut self) -> bool {
        match (self.peek(0), self.peek(1)) {
            (Namespace, Backslash) | (Use, LeftParen) => return false,
            (Namespace, _) => {
                self.skip();
                self.namespace = self.name();
                self.imports.clear();
            }
            (Use | Declare, _) => {
                let mut is_import = self.peek(0) == Use && !matches!(self.peek(1), Function | Const);
                while !matches!(self.peek(0), Semicolon | CloseTag | LeftBrace | Eof) {
                    self.skip();
                    if is_import {
                        let class = class_name::without_leading_separator(&self.name()).to_vec();
                        let alias = self.accept(As).map(|()| self.name());
                        let alias = alias.as_deref().unwrap_or(class_name::short_name(&class));
                        self.imports.insert(alias.to_ascii_lowercase(), class);
                        is_import = self.peek(0) == Comma;
                    }
                }
            }
            _ => return false,
        }
        self.skip();
        true
    }

    pub fn expression(&mut self, depth: usize) -> Option<Data> {
        let mut value = self.operand(depth)?;
        while self.accept(Dot).is_some() {
            let Data::Text(text) = &mut value else { return None };
            text.extend_from_slice(self.operand(depth)?.text()?);
            if text.len() > LONGEST_STRING {
                return None;
            }
        }
        Some(value)
    }

    fn operand(&mut self, depth: usize) -> Option<Data> {
        let kind = self.rest.first().filter(|_| depth < DEEPEST)?.kind;
        if matches!(kind, Identifier | Backslash | True | False | Null) {
            return self.named(depth);
        }
        let text = self.take(kind)?;
        Some(match kind {
            SingleQuotedString => Data::Text(unquote(text.strip_prefix(b"'")?.strip_suffix(b"'")?)),
            DoubleQuotedString => Data::Text(unescape(text.strip_prefix(b"\"")?.strip_suffix(b"\"")?)?),
            Variable => Data::Text(self.variables.get(&text)?.clone()),
            MagicDir => Data::Text(path::parent(self.file).to_vec()),
            MagicFile => Data::Text(self.file.to_vec()),
            MagicNamespace => Data::Text(self.namespace.clone()),
            IntLiteral | OctIntLiteral if self.peek(0) == FatArrow => Data::Text(text),
            IntLiteral | OctIntLiteral | FloatLiteral | FloatLiteralSimple => Data::Scalar,
            Minus => self.operand(depth + 1).map(|_| Data::Scalar)?,
            LeftParen => {
                let inner = self.expression(depth + 1);
                // The parenthesis is consumed even if the expression has no value.
                self.accept(RightParen)?;
                inner?
            }
            LeftBracket => self.items(RightBracket, depth)?,
            Array => self.accept(LeftParen).and_then(|()| self.items(RightParen, depth))?,
            _ => return None,
        })
    }

    fn named(&mut self, depth: usize) -> Option<Data> {
        let written = self.name();
        if self.accept(DoubleColon).is_some() {
            return self.accept(Class).map(|()| Data::Text(self.class(&written)));
        }
        match &class_name::without_leading_separator(&written).to_ascii_lowercase()[..] {
            b"true" | b"false" | b"null" => Some(Data::Scalar),
            b"directory_separator" => Some(Data::Text(b"/".into())),
            b"dirname" => {
                self.accept(LeftParen)?;
                let child = self.expression(depth + 1)?;
                let levels = match self.accept(Comma) {
                    Some(()) => self.take(IntLiteral)?.to_str().ok()?.parse::<u8>().ok()?,
                    None => 1,
                };
                let parent = (0..levels).fold(child.text()?, |at, _| {
                    path::parent(at.strip_suffix(b"/").filter(|at| !at.is_empty()).unwrap_or(at))
                });
                self.accept(RightParen).map(|()| Data::Text(parent.to_vec()))
            }
            _ => None,
        }
    }

    fn class(&self, written: &[u8]) -> Vec<u8> {
        let (first, rest) = written.split_at(written.find_byte(b'\\').unwrap_or(written.len()));
        match self.imports.get(&first.to_ascii_lowercase()) {
            _ if first.is_empty() => class_name::without_leading_separator(written).to_vec(),
            Some(imported) => [imported, rest].concat(),
            None if self.namespace.is_empty() => written.to_vec(),
            None => [&self.namespace, written].join(&b'\\'),
        }
    }

    fn items(&mut self, close: TokenKind, depth: usize) -> Option<Data> {
        let mut items = Vec::new();
        while self.accept(close).is_none() {
            let first = self.expression(depth + 1)?;
            items.push(match (self.accept(FatArrow), first) {
                (Some(()), Data::Text(key)) => (key, self.expression(depth + 1)?),
                (Some(()), _) => (Vec::new(), self.expression(depth + 1)?),
                (None, value) => (Vec::new(), value),
            });
            if self.accept(Comma).is_none() && self.peek(0) != close {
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

/// `None` for a string with a variable in it, or with an escape that no name needs.
fn unescape(mut body: &[u8]) -> Option<Vec<u8>> {
    let mut text = Vec::new();
    loop {
        let (byte, rest) = match body {
            [] => return Some(text),
            [b'$', ..] | [b'\\', b'0', b'0'..=b'7', ..] | [b'\\', b'1'..=b'7', ..] | [b'\\', b'u', b'{', ..] => {
                return None;
            }
            [b'\\', b'x', high, low, rest @ ..] if high.is_ascii_hexdigit() => {
                (u8::from_str_radix(str::from_utf8(&[*high, *low]).ok()?, 16).ok()?, rest)
            }
            [b'\\', escape, rest @ ..] if b"\\\"$0nrtvef".contains(escape) => {
                (b"\\\"$\0\n\r\t\x0B\x1B\x0C"[b"\\\"$0nrtvef".find_byte(*escape)?], rest)
            }
            [byte, rest @ ..] => (*byte, rest),
        };
        text.push(byte);
        body = rest;
    }
}
