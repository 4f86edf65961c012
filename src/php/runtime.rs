//! The running PHP as `phpinfo()` and the command see it.

use super::engine;
use super::worker::Worker;
use crate::autoload::{BuiltIn, CompileError, NotBinding, OtherHook, Runtime, StartOptions};
use std::ffi::CStr;

impl Runtime for Worker {
    fn version_id(&self) -> u32 {
        engine::VERSION_ID
    }

    fn setting(&self, name: &CStr) -> Option<Vec<u8>> {
        engine::ini(name)
    }

    fn has(&self, kind: BuiltIn, name: &[u8]) -> bool {
        engine::is_built_in(kind, name)
    }

    fn is_command_line(&self) -> bool {
        engine::is_command_line()
    }

    fn parse_error(&self, code: &[u8]) -> Option<CompileError> {
        engine::parse_error(code)
    }

    fn binding_objection(&self) -> Option<NotBinding> {
        Self::binding_objection(self)
    }

    fn blocker_if_opcache_ran(&self) -> Option<NotBinding> {
        self.standing_objection()
    }

    fn autoload_watcher(&self) -> Option<OtherHook> {
        engine::stack::autoload_watcher()
    }

    fn start_options(&self) -> StartOptions {
        engine::start_options()
    }
}
