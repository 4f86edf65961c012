//! The INI settings: their names, and what their values mean.

use crate::support::cache::Ttl;
use crate::support::error::{quoted, shown};
use bstr::ByteSlice;
use std::ffi::CStr;

pub const COMPOSER: &CStr = c"locator.composer";
pub const BIND: &CStr = c"locator.bind";
pub const AUTO_PRELOAD: &CStr = c"locator.auto_preload";
pub const AUTO_PRELOAD_EXCLUDE: &CStr = c"locator.auto_preload_exclude";
pub const CACHE_TTL: &CStr = c"locator.cache_ttl";
pub const VENDOR_TTL: &CStr = c"locator.vendor_ttl";
pub const CACHE_SIZE: &CStr = c"locator.cache_size";
pub const PACKAGES: &CStr = c"locator.packages";
pub const PACKAGE_ROOT: &CStr = c"locator.package_root";
pub const RECORD_DIR: &CStr = c"locator.record_dir";

/// A new value of a setting that is not read afresh on each use.
#[derive(Debug, PartialEq, Eq)]
pub enum Change {
    Composer(bool),
    Bind(bool),
    AutoPreload(bool),
    CacheTtl(Ttl),
    VendorTtl(Ttl),
    CacheSize(usize),
    Recording(bool),
}

impl Change {
    /// The error is the warning with which the value is refused.
    pub fn parse(name: &[u8], value: &[u8]) -> Result<Option<Self>, String> {
        let is = |setting: &CStr| name == setting.to_bytes();
        let (change, expected) = if is(COMPOSER) {
            (switch(value).map(Self::Composer), "0 or 1")
        } else if is(BIND) {
            (switch(value).map(Self::Bind), "0 or 1")
        } else if is(AUTO_PRELOAD) {
            (switch(value).map(Self::AutoPreload), "0 or 1")
        } else if is(CACHE_TTL) || is(VENDOR_TTL) {
            let change = if is(CACHE_TTL) { Self::CacheTtl } else { Self::VendorTtl };
            (number(value).and_then(Ttl::from_seconds).map(change), "whole seconds, or -1 for ever")
        } else if is(CACHE_SIZE) {
            (size(value).map(Self::CacheSize), "a size such as 8M")
        } else if is(RECORD_DIR) {
            (matches!(value, [] | [b'/', ..]).then_some(Self::Recording(!value.is_empty())), "an absolute path")
        } else {
            return Ok(None);
        };
        change.map(Some).ok_or_else(|| format!("{} must be {expected}, not {}", shown(name), quoted(value)))
    }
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

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(name: &CStr, value: &str) -> Result<Option<Change>, String> {
        Change::parse(name.to_bytes(), value.as_bytes())
    }

    #[test]
    fn reads_values_as_php_writes_them() {
        assert_eq!(parse(COMPOSER, "On"), Ok(Some(Change::Composer(true))));
        assert_eq!(parse(CACHE_TTL, ""), Ok(Some(Change::CacheTtl(Ttl::NEVER))));
        assert_eq!(parse(CACHE_SIZE, "4k"), Ok(Some(Change::CacheSize(4096))));
        assert_eq!(parse(PACKAGES, "anything"), Ok(None));
    }

    #[test]
    fn refuses_a_value_by_name() {
        assert_eq!(parse(RECORD_DIR, "var").unwrap_err(), "locator.record_dir must be an absolute path, not \"var\"");
        for (name, value) in [(CACHE_TTL, "-2"), (CACHE_SIZE, "-1"), (CACHE_SIZE, "99999999999G"), (COMPOSER, "maybe")]
        {
            assert!(parse(name, value).is_err(), "{value}");
        }
    }
}
