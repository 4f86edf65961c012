//! Which of the winning files below a URI may be shown to the web.

use super::{View, Walk, child};
use crate::resource::uri::Uri;
use crate::support::cache::Ttl;
use crate::support::error::{Error, Result, quoted};
use crate::support::fs::Kind;
use crate::support::path;
use bstr::ByteSlice;

#[derive(Default)]
pub struct PublicFiles {
    /// Each name below the URI, with the file's real path.
    pub files: Vec<(Vec<u8>, Vec<u8>)>,
    /// Each path, with the reason.
    pub left_out: Vec<(Vec<u8>, &'static str)>,
}

/// Something that exists at a URI.
struct Existing {
    path: Vec<u8>,
    real: Vec<u8>,
    is_directory: bool,
    objection: Option<&'static str>,
}

/// A web server may choose its handler by any of a name's endings, not only by the last.
fn objection_to(name: &[u8]) -> Option<&'static str> {
    let is_php = |ending: &[u8]| {
        let word: Vec<u8> = ending.iter().copied().take_while(u8::is_ascii_alphabetic).collect();
        matches!(&word.to_ascii_lowercase()[..], b"php" | b"phps" | b"phpt" | b"pht" | b"phtm" | b"phtml" | b"phar")
    };
    match name.starts_with(b".") {
        true => Some("its name starts with a dot"),
        false => name.split_str(".").skip(1).any(is_php).then_some("a web server may run it as PHP"),
    }
}

impl View<'_> {
    /// `target` is the real path of the directory that is to hold them.
    pub fn public_files(&self, top: &Uri, target: &[u8]) -> Result<PublicFiles> {
        // A theme whose directory is missing must not be taken for one without assets.
        self.locator.find_in_themes(self.host.disk, Ttl::NEVER, b"")?;
        let (mut result, mut walk) = (PublicFiles::default(), Walk::new(self));
        let mut pending = vec![(top.clone(), Vec::new())];
        while let Some((directory, above)) = pending.pop() {
            self.check_is_apart(&walk, &directory, target)?;
            let names = match walk.children(&directory, true)? {
                // A theme need not have any asset. Any other URI that names nothing is probably a mistake.
                None if above.is_empty() && (top.scheme(), top.path()) != (b"asset", b"") => {
                    return Err(self.no_such_directory(top));
                }
                names => names.unwrap_or_default(),
            };
            for name in names {
                let uri = child(&directory, &name);
                let (found, relative) = (self.found_at(&walk, &uri)?, [&above[..], &name].concat());
                let winner = found.first();
                // Directories are merged, so one that is sound is enough.
                let is_directory = winner.is_none_or(|winner| winner.is_directory)
                    && (winner.is_none() || found.iter().any(|one| one.is_directory && one.objection.is_none()));
                let objection = objection_to(&name).or(winner.filter(|_| !is_directory).and_then(|one| one.objection));
                match (objection, winner) {
                    (Some(reason), Some(winner)) => result.left_out.push((winner.path.clone(), reason)),
                    (Some(reason), None) => result.left_out.push((uri.encoded().into_bytes(), reason)),
                    (None, Some(winner)) if !is_directory => result.files.push((relative, winner.real.clone())),
                    (None, _) => pending.push((uri, [&relative[..], b"/"].concat())),
                }
            }
        }
        result.left_out.sort();
        Ok(result)
    }

    fn real_path(&self, given: &[u8]) -> Vec<u8> {
        if given.starts_with(b"/") { path::canonical(given) } else { given.to_vec() }
    }

    /// It is an error if the target lies inside one of the directory's roots, or holds one.
    fn check_is_apart(&self, walk: &Walk, directory: &Uri, target: &[u8]) -> Result<()> {
        // The root of these is the whole project, or the whole disk.
        let is_wide = matches!(directory.scheme(), b"composer" | b"file");
        for (path, root_length) in walk.layers(directory, false)? {
            let root = if is_wide || root_length < 2 { &path } else { &path[..root_length] };
            let real = self.real_path(root);
            let relation = match (path::below(&real, target), path::below(target, &real)) {
                (Some(_), _) => "lies inside",
                (_, Some(_)) => "holds",
                _ => continue,
            };
            return Err(Error::invalid(
                "directory",
                target,
                format!("it {relation} {}, which is published", quoted(root)),
            ));
        }
        Ok(())
    }

    fn found_at(&self, walk: &Walk, uri: &Uri) -> Result<Vec<Existing>> {
        let describe = |(path, root_length): (Vec<u8>, usize)| {
            let (kind, real) = (self.fs().stat(&path).ok()?.kind, self.real_path(&path));
            let objection = match path::below(&self.real_path(&path[..root_length]), &real) {
                None => Some("it is reached by a link that leaves its root"),
                Some(_) if kind == Kind::Other => Some("it is not a regular file"),
                Some(rest) => path::segments(rest).find_map(objection_to).map(|_| "it leads to PHP or to a dot file"),
            };
            Some(Existing { path, real, is_directory: kind == Kind::Directory, objection })
        };
        Ok(walk.layers(uri, false)?.into_iter().filter_map(describe).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_name_passes_that_a_web_server_may_run_or_should_hide() {
        for name in [".env", "a.php", "a.PHP5", "a.php.jpg", "a.pHtMl", "a.phar", "a.php~", "a.php ", "a.b.pht"] {
            assert!(objection_to(name.as_bytes()).is_some(), "{name}");
        }
        for name in ["php", "php.svg", "a.phpstorm.png", "graph.css", "a.photo.jpg"] {
            assert_eq!(objection_to(name.as_bytes()), None, "{name}");
        }
    }
}
