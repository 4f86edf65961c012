//! The last checks before PHP compiles a class file.

use super::class_file::{ClassFile, Hit, PathString, RealPath};
use super::php::Php;
use crate::autoload::{ClassName, can_include};
use crate::support::fs::FileSystem;
use crate::support::path;
use crate::syntax::{Declaration, Outline};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum NotIncluded {
    Unopenable,
    /// Including it would declare something a second time, which is fatal.
    WouldRedeclare,
}

/// `real` is what PHP takes the file for, or `None` if only opening it can tell; then this is asked again if it does.
/// `source` is its content, if PHP has read that.
///
/// It need not be asked about a native file that has not been included and cannot [cross a
/// link](ClassFile::may_cross_link), unless PHP [is restricted](Php::is_restricted) or the class `exists`.
#[cold]
pub fn vet<P: Php>(
    php: &P,
    class: ClassName,
    exists: bool,
    file: &ClassFile<P::Path>,
    real: Option<RealPath>,
    source: Option<&[u8]>,
) -> Result<(), NotIncluded> {
    let path = file.to_open().bytes();
    let Some(real) = real else { return vet_unresolved(php, exists, path) };
    let is_native = php.fs().is_native(real.0);
    // OPcache serves what it holds, whoever put it there.
    if is_native && !php.may_include(real) {
        return Err(NotIncluded::Unopenable);
    }
    if is_native
        && file.may_cross_link
        && !php.links().pin_as_resolved(php.disk(), php.ttl().without_expiry(), path, real)
        && let Some(scope) = file.cached_in
    {
        php.cache().amend(scope, class.key(), Hit::mark_as_link_free);
    }
    refuse_redeclaring(php, exists, real, source)
}

/// OPcache may have the file under this very spelling, and then nothing is opened. So its real name is guessed.
fn vet_unresolved(php: &impl Php, exists: bool, path: &[u8]) -> Result<(), NotIncluded> {
    let is_forbidden = || php.is_restricted() && path::is_local(path) && !can_include(php.fs(), path);
    if path.contains(&0) || path::is_remote(path) || is_forbidden() {
        return Err(NotIncluded::Unopenable);
    }
    let guess = match path::wrapper(path) {
        None if !path.starts_with(b"/") => php.fs().search_include_path(path),
        None | Some(b"phar") => Some(path::without_dots(path)),
        Some(b"file") => Some(path::without_dots(&path[b"file://".len()..])),
        Some(_) => None,
    };
    guess.map_or(Ok(()), |guess| refuse_redeclaring(php, exists, RealPath(&guess), None))
}

/// What stands inside an `if`, or after an early `return`, may be guarded. Then the file is included, as by Composer.
fn refuse_redeclaring(php: &impl Php, exists: bool, file: RealPath, source: Option<&[u8]>) -> Result<(), NotIncluded> {
    let mut declared = if php.was_included(file) { php.declared_in(file) } else { Vec::new() };
    declared.retain(|declared| declared.is_top_level);
    if declared.iter().any(|declared| declared.is_function) {
        return Err(NotIncluded::WouldRedeclare);
    } else if declared.is_empty() && !exists {
        return Ok(());
    }
    let is_hoisted = |name: &[u8]| declared.iter().any(|own| own.is_hoisted && own.name.eq_ignore_ascii_case(name));
    let is_safe = source.map(Vec::from).or_else(|| php.source_of(file)).is_some_and(|source| {
        let is_guarded = |class: &Declaration| class.is_conditional || (class.follows_exit && !is_hoisted(&class.name));
        Outline::of(&source).classes.iter().all(|class| is_guarded(class) || !php.class_exists(&class.name))
    });
    if is_safe { Ok(()) } else { Err(NotIncluded::WouldRedeclare) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::autoload::fake::{FakeRequest, name};
    use crate::autoload::php::Declared;
    use crate::support::fs::FakeFileSystem;

    /// Whether a file that has declared `A`, with these facts, is included again.
    fn is_included_again(source: &str, is_function: bool, is_top_level: bool, is_hoisted: bool) -> bool {
        let fs = FakeFileSystem::default();
        fs.write("/f.php", format!("<?php {source}"));
        let php = FakeRequest::new(&fs, &[]);
        let declared = Declared { name: b"A".into(), is_function, is_top_level, is_hoisted };
        php.included.borrow_mut().push((b"/f.php".into(), vec![declared]));
        let file = ClassFile::as_spelled(b"/x/../f.php".to_vec());
        let [resolved, guessed] =
            [Some(RealPath(b"/f.php")), None].map(|real| vet(&php, name("B"), false, &file, real, None));
        assert_eq!(resolved, guessed);
        resolved.is_ok()
    }

    #[test]
    fn a_file_is_held_back_only_where_including_it_again_is_fatal() {
        assert!(!is_included_again("function A() {}", true, true, true));
        assert!(!is_included_again("class A {}", false, true, false));
        assert!(!is_included_again("if (done()) return; class A {}", false, true, true));
        assert!(is_included_again("if (done()) return; class A {}", false, true, false));
        assert!(is_included_again("if (!function_exists('A')) { function A() {} }", true, false, false));
        assert!(is_included_again("if (!class_exists('A')) { class A {} }", false, false, false));
        assert!(is_included_again("class RewrittenSince {}", false, true, false));
    }

    #[test]
    fn nothing_remote_is_included() {
        let fs = FakeFileSystem::default();
        for path in
            ["HTTP://host/a.php", "compress.zlib://ftp://host/a", "php://filter/resource=https://host/a", "/a\0"]
        {
            let refusal =
                vet(&FakeRequest::new(&fs, &[]), name("A"), false, &ClassFile::as_spelled(path.into()), None, None);
            assert_eq!(refusal, Err(NotIncluded::Unopenable), "{path}");
        }
    }
}
