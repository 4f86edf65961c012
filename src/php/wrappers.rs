//! Which locator serves which stream scheme in this request.

use super::classes::resource_locator::ResourceLocator;
use super::engine::{self, Value, streams};
use super::request;
use crate::error::{Error, Result};
use crate::locator::{View, stream_schemes};
use crate::path;

/// Registers all of `schemes`, or none.
pub fn register(locator: &Value, schemes: &[&[u8]]) -> Result<()> {
    for name in stream_schemes(schemes, streams::is_taken)? {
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
