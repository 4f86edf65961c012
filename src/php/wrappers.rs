//! Which locator serves which stream scheme in this request.

use super::classes::resource_locator::ResourceLocator;
use super::engine::{self, Value, streams};
use super::request;
use crate::error::{Error, Result};
use crate::locator::View;
use crate::{path, uri};

/// Registers all of `schemes`, or none.
pub fn register(locator: &Value, schemes: &[&[u8]]) -> Result<()> {
    let mut names = Vec::new();
    for &given in schemes {
        let name = uri::scheme(given)?;
        // Roots are file and phar paths: serving those from a locator would have it ask itself without end.
        if streams::is_taken(&name) || names.contains(&name) || name == b"file" || name == b"phar" {
            return Err(Error::invalid("stream scheme", given, "it is taken: a wrapper is already registered for it"));
        } else if name.len() == 1 {
            return Err(Error::invalid("stream scheme", given, "PHP reads a single letter as a drive"));
        }
        names.push(name);
    }
    for name in names {
        streams::register(&name);
        let replaced = request::with(|request| request.begin_use().wrappers.borrow_mut().insert(name, locator.hold()));
        drop(replaced);
    }
    Ok(())
}

pub fn with_view<R>(url: &[u8], ask: impl FnOnce(&View) -> Result<R>) -> Result<R> {
    let scheme = path::wrapper(url).unwrap_or_default().to_ascii_lowercase();
    let object = request::with(|request| request.wrappers.borrow().get(&scheme).cloned());
    match object.as_deref().and_then(engine::state_of::<ResourceLocator>) {
        Some(locator) => locator.with_view(ask),
        None => Err(Error::missing(url, "the request has ended")),
    }
}
