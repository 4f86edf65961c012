//! Resolving a `package:` URI: normalise first, then split off the package name.

use super::{PackageMap, package_name};
use crate::resource::uri::{self, Parts, Spelling};
use crate::support::error::{Error, Result};
use percent_encoding::percent_encode;

impl PackageMap {
    /// The absolute URI that `input` stands for, always inside its package's location. Touches no disk.
    pub fn resolve(&self, input: &[u8]) -> Result<String> {
        let segments = normalised(input).map_err(|cause| Error::illegal(input, cause))?;
        let [name, rest @ ..] = &segments[..] else { return Err(Error::illegal(input, "it has no package name")) };
        let name = package_name(name).map_err(|cause| Error::illegal(input, cause))?;
        if rest.iter().all(Vec::is_empty) {
            return Err(Error::illegal(input, "it has no path after the package name"));
        }
        let location = match (&self.root, self.locations.get(name)) {
            (Some(root), _) => format!("{root}{name}/"),
            (None, Some(location)) => location.to_string(),
            (None, None) => return Err(Error::missing(input, self.why_not_local(name.as_bytes()))),
        };
        // Appended, not joined as a reference: `//host` or `scheme:` at its start would replace the location.
        let names: Vec<_> = rest.iter().filter(|name| !name.is_empty()).map(Vec::as_slice).collect();
        let slash = if rest.last().is_some_and(Vec::is_empty) { "/" } else { "" };
        Ok(format!("{location}{}{slash}", percent_encode(&names.join(&b'/'), uri::NOT_IN_PATH)))
    }
}

/// The decoded segments, with dot segments removed as in RFC 3986 §5.2.4. The last is empty for a directory.
fn normalised(input: &[u8]) -> Result<Vec<Vec<u8>>, &'static str> {
    let Parts { scheme, path, .. } = Parts::split(input, None, Spelling::Uri)?;
    if !scheme.eq_ignore_ascii_case(b"package") {
        return Err("its scheme is not package");
    } else if input[scheme.len()..].starts_with(b":/") {
        return Err("it has no package name: no slash may follow \"package:\"");
    }
    let (mut segments, mut ends_with_dots) = (Vec::new(), false);
    for raw in path.split(|&byte| byte == b'/') {
        let segment = uri::decode(raw)?.into_owned();
        ends_with_dots = matches!(&segment[..], b"." | b"..");
        if segment == b".." {
            segments.pop();
        } else if segment.iter().any(|byte| byte.is_ascii_control() || matches!(byte, b'/' | b'\\')) {
            return Err("it contains an encoded slash, a backslash or a control character");
        } else if !ends_with_dots {
            segments.push(segment);
        }
    }
    if ends_with_dots {
        segments.push(Vec::new());
    }
    Ok(segments)
}
