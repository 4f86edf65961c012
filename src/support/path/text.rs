//! What the text of a path tells, without asking the disk.

use bstr::ByteSlice;

/// The longest path that the operating system accepts.
pub const LONGEST: usize = 4096;

pub fn join(directory: &[u8], relative: &[u8]) -> Vec<u8> {
    let mut path = Vec::with_capacity(directory.len() + relative.len() + 1);
    push_joined(&mut path, directory, relative);
    path
}

/// Appends `directory/relative` to `out`, with exactly one slash between the two.
#[inline]
pub fn push_joined(out: &mut Vec<u8>, directory: &[u8], relative: &[u8]) {
    let relative = relative.strip_prefix(b"/").unwrap_or(relative);
    out.extend_from_slice(directory);
    if !relative.is_empty() && !directory.ends_with(b"/") {
        out.push(b'/');
    }
    out.extend_from_slice(relative);
}

/// `path` itself if it is absolute, else `path` below `base`.
pub fn against(base: &[u8], path: &[u8]) -> Vec<u8> {
    if is_absolute(path) { path.to_vec() } else { join(base, path) }
}

pub fn parent(path: &[u8]) -> &[u8] {
    &path[..path.rfind_byte(b'/').map_or(0, |slash| slash.max(1))]
}

pub fn name(path: &[u8]) -> &[u8] {
    &path[path.rfind_byte(b'/').map_or(0, |slash| slash + 1)..]
}

pub fn segments(path: &[u8]) -> impl Iterator<Item = &[u8]> {
    path.split(|&byte| byte == b'/').filter(|segment| !segment.is_empty())
}

/// What follows `directory` in `path`: empty for the directory itself, else starting with a slash.
pub fn below<'a>(directory: &[u8], path: &'a [u8]) -> Option<&'a [u8]> {
    let rest = path.strip_prefix(directory.strip_suffix(b"/").unwrap_or(directory))?;
    match rest {
        b"/" => Some(b""),
        [] | [b'/', ..] => Some(rest),
        _ => None,
    }
}

/// `path` relative to `directory` if it lies inside; otherwise `path` unchanged.
pub fn relative<'a>(directory: &[u8], path: &'a [u8]) -> &'a [u8] {
    match below(directory, path) {
        Some([]) => b".",
        Some(rest) => &rest[1..],
        None => path,
    }
}

/// The relative path from a directory to `to`, such as `../b`. Both must be native, and free of dots and links.
pub fn between(from: &[u8], to: &[u8]) -> Vec<u8> {
    let shared = segments(from).zip(segments(to)).take_while(|(a, b)| a == b).count();
    let steps: Vec<_> = segments(from).skip(shared).map(|_| &b".."[..]).chain(segments(to).skip(shared)).collect();
    if steps.is_empty() { b".".to_vec() } else { steps.join(&b'/') }
}

/// The name of the stream wrapper in `name://…`.
pub fn wrapper(path: &[u8]) -> Option<&[u8]> {
    let length = path.iter().position(|byte| !byte.is_ascii_alphanumeric() && !b"+-.".contains(byte))?;
    (length > 1 && path[length..].starts_with(b"://")).then(|| &path[..length])
}

#[inline]
pub fn is_absolute(path: &[u8]) -> bool {
    path.starts_with(b"/") || wrapper(path).is_some()
}

/// Whether the path means the same file to every request: a native path, or one inside a phar.
#[inline]
pub fn is_local(path: &[u8]) -> bool {
    path.starts_with(b"/") || path.starts_with(b"phar://")
}

/// Whether the path is read over the network, if only inside another wrapper.
pub fn is_remote(path: &[u8]) -> bool {
    let is_networked = |end: usize| {
        let scheme = path[..end].rsplit(|byte| !byte.is_ascii_alphanumeric()).next().unwrap_or_default();
        [&b"http"[..], b"https", b"ftp", b"ftps"].iter().any(|known| known.eq_ignore_ascii_case(scheme))
    };
    wrapper(path).is_some() && path.find_iter(b"://").any(is_networked)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_directory_holds_whole_segments_only() {
        assert_eq!(below(b"/a", b"/a/b"), Some(&b"/b"[..]));
        assert_eq!(below(b"/", b"/a"), Some(&b"/a"[..]));
        assert_eq!(below(b"/a", b"/ab"), None);
    }
}
