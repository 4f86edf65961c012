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

/// What another PHP needs to start with the same extensions and settings.
#[derive(Debug, Default, Clone)]
pub struct StartOptions {
    /// `-n`.
    pub ignores_ini: bool,
    /// `-c`.
    pub ini: Option<Vec<u8>>,
    /// What each `-d` has set, as lines of an INI file.
    pub settings: Vec<u8>,
    /// The file that this extension was loaded from.
    pub library: Vec<u8>,
}

impl StartOptions {
    pub fn words(&self) -> Vec<Vec<u8>> {
        // PHP's command line puts these before the user's. See `HARDCODED_INI`.
        const OWN: [&str; 7] = [
            "html_errors=0",
            "register_argc_argv=1",
            "implicit_flush=1",
            "output_buffering=0",
            "max_execution_time=0",
            "max_input_time=-1",
            "",
        ];
        let lines = self.settings.split(|&byte| byte == b'\n');
        let settings = lines.skip_while(|line| OWN.iter().any(|own| own.as_bytes() == *line));
        let ini = self.ini.iter().flat_map(|file| [b"-c", &file[..]]);
        let settings = settings.filter(|line| !line.is_empty()).flat_map(|line| [b"-d", line]);
        self.ignores_ini.then_some(&b"-n"[..]).into_iter().chain(ini).chain(settings).map(<[u8]>::to_vec).collect()
    }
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

    fn start_options(&self) -> StartOptions;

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

    fn start_options(&self) -> StartOptions {
        StartOptions::default()
    }
}
