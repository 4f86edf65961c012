//! How including a file could bring in a class that it does not declare.

use super::class_name;
use super::evaluator::{Data, Evaluator};
use super::lexer::SourceText;
use crate::support::path;
use php_lexer::TokenKind::{self, *};

/// Calls that declare no class, and are common at the top of a file.
const HARMLESS: &str = "define defined function_exists extension_loaded version_compare dirname sprintf trigger_error \
    trigger_deprecation is_file file_exists ini_get ini_set getenv error_reporting";

/// What the code outside named functions and methods may do. Conditions are ignored: every branch counts.
#[derive(Debug, Default)]
pub struct Effects {
    /// The names that `class_alias()` makes.
    pub aliases: Vec<Vec<u8>>,
    pub includes: Vec<Vec<u8>>,
    /// The classes that `class_exists()` and its kin load.
    pub loads: Vec<Vec<u8>>,
    /// Whether it aliases, includes or evaluates what only running it would tell, or registers an autoloader.
    pub is_dynamic: bool,
    pub calls_other_code: bool,
    /// Its string constants.
    pub strings: Vec<Vec<u8>>,
}

impl Effects {
    pub fn of(code: &[u8], file: &[u8]) -> Self {
        let source = SourceText::new(code);
        let (tokens, _) = source.tokens();
        let (mut code, mut effects) = (Evaluator::new(&source, &tokens, file), Self::default());
        while code.peek(0) != Eof {
            if !code.accept_header_statement() {
                effects.step(&mut code, file);
            }
        }
        for at in (0..tokens.len()).filter(|&at| matches!(tokens[at].kind, SingleQuotedString | DoubleQuotedString)) {
            code.rest = &tokens[at..=at];
            if let Some(string) = text(&mut code, &[Eof]) {
                effects.strings.push(string);
            }
        }
        effects
    }

    fn step(&mut self, code: &mut Evaluator, file: &[u8]) {
        match code.peek(0) {
            Function if code.peek(1) != LeftParen => skip_function(code),
            HashBracket => skip_until(code, &[RightBracket]),
            Include | IncludeOnce | Require | RequireOnce => {
                code.skip();
                match text(code, &[Semicolon, CloseTag, RightParen]) {
                    Some(included) => self.includes.push(path::against(path::parent(file), &included)),
                    None => self.is_dynamic = true,
                }
            }
            Identifier | Backslash => {
                let written = code.name().to_ascii_lowercase();
                if written.is_empty() {
                    code.skip();
                } else if code.accept(LeftParen).is_some() {
                    self.call(class_name::without_leading_separator(&written), code);
                }
            }
            kind => {
                self.is_dynamic |= kind == Eval;
                self.calls_other_code |= kind == Variable && code.peek(1) == LeftParen;
                code.skip();
            }
        }
    }

    fn call(&mut self, function: &[u8], code: &mut Evaluator) {
        let class = |code: &mut Evaluator| {
            text(code, &[Comma, RightParen]).map(|class| class_name::without_leading_separator(&class).to_vec())
        };
        match function {
            b"class_alias" => match class(code).and(code.accept(Comma)).and_then(|()| class(code)) {
                Some(alias) => self.aliases.push(alias),
                None => self.is_dynamic = true,
            },
            b"class_exists" | b"interface_exists" | b"trait_exists" | b"enum_exists" => {
                if let Some(loaded) = class(code) {
                    self.loads.push(loaded);
                }
            }
            b"spl_autoload_register" => self.is_dynamic = true,
            _ => self.calls_other_code |= !HARMLESS.split(' ').any(|harmless| harmless.as_bytes() == function),
        }
    }
}

/// The value of a constant string expression that one of `ends` follows.
fn text(code: &mut Evaluator, ends: &[TokenKind]) -> Option<Vec<u8>> {
    let start = code.rest;
    match code.expression(0) {
        Some(Data::Text(text)) if ends.contains(&code.peek(0)) => Some(text),
        _ => {
            code.rest = start;
            None
        }
    }
}

fn skip_until(code: &mut Evaluator, kinds: &[TokenKind]) {
    while code.peek(0) != Eof && !kinds.contains(&code.peek(0)) {
        code.skip();
    }
}

fn skip_function(code: &mut Evaluator) {
    skip_until(code, &[LeftBrace, Semicolon]);
    let mut depth = 0;
    loop {
        depth += i32::from(code.peek(0) == LeftBrace) - i32::from(code.peek(0) == RightBrace);
        code.skip();
        if depth <= 0 || code.peek(0) == Eof {
            return;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use bstr::ByteSlice;

    #[test]
    fn resolves_names_and_paths() {
        let code = br"<?php namespace A; use B\C as D; \class_alias(X::class, D\E::class); class_alias('X', __NAMESPACE__ . '\F');
            class_exists(\G::class); if (1) { require_once(dirname(__DIR__) . '/h.php'); } class I { function f() { eval(''); } }";
        let effects = Effects::of(code, b"/p/src/f.php");
        let all = [effects.aliases, effects.loads, effects.includes].concat().join(&b' ');
        assert_eq!(
            (all.as_bstr(), effects.is_dynamic, effects.calls_other_code),
            (r"B\C\E A\F G /p/h.php".into(), false, false)
        );
    }

    #[test]
    fn tells_what_it_cannot_know() {
        for code in
            ["class_alias($a, $b);", "require $f;", "require 'a' . f();", "eval('');", "spl_autoload_register('f');"]
        {
            assert!(Effects::of(format!("<?php {code}").as_bytes(), b"/f").is_dynamic, "{code}");
        }
    }
}
