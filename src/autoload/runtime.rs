//! What the running PHP says about itself, for `phpinfo()` and the command. No answer runs any of a project's code.

use super::notes::{NotBinding, OtherHook};
use crate::support::settings;
use std::ffi::CStr;

/// A line, and PHP's message.
pub type CompileError = (usize, Vec<u8>);

#[derive(Debug, Clone, Copy)]
pub enum BuiltIn {
    Class,
    Function,
    Extension,
}

pub trait Runtime {
    /// As `PHP_VERSION_ID`.
    fn version_id(&self) -> u32;

    /// `None` if the setting is unknown or empty.
    fn setting(&self, name: &CStr) -> Option<Vec<u8>>;

    fn has(&self, kind: BuiltIn, name: &[u8]) -> bool;

    fn is_command_line(&self) -> bool;

    fn parse_error(&self, code: &[u8]) -> Option<CompileError>;

    fn binding_objection(&self) -> Option<NotBinding>;

    /// What would still keep classes from being bound if an idle OPcache were running.
    fn blocker_if_opcache_ran(&self) -> Option<NotBinding>;

    /// The other extension that is the first to hear of each class that PHP needs.
    fn autoload_watcher(&self) -> Option<OtherHook>;

    fn is_on(&self, setting: &CStr) -> bool {
        self.setting(setting).and_then(|value| settings::switch(&value)) == Some(true)
    }

    fn number(&self, setting: &CStr) -> i64 {
        self.setting(setting).and_then(|value| str::from_utf8(&value).ok()?.trim().parse().ok()).unwrap_or(0)
    }
}

/// For tests: a PHP with these settings, whose parser takes everything.
#[cfg(test)]
#[derive(Default)]
pub struct FakeRuntime(pub &'static [(&'static str, &'static str)]);

#[cfg(test)]
impl Runtime for FakeRuntime {
    fn version_id(&self) -> u32 {
        80200
    }

    fn setting(&self, name: &CStr) -> Option<Vec<u8>> {
        self.0.iter().find(|setting| setting.0.as_bytes() == name.to_bytes()).map(|setting| setting.1.into())
    }

    fn has(&self, _: BuiltIn, name: &[u8]) -> bool {
        name == b"strlen"
    }

    fn is_command_line(&self) -> bool {
        false
    }

    fn parse_error(&self, _: &[u8]) -> Option<CompileError> {
        None
    }

    fn binding_objection(&self) -> Option<NotBinding> {
        None
    }

    fn blocker_if_opcache_ran(&self) -> Option<NotBinding> {
        None
    }

    fn autoload_watcher(&self) -> Option<OtherHook> {
        None
    }
}
