//! Composer's generated files as data, also after a prefixer or a formatter has been over them.

use super::evaluator::{Data, Evaluator};
use super::lexer::SourceText;
use crate::support::error::{Error, Result};
use foldhash::HashMap;
use php_lexer::TokenKind::*;

#[derive(Debug)]
pub struct Script {
    /// What it returns; or, if it declares a class instead, that class's static properties.
    pub value: Data,
    pub variables: HashMap<Vec<u8>, Vec<u8>>,
}

pub fn evaluate(code: &[u8], file: &[u8]) -> Result<Script> {
    let source = SourceText::new(code);
    let (tokens, _) = source.tokens();
    let mut evaluator = Evaluator::new(&source, &tokens, file);
    match program(&mut evaluator) {
        Some(value) => Ok(Script { value, variables: evaluator.variables }),
        None => {
            let line = source.line(evaluator.rest.first().or(tokens.last()).map_or(0, |token| token.span.start));
            Err(Error::config_at(file, line, "this is not what Composer generates; run composer dump-autoload"))
        }
    }
}

fn program(code: &mut Evaluator) -> Option<Data> {
    code.accept(InlineHtml);
    code.accept(OpenTag)?;
    while code.accept_header_statement() {}
    while let Some(variable) = code.take(Variable) {
        code.accept(Equals)?;
        let value = code.expression(0)?.text()?.to_vec();
        code.accept(Semicolon)?;
        code.variables.insert(variable, value);
    }
    if code.accept(Return).is_some() {
        return code.expression(0).filter(|_| matches!(code.peek(0), Semicolon | CloseTag));
    }
    code.accept(Final);
    code.accept(Class).and(code.accept(Identifier)).and(code.accept(LeftBrace))?;
    let mut properties = Vec::new();
    loop {
        while matches!(code.peek(0), Public | Static | Array) {
            code.skip();
        }
        let Some(variable) = code.take(Variable) else { break };
        code.accept(Equals)?;
        properties.push((variable[1..].to_vec(), code.expression(0)?));
        code.accept(Semicolon)?;
    }
    let has_more = code.rest.windows(2).any(|pair| pair[0].kind == Static && pair[1].kind == Variable);
    (matches!(code.peek(0), Function | RightBrace) && !has_more).then_some(Data::Items(properties))
}

/// The code's tokens in lower case with a space between them, and without backslashes.
pub fn words(code: &[u8]) -> Vec<u8> {
    let source = SourceText::new(code);
    let tokens = source.tokens().0.into_iter().filter(|token| token.kind != Backslash);
    tokens.map(|token| source.bytes(token).to_ascii_lowercase()).collect::<Vec<_>>().join(&b' ')
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn evaluates_a_generated_file_in_each_spelling() {
        for (heading, directory) in [
            ("", "dirname(__DIR__)"),
            ("namespace Scoped\\List;", "\\dirname(\\dirname(__FILE__))"),
            ("declare (strict_types=1); namespace {", "DirName(__FILE__, 2)"),
            ("use function dirname; use A\\B as C, D;", "(\"/p/\\x76endor\")"),
        ] {
            let code = format!(
                r"<?php {heading} $v = {directory}; return array('A\\B\'' => [$v . '/a', 0 => \NULL, -1.5,], );"
            );
            let data = evaluate(code.as_bytes(), b"/p/vendor/composer/autoload_psr4.php").unwrap().value;
            assert_eq!(data.get("A\\B'").unwrap().items()[0].1, Data::Text(b"/p/vendor/a".into()), "{code}");
        }
    }

    #[test]
    fn evaluates_static_properties() {
        let code =
            b"<?php namespace N; class I { public static $a = array (1 => B::class); public static function f() {} }";
        assert_eq!(evaluate(code, b"/f").unwrap().value.get("a").unwrap().get("1").unwrap().text().unwrap(), b"N\\B");
    }

    #[test]
    fn refuses_any_other_code_with_its_line() {
        for code in ["return system('x');", "return \"$x\";", "class A { static $a = [];", "return [] + [];"] {
            let message = evaluate(format!("<?php\n{code}").as_bytes(), b"/f.php").unwrap_err().to_string();
            assert!(message.starts_with("/f.php, line 2: "), "{message}");
        }
    }
}
