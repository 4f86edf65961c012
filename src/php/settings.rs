//! The INI settings.

use super::{engine, request};
use crate::packages;
use crate::settings::Change;
pub use crate::settings::*;

/// Takes a new value, or warns and refuses it.
pub fn change(name: &[u8], value: &[u8]) -> bool {
    let apply = |change: &Option<Change>| {
        request::with(|request| match *change {
            Some(Change::Composer(is_on)) => {
                request.stands_in.set(is_on);
                is_on.then(engine::stack::listen);
            }
            Some(Change::CacheTtl(ttl)) => request.ttl.set(ttl),
            Some(Change::CacheSize(bytes)) => request.memory.set_limit(bytes),
            Some(Change::Recording(is_on)) => request.records.set(is_on),
            None => {}
        })
    };
    Change::parse(name, value).inspect(apply).inspect_err(|refusal| engine::warn(refusal)).is_ok()
}

pub fn packages() -> packages::Settings {
    packages::Settings {
        file: engine::ini(PACKAGES),
        root: engine::ini(PACKAGE_ROOT),
        entry_point: engine::entry_script(),
    }
}
