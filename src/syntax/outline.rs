//! Which classes a PHP file declares, and whether it does anything else.

use super::class_name;
use super::lexer::SourceText;
use super::start;
use crate::support::text;
use foldhash::HashSet;
use php_lexer::Token;
use php_lexer::TokenKind::{self, *};

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Declaration {
    pub name: Vec<u8>,
    pub line: usize,
    /// Inside an `if`, a function or the like.
    pub is_conditional: bool,
    /// After a `return` or the like, by which the file may end before it gets here.
    pub follows_exit: bool,
}

#[derive(Debug, Default)]
pub struct Outline {
    /// Classes, interfaces, traits and enums, each once.
    pub classes: Vec<Declaration>,
    /// The functions that PHP declares as soon as it has compiled the file, whatever comes before them.
    pub functions: Vec<Declaration>,
    /// Whether including the file does more than declare its classes and ask for others to be loaded.
    pub has_effects: bool,
    /// A line, and what there keeps PHP from compiling the file, as far as tokens can show that.
    pub fault: Option<(usize, String)>,
}

struct Scanner<'a, 's> {
    source: &'a SourceText<'s>,
    tokens: &'a [Token],
    namespace: Vec<u8>,
    seen: HashSet<Vec<u8>>,
    has_met_exit: bool,
    outline: Outline,
}

impl Outline {
    pub fn of(bytes: &[u8]) -> Self {
        Self::read(bytes, false, u32::MAX)
    }

    pub(crate) fn read(bytes: &[u8], has_short_tags: bool, version_id: u32) -> Self {
        let mut source = SourceText::new(bytes);
        source.has_short_tags = has_short_tags;
        let (tokens, unclosed) = source.tokens();
        let (outline, open_block) = Self::of_tokens(&source, &tokens);
        let open_block = open_block.map(|offset| (offset, "a block is never closed"));
        let wide = text::utf8_body(bytes).is_none().then_some((0, text::NOT_UTF8));
        let fault = wide.or(unclosed).or(open_block).map(|(offset, what)| (offset, what.into()));
        let fault = fault.or_else(|| start::fault(&source, &tokens, version_id));
        Self { fault: fault.map(|(offset, what)| (source.line(offset), what)), ..outline }
    }

    /// Without its fault, but with the offset of a block that is left open.
    pub(super) fn of_tokens(source: &SourceText, tokens: &[Token]) -> (Self, Option<u32>) {
        let (namespace, seen, outline) = (Vec::new(), HashSet::default(), Self::default());
        let mut scanner = Scanner { source, tokens, namespace, seen, has_met_exit: false, outline };
        let open_block = scanner.scan();
        (scanner.outline, open_block)
    }

    /// PHP's class names ignore ASCII case.
    pub fn declares(&self, class: &[u8]) -> bool {
        self.classes.iter().any(|declared| declared.name.eq_ignore_ascii_case(class))
    }
}

impl Scanner<'_, '_> {
    fn kind(&self, at: usize) -> TokenKind {
        self.tokens.get(at).map_or(Eof, |token| token.kind)
    }

    /// Returns the offset of a block that is left open.
    fn scan(&mut self) -> Option<u32> {
        // The open braces, those of a namespace aside; and the open blocks of the `if (…): … endif;` kind.
        let (mut braces, mut colon_blocks) = (Vec::new(), 0_usize);
        // How many braces were open at the keyword of the function that we are in.
        let mut body_depth = None;
        let (mut at, mut starts_statement) = (0, true);
        while let Some(&token) = self.tokens.get(at) {
            let is_top_level = braces.is_empty() && colon_blocks == 0;
            if starts_statement && is_top_level {
                if let Some(next) = self.skip_harmless(at) {
                    at = next;
                    continue;
                }
                self.outline.has_effects |= self.declared_at(at).is_none();
                self.declare_function(at);
            }
            match token.kind {
                LeftBrace => braces.push(token.span.start),
                RightBrace => {
                    braces.pop();
                    body_depth.take_if(|depth| braces.len() <= *depth);
                }
                Function => _ = body_depth.get_or_insert(braces.len()),
                Return | Exit | Die | Throw | Goto => self.has_met_exit |= body_depth.is_none(),
                If | While | For | Foreach | Switch | Declare
                    if braces.is_empty() && self.kind(at + 1) == LeftParen =>
                {
                    colon_blocks += usize::from(self.kind(self.after_group(at + 1, LeftParen, RightParen)) == Colon);
                }
                EndIf | EndWhile | EndFor | EndForeach | EndSwitch | EndDeclare if braces.is_empty() => {
                    colon_blocks = colon_blocks.saturating_sub(1);
                }
                Class | Interface | Trait | Enum_ => self.declare(at, !is_top_level),
                _ => {}
            }
            starts_statement = matches!(token.kind, Semicolon | RightBrace | CloseTag | InlineHtml);
            at += 1;
        }
        braces.first().copied()
    }

    /// Steps over a top-level statement, or the start of one, that has no effect of its own.
    fn skip_harmless(&mut self, at: usize) -> Option<usize> {
        let end_of_statement = |from: usize| {
            (from..self.tokens.len())
                .find(|&at| matches!(self.kind(at), Semicolon | CloseTag))
                .or(Some(self.tokens.len()))
        };
        match self.kind(at) {
            OpenTag if *self.source.bytes(self.tokens[at]) == *b"<?=" => None,
            OpenTag | CloseTag | Semicolon | RightBrace | Abstract | Final | Readonly => Some(at + 1),
            HashBracket => Some(self.after_group(at, HashBracket, RightBracket)),
            Use => end_of_statement(at),
            Declare => Some(self.after_group(at + 1, LeftParen, RightParen)).filter(|&end| self.kind(end) == Semicolon),
            Namespace if self.kind(at + 1) != Backslash => {
                let (name, end) = self.qualified_name(at + 1);
                self.namespace = if name.is_empty() { name } else { [&name[..], b"\\"].concat() };
                Some(end + usize::from(self.kind(end) == LeftBrace))
            }
            _ => self.after_loading_hint(at),
        }
    }

    /// `class_exists(Other::class);`, which libraries write to have a class loaded early.
    fn after_loading_hint(&self, at: usize) -> Option<usize> {
        let (function, open) = self.qualified_name(at);
        let hints: [&[u8]; 4] = [b"class_exists", b"interface_exists", b"trait_exists", b"enum_exists"];
        if !hints.contains(&class_name::without_leading_separator(&function)) || self.kind(open) != LeftParen {
            return None;
        }
        let (_, end) = self.qualified_name(open + 1);
        (end..).map(|at| self.kind(at)).take(4).eq([DoubleColon, Class, RightParen, Semicolon]).then_some(end + 4)
    }

    fn qualified_name(&self, at: usize) -> (Vec<u8>, usize) {
        let (name, length) = self.source.qualified_name(self.tokens.get(at..).unwrap_or_default());
        (name, at + length)
    }

    fn after_group(&self, start: usize, open: TokenKind, close: TokenKind) -> usize {
        let mut depth = 0_isize;
        let closes = |&at: &usize| {
            let kind = self.kind(at);
            depth += isize::from(kind == open || (close == RightBracket && kind == LeftBracket));
            depth -= isize::from(kind == close);
            depth <= 0
        };
        (start..self.tokens.len()).find(closes).map_or(self.tokens.len(), |end| end + 1)
    }

    /// The short name, if a declaration starts here: a keyword, a name, and what can follow the name of a class.
    fn declared_at(&self, at: usize) -> Option<Vec<u8>> {
        let before = at.checked_sub(1).map_or(Eof, |before| self.kind(before));
        let is_keyword = matches!(self.kind(at), Class | Interface | Trait | Enum_)
            && !matches!(before, DoubleColon | Arrow | NullsafeArrow | Backslash | New);
        let continues = matches!(self.kind(at + 2), LeftBrace | Extends | Implements)
            || (self.kind(at) == Enum_ && self.kind(at + 2) == Colon);
        if !is_keyword || !continues || matches!(self.kind(at + 1), Extends | Implements) {
            return None;
        }
        Some(self.source.bytes(*self.tokens.get(at + 1)?).into_owned()).filter(|short| class_name::is_valid(short))
    }

    fn declare_function(&mut self, at: usize) {
        let name_at = at + 1 + usize::from(self.kind(at + 1) == Ampersand);
        if self.kind(at) == Function && self.kind(name_at) != LeftParen && self.kind(name_at + 1) == LeftParen {
            let name = [&self.namespace[..], &self.source.bytes(self.tokens[name_at])].concat();
            let line = self.source.line(self.tokens[at].span.start);
            self.outline.functions.push(Declaration { name, line, is_conditional: false, follows_exit: false });
        }
    }

    fn declare(&mut self, at: usize, is_conditional: bool) {
        let Some(short) = self.declared_at(at) else { return };
        let name = [&self.namespace[..], &short].concat();
        if self.seen.insert(name.clone()) {
            let line = self.source.line(self.tokens[at].span.start);
            self.outline.classes.push(Declaration { name, line, is_conditional, follows_exit: self.has_met_exit });
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use bstr::ByteSlice;

    fn classes(source: impl AsRef<[u8]>) -> String {
        let describe =
            |class: &Declaration| format!("{}{}", class.name.as_bstr(), ["", "?"][usize::from(class.is_conditional)]);
        Outline::of(source.as_ref()).classes.iter().map(describe).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn finds_every_kind_of_declaration() {
        for (source, expected) in [
            (
                "<?php namespace A\\List; final class B {} interface C extends D {} trait E {}",
                "A\\List\\B A\\List\\C A\\List\\E",
            ),
            ("<?php enum A: string {} enum B implements I {} class Enum extends F {}", "A B Enum"),
            ("<?php namespace A { class X {} } namespace { class Y {} } namespace B { class Z {} }", "A\\X Y B\\Z"),
            ("<?php namespace A; namespace\\f(); class X {} namespace B ?>\n<?php class Y {}", "A\\X B\\Y"),
            (
                "<?php if (1) { class A {} } else { class A {} } if (2): class B {} class C {} endif; class D {}",
                "A? B? C? D",
            ),
            ("<?php #[A(['class B {}'], C::class)] readonly CLASS/**/D{}", "D"),
            ("\u{feff}<p>class Html {}</p><?php namespace A; class B {} ?> class Html {}", "A\\B"),
        ] {
            assert_eq!(classes(source), expected, "{source}");
        }
    }

    #[test]
    fn is_not_fooled() {
        for decoy in [
            "$a = new class extends B {}; $b = new #[C] readonly class implements D {}; new class {};",
            "if (A::class and $x->class or $y?->interface) {} f(class: 1); function enum() {}",
            "$a = <<<X\n class A {}\n {$b[\"X\"]}\n X; $c = <<<'Y'\nclass B {}\nY;",
            "// class A {}\n# class B {}\n/* class C {} */ '\\' class D {}'; \"{$e[\"class F {}\"]}\";",
            "__halt_compiler(); class A {}",
        ] {
            assert_eq!(classes(format!("<?php {decoy}")), "", "{decoy}");
        }
    }

    #[test]
    fn keeps_names_that_are_not_utf8_and_counts_any_line_ending() {
        let outline = Outline::of(b"<?php // \xE9\r\n\r\nclass Caf\xE9 {}\rclass B {}");
        let found: Vec<_> = outline.classes.iter().map(|class| (&class.name[..], class.line)).collect();
        assert_eq!(found, [(&b"Caf\xE9"[..], 3), (b"B", 4)]);
    }

    #[test]
    fn tells_declarations_from_effects() {
        let quiet =
            "<?php declare(strict_types=1); namespace A; use B\\{C, D}; \\class_exists(C::class); #[E] class F {} ?>\n";
        assert!(!Outline::of(quiet.as_bytes()).has_effects);
        for effect in ["const A = 1;", "function f() {}", "class_alias(F::class, 'G');", "if (1) {}", "?>text"] {
            assert!(Outline::of(format!("<?php class F {{}} {effect}").as_bytes()).has_effects, "{effect}");
        }
    }

    #[test]
    fn tells_a_class_that_the_file_may_never_reach() {
        let source =
            b"<?php class A { function f() { if (1) { return; } } } class B {} if (x()) { return; } class C {}";
        let guarded: Vec<_> = Outline::of(source).classes.iter().map(|class| class.follows_exit).collect();
        assert_eq!(guarded, [false, false, true]);
    }

    #[test]
    fn finds_the_functions_that_need_no_condition() {
        let source = b"<?php namespace A { use function b; return; function &c() { function d() {} } if (1) { function e() {} } }";
        assert!(Outline::of(source).functions.iter().map(|function| &function.name).eq([b"A\\c"]));
    }

    #[test]
    fn reports_what_cannot_compile() {
        assert_eq!(Outline::of(b"<?php\nclass A {\n").fault, Some((2, "a block is never closed".into())));
        assert_eq!(Outline::of(b"<?php\n\n'a").fault, Some((3, "a string is never closed".into())));
        assert_eq!(Outline::of(b"\xFF\xFE<\0?\0").fault, Some((1, text::NOT_UTF8.into())));
    }
}
