//! The files that including a file is sure to `require`. Where only running it would tell, the reading stops.

use super::class_name;
use super::evaluator::{Data, Evaluator};
use super::lexer::SourceText;
use php_lexer::TokenKind::*;

/// After one of these, a file that is missing now may be there.
const FILE_CALLS: &str = "is_file file_exists is_readable file_put_contents fopen copy rename touch";

/// Only absolute paths, as the others depend on `include_path`. `has_function` decides `if (!function_exists('f'))`.
pub fn requirements(code: &[u8], file: &[u8], has_function: &dyn Fn(&[u8]) -> bool) -> Vec<Vec<u8>> {
    let source = SourceText::new(code);
    let (tokens, _) = source.tokens();
    let (mut code, mut required) = (Evaluator::new(&source, &tokens, file), Vec::new());
    while code.peek(0) != Eof {
        let start = code.rest;
        if code.accept_header_statement()
            || guarded_function(&mut code).is_some_and(|function| !has_function(&function))
        {
            continue;
        }
        code.rest = start;
        if let Some(file) = required_file(&mut code) {
            required.push(file);
        }
        code.rest = start;
        if skip_statement(&mut code).is_none() {
            break;
        }
    }
    required
}

/// Enters `if (!function_exists('f')) {`.
fn guarded_function(code: &mut Evaluator) -> Option<Vec<u8>> {
    for kind in [If, LeftParen, Bang] {
        code.accept(kind)?;
    }
    if !class_name::without_leading_separator(&code.name()).eq_ignore_ascii_case(b"function_exists") {
        return None;
    }
    code.accept(LeftParen)?;
    let Data::Text(function) = code.expression(0)? else { return None };
    code.accept(RightParen).and_then(|()| code.accept(RightParen))?;
    code.accept(LeftBrace);
    Some(class_name::without_leading_separator(&function).to_vec())
}

fn required_file(code: &mut Evaluator) -> Option<Vec<u8>> {
    code.accept(Return);
    code.accept(Require).or_else(|| code.accept(RequireOnce))?;
    let Data::Text(file) = code.expression(0)? else { return None };
    (matches!(code.peek(0), Semicolon | CloseTag) && file.starts_with(b"/")).then_some(file)
}

/// `None` if what follows the statement is not sure to run.
fn skip_statement(code: &mut Evaluator) -> Option<()> {
    let is_declaration = matches!(code.peek(0), Function | Class | Final | Abstract | Interface | Trait);
    let mut depth = 0;
    loop {
        let kind = code.peek(0);
        match kind {
            Eof => return None,
            LeftBrace | LeftParen => depth += 1,
            RightBrace | RightParen => depth -= 1,
            _ if is_declaration => {}
            Return | Exit | Die | Throw | Goto | HaltCompiler => return None,
            // It may open a block of the alternative syntax.
            Colon if depth == 0 => return None,
            Identifier => {
                let word = code.take(kind)?.to_ascii_lowercase();
                if FILE_CALLS.split(' ').any(|call| call.as_bytes() == word) {
                    return None;
                }
                continue;
            }
            _ => {}
        }
        code.skip();
        if depth <= 0 && matches!(kind, Semicolon | RightBrace | OpenTag | CloseTag | InlineHtml) {
            return Some(());
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn of(code: &str) -> Vec<Vec<u8>> {
        requirements(format!("<?php {code}").as_bytes(), b"/p/f.php", &|function| function == b"strlen")
    }

    #[test]
    fn finds_what_is_sure_to_be_required() {
        for code in [
            "require __DIR__ . '/a';",
            "declare(strict_types=1); namespace N { use A\\{B, C}; return require_once(dirname(__FILE__) . '/a'); }",
            "function f(): int { return 1; } define('A', \"{$b}\"); if ($c) { require '/b'; } require '/p/a' ?>",
            "if (!\\function_exists('N\\f')) { require '/p/a'; } else { require '/b'; }",
            "if (!function_exists('f')) require '/p/a'; else require '/b';",
        ] {
            assert_eq!(of(code), [b"/p/a"], "{code}");
        }
    }

    #[test]
    fn leaves_out_what_may_not_be() {
        for code in [
            "include '/a';",
            "require 'a';",
            "require '/a' . $b;",
            "if ($a) require '/a';",
            "if ($a): f(); require '/a'; endif;",
            "for (f(); $a; ) require '/a';",
            "if (PHP_VERSION_ID < 80100) { return; } require '/a';",
            "defined('A') or die; require '/a';",
            "try { require '/a'; } catch (Error) {}",
            "if (!function_exists('strlen')) { require '/a'; }",
            "if (!function_exists('f') && g()) { require '/a'; }",
            "if (!is_file('/a')) { build(); } require '/a';",
            "function f() { require '/a'; }",
            "__halt_compiler(); require '/a';",
        ] {
            assert!(of(code).is_empty(), "{code}");
        }
    }
}
