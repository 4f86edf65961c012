//! Giving each directory one spelling: making a path absolute, and resolving its dots and links.

use super::text::{LONGEST, join, parent, segments, wrapper};
use crate::support::error::{Error, Result};
use crate::support::fs::{FileSystem, FsError, OsFileSystem};

/// Makes a path that a caller gave absolute and [tidy]. `what` names it in an error.
pub fn absolute(fs: &dyn FileSystem, what: &'static str, path: &[u8]) -> Result<Vec<u8>> {
    let refuse = |cause: &str| Err(Error::invalid(what, path, cause));
    if path.is_empty() {
        return refuse("it is empty; write \".\" for the working directory");
    } else if path.contains(&0) {
        return refuse("it contains a NUL byte");
    } else if path.len() > LONGEST {
        return refuse("it is longer than 4096 bytes");
    }
    let (head, rest): (&[u8], _) = match wrapper(path).map(<[u8]>::to_ascii_lowercase).as_deref() {
        None => (b"", path),
        Some(b"file") if path[7..].starts_with(b"/") => (b"", &path[7..]),
        Some(b"phar") if names_a_relative_archive(fs, &path[7..]) => (b"phar://", &path[7..]),
        Some(b"phar") => return Ok(tidy(fs, &[b"phar://", &path[7..]].concat())),
        Some(b"file" | b"http" | b"https" | b"ftp" | b"ftps" | b"data") => return refuse("it is not local"),
        Some(_) => return Ok(tidy(fs, path)),
    };
    if rest.starts_with(b"/") {
        return Ok(tidy(fs, rest));
    }
    match fs.working_directory() {
        Some(directory) => Ok(tidy(fs, &[head, &join(&directory, rest)].concat())),
        None => refuse("it is relative, and there is no working directory"),
    }
}

/// Whether [`absolute`] surely has nothing to refuse or change, which is quicker to tell than to go through.
pub fn is_plain_absolute(path: &[u8]) -> bool {
    let [b'/', rest @ ..] = path else { return false };
    // Without branches, so that it is vectorised.
    let is_odd = |(&before, &byte): (&u8, &u8)| (byte == 0) | (before == b'/') & ((byte == b'/') | (byte == b'.'));
    path.len() <= LONGEST && !path.ends_with(b"/") && !path.iter().zip(rest).fold(false, |any, pair| any | is_odd(pair))
}

/// What follows `phar://` is an absolute path, a relative one, or the alias of a loaded archive.
fn names_a_relative_archive(fs: &dyn FileSystem, rest: &[u8]) -> bool {
    let first = segments(rest).next().filter(|_| !rest.starts_with(b"/"));
    first.zip(fs.working_directory()).is_some_and(|(first, directory)| fs.exists(&join(&directory, first)))
}

/// An absolute path without `.`, `..`, doubled or trailing slashes.
///
/// Links stay unresolved, except one that `..` steps back out of: dropping it would name another directory.
pub fn tidy(fs: &dyn FileSystem, path: &[u8]) -> Vec<u8> {
    if wrapper(path).is_some() {
        return without_dots(path);
    }
    let read_link = |at: &[u8]| fs.read_link(at).ok().flatten().filter(|_| fs.permits(at));
    LinkFollower::new(Follow::BeforeParent, read_link).resolve(path)
}

/// As [`tidy`], by the text alone.
pub fn without_dots(path: &[u8]) -> Vec<u8> {
    let (head, rest) = path.split_at(wrapper(path).map_or(0, |name| name.len() + 3));
    let tidied = LinkFollower::new(Follow::BeforeParent, |_: &[u8]| None).resolve(rest);
    if head.is_empty() { tidied } else { [head, &tidied[usize::from(!rest.starts_with(b"/"))..]].concat() }
}

/// A native path with every link resolved, as far as it exists.
pub fn canonical(path: &[u8]) -> Vec<u8> {
    let read_link = |at: &[u8]| OsFileSystem.read_link(at).ok().flatten();
    if path.starts_with(b"/") { LinkFollower::new(Follow::All, read_link).resolve(path) } else { path.to_vec() }
}

/// A native path with every link resolved. `read_link` is asked about each name on the way, in its real directory.
pub fn real(
    path: &[u8],
    mut read_link: impl FnMut(&[u8]) -> Result<Option<Vec<u8>>, FsError>,
) -> Result<Vec<u8>, FsError> {
    let mut failure = None;
    let until_failure = |at: &[u8]| {
        if failure.is_some() {
            return None;
        }
        match read_link(at) {
            Ok(target) => target,
            Err(error) => {
                failure = Some(error);
                None
            }
        }
    };
    let mut resolver = LinkFollower::new(Follow::All, until_failure);
    let real = resolver.resolve(path);
    let is_endless = resolver.links_left == 0;
    match failure {
        Some(error) => Err(error),
        None if is_endless => Err(FsError::of(path, rustix::io::Errno::LOOP)),
        None => Ok(real),
    }
}

#[derive(PartialEq)]
enum Follow {
    All,
    /// Only a link that `..` comes after.
    BeforeParent,
}

/// The one place where links are resolved.
struct LinkFollower<R> {
    follow: Follow,
    read_link: R,
    links_left: usize,
    /// Empty for the root.
    reached: Vec<u8>,
}

impl<R: FnMut(&[u8]) -> Option<Vec<u8>>> LinkFollower<R> {
    fn new(follow: Follow, read_link: R) -> Self {
        // Linux follows 40.
        Self { follow, read_link, links_left: 41, reached: Vec::new() }
    }

    fn resolve(&mut self, path: &[u8]) -> Vec<u8> {
        self.reached.reserve(path.len());
        self.append(path);
        if self.reached.is_empty() { b"/".to_vec() } else { std::mem::take(&mut self.reached) }
    }

    fn append(&mut self, path: &[u8]) {
        for segment in segments(path).filter(|segment| *segment != b".") {
            if segment == b".." {
                while self.follow == Follow::BeforeParent && self.enter_link() {}
                self.go_to_parent();
                continue;
            }
            self.reached.push(b'/');
            self.reached.extend_from_slice(segment);
            if self.follow == Follow::All {
                self.enter_link();
            }
        }
    }

    /// Replaces the last name by its target, if it is a link.
    fn enter_link(&mut self) -> bool {
        if self.links_left == 0 {
            return false;
        }
        let Some(target) = (self.read_link)(&self.reached) else { return false };
        self.links_left -= 1;
        if target.starts_with(b"/") {
            self.reached.clear()
        } else {
            self.go_to_parent()
        }
        self.append(&target);
        true
    }

    fn go_to_parent(&mut self) {
        self.reached.truncate(self.reached.iter().rposition(|&byte| byte == b'/').unwrap_or(0));
    }
}

/// The existing path that differs from a missing `path` by letter case alone.
pub fn in_other_case(fs: &dyn FileSystem, path: &[u8]) -> Option<Vec<u8>> {
    if path.len() > LONGEST {
        return None;
    }
    let mut existing = parent(path);
    while !fs.exists(existing) {
        let above = parent(existing);
        if above.is_empty() || above.len() >= existing.len() {
            return None;
        }
        existing = above;
    }
    let mut found = existing.to_vec();
    for wanted in segments(&path[existing.len()..]) {
        let names = fs.list(&found).ok()?;
        let name = names.iter().filter(|name| name.eq_ignore_ascii_case(wanted)).min_by_key(|name| *name != wanted)?;
        found = join(&found, name);
    }
    (found != path).then_some(found)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::support::fs::FakeFileSystem;
    use bstr::ByteSlice;

    #[test]
    fn each_directory_gets_one_spelling() {
        let fs = FakeFileSystem::with(&["/srv/current -> releases/1", "/srv/releases/1/", "/cwd/app.phar"]);
        for (given, expected) in [
            ("/a/./b//c/", "/a/b/c"),
            ("app/../src", "/cwd/src"),
            ("/../..", "/"),
            ("file:///a/b", "/a/b"),
            ("phar:///a.phar/x/../y/", "phar:///a.phar/y"),
            ("phar://app.phar/x", "phar:///cwd/app.phar/x"),
            ("phar://alias/x", "phar://alias/x"),
            ("/srv/current/src", "/srv/current/src"),
            ("/srv/current/../shared", "/srv/releases/shared"),
        ] {
            assert_eq!(absolute(&fs, "root", given.as_bytes()).unwrap().as_bstr(), expected, "{given}");
        }
    }

    #[test]
    fn a_plain_absolute_path_is_its_own_spelling() {
        let spelled = |n: u32| (0..7).map(|at| b"/.a\0"[(n >> (2 * at) & 3) as usize]).collect::<Vec<_>>();
        let plain: Vec<_> = (0..1 << 14).map(spelled).filter(|path| is_plain_absolute(path)).collect();
        assert!(plain.len() > 50 && !is_plain_absolute(&b"/a".repeat(LONGEST)));
        for path in &plain {
            assert_eq!(&absolute(&FakeFileSystem::default(), "root", path).unwrap(), path);
        }
    }

    #[test]
    fn a_real_path_has_no_links_and_exists() {
        let fs = FakeFileSystem::with(&["/srv/current -> r/1", "/srv/r -> /releases", "/releases/1/", "/loop -> loop"]);
        let real = |path: &str| real(path.as_bytes(), |at| fs.read_link(at));
        assert_eq!(real("/srv/./current/../1//").unwrap(), b"/releases/1");
        assert!(matches!(real("/srv/nowhere/../current"), Err(FsError::Absent)));
        assert!(matches!(real("/loop/a"), Err(FsError::Unreadable { .. })));
    }

    #[test]
    fn unusable_paths_are_refused() {
        for given in ["", "a\0b", "https://example.test/a", "file://host/a", &"a".repeat(5000)] {
            assert!(absolute(&FakeFileSystem::default(), "root", given.as_bytes()).is_err(), "{given}");
        }
    }

    #[test]
    fn finds_the_path_in_another_case() {
        let fs = FakeFileSystem::with(&["/src/Auth/JWTKeys.php"]);
        assert_eq!(in_other_case(&fs, b"/src/auth/JwtKeys.php").unwrap(), b"/src/Auth/JWTKeys.php");
        assert_eq!(in_other_case(&fs, b"/src/Auth/Other.php"), None);
    }
}
