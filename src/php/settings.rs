//! The INI settings.

use super::{engine, request};
use crate::cache::Ttl;
use crate::error::{quoted, shown};
use crate::packages;
use bstr::ByteSlice;
use std::ffi::CStr;

pub const COMPOSER: &CStr = c"locator.composer";
pub const CACHE_TTL: &CStr = c"locator.cache_ttl";
pub const CACHE_SIZE: &CStr = c"locator.cache_size";
pub const PACKAGES: &CStr = c"locator.packages";
pub const PACKAGE_ROOT: &CStr = c"locator.package_root";
pub const RECORD_DIR: &CStr = c"locator.record_dir";

/// Takes a new value, or warns and refuses it.
pub fn change(name: &[u8], value: &[u8]) -> bool {
    let result = request::with(|request| {
        if name == COMPOSER.to_bytes() {
            request.stands_in.set(switch(value).ok_or("0 or 1")?);
            if request.stands_in.get() {
                engine::stack::listen();
            }
        } else if name == CACHE_TTL.to_bytes() {
            request.ttl.set(number(value).and_then(Ttl::from_seconds).ok_or("whole seconds, or -1 for ever")?);
        } else if name == CACHE_SIZE.to_bytes() {
            request.memory.set_limit(size(value).ok_or("a size such as 8M")?);
        } else if name == RECORD_DIR.to_bytes() {
            request.records.set(
                (value.is_empty() || value.starts_with(b"/")).then_some(!value.is_empty()).ok_or("an absolute path")?,
            );
        }
        Ok(())
    });
    let refuse = |expected: &&str| engine::warn(&format!("{} must be {expected}, not {}", shown(name), quoted(value)));
    result.inspect_err(refuse).is_ok()
}

/// PHP's INI parser turns `Off` and its kin into the empty string.
fn number(value: &[u8]) -> Option<i64> {
    if value.is_empty() { Some(0) } else { value.trim_ascii().to_str().ok()?.parse().ok() }
}

pub fn switch(value: &[u8]) -> Option<bool> {
    match &value.to_ascii_lowercase()[..] {
        b"on" | b"yes" | b"true" => Some(true),
        b"off" | b"no" | b"false" | b"none" => Some(false),
        _ => number(value).map(|number| number != 0),
    }
}

fn size(value: &[u8]) -> Option<usize> {
    let unit = value.last().and_then(|last| b"kmg".find_byte(last.to_ascii_lowercase()));
    let digits = &value[..value.len() - usize::from(unit.is_some())];
    usize::try_from(number(digits)?).ok()?.checked_mul(unit.map_or(1, |unit| 1024 << (10 * unit)))
}

pub fn packages() -> packages::Settings {
    packages::Settings {
        file: engine::ini(PACKAGES),
        root: engine::ini(PACKAGE_ROOT),
        entry_point: engine::entry_script(),
    }
}
