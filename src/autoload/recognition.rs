//! Telling Composer's own loader from a patched one, whatever its class is called.

use crate::syntax::{self, Outline, Words, method_words, words_of};
use bstr::ByteSlice;
use regex_lite::Regex;

/// The methods that a stand-in replaces, each with the CRC-32 of its [words](method_words) in each version of Composer
/// from 1.10 to 2.11.
pub const METHODS: [(&str, &[u32]); 3] = [
    // `includeFile()` without and with `return null`; then the object's closure; then the class's, called directly and
    // through a variable.
    ("loadClass", &[0xE4D1_63DD, 0x3BCF_39AC, 0xF5AD_C79B, 0xC4CA_6433, 0x7005_FF34]),
    ("findFile", &[0xC758_BE6A]),
    ("findFileWithExtension", &[0xF1EF_869C]),
];

/// Every instance property that Composer 1.10 to 2.11 have.
pub const PROPERTIES: [&str; 12] = [
    "classMap",
    "prefixDirsPsr4",
    "fallbackDirsPsr4",
    "prefixesPsr0",
    "fallbackDirsPsr0",
    "classMapAuthoritative",
    "useIncludePath",
    "apcuPrefix",
    "vendorDir",
    "prefixLengthsPsr4",
    "missingClasses",
    "includeFile",
];

/// Why an entry of the SPL stack does its own loading. `Autoloader::status()` shows this.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum NotNative {
    #[error("it is not Composer's ClassLoader::loadClass()")]
    Foreign,
    #[error("it is a subclass of Composer's ClassLoader")]
    Subclass,
    #[error("its properties are not those of Composer's ClassLoader")]
    Properties,
    #[error("its {0}() is patched, or from a version of Composer that is not known")]
    Patched(&'static str),
    #[error("the function with which it includes files is not Composer's")]
    Includer,
    #[error("a function that it calls is overridden in its namespace")]
    Overridden,
    #[error("another extension watches its properties or its methods")]
    Watched,
    #[error("its source file cannot be read, so its methods cannot be compared with Composer's")]
    NoSource,
    #[error("locator.composer was off when it was registered")]
    SwitchedOff,
    #[error("it was registered with arguments that Composer does not use")]
    Arguments,
}

/// A method as PHP has compiled it.
pub struct Compiled {
    pub first_line: usize,
    pub last_line: usize,
    /// Its string constants, among which are the names of what it calls and reads.
    pub strings: Vec<Vec<u8>>,
}

/// `compiled` are the [`METHODS`] of a class in `namespace`, and `source` is their file as it is now.
///
/// OPcache or a stream wrapper may have given PHP another text than that, so the lines and strings must fit it too.
pub fn check_methods(source: &[u8], namespace: &[u8], compiled: &[Compiled; 3]) -> Result<(), NotNative> {
    for ((name, known), compiled) in METHODS.into_iter().zip(compiled) {
        let fits = |words: Words| {
            let words = without_prefix(words, namespace);
            is_known(&words, known) && compiled.strings.iter().all(|string| is_among(&words, namespace, string))
        };
        if method_words(source, name.as_bytes(), [compiled.first_line, compiled.last_line], fits) != Some(true) {
            return Err(NotNative::Patched(name));
        }
    }
    Ok(())
}

/// What the stand-in would make of this `ClassLoader.php`, judged by its text alone.
pub fn check_source(code: &[u8]) -> Result<(), NotNative> {
    let outline = Outline::of(code);
    let class = outline.classes.first().ok_or(NotNative::Foreign)?;
    let namespace = class.name.rsplit_once_str(b"\\").map_or(&b""[..], |(namespace, _)| namespace);
    let text = syntax::words(code).to_str_lossy().into_owned();
    let all = |pattern: &str| -> Vec<String> {
        Regex::new(pattern)
            .iter()
            .flat_map(|pattern| pattern.captures_iter(&text))
            .map(|found| found[1].into())
            .collect()
    };
    let is_composers = |name: &String| PROPERTIES.iter().any(|known| known.eq_ignore_ascii_case(name));
    if !all(r"\b(?:private|protected|public|var) (?:\? )?(?:array |bool |string )?\$(\w+)").iter().all(is_composers) {
        return Err(NotNative::Properties);
    }
    let (imported, mut includer) = (all(r"use function [\w ]+ as (\w+)"), "function includefile");
    for (name, known) in METHODS {
        let if_known = |words: Words, _| {
            let words = without_prefix(words, namespace);
            is_known(&words, known).then(|| words.into_iter().map(Vec::from).collect::<Vec<_>>())
        };
        let words = words_of(code, name.as_bytes(), if_known).flatten().ok_or(NotNative::Patched(name))?;
        let has = |wanted: &[u8]| words.iter().any(|word| word.eq_ignore_ascii_case(wanted));
        if imported.iter().any(|alias| has(alias.as_bytes())) {
            return Err(NotNative::Patched(name));
        } else if name != "loadClass"
            && outline.functions.iter().any(|own| own.name.rsplit_str(b"\\").next().is_some_and(has))
        {
            return Err(NotNative::Overridden);
        } else if has(b"$includeFile") || words.windows(2).any(|pair| pair == [&b"->"[..], b"includeFile"]) {
            includer = "static function";
        }
    }
    let is_plain = !all(&format!(r"({includer}) \( \$\w+ \) \{{ include \$\w+ ; \}}")).is_empty();
    is_plain.then_some(()).ok_or(NotNative::Includer)
}

fn is_known(words: &Words, checksums: &[u32]) -> bool {
    checksums.contains(&crc32fast::hash(&words.join(&b' ')))
}

/// Prefixers spell out the namespace of `includeFile()`, and some put their prefix before `'HHVM_VERSION'`.
fn without_prefix<'a>(mut words: Words<'a>, namespace: &[u8]) -> Words<'a> {
    let qualifier: Vec<&[u8]> = namespace.split(|&byte| byte == b'\\').flat_map(|name| [name, b"\\"]).collect();
    let call = words.iter().position(|word| **word == *b"includeFile");
    if let Some(range) = call.and_then(|end| Some(end.checked_sub(qualifier.len())?..end))
        && words[range.clone()].iter().eq(&qualifier)
    {
        words.drain(range);
    }
    for word in words.iter_mut().filter(|word| word.ends_with(b"\\HHVM_VERSION")) {
        *word = b"'HHVM_VERSION".into();
    }
    words
}

/// Whether PHP's compiler can have made `string` of these words.
fn is_among(words: &Words, namespace: &[u8], string: &[u8]) -> bool {
    let (qualifier, name) = string.rsplit_once_str(b"\\").unwrap_or((b"", string));
    let is_word = |word: &[u8]| word[usize::from(matches!(word[0], b'\'' | b'$'))..].eq_ignore_ascii_case(name);
    let mut of_its_length = words.iter().map(|word| &**word).filter(|word| word.len().wrapping_sub(name.len()) < 2);
    let is_in_reach = qualifier.is_empty() || qualifier.eq_ignore_ascii_case(namespace) || name == b"HHVM_VERSION";
    // The slash is DIRECTORY_SEPARATOR, and nothing is what follows a lone backslash.
    is_in_reach && (matches!(name, b"/" | b"") || of_its_length.any(is_word))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn words(text: &str) -> Words<'_> {
        text.split(' ').map(|word| word.as_bytes().into()).collect()
    }

    #[test]
    fn only_the_loaders_own_namespace_is_taken_off() {
        let call = words("{ P \\ Autoload \\ includeFile ( 'P\\\\HHVM_VERSION");
        assert_eq!(without_prefix(call.clone(), b"P\\Autoload"), words("{ includeFile ( 'HHVM_VERSION"));
        assert_eq!(without_prefix(call.clone(), b"Q\\Autoload")[..6], call[..6]);
    }

    #[test]
    fn a_compiled_string_must_come_from_the_source() {
        let is_among = |string: &str| is_among(&words("file_exists '.php"), b"P", string.as_bytes());
        assert_eq!(
            ["p\\file_exists", ".php", "/", "is_file", "Own\\file_exists"].map(is_among),
            [true, true, true, false, false]
        );
    }
}
